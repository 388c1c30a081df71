"""Rows and columns of months in another language, put into English before their layout is looked for."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.spelling.headings import season_letter
from kahouadji_cli.reading.spelling.languages import is_known_period, months_in_english
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import quoted

_LINES, _SAMPLE = 15, 200


def translate_months(sheet: SourceSheet) -> SourceSheet:
    grid, notes = sheet.grid, []
    for _ in range(2):
        for line in sorted({*range(min(_LINES, grid.width)), grid.width - 1}):
            if english := _in_english(grid, line):
                old = np.array(sorted(english))
                grid, new = grid.with_cells([english[code] for code in old.tolist()])
                codes = grid.codes.copy()
                foreign = np.isin(codes[:, line], old)
                codes[foreign, line] = new[np.searchsorted(old, codes[foreign, line])]
                grid = replace(grid, codes=codes)
                notes.append(
                    f"Read {quoted(grid.cells.text(old[0]))} as {quoted(english[old[0]])}, and so on."
                )
        grid = grid.turn()
    return sheet.with_grid(grid, *notes[:1]) if notes else sheet


def _in_english(grid: CellGrid, column: int) -> dict[int, str]:
    """By the cell's code. A sample decides whether the whole column is worth looking at."""
    codes = grid.codes[:, column]
    sample = np.r_[codes[:_SAMPLE], codes[:: max(1, len(codes) // _SAMPLE)]]
    named = any(_calls_them_months(grid, row, column) for row in range(min(_LINES, len(codes))))
    for some in (sample, codes):
        distinct = np.unique(some[grid.cells.kinds[some] == TEXT]).tolist()
        texts = {code: grid.cells.text(code) for code in distinct}
        english = months_in_english(
            (text for text in texts.values() if season_letter(plain(text)) is None), named
        )
        if not english:
            return {}
    return {code: english[text] for code, text in texts.items() if text in english}


def _calls_them_months(grid: CellGrid, row: int, column: int) -> bool:
    """Whether the cell is a heading such as Month for its column of the grid, which may be the file's row."""
    if season_letter(plain(grid.text(row, column))) != "M":
        return False
    # In a header, it stands over its own column of periods. Loading the languages for its neighbours is slow.
    below = grid.turned and column + 1 < grid.width and grid.kinds[row, column + 1] == TEXT
    return not (below and is_known_period(grid.text(row, column + 1)))
