"""Rows under headings: Undergraduate, then Full-time and Part-time; Graduate, then the same again."""

from collections import Counter as Tally
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER, TEXT, Nested
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import Axis, find_axis
from kahouadji_cli.reading.layout.rows import skipped_note
from kahouadji_cli.reading.layout.spans import spread_levels
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import TOTAL
from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import JOINT
from kahouadji_cli.wording import listed, quoted

_MOST_ROWS = 20_000


def name_the_sections(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Gives each row its headings as a key, if rows repeat and it takes the headings to tell them apart."""
    grid = sheet.grid
    if not 3 < len(grid.codes) < _MOST_ROWS or options.aggregate or options.layout == "values":
        return sheet
    if not _may_have_sections(grid):
        return sheet
    try:
        axis = find_axis(grid, replace(options, layout=sheet.layout or options.layout, key_columns=()))
    except InputError:
        return sheet
    if not axis.columns:
        return sheet
    parts = _across(grid, axis) if axis.grid.turned else _down(grid, axis)
    if len(set(parts.names.values())) == len(parts.names) or (axis.grid.turned and _are_written_once(parts)):
        return sheet
    titles = _lone_titles(grid, parts) or (_titles_with_totals(parts) if axis.grid.turned else {})
    paths = _paths(titles, parts, options.keep_totals or not axis.grid.turned)
    if not titles or len({(path, parts.names[row]) for row, path in paths.items()}) < len(paths):
        return sheet
    return _with_paths(sheet, parts, titles, paths)


class _Parts(NamedTuple):
    header: int
    """The last row of the table's header; -1 if it has none."""
    names: dict[int, tuple[str, ...]]
    """What each row of data has besides values."""
    headers_again: list[int]
    columns: list[int]
    """Those that are not mere remarks."""


def _are_written_once(parts: _Parts) -> bool:
    """Whether the rows are told apart by outer keys that stand once, beside the first of their rows."""
    levels = spread_levels(list(zip(*parts.names.values(), strict=True)), range(len(parts.names)))
    return len(set(zip(*levels, strict=True))) == len(parts.names)


def _may_have_sections(grid: CellGrid) -> bool:
    """A cheap test: some row of numbers begins or ends as another does."""
    first = grid.codes[grid.is_number.any(axis=1)][:, [0, min(1, grid.width - 1), -1]]
    return bool(len(first)) and any(len(np.unique(column)) < len(first) for column in first.T)


def _across(grid: CellGrid, axis: Axis) -> _Parts:
    header = max(axis.columns)
    periods = [column for column, text in enumerate(grid.row_texts(axis.columns[0])) if parse_label(text)]
    first, last = (periods[0], periods[-1]) if periods else (0, grid.width)
    beside = range(first) or range(last + 1, min(last + 2, grid.width))
    again = (grid.codes[:, periods] == grid.codes[header, periods]).all(axis=1)
    rows = np.flatnonzero(grid.is_number[:, first:].any(axis=1) & ~again).tolist()
    names = {row: tuple(grid.text(row, column) for column in beside) for row in rows if row > header}
    return _Parts(
        header,
        names,
        [row for row in np.flatnonzero(again).tolist() if row > header],
        [*beside, *range(first, min(last + 1, grid.width))],
    )


def _down(grid: CellGrid, axis: Axis) -> _Parts:
    values = np.setdiff1d(np.arange(grid.width), axis.columns)
    rows = np.flatnonzero(grid.is_number[:, values].any(axis=1))
    wide = np.flatnonzero((grid.kinds[: rows[0] if rows.size else 0] != EMPTY).sum(axis=1) > 1)
    header = int(wide[-1]) if wide.size else -1
    if not ((grid.kinds[header + 1 :] != EMPTY).sum(axis=1) == 1).any():
        return _Parts(header, {}, [], [])
    keys = [*axis.columns, *values[(grid.kinds[np.ix_(rows, values)] == TEXT).all(axis=0)].tolist()]
    names = {row: tuple(grid.text(row, column) for column in keys) for row in rows.tolist()}
    again = np.flatnonzero((grid.codes == grid.codes[header]).all(axis=1)).tolist() if wide.size else []
    return _Parts(header, names, [row for row in again if row > header], list(range(grid.width)))


def _lone_titles(grid: CellGrid, parts: _Parts) -> dict[int, str]:
    """Rows with nothing but a name, and the corners of a header that stands over each section."""
    last = max(parts.names)
    grid = grid.only(columns=np.array(parts.columns))
    lone = ((grid.kinds >= NUMBER).sum(axis=1) == 1) & (grid.kinds == TEXT).any(axis=1)
    items = {name for names in parts.names.values() for name in names}
    titles = {
        row: grid.text(row, int(grid.kinds[row].argmax())) for row in np.flatnonzero(lone[:last]).tolist()
    }
    # A row without values is no heading if others of its name have some.
    inner = {
        row: title
        for row, title in titles.items()
        if row > parts.header and title not in items and not parse_label(title)
    }
    corners = {row: grid.text(row, 0) for row in (parts.header, *parts.headers_again)}
    if len(set(corners.values())) > 1:
        return dict(sorted((inner | corners).items()))
    above = parts.header - 1
    opening = {above: titles[above]} if inner and min(inner) > min(parts.names) and above in titles else {}
    return opening | inner


def _titles_with_totals(parts: _Parts) -> dict[int, str]:
    """A heading's row may hold its total. Then it is the name that occurs once, before one that repeats."""
    counts = Tally(parts.names.values())
    titles = {
        row: JOINT.join(filter(None, names))
        for (row, names), following in pairwise(parts.names.items())
        if counts[names] == 1 and counts[following[1]] > 1 and not _is_total(following[1]) and any(names)
    }
    # One row that was entered twice makes no sections.
    return titles if len(titles) > 1 or sum(count > 1 for count in counts.values()) > 1 else {}


def _is_total(names: tuple[str, ...]) -> bool:
    return any(TOTAL.fullmatch(plain(name)) for name in names)


def _paths(titles: dict[int, str], parts: _Parts, keep_totals: bool) -> dict[int, str]:
    """Each row's headings. Two in a row replace the two innermost, and so on."""
    path: list[str] = []
    fresh: list[str] = []
    paths: dict[int, str] = {}
    for row in sorted({*titles, *parts.names}):
        if row in titles:
            fresh.append(titles[row].rstrip(":"))
        if row in parts.names:
            path, fresh = [*path[: max(0, len(path) - len(fresh))], *fresh], []
            if keep_totals or row in titles or not _is_total(parts.names[row]):
                paths[row] = Nested(path)
    return paths


def _with_paths(
    sheet: SourceSheet, parts: _Parts, titles: dict[int, str], paths: dict[int, str]
) -> SourceSheet:
    grid = sheet.grid
    blank = np.zeros(len(grid.codes), np.int64)
    # The names must all be on one side of the periods.
    order = np.array([*parts.columns, *np.setdiff1d(np.arange(grid.width), parts.columns)])
    grid = grid.only(columns=order).with_column(0, ["", "section", *paths.values()], blank)
    codes, empty = grid.codes.copy(), grid.codes[0, 0]
    codes[list(paths), 0] = empty + 2 + np.arange(len(paths))
    codes[max(parts.header, 0), 0] += parts.header >= 0
    for row in titles.keys() & paths.keys():
        codes[row, 1 : 1 + len(parts.names[row])] = empty
    totals = sorted(parts.names.keys() - paths.keys())
    dropped = {*totals, *parts.headers_again, *(titles.keys() - paths.keys() - {parts.header})}
    headings = listed(list(dict.fromkeys(titles.values())), quoted)
    note = f"The headings {headings} are part of the names of the rows under them."
    kept = np.setdiff1d(np.arange(len(codes)), list(dropped))
    skipped = skipped_note(sheet.grid, np.array(totals, np.int64))
    return sheet.with_grid(replace(grid, codes=codes).only(kept), note, *skipped)
