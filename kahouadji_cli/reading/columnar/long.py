"""A long table: a row for each period of each series, in any order."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.columnar.batches import ColumnKinds, ColumnSource, UntidyError, refuse_values
from kahouadji_cli.reading.columnar.excerpts import (
    data_rows,
    doubt_thousands,
    numeric_positions,
    read_excerpt,
    value_columns,
)
from kahouadji_cli.reading.columnar.rows import LongRows
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.read import read_timeline
from kahouadji_cli.reading.periods.timeline import SKIPPED
from kahouadji_cli.reading.series.assembly import Observations, series_on
from kahouadji_cli.reading.series.read import read_dataset
from kahouadji_cli.series import Bools, Dataset, Floats, Ints, Series


class _RepeatError(Exception):
    """Two rows, counted from 0, give a series the same period."""


def read_long(
    source: ColumnSource,
    kinds: ColumnKinds,
    label_columns: Sequence[int],
    options: ReadOptions,
    covariates: Sequence[str],
) -> Dataset:
    """`label_columns` are among `kinds.coded`. The others of those tell the series apart."""
    rows = LongRows(source, kinds, label_columns)

    def read(chosen: Ints) -> Dataset:
        table = read_excerpt(source.head, kinds, chosen, *rows.cells(chosen), options)
        kept = data_rows(source.head, table.grid.row_numbers[table.rows])
        timeline = read_timeline(table.labels)
        # The general path drops rows without a value at the end of a table.
        keeps_values = np.array_equal(kept, chosen[: len(kept)]) and kept[-1] >= rows.last_with_value
        if not keeps_values or SKIPPED in timeline.ordinals or set(table.label_columns) != set(label_columns):
            raise UntidyError("Some of its rows are no observations.")
        if (
            table.grid.kinds[np.ix_(table.rows, np.array([*label_columns, *rows.key_columns]))] == EMPTY
        ).any():
            raise UntidyError("A key or a label is missing.")
        end = rows.count if len(kept) == len(chosen) else rows.last_with_value + 1
        if kept[-1] != end - 1:
            raise UntidyError("Some of its rows are no observations.")
        return read_dataset(table, timeline, options, covariates, partial(_split, rows, kinds, table, kept))

    try:
        return read(rows.telling_rows())
    except _RepeatError as repeat:
        # With both rows in the excerpt, the general path says what is wrong, or finds another key.
        try:
            return read(np.union1d(rows.telling_rows(), repeat.args))
        except _RepeatError:
            raise UntidyError("A series has a period twice.") from None


def _split(
    rows: LongRows, kinds: ColumnKinds, table: InputTable, kept: Ints, observations: Observations
) -> Iterator[tuple[int, Series]]:
    """The whole table's series, given the `observations` of the excerpt's rows `kept`."""
    columns = numeric_positions(kinds, table.grid.column_numbers[value_columns(table, observations)])
    keys, labels, _ = rows.at(kept)
    group_of, ordinal_of = np.zeros(len(rows.keys), np.int64), np.zeros(len(rows.labels), np.int64)
    if len(observations.groups) != len(kept):
        raise UntidyError("Some of its rows are no observations.")
    group_of[keys], ordinal_of[labels] = observations.groups, observations.ordinals
    is_keyed_alike = {*observations.used} <= {*kinds.numeric, *rows.key_columns}
    if not (is_keyed_alike and np.array_equal(group_of[keys], observations.groups)):
        raise UntidyError("Rows with the same keys belong to different series.")
    spans = _Spans(rows, int(kept[-1]) + 1, group_of, ordinal_of)
    values, has_row = spans.filled(columns)
    if not rows.is_whole:
        raise UntidyError("A series has a period twice.")
    for column in values:
        doubt_thousands(column, table)
    for group, (first, start, stop) in enumerate(spans):
        for at, column in enumerate(values, group * len(columns)):
            name, timeline = observations.names[at], observations.timeline
            if series := series_on(name, column[start:stop], has_row[start:stop], first, timeline):
                yield at, series


class _Spans:
    """Each group's periods, from its first row's to its last row's, laid end to end in one array."""

    def __init__(self, rows: LongRows, end: int, group_of: Ints, ordinal_of: Ints) -> None:
        self._rows, self._end, self._group_of, self._ordinal_of = rows, end, group_of, ordinal_of
        count = int(group_of.max()) + 1
        self._firsts, lasts = np.full(count, ordinal_of.max()), np.full(count, ordinal_of.min())
        for keys, labels, _ in rows.batches(end):
            groups, ordinals = group_of[keys], ordinal_of[labels]
            np.minimum.at(self._firsts, groups, ordinals)
            np.maximum.at(lasts, groups, ordinals)
        self._edges = np.r_[0, np.cumsum(lasts - self._firsts + 1)]

    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        """Each group's first ordinal, and where it starts and stops in the array."""
        return zip(self._firsts.tolist(), self._edges.tolist(), self._edges[1:].tolist(), strict=False)

    def filled(self, columns: Ints) -> tuple[Floats, Bools]:
        """(columns, places) values, NaN where there is none; and (places,) whether the table has a row."""
        size = int(self._edges[-1])
        refuse_values(size * len(columns))
        values, has_row = np.full((len(columns), size), np.nan), np.zeros(size, bool)
        for places, numbers in self._place():
            has_row[places] = True
            for target, column in zip(values, columns, strict=True):
                target[places] = numbers[:, column]
        if np.count_nonzero(has_row) < self._end:
            del values
            raise _RepeatError(*self._first_repeat())
        return values, has_row

    def _place(self) -> Iterator[tuple[Ints, Floats]]:
        offset_of = (self._edges[:-1] - self._firsts)[self._group_of]
        for keys, labels, numbers in self._rows.batches(self._end):
            yield offset_of[keys] + self._ordinal_of[labels], numbers

    def _first_repeat(self) -> tuple[int, int]:
        """The first row that repeats an earlier one's place, after that earlier one."""
        earliest, done = np.full(self._edges[-1], self._end), 0
        for places, _ in self._place():
            own = np.arange(done, done := done + len(places))
            np.minimum.at(earliest, places, own)
            if (repeats := np.flatnonzero(earliest[places] < own)).size:
                break
        return int(earliest[places[repeats[0]]]), int(own[repeats[0]])
