"""Files that were stacked into one table, with the periods of their names as its first column."""

import numpy as np

from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_down
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.totals import is_total
from kahouadji_cli.wording import counted


def tidy_stacked_files(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Drops that column if the rows have periods of their own, and otherwise each file's total row."""
    grid = sheet.grid
    if not grid.parts or grid.width < 2:
        return sheet
    own = grid.only(columns=slice(1, None))
    if has_periods_down(own, range(own.width)):
        return sheet.with_grid(own)
    if options.keep_totals or options.aggregate or options.student_column:
        return sheet
    names = np.unique(own.codes[1:, 0]).tolist()
    totals = 1 + np.flatnonzero(
        np.isin(own.codes[1:, 0], [code for code in names if is_total(own.cells.text(code))])
    )
    if not 0 < len(totals) < len(grid.codes) - 1:
        return sheet
    note = f"Skipped {counted(len(totals), 'total row')} (--keep-totals reads them)."
    return sheet.with_grid(grid.only(np.delete(np.arange(len(grid.codes)), totals)), note)
