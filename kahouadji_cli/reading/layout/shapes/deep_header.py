"""Periods in several header rows: years over quarters over months, or years over terms over measures."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY, MISSING, Nested
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_down, is_row_of_years
from kahouadji_cli.reading.layout.candidates import SAMPLE
from kahouadji_cli.reading.layout.rows import with_year
from kahouadji_cli.reading.layout.shapes.measures import Heading, by_measure, header_candidates
from kahouadji_cli.reading.layout.spans import spread_levels
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.flags import is_withheld, without_flag
from kahouadji_cli.reading.spelling.headings import SUMMARY, YEAR_NAME, season_letter
from kahouadji_cli.reading.spelling.labels.named import is_ordinal
from kahouadji_cli.reading.spelling.labels.parse import is_period, is_year, parse_label, parse_season
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.spelling.totals import may_be_total
from kahouadji_cli.wording import listed, quoted

_DEEPEST = 8
_SEASON_WORDS = {"M": "month", "Q": "quarter", "W": "week"}
_Level = dict[int, str]
"""A header row's text over each column of values."""


@dataclass(frozen=True)
class _Header:
    rows: list[int]
    columns: list[int]
    periods: list[_Level]
    """Coarsest first, as are `seasons`."""
    seasons: list[_Level]
    measures: list[_Level]

    @property
    def is_plain(self) -> bool:
        """Two rows, of years over seasons or of periods and measures, are read as they stand."""
        if len(self.rows) > 2 or len(self.periods) > 1:
            return False
        return not self.seasons or all(map(is_year, filter(None, self.periods[0].values())))


