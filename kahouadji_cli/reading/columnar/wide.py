"""A wide table: a series a row, as M4 and M5 are published, or a series a column."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from kahouadji_cli.reading import limits
from kahouadji_cli.reading.cells.contents import EMPTY, Cell
from kahouadji_cli.reading.columnar.batches import (
    ColumnKinds,
    ColumnSource,
    UntidyError,
    checked_batches,
    refuse_values,
)
from kahouadji_cli.reading.columnar.excerpts import (
    data_rows,
    doubt_thousands,
    numeric_positions,
    read_excerpt,
    value_columns,
)
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.read import read_timeline
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.assembly import Observations, series_on
from kahouadji_cli.reading.series.read import read_dataset
from kahouadji_cli.series import Bools, Dataset, Floats, Ints, Series

_STRIP = 14
"""The rows, or the columns of numbers, in an excerpt: more than any header, and than a year of months."""


def read_wide(
    source: ColumnSource, kinds: ColumnKinds, options: ReadOptions, covariates: Sequence[str]
) -> Dataset:
    """One excerpt, the top or the left of the table, has all the labels. The other has all the names."""
    matrix = _Matrix(source, kinds)
    top, left = matrix.top(options), matrix.left(options)
    with_labels, with_names = (top, left) if top.grid.turned else (left, top)
    if top.grid.turned != left.grid.turned or not _agree(with_labels, with_names):
        raise UntidyError("Some of its rows or columns are no observations.")
    timeline = read_timeline(with_labels.labels)
    ordinals = timeline.ordinals[with_labels.label_of]
    periods = matrix.lines(with_labels, with_labels.grid.row_numbers[with_labels.rows], of_series=False)
    if SKIPPED in ordinals or np.delete(matrix.has_value(top.grid.turned), periods).any():
        raise UntidyError("Some of its rows or columns are no observations.")
    if len(np.unique(ordinals)) < len(ordinals):
        raise UntidyError(
            "A period occurs twice. If a column of numbers tells the series apart, give --key-column."
        )
    ordinal_of = dict(zip(with_labels.labels.texts, timeline.ordinals.tolist(), strict=True))
    timeline = replace(timeline, ordinals=np.array([ordinal_of[text] for text in with_names.labels.texts]))
    split = partial(_split, matrix, with_names, periods, ordinals)
    return read_dataset(with_names, timeline, options, covariates, split)


def _agree(with_labels: InputTable, with_names: InputTable) -> bool:
    first, second = [each.grid.column_numbers[list(each.label_columns)] for each in (with_labels, with_names)]
    # Only the notes of the excerpt with the names are kept, so the other may have no more to say of periods.
    keeps_all = np.array_equal(with_labels.rows, np.arange(with_labels.rows[0], len(with_labels.grid.codes)))
    return (
        np.array_equal(first, second)
        and set(with_names.labels.texts) <= set(with_labels.labels.texts)
        and (keeps_all or with_labels.notes == with_names.notes)
    )


class _Matrix:
    """A table's numbers as the blocks of rows in which they were read, and the cells beside them."""

    def __init__(self, source: ColumnSource, kinds: ColumnKinds) -> None:
        self._head, self._kinds = source.head, kinds
        self._coded: list[list[Cell]] = [[] for _ in kinds.coded]
        self.blocks: list[Floats] = []
        self._first_in_column = np.full(len(kinds.numeric), np.nan)
        first_in_row = []
        for batch in checked_batches(source, kinds):
            for cells, column in zip(self._coded, batch.coded, strict=True):
                cells += map(column.cells.__getitem__, column.codes.tolist())
            self.blocks.append(block := batch.numbers)
            is_missing, (rows, columns) = np.isnan(block), block.shape
            first_in_row.append(block[np.arange(rows), is_missing.argmin(axis=1)])
            unknown = np.isnan(self._first_in_column)
            self._first_in_column[unknown] = block[is_missing.argmin(axis=0), np.arange(columns)][unknown]
            if sum(map(len, self.blocks)) > limits.MOST_SERIES:
                raise UntidyError(f"It has more than the limit of {limits.MOST_SERIES:,} rows.")
        if np.isnan(self._first_in_column).all():
            raise UntidyError("It holds no number.")
        self._first_in_row = np.concatenate(first_in_row)

    def top(self, options: ReadOptions) -> InputTable:
        """The first rows. A column whose values all come later gets its first, so as not to seem empty."""
        numbers = np.concatenate([block[:_STRIP] for block in self.blocks])[:_STRIP]
        rows = np.arange(len(numbers))
        return self._excerpt(self._kinds, rows, _with_later_values(numbers, self._first_in_column), options)

    def left(self, options: ReadOptions) -> InputTable:
        """The keys or labels, and the first columns of numbers, filled in the same way."""
        numbers = np.concatenate([block[:, :_STRIP] for block in self.blocks])
        kinds = self._kinds._replace(numeric=self._kinds.numeric[:_STRIP])
        filled = _with_later_values(numbers.T, self._first_in_row).T
        return self._excerpt(kinds, np.arange(len(numbers)), filled, options)

    def has_value(self, of_columns: bool) -> Bools:
        """For each column of numbers, or for each row."""
        return np.asarray(~np.isnan(self._first_in_column if of_columns else self._first_in_row))

    def lines(self, table: InputTable, numbers: Ints, of_series: bool) -> Ints:
        """From the user's numbers of an excerpt's series or periods to positions in the blocks."""
        are_rows = table.grid.turned == of_series
        return data_rows(self._head, numbers) if are_rows else numeric_positions(self._kinds, numbers)

    def _excerpt(self, kinds: ColumnKinds, rows: Ints, numbers: Floats, options: ReadOptions) -> InputTable:
        coded = [cells[: len(rows)] for cells in self._coded]
        table = read_excerpt(self._head, kinds, rows, coded, numbers, options)
        grid = table.grid.turn() if table.grid.turned else table.grid
        if (grid.kinds[1:, np.isin(grid.column_numbers - 1, kinds.coded)] == EMPTY).any():
            raise UntidyError("A key or a label is missing.")
        return table


