"""Periods in one row and measures in the next, as in a fact book: Fall 2011 over N and %. Or the reverse."""

from collections import Counter as Tally
from itertools import pairwise

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_down
from kahouadji_cli.reading.layout.candidates import SAMPLE
from kahouadji_cli.reading.layout.shapes.measures import Heading, by_measure, header_candidates
from kahouadji_cli.reading.numbering import fill_down
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import PERCENT, season_letter
from kahouadji_cli.reading.spelling.labels.named import is_ordinal
from kahouadji_cli.reading.spelling.labels.parse import is_period, parse_season
from kahouadji_cli.reading.spelling.text import plain


def join_headers(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    grid = sheet.grid
    for row in header_candidates(sheet, options):
        if not _has_periods(grid, row):
            continue
        for last, headings in (
            (row + 1, _over_measures(grid, row)),
            (row, _under_measures(grid, row)),
            (row, _beside_shares(grid, row)),
        ):
            others = [column for column in range(grid.width) if column not in headings]
            if len(set(headings.values())) > 3 and not has_periods_down(grid.only(slice(last, None)), others):
                # The keys' names may stand in either row.
                rows = grid.row_texts(last), grid.row_texts(max(0, last - 1))
                names = [lower or upper * (last > row) for lower, upper in zip(*rows, strict=True)]
                return by_measure(sheet.with_grid(grid.with_row(last, names)), last, headings, options)
    return sheet


def _has_periods(grid: CellGrid, row: int) -> bool:
    """Whether periods outweigh the row's other numbers, of which 2011 % is none."""
    texts = {
        column: grid.text(row, column)
        for column in np.flatnonzero(grid.kinds[row] != EMPTY)[:SAMPLE].tolist()
    }
    found = sum(map(is_period, texts.values()))
    others = sum(
        grid.is_number[row, column] and "%" not in text and not is_period(text)
        for column, text in texts.items()
    )
    return found > max(1, 2 * others)


def _spread(texts: list[str]) -> list[str]:
    """A merged cell's text stands in the first of its columns."""
    return [texts[at] for at in fill_down(np.arange(len(texts), dtype=np.int32), np.array(texts) == "")]


def _headings(periods: list[str], measures: list[str]) -> dict[int, Heading]:
    """Empty unless the measures come back period after period."""
    if len(set(measures)) == len(measures) or len(set(periods)) == len(periods):
        return {}
    pairs = enumerate(zip(periods, measures, strict=True))
    found = {
        column: Heading(period, measure)
        for column, (period, measure) in pairs
        if measure and is_period(period)
    }
    counts = Tally(heading.measure for heading in found.values())
    recur = len(counts) > 1 and len({heading.period for heading in found.values()}) < len(found) >= 2 * len(
        counts
    )
    return found if recur else {}


def _over_measures(grid: CellGrid, row: int) -> dict[int, Heading]:
    periods, measures = _spread(grid.row_texts(row)), grid.row_texts(row + 1)
    headings = _headings(periods, measures)
    names = {heading.measure for heading in headings.values()}
    seasons = sum(len(name) > 1 and bool(parse_season(name) or is_ordinal(name)) for name in names)
    if (
        seasons > 1
        or grid.is_number[row + 1, list(headings)].any()
        or season_letter(plain(measures[0])) is not None
    ):
        return {}
    return headings


def _under_measures(grid: CellGrid, row: int) -> dict[int, Heading]:
    if not row:
        return {}
    measures = _spread(grid.row_texts(row - 1))
    headings = _headings(grid.row_texts(row), measures)
    names = {heading.measure for heading in headings.values()}
    return {} if any(is_period(name) or parse_season(name) for name in names) else headings


def _beside_shares(grid: CellGrid, row: int) -> dict[int, Heading]:
    """In a single row: Fall 2011, %, Fall 2012, %."""
    texts = grid.row_texts(row)
    shares = [bool(PERCENT.search(plain(text))) and not is_period(text) for text in texts]
    if sum(share and not before for before, share in pairwise(shares)) < 2:
        return {}
    periods = _spread(["" if share else text or "?" for text, share in zip(texts, shares, strict=True)])
    return _headings(periods, ["%" if share else "count" for share in shares])
