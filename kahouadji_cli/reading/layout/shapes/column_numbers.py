"""Official tables number their columns 1, 2, 3, ... in a row under the header."""

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.label import FIRST_YEAR

_DEEPEST = 12


def drop_column_numbers(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    grid = sheet.grid
    if grid.width < 3:
        return sheet
    top = np.abs(grid.cells.point[grid.codes[: _DEEPEST + 1]])  # (1) is read as negative.
    for row in range(1, len(top) - 1):
        written = grid.kinds[row] != EMPTY
        counts = written.sum() > 2 and np.array_equal(top[row, written], np.arange(written.sum()) + 1)
        # In a table whose rows are numbered too, this would be the first of the data.
        if (
            counts
            and written[0]
            and not (top[row + 1 :, 0] < FIRST_YEAR).any()
            and (grid.kinds[:row] == TEXT).any()
        ):
            others = np.delete(np.arange(len(grid.codes)), row)
            return sheet.rewritten(
                grid.only(others), f"Skipped {grid.place(row)}, which numbers the columns."
            )
    return sheet
