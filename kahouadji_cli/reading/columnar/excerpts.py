"""Having the general path read a few of a table's rows or columns, and checking that it found them tidy."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import SourceSheet, grid_of_rows
from kahouadji_cli.reading.cells.months import translate_months
from kahouadji_cli.reading.columnar.batches import ColumnKinds, UntidyError
from kahouadji_cli.reading.layout.read import read_table
from kahouadji_cli.reading.layout.roles import INDEX_NAME
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.series.assembly import Observations
from kahouadji_cli.reading.series.values import look_like_thousands
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Floats, Ints

_SPLIT_OTHERWISE = re.compile('^ +"|[\x00\r\n\x1a\ufeff]')
"""What the general path may take out of a CSV cell, or treat as its end."""


def read_excerpt(
    head: SourceSheet,
    kinds: ColumnKinds,
    rows: Ints,
    coded: Sequence[Sequence[Cell]],
    numbers: Floats,
    options: ReadOptions,
) -> InputTable:
    """The layout of the header and some rows. Its grid's rows and columns have the whole table's numbers.

    `rows` count the rows of data from 0. `coded` and `numbers`, (rows, columns), are their cells in the
    columns of `kinds`.
    """
    if head.grid.delimiter and any(
        _SPLIT_OTHERWISE.search(str(cell)) for column in coded for cell in set(column)
    ):
        raise UntidyError("A key or a label holds a line end or a stray quote.")
    written = numbers.astype(object)
    written[np.isnan(numbers)] = ""
    cells = dict(zip(kinds.coded, coded, strict=True)) | dict(zip(kinds.numeric, written.T, strict=True))
    columns = sorted(cells)
    header = [head.grid.cells.raw[code] for code in head.grid.codes[0, columns].tolist()]
    grid = grid_of_rows([header, *zip(*(cells[column] for column in columns), strict=True)], (), first=0)
    grid = replace(
        grid,
        row_numbers=np.r_[0, rows + 1][grid.row_numbers] + head.grid.row_numbers[0],
        column_numbers=np.array(columns)[grid.column_numbers - 1] + 1,
        delimiter=head.grid.delimiter,
    )
    sheet = translate_months(replace(head, grid=grid))
    table, grid = read_table(sheet, options), sheet.grid
    found = table.grid.turn() if table.grid.turned else table.grid
    has_header = table.label_columns == (0,) if table.grid.turned else table.rows[0] == 1
    is_unchanged = np.array_equal(found.column_numbers, grid.column_numbers) and np.array_equal(
        found.codes[1:], grid.codes[1:]
    )
    if table.seasons or not (table.label_columns and has_header and is_unchanged):
        raise UntidyError("It is not a plain table under one row of names.")
    return table


def data_rows(head: SourceSheet, row_numbers: Ints) -> Ints:
    """From rows as the user counts them to rows of data from 0."""
    return np.asarray(row_numbers - head.grid.row_numbers[0] - 1)


def numeric_positions(kinds: ColumnKinds, column_numbers: Ints) -> Ints:
    """From columns as the user counts them to their positions among `kinds.numeric`."""
    if not np.isin(column_numbers - 1, kinds.numeric).all():
        raise UntidyError("A column of values holds text.")
    return np.searchsorted(kinds.numeric, column_numbers - 1)


def value_columns(table: InputTable, observations: Observations) -> list[int]:
    """The columns of the excerpt's grid that became series."""
    columns = list(observations.used[: observations.values.shape[1]])
    if not table.grid.turned and any(INDEX_NAME.fullmatch(plain(table.names[at])) for at in columns):
        raise UntidyError("A column of values has no name, or may only number the rows.")
    return columns


def doubt_thousands(values: Floats, table: InputTable) -> None:
    """Among 853 and 601, the general path asks what the text 2.582 means. An excerpt holds only its value."""
    if table.labels.options.decimal or not table.grid.delimiter or not 100 <= np.fmax.reduce(values) < 1000:
        return
    sizes = np.abs(values[~np.isnan(values)])
    is_whole = sizes == np.floor(sizes)
    marked = sizes[~is_whole]
    is_either = len(marked) > 2 and marked.min() >= 1 and (marked == marked.round(3)).all()
    if is_either and look_like_thousands(1000 * marked, sizes[is_whole]):
        raise UntidyError("Its points may mark thousands. If they do not, give --decimal point.")
