"""What the columnar path reads from any source: its first rows, and then all of them in batches."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.reading import limits
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.series import Floats

CELLS_PER_BATCH = 3_000_000
CELLS_IN_HEAD = 20_000

_SECONDS_BETWEEN_LINES = 3
_MARGIN = 1.5
"""How far past the limit an estimate of a table's size must be, to refuse it before its end."""
_log = logging.getLogger(__name__)


class UntidyError(Exception):
    """The table needs the general path. The message says why, for when it is too large for that path."""


class CodedColumn(NamedTuple):
    """A column of keys or labels."""

    codes: NDArray[np.integer]
    """(rows,) positions in `cells`; negative where there is no cell."""
    cells: Sequence[Cell]


class RowBatch(NamedTuple):
    """Consecutive rows of a table."""

    coded: list[CodedColumn]
    numbers: Floats
    """(rows, columns) NaN where missing."""
    share_read: float
    """Of the whole source, by the end of this batch."""


class ColumnKinds(NamedTuple):
    """Positions among a source's columns, from 0."""

    coded: list[int]
    numeric: list[int]


@dataclass(frozen=True, eq=False)
class ColumnSource:
    """A table whose first row holds the names of its columns."""

    head: SourceSheet
    """The header and the first rows, as the general path reads them."""
    may_be_numeric: Sequence[bool]
    """For each column, false if its type says that it holds no numbers."""
    batches: Callable[[ColumnKinds], Iterator[RowBatch]]


def rows_in_head(width: int) -> int:
    """Enough to show the layout, and few enough to cost nothing."""
    return min(max(CELLS_IN_HEAD // max(width, 1), 16), 1_000)


def checked_batches(source: ColumnSource, kinds: ColumnKinds) -> Iterator[RowBatch]:
    """The source's batches, within the limits. A long read says how far it has come."""
    values, last_said, percent_said = 0, time.monotonic(), 0
    for batch in source.batches(kinds):
        values += batch.numbers.size
        refuse_values(max(values, values / batch.share_read / _MARGIN))
        if not batch.numbers.size:
            continue
        extremes = np.fmin.reduce(batch.numbers, axis=None), np.fmax.reduce(batch.numbers, axis=None)
        if max(np.abs(extremes)) > limits.LARGEST_VALUE:
            raise UntidyError(f"A value is past the limit of {limits.LARGEST_VALUE:g}.")
        percent = int(100 * batch.share_read)
        if time.monotonic() - last_said > _SECONDS_BETWEEN_LINES and percent_said + 5 <= percent < 100:
            _log.info("Reading: %d%% done.", percent)
            last_said, percent_said = time.monotonic(), percent
        yield batch._replace(coded=list(map(_with_blanks, batch.coded)))


def _with_blanks(column: CodedColumn) -> CodedColumn:
    if column.codes.min() >= 0:
        return column
    return CodedColumn(np.where(column.codes < 0, len(column.cells), column.codes), [*column.cells, ""])


def refuse_values(count: float) -> None:
    """Refuse more cells of numbers, or more periods in all the series, than the columnar path holds."""
    if count > limits.MOST_VALUES:
        raise limits.OversizeError(
            f"The table has more than the limit of {limits.MOST_VALUES:,} values. Split it by series."
        )
