"""Periods in several header rows: years over quarters over months, or years over terms over measures."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY, Nested
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_down, is_row_of_years
from kahouadji_cli.reading.layout.rows import with_year
from kahouadji_cli.reading.layout.shapes.measures import Heading, by_measure, header_candidates
from kahouadji_cli.reading.layout.spans import spread_levels
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import SUMMARY, season_letter
from kahouadji_cli.reading.spelling.labels.named import is_ordinal
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_label, parse_season
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import listed, quoted

_DEEPEST = 8


def stack_header_rows(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Leaves the finest periods in one row, and drops the columns that sum them."""
    grid = sheet.grid
    rows = _header_block(grid, header_candidates(sheet, options))
    if len(rows) < 2:
        return sheet
    columns = _value_columns(grid, rows)
    levels = [
        [level[column] for column in columns]
        for level in spread_levels([_texts(grid, row) for row in rows], columns)
    ]
    dated = sorted((level for level in levels if _mostly(level, _is_period)), key=_variety)
    seasons = sorted(
        (level for level in levels if level not in dated and _mostly(level, _is_season)), key=_variety
    )
    measures = [level for level in levels if level not in (*dated, *seasons) and len(set(level) - {""}) > 1]
    if not dated and len(seasons) > 1 and not measures:
        return _with_header(
            sheet,
            rows,
            {at: text for at, text in zip(columns, seasons[-1], strict=True) if _is_season(text)},
            columns,
        )
    # Two rows, of years over seasons or of periods and measures, are read as they stand.
    simple = (
        len(rows) == 2
        and len(dated) < 2
        and not (dated and seasons and not all(map(is_year, filter(None, dated[0]))))
    )
    stubs = [column for column in range(grid.width) if column not in columns]
    if simple or not dated or has_periods_down(grid.only(slice(rows[-1], None)), stubs):
        return sheet
    season = seasons[-1] if seasons and _divides(seasons[-1], dated[-1]) else None
    periods = {
        column: label
        for at, column in enumerate(columns)
        if (label := _label(dated[-1][at], season[at] if season else None))
    }
    sheet = replace(sheet, separate_year=season is not None and _mostly(dated[-1], is_year))
    if not measures:
        return replace(_with_header(sheet, rows, periods, columns), layout="across")
    headings = {
        column: Heading(periods[column], Nested(level[at] for level in measures))
        for at, column in enumerate(columns)
        if column in periods
    }
    flat = grid.with_row(rows[-1], _lowest_texts(grid, rows))
    return by_measure(sheet.rewritten(flat), rows[-1], headings, options) if headings else sheet


def _header_block(grid: CellGrid, candidates: list[int]) -> list[int]:
    """The rows just above the first values that have text over them."""
    if not candidates or grid.width < 4:
        return []
    top = range(candidates[0], min(candidates[0] + 2 * _DEEPEST, len(grid.codes)))
    first = next((row for row in top if _has_values(grid, row)), None)
    if first is None:
        return []
    if sum(is_row_of_years(grid, row) for row in range(first)) > 1:
        return []
    start = 1 + int(grid.is_number[first, 1:].argmax())
    block = [
        row for row in range(max(0, first - _DEEPEST), first) if (grid.kinds[row, start:] != EMPTY).any()
    ]
    return [row for at, row in enumerate(block) if block[-1] - row == len(block) - 1 - at]


def _has_values(grid: CellGrid, row: int) -> bool:
    """Years in order are no values, and nor are the numbers of a row headed Quarter or Month."""
    return (
        grid.is_number[row, 1:].sum() > 1 and not is_row_of_years(grid, row) and not _season_letter(grid, row)
    )


def _season_letter(grid: CellGrid, row: int) -> str:
    return (season_letter(plain(grid.text(row, 0))) or "") if len(grid.text(row, 0)) > 1 else ""


def _texts(grid: CellGrid, row: int) -> list[str]:
    """In the row headed Month, 3 is M3."""
    letter = _season_letter(grid, row)
    return [letter + text if text.isdecimal() and len(text) < 3 else text for text in grid.row_texts(row)]


def _value_columns(grid: CellGrid, rows: list[int]) -> list[int]:
    """From the first column under a period or a season."""
    starts = (
        column
        for column in range(1, min(grid.width, 50))
        if any(_is_period(text) or _is_season(text) for text in (grid.text(row, column) for row in rows))
    )
    return list(range(next(starts, grid.width), grid.width))


def _is_period(text: str) -> bool:
    label = parse_label(text)
    return bool(label and (label.kind != "number" or is_year(text)))


def _is_season(text: str) -> bool:
    return len(text) > 1 and bool(parse_season(text) or is_ordinal(text)) and not SUMMARY.search(plain(text))


def _mostly(level: list[str], is_kind: Callable[[str], bool]) -> bool:
    texts = [text for text in set(level) if text and not SUMMARY.search(plain(text))]
    return sum(map(is_kind, texts)) > max(len(texts) / 2, is_kind is _is_season)


def _variety(level: list[str]) -> int:
    return len({text for text in level if _is_period(text) or _is_season(text)})


def _divides(seasons: list[str], periods: list[str]) -> bool:
    """Whether the seasons are finer than the periods: Jan under 2020 is, but Q1 over Jan 2020 is not."""
    pairs = {
        pair for pair in zip(periods, seasons, strict=True) if _is_period(pair[0]) and _is_season(pair[1])
    }
    return len(pairs) > _variety(periods)


def _label(period: str, season: str | None) -> str:
    """Empty for a column that sums others. Under 2020 Q1, Jan is 2020 Jan."""
    label = parse_label(period)
    if label is None or (season is not None and not _is_season(season)):
        return ""
    return period if season is None else with_year(period if is_year(period) else str(label.year), season)


def _lowest_texts(grid: CellGrid, rows: list[int]) -> list[str]:
    """The keys' names may stand in any of the header's rows."""
    return [next(filter(None, reversed(texts)), "") for texts in zip(*map(grid.row_texts, rows), strict=True)]


def _with_header(
    sheet: SourceSheet, rows: list[int], labels: dict[int, str], columns: list[int]
) -> SourceSheet:
    grid = sheet.grid
    texts = _lowest_texts(grid, rows)
    sums = [column for column in columns if column not in labels]
    flat = grid.with_row(rows[-1], [labels.get(column, text) for column, text in enumerate(texts)])
    flat = flat.only(
        np.setdiff1d(np.arange(len(grid.codes)), rows[:-1]), np.setdiff1d(np.arange(grid.width), sums)
    )
    skipped = listed(sums, lambda column: f"{grid.column_place(column)} ({quoted(texts[column])})")
    return sheet.rewritten(flat, *[f"Skipped {skipped}."] * bool(sums))
