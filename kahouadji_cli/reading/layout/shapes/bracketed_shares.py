"""A count and its percentage in one cell: 1,629 (13.0%)."""

import re
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import TEXT, read_cells
from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.layout.candidates import SAMPLE
from kahouadji_cli.reading.options import ReadOptions

_WITH_SHARE = re.compile(r"([0-9][0-9.,' ]*?)\s*\([0-9.,]+ ?%\)")


def drop_bracketed_shares(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    grid = sheet.grid
    top = grid.codes[:SAMPLE, :SAMPLE][grid.kinds[:SAMPLE, :SAMPLE] == TEXT]
    if not any(_WITH_SHARE.fullmatch(str(grid.cells.raw[code]).strip()) for code in np.unique(top).tolist()):
        return sheet
    counts = [
        match[1] if (match := _WITH_SHARE.fullmatch(str(cell).strip())) else cell for cell in grid.cells.raw
    ]
    cells = read_cells(counts, options.missing)
    return sheet.with_grid(
        replace(grid, cells=cells), "Skipped the percentages in brackets after the counts."
    )
