"""The options of every command that reads a file."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from kahouadji_cli.reading.options import CHOICES, ReadOptions, flag

Command = TypeVar("Command", bound=Callable[..., Any])


def reading_options(command: Command) -> Command:
    """Add an option for each field of `ReadOptions`."""
    for field in reversed(fields(ReadOptions)):
        metavar, text = field.metadata["option"].metavar, field.metadata["option"].help
        settings: dict[str, Any] = {"metavar": metavar, "help": text, "multiple": field.default == ()}
        if field.name in CHOICES and metavar is None:
            settings["type"] = click.Choice(CHOICES[field.name], case_sensitive=False)
        elif metavar == "N":
            settings["type"] = int
        elif field.default is False:
            settings["is_flag"] = True
        command = click.option(flag(field.name), field.name, **settings)(command)
    return command


def take_read_options(arguments: dict[str, Any]) -> ReadOptions:
    """Remove the reading options from a command's keyword arguments."""
    names = [field.name for field in fields(ReadOptions)]
    return ReadOptions(**{name: arguments.pop(name) for name in names if name in arguments})
