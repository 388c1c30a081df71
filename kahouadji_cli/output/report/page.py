"""A report's parts, and writing them as one HTML file that needs no network, and reads without its script."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kahouadji_cli.names import printable
from kahouadji_cli.output import plots
from kahouadji_cli.output.files import write_text
from kahouadji_cli.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    """A figure in a report."""

    figure: "Figure"
    description: str
    """For those who cannot see it."""
    narrow: "Figure | None" = None
    """The same for a phone. A picture that has one takes the page's full width."""


@dataclass(frozen=True)
class Folded:
    """Closed until the reader opens it, so that hundreds of series stay manageable."""

    heading: str
    items: Sequence["Item"]
    anchor: str | None = None
    """The name by which an overview's row leads here."""
    is_printed: bool = True
    """Whether it is printed even when closed."""


@dataclass(frozen=True)
class Overview:
    """A table that the reader can sort and search."""

    table: Table
    anchors: Sequence[str] = ()
    """One a row."""
    spare_columns: int = 0
    """How many of the last columns a phone goes without."""


Item = str | Table | Overview | Picture | Folded
"""Pictures that follow one another sit side by side where there is room."""


@dataclass(frozen=True)
class Report:
    """What a report says, before it is HTML."""

    title: str
    verdict: str
    sections: Mapping[str, Sequence[Item]]
    """By heading. An empty one is left out."""
    method: Sequence[str]
    provenance: Mapping[str, Any]
    warning: str = ""
    further: Sequence[str] = ()
    """The opening's other paragraphs."""


def picture(figure: "Figure", description: str) -> Picture:
    """A figure for a report, with the words that stand for it."""
    return Picture(figure, description)


def write_report(path: Path, report: Report) -> None:
    """Write a report as one HTML file, whole or not at all."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # HTML forbids control characters too. Our own markup is of a subclass, and is left alone.
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    for kind in (Table, Overview, Picture, Folded):
        environment.tests[kind.__name__] = lambda item, kind=kind: isinstance(item, kind)
    environment.filters["address"] = lambda figure: f"data:image/svg+xml;base64,{_base64(plots.svg(figure))}"
    template, style, script = (
        resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("template.html", "style.css", "overview.js")
    )
    items = list(_unfold(item for section in report.sections.values() for item in section))
    anchors = (item.anchor for item in items if isinstance(item, Folded) and item.anchor is not None)
    ids = {anchor: f"part-{number}" for number, anchor in enumerate(anchors, 1)}
    page = environment.from_string(template).render(
        report=report,
        facts=plain_facts(report.provenance),
        ids=ids,
        style=style,
        script=script if any(isinstance(item, Overview) for item in items) else "",
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
    )
    write_text(path, page)


def _unfold(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        yield item
        yield from _unfold(item.items) if isinstance(item, Folded) else ()


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def plain_facts(provenance: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A line a fact. Options are named as they would be typed."""
    facts = []
    for name, value in provenance.items():
        if name == "options":
            facts += [
                (key if key == "source" else f"--{key.replace('_', '-')}", _spell(each))
                for key, each in value.items()
            ]
        elif value != [] and name != "format_version":
            facts.append((name.replace("_", " "), _spell(value)))
    return facts


def _spell(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_spell(each)}" for key, each in value.items() if each is not None)
    if isinstance(value, list | tuple):
        return "; ".join(map(_spell, value))
    if callable(value):
        return str(getattr(value, "__name__", "a function"))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
