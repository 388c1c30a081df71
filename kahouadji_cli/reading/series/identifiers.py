"""Numbers that name a series, such as unitid, and are not values of it."""

import numpy as np

from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.numbering import first_repeat, number_rows
from kahouadji_cli.reading.series.keys import Groups
from kahouadji_cli.reading.spelling.headings import ID_NAME, is_id_name
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Ints
from kahouadji_cli.wording import listed, quoted

_FEWEST_ROWS = 3


def find_identifiers(table: InputTable, groups: Groups, columns: list[int]) -> list[int]:
    """The columns that never change within a key. With one key, a column must also have an id's name."""
    grid, rows, several = table.grid, table.rows, len(groups.firsts) > 1
    if len(columns) < 2 or grid.turned:
        return []
    found = []
    for column in columns:
        named = bool(ID_NAME.fullmatch(plain(table.names[column])))
        if not (named or (several and len(rows) >= _FEWEST_ROWS * len(groups.firsts))):
            continue
        filled = grid.is_number[rows, column]
        numbers, codes = groups.numbers[filled], grid.codes[rows[filled], column]
        any_of = np.zeros(len(groups.firsts), codes.dtype)
        any_of[numbers] = codes
        if len(codes) > len(np.unique(numbers)) and (any_of[numbers] == codes).all():
            found.append(column)
    return (
        found
        if len(found) < len(columns)
        else [column for column in found if is_id_name(table.names[column])][: len(found) - 1]
    )


def across_renamings(
    table: InputTable, groups: Groups, identifiers: list[int], periods: Ints
) -> tuple[Groups, list[str]]:
    """Joins the series of an institution that changed its name but kept its id, under its latest name."""
    grid, rows = table.grid, table.rows
    for column in identifiers:
        named = ID_NAME.fullmatch(plain(table.names[column])) and grid.is_number[rows, column].all()
        if not named or len(groups.columns) != 1:
            continue
        numbers, firsts = number_rows(grid.codes[rows, column])
        if 1 < len(firsts) < len(groups.firsts) and not first_repeat(numbers, periods):
            latest = np.zeros(len(firsts), np.int64)
            order = np.argsort(periods, kind="stable")
            latest[numbers[order]] = groups.numbers[order]
            names = groups.dimensions(table.names)[0].texts
            old = [names[at] for at in np.setdiff1d(groups.numbers, latest).tolist()]
            note = f"Joined to a later name by {quoted(table.names[column])}: {listed(old, quoted)}."
            return Groups(numbers, groups.firsts[latest], groups.keys), [note]
    return groups, []
