"""Stacked files whose rows have periods of their own, so that those of the files' names are not needed."""

from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_down
from kahouadji_cli.reading.options import ReadOptions


def drop_periods_of_names(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    if not sheet.grid.parts:
        return sheet
    own = sheet.grid.only(columns=slice(1, None))
    return sheet.rewritten(own) if has_periods_down(own, range(own.width)) else sheet
