"""A grid of years by seasons, in which a row holds several periods of one series."""

import difflib
import re
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import NUMBER
from kahouadji_cli.reading.layout.rows import with_year
from kahouadji_cli.reading.layout.table import InputTable, LabelColumn, SeasonCells
from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.reading.spelling.headings import SUMMARY, YEAR_NAME, is_grade_word, names_grades
from kahouadji_cli.reading.spelling.labels.named import is_ordinal, term_key
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_season
from kahouadji_cli.reading.spelling.labels.words import SEASON_WORDS
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import quoted


def with_seasons(table: InputTable) -> InputTable:
    """The table with a label for each cell if it is such a grid; otherwise unchanged."""
    seasons = _season_columns(table)
    if not seasons:
        return table
    _refuse_mistyped_season(table, seasons)
    grid, years = table.grid, table.labels.texts
    # Empty cells before the first term and after the last must not count as periods.
    rows, positions = np.nonzero(grid.kinds[np.ix_(table.rows, np.array(seasons))] >= NUMBER)
    label_of = np.full((len(table.rows), len(seasons)), -1)
    label_of[rows, positions], firsts = number_rows(table.label_of[rows], positions)
    labels = replace(
        table.labels,
        texts=[
            with_year(years[table.label_of[rows[first]]], table.names[seasons[positions[first]]])
            for first in firsts.tolist()
        ],
        place=lambda index: grid.place(table.rows[rows[firsts[index]]]),
        separate_year=True,
        in_grid=True,
        empty=None,
    )
    remedy = "" if grid.turned else " (--layout wide reads each season as a series)"
    note = f"The table is a grid of years by seasons{remedy}."
    return replace(table, labels=labels, seasons=SeasonCells(seasons, label_of), notes=(note, *table.notes))


def _season_columns(table: InputTable) -> list[int]:
    """The columns of a year-by-season grid; none if the table is not one."""
    layout, values = table.labels.options.layout, table.roles.values
    if layout in ("wide", "long"):
        return []
    years = len(table.label_columns) == 1 and _are_years(table.labels)
    if not years and layout != "grid":
        return []
    named = _named_seasons(table)
    numbers = [column for column in values if re.fullmatch("[0-9]{1,2}", table.names[column])]
    if layout == "grid" and any(is_grade_word(table.names[column]) for column in values):
        raise InputError("--layout grid takes the numbered grades for seasons. Drop the option.")
    if layout == "grid":
        if not (years and (named or numbers)):
            raise InputError(
                "--layout grid needs a column of years and a column for each season, named like Fall, Q1, "
                "Jan or 1. Rename the columns, or drop the option."
            )
        return named or numbers
    if 2 * max(len(named), len(numbers)) < len(values):
        return []
    words = {re.sub("[^a-z]", "", plain(table.names[column])) for column in named}
    # M1 and M2, or S1 and S2, are as likely to be series.
    if len(named) > 1 and (len(named) == 12 or words <= {"q", "h"} or max(map(len, words)) > 1):
        return named
    counted = [int(table.names[column]) for column in numbers] == list(range(1, len(numbers) + 1))
    if counted and len(numbers) in (2, 3, 4, 12) and layout != "across" and not _are_grades(table):
        lines, as_series = ("rows", "across") if table.grid.turned else ("columns", "wide")
        raise InputError(
            f"The {lines} 1 to {len(numbers)} beside the years may be seasons or series. Give --layout grid "
            f"or --layout {as_series}."
        )
    return []


def _are_years(labels: LabelColumn) -> bool:
    counted = YEAR_NAME.fullmatch(labels.heading) or all(plain(text).startswith("y") for text in labels.texts)
    return all(map(is_year, labels.texts)) or bool(
        counted and all(re.fullmatch(r"(y[a-z]* ?)?[0-9]{1,2}", plain(text)) for text in labels.texts)
    )


def _named_seasons(table: InputTable) -> list[int]:
    """The columns that are named like seasons of one kind. Terms of any name are one kind."""
    names = {column: table.names[column] for column in table.roles.values}
    kinds = {column: season.kind for column, name in names.items() if (season := parse_season(name))}
    wanted = set(map(term_key, table.labels.options.terms))
    ordinals = [column for column, name in names.items() if is_ordinal(name)]
    # More than two are as likely to be grades, or years of study.
    own = ordinals if len(ordinals) == 2 and not _are_grades(table) else []
    own += [column for column, name in names.items() if column not in kinds and term_key(name) in wanted]
    kinds |= dict.fromkeys(own, "named")
    found = list(kinds.values())
    if {"term", "named"} & set(found) and max(found.count("month"), found.count("quarter")) < 3:
        return sorted(kinds)
    return [column for column, kind in kinds.items() if kind == max(found, key=found.count)]


def _are_grades(table: InputTable) -> bool:
    """Whether a K stands beside the numbered columns, or a title or heading speaks of grades."""
    grid = table.grid
    titles = [grid.text(row, column) for row in range(table.rows[0]) for column in range(grid.width)]
    return any(is_grade_word(table.names[column]) for column in table.roles.values) or any(
        map(names_grades, titles)
    )


def _refuse_mistyped_season(table: InputTable, seasons: list[int]) -> None:
    """Beside the seasons there may be totals, but a column among them is a season that would be lost."""
    for column in table.roles.values:
        name = table.names[column]
        among = seasons[0] < column < seasons[-1] or difflib.get_close_matches(
            plain(name), SEASON_WORDS, 1, 0.7
        )
        if among and column not in seasons and not SUMMARY.search(plain(name)):
            raise InputError(
                f"{quoted(name)} stands among the seasons but is not one. Rename it, or choose the seasons "
                "with --value-column. If it is a term, list all the terms with --terms."
            )
