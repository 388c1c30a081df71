"""From records of options to click's options and back. Nothing heavy is imported: --help must be quick."""

import functools
import typing
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import click
import cloup

from kahouadji_cli.cli import config, printing
from kahouadji_cli.options import CI, GROUPS, OUTPUT, READING, Option
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.usecases.requests import FORMATS, Output, Request

FILE = click.Path(dir_okay=False, readable=False, path_type=Path)
Callback = Callable[..., None]

format_option = click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The default is table on a terminal, and markdown otherwise.",
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Use at most N cores; all by default."
)


@dataclass(frozen=True)
class Takes:
    """A record that a command is given, and which of its fields are that command's options."""

    record: type
    group: str
    only: Collection[str] = ()
    without: Collection[str] = ()
    defaults: Mapping[str, str] = field(default_factory=dict)
    """As they would be typed."""

    def fields(self) -> list["Field[Any]"]:
        return [
            each
            for each in fields(self.record)
            if each.name not in self.without and (each.name in self.only or not self.only)
        ]

    def build(self, arguments: Mapping[str, Any]) -> Any:
        given = {each.name: arguments[each.name] for each in self.fields()}
        return self.record(**{name: value for name, value in given.items() if value is not None})


class Extra(NamedTuple):
    """An option that is no record's field."""

    flag: str
    group: str
    settings: Mapping[str, Any]
    """For click."""


class UsecaseCommand(cloup.Command):
    """A command over a SOURCE, whose options are the fields of records."""

    def __init__(self, name: str, taken: Sequence[Takes], **more: Any) -> None:
        """`taken` begins with the output's record and ends with the reader's."""
        super().__init__(name, align_option_groups=False, **more)
        self._taken = taken

    def records(self, arguments: Mapping[str, Any]) -> list[Any]:
        """The Request, and then the command's own records. Its context must be the current one."""
        output, *own, reading = (each.build(arguments) for each in self._taken)
        shown = replace(output, format=printing.chosen_format(arguments["format"]))
        return [Request(arguments["source"], reading, shown, config.invocation(), printing.progress), *own]


def usecase_command(
    name: str, *taken: Takes, outputs: Collection[str], source: str = "SOURCE", runs_code: bool = False
) -> Callable[[Callback], UsecaseCommand]:
    """The function is called with a Request, and then with a record for each of `taken`."""
    all_taken = [Takes(Output, OUTPUT, only=["format", *outputs]), *taken, Takes(ReadOptions, READING)]
    from_file = "Take options from a TOML file, or from an earlier run's JSON output."
    extras = [
        Extra("--config", CI, {"type": FILE, "is_eager": True, "callback": config.load, "help": from_file})
    ]
    if runs_code:
        trust = "Let that file name Python files to run, or a cluster."
        extras.append(Extra("--allow-code", CI, {"is_flag": True, "help": trust}))

    def decorate(function: Callback) -> UsecaseCommand:
        @functools.wraps(function)
        def callback(**arguments: Any) -> None:
            if runs_code:
                config.refuse_unallowed_code()
            function(*command.records(arguments))

        parameters = [click.Argument(["source"], metavar=source), *grouped_options(all_taken, extras)]
        command = UsecaseCommand(name, all_taken, callback=callback, params=parameters, help=function.__doc__)
        return command

    return decorate


def grouped_options(records: Sequence[Takes], extras: Sequence[Extra]) -> list[cloup.Option]:
    """An option for each field and each extra, in the order of --help."""
    groups = {title: cloup.OptionGroup(title) for title in GROUPS}
    options = [
        _option(each, takes.defaults.get(each.name), groups[each.metadata["option"].group or takes.group])
        for takes in records
        for each in takes.fields()
    ]
    options += [cloup.Option([each.flag], group=groups[each.group], **each.settings) for each in extras]
    return [each for group in groups.values() for each in options if each.group is group]


def _option(declared: "Field[Any]", default: str | None, group: cloup.OptionGroup) -> cloup.Option:
    option: Option = declared.metadata["option"]
    settings: dict[str, Any] = {"help": option.help, "metavar": option.metavar, "group": group}
    if declared.default is False:
        settings["is_flag"] = True
    elif option.parse:
        settings["callback"] = functools.partial(_parse, option.parse)
    else:
        settings |= {"type": _type(declared.type, option), "multiple": declared.default == ()}
    if default or (declared.default not in (None, (), "") and declared.default is not False):
        settings |= {"default": default or declared.default, "show_default": True}
    return cloup.Option([option.flag or f"--{declared.name.replace('_', '-')}", declared.name], **settings)


def _type(annotation: Any, option: Option) -> Any:
    kinds = set(typing.get_args(annotation) or [annotation]) - {type(None)}
    if option.choices:
        return click.Choice(option.choices, case_sensitive=False)
    if kinds == {int}:
        return click.IntRange(*option.bounds) if option.bounds else int  # type: ignore[arg-type]
    if kinds == {float}:
        return click.FloatRange(*option.bounds) if option.bounds else float
    if option.metavar == "DIR":
        return click.Path(file_okay=False, readable=False, path_type=Path)
    return FILE if Path in kinds else str


def _parse(
    parse: Callable[[str], Any], context: click.Context, option: click.Option, text: str | None
) -> Any:
    try:
        return parse(text) if text else []
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
