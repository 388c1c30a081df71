"""The table that `forecast read --format csv` writes: unique_id, the keys, measure, ds and y."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.numbering import number_rows

_FIRST, _LAST = "unique_id", ("measure", "ds", "y")


def tidy_header(keys: Sequence[str]) -> list[str]:
    """A key that has the name of one of the table's own columns is marked, as in `y (key)`."""
    return [_FIRST, *(f"{key} (key)" if key in (_FIRST, *_LAST) else key for key in keys), *_LAST]


def is_tidy(grid: CellGrid) -> bool:
    """Whether the header is that table's, and each id has one key and one measure."""
    if grid.width < 4 or len(grid.codes) < 2 or grid.text(0, 0) != _FIRST:
        return False
    if tuple(grid.row_texts(0)[-3:]) != _LAST:
        return False
    ids, firsts = number_rows(grid.codes[:, 0])
    return np.array_equal(grid.codes[firsts[ids], :-2], grid.codes[:, :-2])
