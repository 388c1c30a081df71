"""R's write.table gives its row numbers no name, so each name stands one cell too far to the left."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.layout.axis import find_axis
from kahouadji_cli.reading.options import ReadOptions


def align_short_header(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    grid = sheet.grid
    if sheet.has_header or options.header_row is not None:
        return sheet
    filled = grid.kinds != EMPTY
    if grid.width < 3 or len(filled) < 3 or filled[0, -1] or not filled[0, :-1].all():
        return sheet
    first = grid.cells.point[grid.codes[1:, 0]]
    if not np.array_equal(first, np.arange(1, len(filled))) or grid.is_number[0].any():
        return sheet
    codes = grid.codes.copy()
    codes[0] = np.roll(codes[0], 1)
    shifted = find_axis(replace(grid, codes=codes), ReadOptions())
    fits = shifted.columns not in ((), (0,)) and not shifted.grid.turned
    return replace(sheet, grid=shifted.grid) if fits else sheet
