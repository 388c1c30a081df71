"""The rows of a long table in memory: a number for each row's keys, one for its label, and its values."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.reading import limits
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.columnar.batches import (
    CodedColumn,
    ColumnKinds,
    ColumnSource,
    UntidyError,
    checked_batches,
)
from kahouadji_cli.reading.layout.candidates import SAMPLE
from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.series import Floats, Ints


class NumberedRows(NamedTuple):
    keys: NDArray[np.integer]
    """(rows,) positions in `LongRows.keys`."""
    labels: NDArray[np.integer]
    """(rows,) positions in `LongRows.labels`."""
    numbers: Floats
    """(rows, columns)"""


class Combinations:
    """Numbers the distinct combinations of some columns' cells across batches."""

    def __init__(self, most: int, kind: str) -> None:
        self._most, self._kind = most, kind
        self._numbers: dict[tuple[Cell, ...], int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def number(self, columns: Sequence[CodedColumn]) -> NDArray[np.integer]:
        """(rows,) each row's combination, in the smallest type that holds it."""
        rows = len(columns[0].codes)
        starts_run = np.ones(rows, bool)
        starts_run[1:] = np.logical_or.reduce([each.codes[1:] != each.codes[:-1] for each in columns])
        # A table is usually sorted by series or by period, and then each run of rows is looked at once.
        if 4 * np.count_nonzero(starts_run) > rows:
            return self._number_each(columns)
        starts = np.flatnonzero(starts_run)
        numbers = self._number_each([each._replace(codes=each.codes[starts]) for each in columns])
        return np.repeat(numbers, np.diff(starts, append=rows))

    def cells(self, numbers: NDArray[np.integer]) -> Iterator[tuple[Cell, ...]]:
        """For each of the columns, its cell in each of these combinations."""
        known = list(self._numbers)
        return zip(*(known[number] for number in numbers.tolist()), strict=True)

    def _number_each(self, columns: Sequence[CodedColumn]) -> NDArray[np.integer]:
        if len(columns) == 1:
            own, present = columns[0].codes, np.flatnonzero(np.bincount(columns[0].codes))
            distinct: list[NDArray[np.integer]] = [present]
        else:
            own, firsts = number_rows(*(each.codes for each in columns))
            present, distinct = np.arange(len(firsts)), [each.codes[firsts] for each in columns]
        cells = [
            [each.cells[at] for at in codes.tolist()] for each, codes in zip(columns, distinct, strict=True)
        ]
        known = self._numbers
        numbers = [known.setdefault(each, len(known)) for each in zip(*cells, strict=True)]
        if len(known) > self._most:
            raise UntidyError(f"It has more than the limit of {self._most:,} different {self._kind}.")
        renumbered = np.zeros(present[-1] + 1, np.min_scalar_type(len(known)))
        renumbered[present] = numbers
        return np.asarray(renumbered[own])


def _with_calendar(columns: Sequence[CodedColumn], is_label: list[bool]) -> list[bool]:
    """Adds to the labels the columns that go with them, such as the weekday. They would multiply the keys."""
    labels, firsts = number_rows(*(each.codes for each in compress(columns, is_label)))

    def follows(column: CodedColumn) -> bool:
        codes = column.codes
        is_constant = codes.min() == codes.max() and column.cells[codes[0]] != ""
        return not is_constant and np.array_equal(codes[firsts][labels], codes)

    widened = [own or follows(column) for column, own in zip(columns, is_label, strict=True)]
    return is_label if all(widened) else widened


class LongRows:
    """Reads a whole source, and keeps about twelve bytes for a row with one value."""

    def __init__(self, source: ColumnSource, kinds: ColumnKinds, label_columns: Sequence[int]) -> None:
        self.keys = Combinations(limits.MOST_SERIES, "keys")
        self.labels = Combinations(limits.MOST_PERIODS, "labels")
        self._is_label = [column in label_columns for column in kinds.coded]
        self._batches: list[NumberedRows] = []
        self.is_whole = True
        for batch in checked_batches(source, kinds):
            if not self._batches:
                self._is_label = _with_calendar(batch.coded, self._is_label)
            keys, labels = (
                [each for each, is_label in zip(batch.coded, self._is_label, strict=True) if is_label == side]
                for side in (False, True)
            )
            self._batches.append(
                NumberedRows(self.keys.number(keys), self.labels.number(labels), batch.numbers)
            )
            # A period must be repeated, and the rows so far are enough to say where.
            if sum(len(each.keys) for each in self._batches) > len(self.keys) * len(self.labels):
                self.is_whole = False
                break
        self._edges = np.cumsum([0, *(len(batch.keys) for batch in self._batches)])
        self.count = int(self._edges[-1])
        self.last_with_value = self._last_with_value()
        self.key_columns = [
            at for at, is_label in zip(kinds.coded, self._is_label, strict=True) if not is_label
        ]

    def _last_with_value(self) -> int:
        for start, batch in reversed(list(zip(self._edges, self._batches, strict=False))):
            if (rows := np.flatnonzero(~np.isnan(batch.numbers).all(axis=1))).size:
                return int(start + rows[-1])
        raise UntidyError("It holds no number.")

    def batches(self, end: int) -> Iterator[NumberedRows]:
        """The rows before row `end`."""
        for start, batch in zip(self._edges, self._batches, strict=False):
            if start < end:
                yield NumberedRows(*(part[: end - start] for part in batch))  # type: ignore[arg-type]

    def at(self, rows: Ints) -> NumberedRows:
        """`rows` are in order."""
        by_batch = np.split(rows, np.searchsorted(rows, self._edges[1:-1]))
        parts = [
            [part[own - start] for part in batch]
            for start, own, batch in zip(self._edges, by_batch, self._batches, strict=False)
        ]
        return NumberedRows(*map(np.concatenate, zip(*parts, strict=True)))

    def cells(self, rows: Ints) -> tuple[list[tuple[Cell, ...]], Floats]:
        """The cells of these rows in each coded column, and their (rows, columns) values."""
        keys, labels, numbers = self.at(rows)
        columns = self.keys.cells(keys), self.labels.cells(labels)
        return [next(columns[is_label]) for is_label in self._is_label], numbers

    def telling_rows(self) -> Ints:
        """A few rows, in order, from which the general path draws the conclusions that it would from all.

        They are the first and the last row of each key; the first row of each label, and its first with a
        value; the rows that the general path samples; and rows that show each column to vary.
        """
        first_of_key, last_of_key = np.full(len(self.keys), self.count), np.zeros(len(self.keys), np.int64)
        first_of_label, first_with_value = np.full((2, len(self.labels)), self.count)
        for start, (keys, labels, numbers) in zip(self._edges, self._batches, strict=False):
            rows = np.arange(start, start + len(keys))
            np.minimum.at(first_of_key, keys, rows)
            np.maximum.at(last_of_key, keys, rows)
            # Most batches bring no label that has not had a value.
            if (first_with_value > start).any():
                np.minimum.at(first_of_label, labels, rows)
                has_value = ~np.isnan(numbers).all(axis=1)
                np.minimum.at(first_with_value, labels[has_value], rows[has_value])
        sample = np.r_[:SAMPLE, : self.count : max(1, self.count // SAMPLE), self.last_with_value]
        found = [first_of_key, last_of_key, first_of_label, first_with_value, sample, *self._varying_rows()]
        rows = np.unique(np.concatenate(found))
        return rows[rows < self.count]

    def _varying_rows(self) -> Iterator[Ints]:
        """For each of several columns, two rows of one key whose values differ, or else one of each key."""
        width = self._batches[0].numbers.shape[1]
        for column in range(width if width > 1 else 0):
            seen = np.full(len(self.keys), -1)
            seen_value = np.zeros(len(self.keys))
            for start, batch in zip(self._edges, self._batches, strict=False):
                rows = np.flatnonzero(~np.isnan(batch.numbers[:, column]))
                keys, values = batch.keys[rows], batch.numbers[rows, column]
                fresh = seen[keys] < 0
                seen[keys[fresh]], seen_value[keys[fresh]] = start + rows[fresh], values[fresh]
                if (differing := np.flatnonzero(seen_value[keys] != values)).size:
                    yield np.array([seen[keys[differing[0]]], start + rows[differing[0]]])
                    break
            else:
                yield seen[seen >= 0]
