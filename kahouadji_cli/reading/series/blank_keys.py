"""Key cells that are empty on purpose: for the level above, or for a group that has no name."""

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.numbering import count_repeats, number_rows
from kahouadji_cli.reading.spelling.headings import RECORD_NAME, REMARK_NAME
from kahouadji_cli.reading.spelling.measures import is_additive
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Ints

BLANK = "(blank)"
"""The key of rows that have none and are no total."""


def columns_with_blank_keys(table: InputTable, periods: Ints) -> list[int]:
    """The columns whose blanks make series of their own: no period repeats, and they are no mere slips."""
    grid, rows = table.grid, table.rows
    columns = [
        column
        for column in (*table.roles.keys, *table.roles.texts)
        if not any(form.fullmatch(plain(table.names[column])) for form in (REMARK_NAME, RECORD_NAME))
        # After the values, a column that is mostly empty holds remarks.
        and (column < max(table.roles.values) or (grid.kinds[rows, column] == EMPTY).mean() < 0.6)
    ]
    blank = grid.kinds[np.ix_(rows, np.array(columns, np.int64))] == EMPTY
    if not blank.any():
        return []
    groups = number_rows(*(grid.codes[rows, column] for column in columns))[0]
    sizes = np.bincount(groups)
    longest = sizes[groups[blank.any(axis=1)]].max()
    if count_repeats(groups, periods) or longest < max(2, sizes.max() / 2):
        return []
    return [
        column for column, has_blank in zip(columns, blank.any(axis=0).tolist(), strict=True) if has_blank
    ]


def blank_is_total(table: InputTable, periods: Ints, column: int, others: list[Ints]) -> bool:
    """False where the blank rows are smaller than a row beside them. `others` number the rows' other keys."""
    grid, counted = table.grid, table.roles.values[-1]
    blank = grid.kinds[table.rows, column] == EMPTY
    values = grid.cells.rough_values(grid.codes[table.rows, counted])
    cells = number_rows(periods, *others)[0]
    largest = np.full(cells.max() + 1, np.nan)
    np.fmax.at(largest, cells[~blank], values[~blank])
    excess = (values - largest[cells])[blank]
    return not is_additive(table.names[counted]) or bool((excess < 0).sum() <= (excess >= 0).sum())
