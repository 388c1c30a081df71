"""forecast datasets"""

import click

from kahouadji_cli.cli import options, printing
from kahouadji_cli.errors import unknown
from kahouadji_cli.table import Cell, Column, Table


@click.command("datasets")
@click.argument("name", required=False)
@options.format_option
def command(name: str | None, format: str | None) -> None:
    """The bundled data sets, or the series of one.

    \b
    Example:
      forecast datasets neiu
    """
    from kahouadji_cli.reading.bundled import catalogue
    from kahouadji_cli.reading.competitions import COMPETITION_DATA
    from kahouadji_cli.reading.source import named_sources, read_source

    entries = named_sources()
    if name is not None and name not in entries:
        raise unknown("data set", name, entries)
    rows: list[list[Cell]]
    if name is None:
        headings = ["name", "description", "source"]
        rows = [[entry.name, entry.description, entry.source] for entry in catalogue()]
    else:
        dataset = read_source(name)
        aliases = {target: alias for alias, target in dataset.aliases.items()}
        headings = ["series", "alias", "first", "last", "n", "season_length"]
        rows = [
            [
                each.name,
                aliases.get(each.name),
                each.label(0),
                each.label(len(each.values) - 1),
                len(each.values),
                each.season_length,
            ]
            for each in dataset.series
        ]
    more = f"With the competitions extra, these are sources too: {', '.join(COMPETITION_DATA)}."
    notes = [more if name is None else f"Source: {entries[name].source}"]
    printing.show_table(Table("", list(map(Column, headings)), rows, notes), printing.chosen_format(format))