def _with_later_values(strip: Floats, firsts: Floats) -> Floats:
    is_empty = np.isnan(strip).all(axis=0)
    strip[-1, is_empty] = firsts[is_empty]
    return strip


def _split(
    matrix: _Matrix, table: InputTable, periods: Ints, ordinals: Ints, observations: Observations
) -> Iterator[tuple[int, Series]]:
    """The whole table's series, given the `observations` of the excerpt that has all their names."""
    if observations.groups.any():
        raise UntidyError("It has keys as well as many columns of values.")
    wanted = matrix.lines(
        table, table.grid.column_numbers[value_columns(table, observations)], of_series=True
    )
    refuse_values(len(wanted) * (int(np.ptp(ordinals)) + 1))
    lines = [row for block in matrix.blocks for row in block] if table.grid.turned else None
    placing = _Placing(periods, ordinals, observations.timeline)
    for at, line in enumerate(wanted.tolist()):
        cells = lines[line] if lines else np.concatenate([block[:, line] for block in matrix.blocks])
        if series := placing.series(observations.names[at], cells):
            doubt_thousands(series.values, table)
            yield at, series


class _Placing:
    """Puts a line of cells in the order of their periods."""

    def __init__(self, periods: Ints, ordinals: Ints, timeline: Timeline) -> None:
        """The cells at the positions `periods` have these `ordinals`."""
        self._first, self._timeline = int(ordinals.min()), timeline
        self._periods, self._places = periods, ordinals - self._first
        self._is_in_order = np.array_equal(self._places, periods) and periods[-1] == len(periods) - 1
        self._has_cell = np.bincount(self._places) > 0
        self._blanks: dict[bytes, Ints] = {}

    def series(self, name: str, cells: Floats) -> Series | None:
        values = cells[: len(self._periods)]
        if not self._is_in_order:
            values = np.full(len(self._has_cell), np.nan)
            values[self._places] = cells[self._periods]
        series = series_on(name, values, self._has_cell, self._first, self._timeline)
        if series is None or series.blank is None or not len(series.blank):
            return series
        # Nine cells in ten of M4's monthly file are blank, but series of one length have the same blanks.
        blank = self._blanks.setdefault(np.packbits(np.isnan(values)).tobytes(), series.blank)
        return replace(series, values=series.values.copy(), blank=blank)
