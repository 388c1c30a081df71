"""A pivot table in tabular form, which writes a year or a key once, over the rows that share it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import Axis, find_axis
from kahouadji_cli.reading.layout.candidates import SAMPLE
from kahouadji_cli.reading.layout.rows import skipped_note
from kahouadji_cli.reading.numbering import count_repeats, fill_down
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.parse import parse_label, parse_season
from kahouadji_cli.reading.spelling.totals import is_total, subtotal_name
from kahouadji_cli.series import Bools, Ints

_MOST_STUBS = 8
_FEWEST_BLANKS = 0.1
"""As a share of the rows. Fewer are slips, which are refused by row."""
_Codes = NDArray[np.int32]


def fill_pivot(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Fills in the cells that are written once, and drops the pivot table's subtotals."""
    grid = sheet.grid
    top = grid.kinds[: 10 * SAMPLE, :_MOST_STUBS] == EMPTY
    if options.aggregate in ("count", "distinct") or top.mean(axis=0).max() < _FEWEST_BLANKS:
        return sheet
    try:
        axis = find_axis(grid, replace(options, layout=sheet.layout or options.layout))
    except InputError:
        return sheet
    if axis.grid.turned or not axis.columns or max(axis.columns) >= _MOST_STUBS:
        return sheet
    stubs, rows = _stubs(axis)
    if len(stubs) < 2 or not rows.size:
        return sheet
    blank = grid.kinds[np.ix_(rows, stubs)] == EMPTY
    is_data = np.asarray(grid.is_number[rows, stubs[-1] + 1 :].any(axis=1))
    is_key = ~np.isin(stubs, axis.columns)
    if not is_data.any():
        return sheet
    if is_key.sum() > 1 and (named := _with_names_from_beneath(sheet, rows[is_data], stubs[is_key], options)):
        return named
    codes = _fill(grid.codes[np.ix_(rows, stubs)], blank, is_data, options)
    still_blank = grid.cells.kinds[codes] == EMPTY
    if (still_blank == blank).all():
        return sheet
    filled = grid.codes.copy()
    filled[np.ix_(rows, stubs)] = codes
    by_period = bool((still_blank != blank)[:, ~is_key].any())
    is_sum = _are_subtotals(grid, codes[:, is_key], by_period) & (not options.keep_totals)
    if by_period and len(axis.columns) > 1 and options.labels != "years":
        is_sum |= still_blank[:, axis.columns[-1]]
    totals = rows[is_data & is_sum]
    kept = np.setdiff1d(np.arange(len(filled)), totals)
    return sheet.with_grid(replace(grid, codes=filled).only(kept), *skipped_note(grid, totals))


def _with_names_from_beneath(
    sheet: SourceSheet, rows: Ints, keys: Ints, options: ReadOptions
) -> SourceSheet | None:
    """Where the outer key is written only on subtotal rows, such as Northmark Total, it is filled upwards."""
    grid, outer = sheet.grid, keys[0]
    is_sum = grid.kinds[rows, outer] != EMPTY
    if is_sum[0] or not is_sum[-1] or (is_sum != (grid.kinds[rows, keys[1]] == EMPTY)).any():
        return None
    written, which = np.unique(
        fill_down(grid.codes[rows[::-1], outer], ~is_sum[::-1])[::-1], return_inverse=True
    )
    names = [
        subtotal_name(text) if not is_total(text) else text for text in map(grid.cells.text, written.tolist())
    ]
    if not all(names):
        return None
    grid, fresh = grid.with_cells([name or "" for name in names])
    codes = grid.codes.copy()
    codes[rows, outer] = fresh[which]
    totals = rows[is_sum & (not options.keep_totals)]
    named = replace(grid, codes=codes).only(np.delete(np.arange(len(codes)), totals))
    return sheet.with_grid(
        named, "Named the rows after the subtotals beneath them.", *skipped_note(sheet.grid, totals)
    )


def _stubs(axis: Axis) -> tuple[Ints, Ints]:
    """The columns of periods and keys to the left of the values, and the rows of the table's body."""
    grid, last = axis.grid, max(axis.columns)
    rows = np.flatnonzero(grid.is_number[:, last + 1 :].any(axis=1))
    if not rows.size:
        return rows, rows
    while last + 2 < grid.width and _is_key(grid, rows, last + 1, first=last == max(axis.columns)):
        last += 1
    first = next((row for row in range(min(rows[-1], SAMPLE)) if _has_period(axis, row)), int(rows[-1]))
    # In outline form, an outer key has a row to itself.
    while first and (grid.kinds[first - 1] != EMPTY).sum() == 1 and grid.kinds[first, 0] == EMPTY:
        first -= 1
    return np.arange(last + 1), np.arange(first, rows[-1] + 1)


def _has_period(axis: Axis, row: int) -> bool:
    texts = [axis.grid.text(row, column) for column in axis.columns]
    return any(parse_label(text) or (len(texts) > 1 and parse_season(text)) for text in texts)


def _is_key(grid: CellGrid, rows: Ints, column: int, first: bool) -> bool:
    """Text, or numbers such as grades that come round again under periods that are written once."""
    kinds = grid.kinds[rows, column]
    if (kinds == TEXT).sum() > grid.is_number[rows, column].sum():
        return True
    once = first and (grid.kinds[rows, column - 1] == EMPTY).mean() >= 0.4
    return bool(once and 3 * len(np.unique(grid.codes[rows, column])) <= len(rows))


def _fill(codes: _Codes, blank: Bools, is_data: Bools, options: ReadOptions) -> _Codes:
    """(rows, stubs) with each column filled down if that tells more rows apart than its blanks would.

    A blank is filled only if a cell to its right is written and none to its left has just changed.
    Otherwise it stands for a total over that column.
    """
    codes, changed = codes.copy(), np.zeros(len(codes), bool)
    for at in range(codes.shape[1] - 1):
        open_cells = blank[:, at] & ~changed
        trial = codes.copy()
        trial[:, at] = np.where(blank[:, at:].all(axis=1), codes[:, at], fill_down(codes[:, at], open_cells))
        written = codes[~blank[:, at], at]
        blanks = (open_cells & is_data & ~blank[:, -1]).sum()
        once = blanks >= max(2, _FEWEST_BLANKS * is_data.sum()) and not blank[0, at]
        gain = count_repeats(*codes[is_data].T) - count_repeats(*trial[is_data].T)
        # The rows of a register repeat in any case, so only the pattern of the blanks can tell.
        by_pattern = (options.aggregate or not gain) and (np.diff(written) != 0).all()
        if once and (by_pattern or (gain > 0 and not options.aggregate)):
            codes = trial
        changed[1:] |= codes[1:, at] != codes[:-1, at]
    return codes


def _are_subtotals(grid: CellGrid, keys: _Codes, by_period: bool) -> Bools:
    """Arts Total, beside no department. Under periods written once, also any Total or blank key."""
    found = np.zeros(len(keys), bool)
    blank = grid.cells.kinds[keys] == EMPTY
    for at, column in enumerate(keys.T):
        texts = {code: grid.cells.text(code) for code in np.unique(column).tolist()}
        names = set(texts.values())
        named = np.isin(column, [code for code, text in texts.items() if subtotal_name(text) in names])
        found |= named & blank[:, at + 1 :].all(axis=1) & (by_period or at + 1 < keys.shape[1])
        if by_period:
            found |= np.isin(column, [code for code, text in texts.items() if is_total(text)])
    return np.asarray(found | (blank.all(axis=1) & by_period & bool(keys.size)))
