"""A row per student or section, which need hold no number until it is counted."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.layout.rows import skipped_note
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.parse import parse_label

_MOST_TITLES = 30


def count_the_rows(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """For counting, adds a column of ones, so that each row of data has a number, as elsewhere."""
    if options.aggregate not in ("count", "distinct"):
        return sheet
    grid = sheet.grid
    filled = (grid.kinds != EMPTY).sum(axis=1)
    top = filled[:_MOST_TITLES]
    header = 0 if sheet.has_header else int((top >= min(top.max(), max(2, 0.7 * top.max()))).argmax())
    is_data = (np.arange(len(filled)) > header) & (grid.codes != grid.codes[header]).any(axis=1)
    # A note under the table has a single cell, but so has a student of whom only the term is known.
    for row in np.flatnonzero(is_data & (filled == 1))[-_MOST_TITLES:].tolist():
        is_data[row] = grid.width == 1 or any(map(parse_label, grid.row_texts(row)))
    choice = np.where(is_data, 2, np.arange(len(filled)) == header)
    notes = skipped_note(grid, np.arange(header))
    grid = grid.with_column(grid.width, ["", "count", 1.0], choice).only(slice(header, None))
    return replace(sheet.with_grid(grid, *notes), has_header=True, layout="long")
