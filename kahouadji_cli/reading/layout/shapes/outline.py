"""A pivot table in compact form: one column holds each year, and under it that year's terms or colleges."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_across
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import SUMMARY
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_label, parse_season
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.spelling.totals import is_total
from kahouadji_cli.wording import quoted

_MOST_ROWS = 20_000
_KEY, _YEAR, _PERIOD = "key", "year", "period"


def split_outline(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Gives each level a column. The rows that head a level hold at most its subtotal, and are dropped."""
    grid = sheet.grid
    if (
        not 4 < len(grid.codes) < _MOST_ROWS
        or grid.width < 2
        or sheet.layout
        or options.layout in ("across", "values")
    ):
        return sheet
    header = _header_row(grid)
    levels = _levels(grid, header)
    kinds = list(dict.fromkeys(levels.values()))
    if len(kinds) < 2 or set(kinds) <= {_YEAR, _PERIOD} or not {_YEAR, _PERIOD} & set(kinds):
        return sheet
    paths = _paths(levels, kinds, grid)
    headings = sorted(levels.keys() - paths.keys())
    plain_sections = kinds[0] == _KEY and len(kinds) == 2 and not grid.is_number[headings, 1:].any()
    mistyped = any(grid.is_number[row, 0] and levels[row] == _KEY for row in headings)
    if not paths or mistyped or plain_sections or has_periods_across(grid.only(slice(header + 1))):
        return sheet
    kept = np.array([*range(header + 1), *paths])
    flat = grid.only(kept)
    for level in reversed(range(len(kinds) - 1)):
        title = _YEAR if kinds[level] == _YEAR else ""
        texts = [*[""] * header, *[title] * (header >= 0), *(path[level] for path in paths.values())]
        flat = flat.with_column(0, texts, np.arange(len(texts)))
    note = f"Read the rows under their headings, such as {quoted(grid.text(headings[0], 0))}, less subtotals."
    return replace(sheet.with_grid(flat, note), has_header=sheet.has_header)


def _header_row(grid: CellGrid) -> int:
    """The last row of several texts above the first number; -1 if there is none."""
    first = int(grid.is_number[:, 1:].any(axis=1).argmax())
    wide = np.flatnonzero((grid.kinds[:first, 1:] == TEXT).any(axis=1))
    return int(wide[-1]) if wide.size else -1


def _levels(grid: CellGrid, header: int) -> dict[int, str]:
    """The kind of each row's first cell, down to the last row with a number. Totals have none."""
    last = int(np.flatnonzero(grid.is_number[:, 1:].any(axis=1)).max(initial=-1))
    kinds = {code: _kind(grid.cells.text(code)) for code in np.unique(grid.codes[: last + 1, 0]).tolist()}
    rows = [row for row in range(header + 1, last + 1) if grid.codes[row, 0] != grid.codes[header, 0]]
    levels = {row: kind for row in rows if (kind := kinds[grid.codes[row, 0]])}
    return {} if (grid.kinds[rows, 0] == EMPTY).any() else levels


def _kind(text: str) -> str:
    label = parse_label(text)
    if not text or is_total(text) or (SUMMARY.search(plain(text)) and "total" in plain(text)):
        return ""
    if is_year(text) or (label and label.kind != "number"):
        return _YEAR if is_year(text) else _PERIOD
    season = parse_season(text) if len(text) > 1 else None
    return {"named": "term"}.get(season.kind, season.kind) if season else _KEY


def _paths(levels: dict[int, str], kinds: list[str], grid: CellGrid) -> dict[int, tuple[str, ...]]:
    """For each row of the innermost kind, the texts that head it. Empty unless the rows nest so."""
    current: dict[str, str] = {}
    paths, previous = {}, -1
    for row, kind in levels.items():
        depth = kinds.index(kind)
        if depth > previous + 1 or depth <= previous < len(kinds) - 1:
            return {}
        current[kind], previous = grid.text(row, 0), depth
        if kind == kinds[-1]:
            paths[row] = tuple(current[each] for each in kinds)
    outer, inner = {path[:-1] for path in paths.values()}, {path[-1] for path in paths.values()}
    return (
        paths
        if len(outer) > 1 and (1.5 * len(inner) <= len(paths) or kinds[-1] not in (_KEY, _YEAR, _PERIOD))
        else {}
    )
