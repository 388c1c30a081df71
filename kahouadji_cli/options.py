"""Declaring an option once, as a field of a record. The command line, config files and the API follow it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

_Default = TypeVar("_Default")

WHAT, OUTPUT, READING, MODELS, CI, MACHINES = GROUPS = (
    "What to run",
    "Output",
    "Reading the file",
    "Structure and the 24 models",
    "CI",
    "Machines",
)
"""The headings of --help, in order."""


@dataclass(frozen=True)
class Option:
    """How a field appears on the command line. Its annotation says what is parsed: see `cli/options.py`."""

    help: str
    metavar: str | None = None
    flag: str | None = None
    """By default the field's name, with hyphens."""
    choices: tuple[str, ...] = ()
    bounds: tuple[float, float | None] | None = None
    parse: Callable[[str], Any] | None = None
    """From the text given to the value. Its ValueError is shown to the user."""
    group: str | None = None
    """The heading in --help, if it is not the record's own."""


def option(default: _Default, help: str, metavar: str | None = None, **more: Any) -> _Default:
    """A record's field that is also an option of the command line, config files and the API."""
    declared: Any = field(default=default, metadata={"option": Option(help, metavar, **more)})
    return declared  # type: ignore[no-any-return]
