"""A file's cells in rows and columns, whatever its format was."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, islice

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER, Cell, Cells, read_cells
from kahouadji_cli.reading.limits import MOST_CELLS
from kahouadji_cli.series import Bools, Ints

_BATCH = 64


@dataclass(frozen=True, eq=False)
class Grid:
    """Has no empty row or column."""

    cells: Cells
    codes: NDArray[np.int32]
    """(rows, columns) positions in `cells`."""
    row_numbers: Ints
    """As the user would count them in the file."""
    column_numbers: Ints
    delimiter: str | None = None
    turned: bool = False
    """Whether the rows here are the file's columns."""

    @cached_property
    def kinds(self) -> NDArray[np.uint8]:
        return self.cells.kinds[self.codes]

    @cached_property
    def is_number(self) -> Bools:
        return np.asarray(self.kinds == NUMBER)

    @property
    def width(self) -> int:
        return len(self.column_numbers)

    def text(self, row: int, column: int) -> str:
        return self.cells.text(self.codes[row, column])

    def place(self, row: int) -> str:
        return f"{'column' if self.turned else 'row'} {self.row_numbers[row]}"

    def column_place(self, column: int) -> str:
        return f"{'row' if self.turned else 'column'} {self.column_numbers[column]}"

    def turn(self) -> "Grid":
        return Grid(
            self.cells, self.codes.T, self.column_numbers, self.row_numbers, self.delimiter, not self.turned
        )

    def from_row(self, number: int) -> "Grid":
        kept = self.row_numbers >= number
        return replace(self, codes=self.codes[kept], row_numbers=self.row_numbers[kept]).compact()

    def compact(self) -> "Grid":
        filled = self.kinds != EMPTY
        rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        return replace(
            self,
            codes=self.codes[np.ix_(rows, columns)],
            row_numbers=self.row_numbers[rows],
            column_numbers=self.column_numbers[columns],
        )


@dataclass(frozen=True, eq=False)
class Sheet:
    """A source's cells, and what its format tells about them."""

    grid: Grid
    has_header: bool = False
    """Whether the first row is known to hold the names."""
    notes: tuple[str, ...] = ()


def grid_of_rows(rows: Iterable[Sequence[Cell]], missing: Sequence[str]) -> Grid:
    """Keeps a code a cell instead of the rows, so a name that occurs a million times is stored once."""
    known: dict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    flat, widths = array("i"), array("i")
    code = known.__getitem__
    remaining = iter(rows)
    while len(flat) <= MOST_CELLS and (batch := list(islice(remaining, _BATCH))):
        flat.fromlist(list(map(code, chain.from_iterable(batch))))
        widths.fromlist(list(map(len, batch)))
    width = max(widths, default=0)
    refuse_cells(len(widths) * width)
    codes = np.zeros((len(widths), width), np.int32)
    codes[np.arange(width) < np.asarray(widths)[:, None]] = flat
    raw = list(known)
    known.clear()
    return grid_of_codes(raw, codes, missing)


def grid_of_codes(
    raw: Sequence[Cell], codes: NDArray[np.int32], missing: Sequence[str], first: int = 1
) -> Grid:
    rows, columns = codes.shape
    return Grid(read_cells(raw, missing), codes, np.arange(rows) + first, np.arange(columns) + 1).compact()


def refuse_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"The table has more than the limit of {MOST_CELLS:,} cells. Split it by series.")
