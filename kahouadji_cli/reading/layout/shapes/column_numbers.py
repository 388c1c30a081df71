"""Official tables number their columns 1, 2, 3, ... in a row under the header."""

import re

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.label import FIRST_YEAR
from kahouadji_cli.reading.spelling.labels.parse import is_year
from kahouadji_cli.reading.spelling.text import plain

_DEEPEST = 12
_NUMBER = re.compile(r"(?:col(?:umn)?\.? ?)?[-(\[]?([0-9]{1,3})(?:\.0|[a-z])?[.)\]]?(?: ?\(?=.*)?")
"""Such as 3, (3), [3] or 4=2+3. A spreadsheet turns (3) into -3."""
_LETTER = re.compile(r"\(?[^\W\d_]\)?")
"""The columns of names are often lettered instead."""


def drop_column_numbers(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    grid = sheet.grid
    for row in range(1, min(_DEEPEST, len(grid.codes) - 1)):
        if (grid.kinds[:row] == TEXT).any() and _numbers_the_columns(grid, row):
            others = np.delete(np.arange(len(grid.codes)), row)
            return sheet.with_grid(
                grid.only(others), f"Skipped {grid.place(row)}, which numbers the columns."
            )
        if grid.is_number[row].sum() > 1 and grid.kinds[row, 0] != EMPTY and not _has_years(grid, row):
            break
    return sheet


def _has_years(grid: CellGrid, row: int) -> bool:
    """A header may skip years, as 1990, 2000, 2010 and 2011 do."""
    return all(is_year(grid.text(row, column)) for column in np.flatnonzero(grid.is_number[row]).tolist())


def _numbers_the_columns(grid: CellGrid, row: int) -> bool:
    """A column of footnote marks may share its neighbour's number."""
    written = np.flatnonzero(grid.kinds[row] != EMPTY)
    # A last column of remarks may have no number.
    written = written[:-1] if len(written) > 3 and grid.text(row, written[-1]).isalpha() else written
    if len(written) < 2 or not _NUMBER.fullmatch(plain(grid.text(row, written[-1]))):
        return False
    texts = [plain(grid.text(row, column)) for column in written.tolist()]
    letters = next(at for at, text in enumerate(texts) if not _LETTER.fullmatch(text))
    numbers = [int(match[1]) if (match := _NUMBER.fullmatch(text)) else -9 for text in texts[letters:]]
    steps = np.diff(numbers)
    if not (
        0 <= numbers[0] <= 1 + max(letters, written[0])
        and np.isin(steps, (0, 1)).all()
        and steps.sum() >= max(1, len(steps) / 2)
    ):
        return False
    if written[0] == 0 and not letters:
        # In a table whose rows are numbered too, this would be the first of the data.
        return not (np.abs(grid.cells.point[grid.codes[row + 1 : row + _DEEPEST, 0]]) < FIRST_YEAR).any()
    # Without a number at its start, the row could be the data of `A`, or a header of grades.
    numbered = written[letters:][np.diff(numbers, prepend=-1) > 0]
    names = {tuple(codes) for codes in grid.codes[:row, numbered].T.tolist()}
    named = len(names) == len(numbered) and (grid.kinds[:row, numbered] != EMPTY).any(axis=0).all()
    lettered = letters and (_LETTER.fullmatch(grid.text(row + 1, written[0])) or len(grid.codes) == row + 2)
    return bool(named and not lettered and (letters or written[0]))