def stack_header_rows(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Leaves the finest periods in one row, and drops the columns that sum them."""
    grid = sheet.grid
    rows = _header_rows(grid, header_candidates(sheet, options))
    if len(rows) < 2 or len(np.unique(grid.codes[rows], axis=0)) < len(rows):
        return sheet
    header = _read_header(grid, rows)
    if not header.periods and len(header.seasons) > 1 and not header.measures:
        return _in_one_row(
            sheet, header, {at: text for at, text in header.seasons[-1].items() if not _is_sum(text)}
        )
    stubs = np.setdiff1d(np.arange(grid.width), header.columns).tolist()
    if not header.periods or header.is_plain or has_periods_down(grid.only(slice(rows[-1], None)), stubs):
        return sheet
    periods = header.periods[-1]
    seasons = header.seasons[-1] if header.seasons and _divides(header.seasons[-1], periods) else None
    labels = {at: label for at in periods if (label := _label(periods[at], seasons[at] if seasons else None))}
    sheet = replace(sheet, separate_year=seasons is not None and _mostly(periods, is_year))
    if not (header.measures and labels):
        return replace(_in_one_row(sheet, header, labels), layout="across")
    headings = {
        at: Heading(label, Nested(level[at] for level in header.measures)) for at, label in labels.items()
    }
    return by_measure(
        sheet.with_grid(grid.with_row(rows[-1], _lowest_texts(grid, rows))), rows[-1], headings, options
    )


def _header_rows(grid: CellGrid, candidates: list[int]) -> list[int]:
    """The rows that stand together over the first values, and any others from a row of years on."""
    if not candidates or grid.width < 4:
        return []
    top = range(candidates[0], min(candidates[0] + 2 * _DEEPEST, len(grid.codes)))
    first = next((row for row in top if _has_values(grid, row)), 0)
    if sum(is_row_of_years(grid, row) for row in range(first)) > 1:
        return []
    counted = 1 + np.flatnonzero(grid.is_number[first : first + SAMPLE, 1:].any(axis=0))
    rows = [
        row for row in range(max(0, first - _DEEPEST), first) if (grid.kinds[row, counted] != EMPTY).any()
    ]
    years = next((row for row in rows if is_row_of_years(grid, row) and grid.is_number[row].sum() > 1), first)
    return [row for at, row in enumerate(rows) if row >= years or rows[-1] - row == len(rows) - 1 - at]


def _has_values(grid: CellGrid, row: int) -> bool:
    """Years in order are no values, and nor are the numbers of a row headed Quarter or Month."""
    if is_row_of_years(grid, row) or _season_word(grid, row):
        return False
    texts = [grid.text(row, column) for column in range(1, min(grid.width, SAMPLE))]
    marked = sum(bool((without_flag(text) and not is_period(text)) or is_withheld(text)) for text in texts)
    missing = (grid.kinds[row, 1:] == MISSING).sum() * (grid.kinds[row, 0] != EMPTY)
    return bool(grid.is_number[row, 1:].sum() + missing + marked > 1)


def _season_word(grid: CellGrid, row: int) -> str:
    heading = plain(grid.text(row, 0))
    return _SEASON_WORDS.get(season_letter(heading) or "", "") if len(heading) > 1 else ""


def _read_header(grid: CellGrid, rows: list[int]) -> _Header:
    texts = [_row_texts(grid, row) for row in rows]
    starts = (
        at
        for at in range(1, min(grid.width, SAMPLE))
        if any(_is_time(row[at]) or may_be_total(row[at]) for row in texts)
    )
    has_numbers = np.asarray(
        grid.is_number[rows[-1] + 1 :].any(axis=0) | (grid.kinds[rows[-1] + 1 :] <= MISSING).all(axis=0)
    )
    columns = [at for at in range(next(starts, grid.width), grid.width) if has_numbers[at]]
    levels = [{at: level[at] for at in columns} for level in spread_levels(texts, columns)]
    seasons = [level for level in levels if _mostly(level, _is_season) and _variety(level) > 1]
    periods = [level for level in levels if level not in seasons and _mostly(level, is_period)]
    measures = [
        level for level in levels if level not in (*periods, *seasons) and len({*level.values()} - {""}) > 1
    ]
    return _Header(rows, columns, sorted(periods, key=_variety), sorted(seasons, key=_variety), measures)


def _row_texts(grid: CellGrid, row: int) -> list[str]:
    """In the row headed Month, 3 is `month 3`."""
    word = _season_word(grid, row)
    return [
        f"{word} {text}" if word and text.isdecimal() and len(text) < 3 else text
        for text in grid.row_texts(row)
    ]


def _is_sum(text: str) -> bool:
    words = plain(text)
    return not text or may_be_total(text) or bool(SUMMARY.search(words) or YEAR_NAME.fullmatch(words))


def _is_season(text: str) -> bool:
    return len(text) > 1 and bool(parse_season(text) or is_ordinal(text)) and not _is_sum(text)


def _is_time(text: str) -> bool:
    return is_period(text) or _is_season(text)


def _mostly(level: _Level, is_kind: Callable[[str], bool]) -> bool:
    texts = [text for text in set(level.values()) if not _is_sum(text)]
    return 2 * sum(map(is_kind, texts)) > len(texts)


def _variety(level: _Level) -> int:
    return sum(map(_is_time, set(level.values())))


def _divides(seasons: _Level, periods: _Level) -> bool:
    """Whether the seasons are finer than the periods: Jan under 2020 is, but Q1 over Jan 2020 is not."""
    pairs = {(periods[at], seasons[at]) for at in periods}
    return sum(is_period(period) and _is_season(season) for period, season in pairs) > _variety(periods)


def _label(period: str, season: str | None) -> str:
    """Empty for a column that sums others. Under 2020 Q1, Jan is 2020 Jan. A slip is kept, to be refused."""
    if _is_sum(period) or (season is not None and (_is_sum(season) or is_year(season))):
        return ""
    label = parse_label(period)
    year = str(label.year) if label and not is_year(period) else period
    return period if season is None else with_year(year, season)


def _lowest_texts(grid: CellGrid, rows: list[int]) -> list[str]:
    """The keys' names may stand in any of the header's rows."""
    return [next(filter(None, reversed(texts)), "") for texts in zip(*map(grid.row_texts, rows), strict=True)]


def _in_one_row(sheet: SourceSheet, header: _Header, labels: _Level) -> SourceSheet:
    grid, texts = sheet.grid, _lowest_texts(sheet.grid, header.rows)
    sums = [column for column in header.columns if column not in labels]
    flat = grid.with_row(header.rows[-1], [labels.get(column, text) for column, text in enumerate(texts)])
    flat = flat.only(
        np.delete(np.arange(len(grid.codes)), header.rows[:-1]), np.delete(np.arange(grid.width), sums)
    )
    skipped = listed(sums, lambda column: f"{grid.column_place(column)} ({quoted(texts[column])})")
    return sheet.with_grid(flat, *[f"Skipped {skipped}."] * bool(sums))
