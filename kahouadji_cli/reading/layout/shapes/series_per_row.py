"""A series a row, with no dates: V1, V2, ... as in the M4 competition, or d_1, d_2, ... as in M5."""

import re
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_anywhere, has_periods_down
from kahouadji_cli.reading.layout.candidates import SAMPLE
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import KEY_NAME
from kahouadji_cli.reading.spelling.labels.parse import is_year
from kahouadji_cli.reading.spelling.text import plain

_STEP = re.compile(
    r"(v|x|d|f|t|y|p|w|m|var|col|column|obs|value|period|step|time|day|week|month)[ _.]?([0-9]{1,6})"
)
_TIME_STEP = re.compile(r"(t|d|period|step|time|day|week|month)[ _.]?[01]$")
_FEWEST_STEPS = 5


def number_the_steps(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    grid, told = sheet.grid, options.layout == "across"
    if (
        (options.layout and not told)
        or options.label_columns
        or grid.width < (3 if told else _FEWEST_STEPS + 1)
    ):
        return sheet
    # The series' names are the last column that is mostly text, among the first few.
    top = grid.kinds[:SAMPLE, :SAMPLE]
    body = top[1:] if len(top) > 1 else top
    wordy = np.flatnonzero(((body == TEXT).mean(axis=0) > 0.5)[: grid.width - 2])
    numbered_ids = KEY_NAME.fullmatch(plain(grid.text(0, 0))) and _TIME_STEP.match(plain(grid.text(0, 1)))
    if not (wordy.size or numbered_ids):
        return sheet
    first = int(wordy.max(initial=0)) + 1
    has_header = sheet.has_header or not (top[0, first:] == NUMBER).any()
    if not (_counts_steps(grid, first) or _lacks_periods(sheet, first, has_header, told)):
        return sheet
    if has_periods_down(grid, range(first)) and not told:
        return sheet
    if not has_header:
        grid = grid.only(np.r_[0, : len(grid.codes)])
        grid = replace(grid, row_numbers=np.r_[0, grid.row_numbers[1:]])
    names = grid.row_texts(0)[:first] if has_header else [""] * first
    note = "Each row is a series, and its columns are periods 1, 2, ... (--period gives the season length)."
    numbered_grid = grid.with_row(0, [*names, *range(1, grid.width - first + 1)])
    return replace(sheet.with_grid(numbered_grid, note), layout="across", dated=False)


def _counts_steps(grid: CellGrid, first: int) -> bool:
    if not _STEP.fullmatch(plain(grid.text(0, first))) or grid.width - first < _FEWEST_STEPS:
        return False
    steps = [match for text in grid.row_texts(0)[first:] if (match := _STEP.fullmatch(plain(text)))]
    numbers = [int(step[2]) for step in steps]
    runs = numbers == list(range(numbers[0], numbers[0] + grid.width - first))
    # X2004 is a year, as R writes it.
    return runs and len({step[1] for step in steps}) == 1 and not is_year(steps[0][2])


def _lacks_periods(sheet: SourceSheet, first: int, has_header: bool, told: bool) -> bool:
    """Without --layout across, it takes a table with no header whose rows are long or end unevenly."""
    grid = sheet.grid
    if not told:
        ragged = (grid.kinds[:, -1] == EMPTY).any() and grid.width > 2 * _FEWEST_STEPS
        if has_header or not (ragged or grid.width > 2 * max(len(grid.codes), _FEWEST_STEPS)):
            return False
    if not has_header and (grid.kinds[0, :first] != TEXT).any():
        return False
    return not has_periods_anywhere(grid)
