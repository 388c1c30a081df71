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
from kahouadji_cli.reading.limits import MOST_CELLS, MOST_COLUMNS, OversizeError
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.series import Bools, Ints
from kahouadji_cli.wording import quoted

_BATCH = 64
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class CellGrid:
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
    parts: tuple[tuple[str, int], ...] = ()
    """Where several files were stacked: each one's name, and what was added to its rows' numbers."""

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
        number = self.row_numbers[row]
        if self.parts and not self.turned:
            name, start = next((part for part in reversed(self.parts) if part[1] < number), self.parts[0])
            return f"row {number - start} of {quoted(name)}"
        return f"{'column' if self.turned else 'row'} {number}"

    def column_place(self, column: int) -> str:
        return f"{'row' if self.turned else 'column'} {self.column_numbers[column]}"

    def turn(self) -> "CellGrid":
        rows, columns = self.column_numbers, self.row_numbers
        return replace(
            self, codes=self.codes.T, row_numbers=rows, column_numbers=columns, turned=not self.turned
        )

    def row_texts(self, row: int) -> list[str]:
        return [self.cells.text(code) for code in self.codes[row].tolist()]

    def only(self, rows: Ints | slice = _ALL, columns: Ints | slice = _ALL) -> "CellGrid":
        return replace(
            self,
            codes=self.codes[rows][:, columns],
            row_numbers=self.row_numbers[rows],
            column_numbers=self.column_numbers[columns],
        )

    def with_cells(self, texts: Sequence[Cell]) -> tuple["CellGrid", NDArray[np.int32]]:
        """The same grid with more cells to choose from, and their codes."""
        old, new = self.cells, read_cells(texts)
        joined = np.r_[old.kinds, new.kinds], np.r_[old.point, new.point], np.r_[old.comma, new.comma]
        codes = np.arange(len(texts), dtype=np.int32) + len(old.raw)
        return replace(self, cells=Cells([*old.raw, *texts], *joined)), codes

    def with_row(self, row: int, texts: Sequence[Cell]) -> "CellGrid":
        """With these cells in place of a row's own."""
        grid, fresh = self.with_cells(texts)
        codes = grid.codes.copy()
        codes[row] = fresh
        return replace(grid, codes=codes)

    def with_column(self, at: int, texts: Sequence[Cell], choice: NDArray[np.integer]) -> "CellGrid":
        """With one more column, in which each row has the text of its choice. Its number is 0."""
        grid, fresh = self.with_cells(texts)
        codes = np.insert(grid.codes, at, fresh[choice], axis=1)
        return replace(grid, codes=codes, column_numbers=np.insert(grid.column_numbers, at, 0))

    def from_row(self, number: int) -> "CellGrid":
        kept = self.row_numbers >= number
        return replace(self, codes=self.codes[kept], row_numbers=self.row_numbers[kept]).compact()

    def compact(self) -> "CellGrid":
        filled = self.kinds != EMPTY
        rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        return replace(
            self,
            codes=self.codes[np.ix_(rows, columns)],
            row_numbers=self.row_numbers[rows],
            column_numbers=self.column_numbers[columns],
        )


@dataclass(frozen=True, eq=False)
class SourceSheet:
    """A source's cells, and what its format tells about them."""

    grid: CellGrid
    has_header: bool = False
    """Whether the first row is known to hold the names."""
    notes: tuple[str, ...] = ()
    warning: str = ""
    """A flaw of the file that may be the cause of any refusal."""
    season_length: int | None = None
    dated: bool = True
    layout: str | None = None
    """As for --layout, once it is known."""
    separate_year: bool = False
    """Whether its labels were joined from a year and a season, so that the year may be an academic one."""

    def with_grid(self, grid: CellGrid, *notes: str) -> "SourceSheet":
        return replace(self, grid=grid, notes=(*self.notes, *notes))


def from_header(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """The sheet from --header-row on, and with `has_header` set if that or its format shows the header."""
    grid = sheet.grid
    if not grid.width:
        raise InputError("The file is empty. It needs a column of periods and a column of values.")
    if options.header_row:
        if options.header_row not in grid.row_numbers:
            raise InputError(f"--header-row is {options.header_row}, but that row is empty. Count from 1.")
        grid = grid.from_row(options.header_row)
    return replace(sheet, grid=grid, has_header=bool(options.header_row or grid.row_numbers[0] == 0))


def grid_of_rows(rows: Iterable[Sequence[Cell]], missing: Sequence[str], first: int = 1) -> CellGrid:
    """Keeps a code a cell instead of the rows, so a name that occurs a million times is stored once."""
    known: dict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    flat, widths = array("i"), array("i")
    code = known.__getitem__
    remaining = iter(rows)
    # A table that is too wide shows it in its first rows, before a whole batch of them is held.
    remaining = chain(map(_within_width, islice(remaining, _BATCH)), remaining)
    while len(flat) <= MOST_CELLS and (batch := list(islice(remaining, _BATCH))):
        _within_width(max(batch, key=len))
        flat.fromlist(list(map(code, chain.from_iterable(batch))))
        widths.fromlist(list(map(len, batch)))
    width = max(widths, default=0)
    refuse_cells(len(widths) * width)
    codes = np.zeros((len(widths), width), np.int32)
    codes[np.arange(width) < np.asarray(widths)[:, None]] = flat
    raw = list(known)
    known.clear()
    return grid_of_codes(raw, codes, missing, first)


def grid_of_codes(
    raw: Sequence[Cell], codes: NDArray[np.int32], missing: Sequence[str], first: int = 1
) -> CellGrid:
    rows, columns = codes.shape
    return CellGrid(
        read_cells(raw, missing), codes, np.arange(rows) + first, np.arange(columns) + 1
    ).compact()


def _within_width(row: Sequence[Cell]) -> Sequence[Cell]:
    if len(row) > MOST_COLUMNS:
        raise too_many_columns()
    return row


def too_many_columns() -> InputError:
    return InputError(
        f"The table has more than the limit of {MOST_COLUMNS:,} columns. Give it a row for each period "
        "of each series, or split it."
    )


def refuse_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise OversizeError(f"The table has more than the limit of {MOST_CELLS:,} cells. Split it by series.")
