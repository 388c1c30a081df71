"""Subtotal rows under their groups, or columns after them. A group may be named there alone."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, Nested
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import Axis, find_axis
from kahouadji_cli.reading.layout.rows import skipped_note
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.reading.spelling.totals import is_total, subtotal_name
from kahouadji_cli.reading.subtotals import find_subtotals, rows_under
from kahouadji_cli.series import Floats
from kahouadji_cli.wording import listed, quoted

_MOST_ROWS = 20_000
_Stub = tuple[str, ...]
"""A row's cells to the left of its values."""


def name_groups_from_subtotals(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Drops the subtotal rows, and gives the rows above each its name if they lack it."""
    grid = sheet.grid
    if not 4 < len(grid.codes) < _MOST_ROWS or grid.width < 3 or options.layout in ("long", "values"):
        return sheet
    try:
        axis = find_axis(grid, replace(options, layout=sheet.layout or options.layout, key_columns=()))
    except InputError:
        return sheet
    if axis.grid.turned or not axis.columns:
        return _with_groups(sheet, axis, options) if axis.columns else sheet
    # With the periods down, the subtotals are columns, named in the upper of two header rows.
    upper = int(grid.is_number.any(axis=1).argmax()) - 2
    names = grid.row_texts(max(upper, 0))[max(axis.columns) + 1 :]
    alone = grid.kinds[upper + 1, max(axis.columns) + 1 :] == EMPTY
    if (
        upper < 0
        or not any(names)
        or names[0]
        or list(map(bool, names)) != alone.tolist()
        or sheet.has_header
    ):
        return sheet
    titles = skipped_note(grid, np.arange(upper))
    named = _with_groups(sheet.with_grid(grid.only(slice(upper, None)).turn(), *titles), axis, options)
    return replace(named, grid=named.grid.turn())


def _with_groups(sheet: SourceSheet, axis: Axis, options: ReadOptions) -> SourceSheet:
    grid = sheet.grid
    header = max(axis.columns)
    first = next((at for at, text in enumerate(grid.row_texts(axis.columns[0])) if parse_label(text)), 0)
    rows = header + 1 + np.flatnonzero(grid.is_number[header + 1 :, first:].any(axis=1))
    stubs = [tuple(grid.text(row, column) for column in range(first)) for row in rows.tolist()]
    if not first or not stubs:
        return sheet
    names = {
        at: name for at, stub in enumerate(stubs) if (name := _group_name(stub, not stubs[0][0])) is not None
    }
    if not any(names.values()):
        return sheet
    groups = _groups(stubs, names, grid.cells.rough_values(grid.codes[rows, first:]))
    if all(any(names[total] in stubs[at] for at in parts) for total, parts in groups.items()):
        totals = rows[[total for total in groups if not stubs[total][-1] and not options.keep_totals]]
        return sheet.with_grid(
            grid.only(np.setdiff1d(np.arange(len(grid.codes)), totals)), *skipped_note(grid, totals)
        )
    has_headings = rows[-1] - header > len(rows) and first == 1
    if has_headings or (len(groups) < 2 and stubs[0][0]):
        return sheet
    paths = _paths(stubs, names, groups, options.keep_totals)
    note = f"Named the rows after the subtotals beneath them: {listed([names[at] for at in groups], quoted)}."
    totals = np.delete(rows, list(paths))
    named = _with_paths(grid, header, first, {int(rows[at]): path for at, path in paths.items()})
    kept = np.setdiff1d(np.arange(len(grid.codes)), totals)
    return sheet.with_grid(named.only(kept), note, *skipped_note(grid, totals))


def _group_name(stub: _Stub, named_beneath: bool) -> str | None:
    """What a row may be the subtotal of; empty for a plain Total.

    `named_beneath` says that the table's first row has no group beside it.
    """
    written = [text for text in stub if text]
    if not written or is_total(written[-1]):
        return written[-2] if len(written) > 1 and named_beneath and not is_total(written[-2]) else ""
    return subtotal_name(written[-1]) or (written[-1] if named_beneath and not stub[-1] else None)


def _groups(stubs: list[_Stub], names: dict[int, str], values: Floats) -> dict[int, list[int]]:
    """Each named subtotal that stands beneath its group, with all the rows of that group. Innermost first."""
    under = rows_under(find_subtotals(values, names.keys()))
    for total in names.keys() - under.keys():
        # A row that stands out in a column of its own is a subtotal even if small parts are left out.
        start = max((at + 1 for at in names if at < total), default=0)
        if not stubs[total][-1] and start < total and not any(stub[0] for stub in stubs[start + 1 : total]):
            under = {total: list(range(start, total))} | under
    return {total: parts for total, parts in under.items() if names[total] and max(parts) < total}


def _paths(
    stubs: list[_Stub], names: dict[int, str], groups: dict[int, list[int]], keep_totals: bool
) -> dict[int, Nested]:
    """The rows to keep, each with its groups and then its own name."""
    above: list[list[str]] = [[] for _ in stubs]
    for total, parts in groups.items():
        for at in (total, *parts):
            above[at].insert(0, names[total])
    depth = max(map(len, above))
    is_sum = [at in groups or (names.get(at) == "" and any(stub)) for at, stub in enumerate(stubs)]
    used = [
        any(stub[level] for stub, total in zip(stubs, is_sum, strict=True) if not total)
        for level in range(len(stubs[0]))
    ]
    paths = {}
    for at, stub in enumerate(stubs):
        own = ["" if is_sum[at] else text for text, is_used in zip(stub, used, strict=True) if is_used]
        path = above[at] or ["Total"] * is_sum[at]
        if keep_totals or not is_sum[at]:
            paths[at] = Nested([*path, *[""] * (depth - len(path)), *own])
    return paths


def _with_paths(grid: CellGrid, header: int, first: int, paths: dict[int, Nested]) -> CellGrid:
    """One column of paths in place of the first columns."""
    corner = next((text for text in reversed(grid.row_texts(header)[:first]) if text), "")
    depth = len(next(iter(paths.values())).levels)
    others = [
        next(filter(None, grid.row_texts(row)[:first]), "")
        for row in range(len(grid.codes))
        if row not in paths
    ]
    texts = iter(others)
    column = [paths[row] if row in paths else next(texts) for row in range(len(grid.codes))]
    column[header] = Nested([*[""] * (depth - 1), corner])
    return grid.only(columns=slice(first, None)).with_column(0, column, np.arange(len(column)))
