"""A grid of years by seasons, in which a row holds several periods of one series."""

import difflib
import re
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import NUMBER
from kahouadji_cli.reading.layout.rows import with_year
from kahouadji_cli.reading.layout.table import SeasonCells, Table
from kahouadji_cli.reading.numbering import numbered
from kahouadji_cli.reading.spelling.headings import SUMMARY, is_grade_word, names_grades
from kahouadji_cli.reading.spelling.labels.parse import parse_label, parse_season
from kahouadji_cli.reading.spelling.labels.words import SEASON_WORDS
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import quoted


def with_seasons(table: Table) -> Table:
    """The table with a label for each cell if it is such a grid; otherwise unchanged."""
    seasons = _season_columns(table)
    if not seasons:
        return table
    _refuse_mistyped_season(table, seasons)
    grid, years = table.grid, table.labels.texts
    # Empty cells before the first term and after the last must not count as periods.
    rows, positions = np.nonzero(grid.kinds[np.ix_(table.rows, np.array(seasons))] >= NUMBER)
    label_of = np.full((len(table.rows), len(seasons)), -1)
    label_of[rows, positions], firsts = numbered(table.label_of[rows], positions)
    labels = replace(
        table.labels,
        texts=[
            with_year(years[table.label_of[rows[first]]], table.names[seasons[positions[first]]])
            for first in firsts.tolist()
        ],
        place=lambda index: grid.place(table.rows[rows[firsts[index]]]),
        separate_year=True,
        in_grid=True,
    )
    note = "The table is a grid of years by seasons (--layout wide reads each season as a series)."
    return replace(table, labels=labels, seasons=SeasonCells(seasons, label_of), notes=(note, *table.notes))


def _season_columns(table: Table) -> list[int]:
    """The columns of a year-by-season grid; none if the table is not one."""
    layout, values = table.labels.options.layout, table.roles.values
    if layout in ("wide", "long"):
        return []
    years = len(table.label_columns) == 1 and all(map(_is_year, table.labels.texts))
    named = {column: season for column in values if (season := parse_season(table.names[column]))}
    kinds = [season.kind for season in named.values()]
    named = {column: season for column, season in named.items() if season.kind == max(kinds, key=kinds.count)}
    numbers = [column for column in values if re.fullmatch("[0-9]{1,2}", table.names[column])]
    if layout == "grid":
        if not (years and (named or numbers)):
            raise InputError(
                "--layout grid needs a column of years and a column for each season, named like Fall, Q1, "
                "Jan or 1. Rename the columns, or drop the option."
            )
        return list(named) or numbers
    if not years or 2 * max(len(named), len(numbers)) < len(values):
        return []
    words = {re.sub("[^a-z]", "", plain(table.names[column])) for column in named}
    # M1 and M2, or S1 and S2, are as likely to be series.
    if len(named) > 1 and (len(named) == 12 or words <= {"q", "h"} or max(map(len, words)) > 1):
        return list(named)
    counted = [int(table.names[column]) for column in numbers] == list(range(1, len(numbers) + 1))
    if counted and len(numbers) in (2, 3, 4, 12) and layout != "across" and not _are_grades(table):
        lines, as_series = ("rows", "across") if table.grid.turned else ("columns", "wide")
        raise InputError(
            f"The {lines} 1 to {len(numbers)} beside the years may be seasons or series. Give --layout grid "
            f"or --layout {as_series}."
        )
    return []


def _are_grades(table: Table) -> bool:
    """Whether a K stands beside the numbered columns, or a title or heading speaks of grades."""
    grid = table.grid
    titles = [grid.text(row, column) for row in range(table.rows[0]) for column in range(grid.width)]
    return any(is_grade_word(table.names[column]) for column in table.roles.values) or any(
        map(names_grades, titles)
    )


def _is_year(text: str) -> bool:
    label = parse_label(text)
    if label is None or label.kind == "number":
        return bool(re.fullmatch(r"[12][0-9]{3}(\.0)?", text))
    return label.kind == "year" or (label.kind == "code" and label.split)


def _refuse_mistyped_season(table: Table, seasons: list[int]) -> None:
    """Beside the seasons there may be totals, but a column among them is a season that would be lost."""
    for column in table.roles.values:
        name = table.names[column]
        among = seasons[0] < column < seasons[-1] or difflib.get_close_matches(
            plain(name), SEASON_WORDS, 1, 0.7
        )
        if among and column not in seasons and not SUMMARY.search(plain(name)):
            raise InputError(
                f"{quoted(name)} stands among the seasons but is not one. Rename it, or choose the seasons "
                "with --value-column."
            )
