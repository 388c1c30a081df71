"""Writes docs/commands.md from the commands' own --help. Run: python docs/make_reference.py"""

from collections import defaultdict
from pathlib import Path

import click

from kahouadji_cli.cli.main import COMMANDS, forecast

Row = tuple[str, str]
"""An option as it is typed, and its help."""
_WIDTH = 110


def reference() -> str:
    root = click.Context(forecast, info_name="forecast")
    contexts = [click.Context(forecast.get_command(root, name), root, name) for name in COMMANDS]
    takers: defaultdict[Row, list[str]] = defaultdict(list)
    headings: dict[Row, str] = {}
    for context in contexts:
        for row, heading in _options(context):
            takers[row].append(context.info_name)
            headings.setdefault(row, heading)
    parts = [
        "# Command reference",
        "Generated from `--help` by `python docs/make_reference.py`. "
        "A command also takes `-h`, and the [shared options](#shared-options) listed under its name.",
        _block(root, [row for row, _ in _options(root)]),
    ]
    for context in contexts:
        own = [row for row, _ in _options(context) if len(takers[row]) == 1]
        parts += [f"## {context.info_name}", _block(context, own)]
    shared: defaultdict[str, defaultdict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row, names in takers.items():
        if len(names) > 1:
            shared[headings[row]][", ".join(names)].append(row)
    parts.append("## Shared options")
    for heading, sections in shared.items():
        parts += [f"### {heading}", _sections(sections)]
    return "\n\n".join(parts) + "\n"


def _options(context: click.Context) -> list[tuple[Row, str]]:
    """Each with its heading in --help."""
    return [
        (row, getattr(getattr(option, "group", None), "title", "Other"))
        for option in context.command.params
        if isinstance(option, click.Option) and (row := option.get_help_record(context))
    ]


def _block(context: click.Context, rows: list[Row]) -> str:
    formatter = click.HelpFormatter(width=_WIDTH)
    click.Command.format_usage(context.command, context, formatter)
    click.Command.format_help_text(context.command, context, formatter)
    return _sections({"Options": rows} if rows else {}, formatter)


def _sections(sections: dict[str, list[Row]], formatter: click.HelpFormatter | None = None) -> str:
    formatter = formatter or click.HelpFormatter(width=_WIDTH)
    for title, rows in sections.items():
        with formatter.section(title):
            formatter.write_dl(rows)
    return f"```text\n{formatter.getvalue()}```"


if __name__ == "__main__":
    Path(__file__).with_name("commands.md").write_text(reference(), encoding="utf-8")
