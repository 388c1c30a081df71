"""The options of every command that reads a file."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from kahouadji_cli.reading.options import CHOICES, ReadOptions, flag

Command = TypeVar("Command", bound=Callable[..., Any])

_HELP = {
    "period": ("N", "Season length, where the labels don't tell or to override them; 1 is non-seasonal."),
    "sheet": ("NAME", "The workbook's sheet, by name or number."),
    "encoding": ("NAME", "The text's encoding, such as cp1252."),
    "delimiter": ("MARK", "What separates the cells: comma, semicolon, tab, bar, space or a character."),
    "decimal": (None, "The decimal mark: is 1.234 about one, or over a thousand?"),
    "missing": ("MARK", "Another mark for a missing value, such as -999; repeatable."),
    "header_row": ("N", "The row of the column names; 0 if there is none."),
    "layout": (None, "How the table is laid out."),
    "label_columns": ("NAME", "The column of periods; repeat it for year, then season."),
    "key_columns": ("NAME", "A column that tells a long table's series apart; repeatable."),
    "value_columns": ("NAME", "Read only this column of numbers; repeatable."),
    "keep_totals": (None, "With periods across the top, read a Total row as a series."),
    "labels": ("KIND", f"What the labels stand for: {', '.join(CHOICES['labels'])}."),
    "date_order": (None, "The order of day, month and year in dates such as 01/02/2004."),
    "terms": ("A,B", "The terms of a year, in order; rows of other terms are skipped."),
    "year_type": (None, "Is a year beside a term the calendar's, or an academic year's start or end?"),
}


def reading_options(command: Command) -> Command:
    """Add an option for each field of `ReadOptions`."""
    for field in reversed(fields(ReadOptions)):
        metavar, text = _HELP[field.name]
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
