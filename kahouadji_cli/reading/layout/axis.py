"""Where a table has its periods: down a column or two, or across the top."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.cells.contents import TEXT
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.layout.candidates import SAMPLE, Candidate, are_serials, heading
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import season_letter
from kahouadji_cli.reading.spelling.labels.label import kind_of
from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.reading.spelling.text import plain

# How strong the evidence is.
_NONE, _COUNTER, _YEARS, _NAMED, _SPELT = range(5)


@dataclass(frozen=True, eq=False)
class Axis:
    grid: CellGrid
    """Turned if need be, so that the periods run down."""
    columns: tuple[int, ...]
    """The labels; or year and season; or year, month and day. None of them if the rows are just in order."""


def find_axis(grid: CellGrid, options: ReadOptions) -> Axis:
    if options.layout == "values":
        return Axis(grid, ())
    if options.label_columns:
        return Axis(grid, tuple(_named_column(grid, name) for name in options.label_columns))
    down, down_columns = _search_down(grid, options)
    turned = grid.turn()
    first_numbers, across, across_columns = _search_across(grid)
    if options.layout == "across":
        return Axis(turned, across_columns or (first_numbers,))
    if options.layout in ("wide", "long") or len(grid.row_numbers) < 2 or grid.width < 3:
        return Axis(grid, down_columns)
    spelt_across = across == _SPELT and len(across_columns) == 1
    if (
        down == _SPELT
        and spelt_across
        and not are_serials([grid.text(across_columns[0], at) for at in (2, -1)])
    ):
        raise InputError(
            f"There are periods both down {grid.column_place(down_columns[0])} and across "
            f"{grid.place(across_columns[0])}. Give --layout wide or --layout across."
        )
    if down >= _NAMED and spelt_across and are_serials(grid.row_texts(across_columns[0])[1:]):
        return Axis(grid, down_columns)
    # Of bare numbers in a row and in a column, the longer run is the less likely to be chance,
    # unless the row is simply the first of the data.
    longer = grid.width - 1 > len(grid.codes) - first_numbers or down < min(across, _YEARS)
    in_doubt = down == _NONE or (down < _NAMED and longer and not grid.is_number[first_numbers, 0])
    if across == _SPELT > down or (across > _NONE and in_doubt):
        return Axis(turned, across_columns)
    return Axis(grid, down_columns)


def has_periods_down(grid: CellGrid, columns: Sequence[int]) -> bool:
    """Whether one of these columns holds periods, other than a bare count of the rows."""
    return _search(grid, columns[:SAMPLE])[0] > _COUNTER


def is_row_of_years(grid: CellGrid, row: int) -> bool:
    """Whether a row's numbers are years in order, each perhaps several times."""
    years = grid.cells.rough_values(grid.codes[row, grid.is_number[row]])
    steps = set(np.diff(years).tolist())
    return bool(
        years.size and ((years >= 1800) & (years <= 2200)).all() and (steps <= {0, 1} or steps <= {0, -1})
    )


def has_periods_across(header: CellGrid) -> bool:
    """Whether one of a header's rows holds periods."""
    rows = (header.row_texts(row)[1:SAMPLE] for row in range(len(header.codes))[-3:])
    return any(sum(bool(parse_label(text)) and not text.isdigit() for text in row) > 1 for row in rows)


def has_periods_anywhere(grid: CellGrid) -> bool:
    return _search_across(grid)[1] > _NONE or has_periods_down(grid, range(2))


def _search_across(grid: CellGrid) -> tuple[int, int, tuple[int, ...]]:
    """The first row with several numbers; then the evidence of periods down to that row, and where it is."""
    first_numbers = int((grid.is_number.sum(axis=1) > 1).argmax())
    # Under a row of years there may be one of seasons.
    headings = first_numbers + 1 + int(not grid.is_number[first_numbers + 1 : first_numbers + 2].any())
    return first_numbers, *_search(grid.turn(), range(min(headings, len(grid.codes), SAMPLE)))


def _search_down(grid: CellGrid, options: ReadOptions) -> tuple[int, tuple[int, ...]]:
    columns = _columns_to_search(grid)
    if keys := set(map(plain, options.key_columns)):
        columns = [column for column in columns if heading(grid, column) not in keys]
    if options.aggregate:
        # A register also has dates of birth and terms of entry.
        named = [column for column in columns if Candidate(grid, column, np.empty(0, np.int64)).is_named]
        if (found := _search(grid, named))[0] > _COUNTER:
            return found
    return _search(grid, columns)


def _columns_to_search(grid: CellGrid) -> list[int]:
    wordy = np.flatnonzero((grid.kinds[:SAMPLE] == TEXT).mean(axis=0) > 0.5)[:SAMPLE]
    edges = [column for column in (*range(12), grid.width - 2, grid.width - 1) if 0 <= column < grid.width]
    return sorted({*edges, *wordy.tolist()})


def _named_column(grid: CellGrid, wanted: str) -> int:
    top = range(min(int(grid.is_number.any(axis=1).argmax()) + 1, SAMPLE))
    cells = {grid.text(row, column): column for row in top for column in range(grid.width)}
    for text, column in cells.items():
        if plain(text) == plain(wanted):
            return column
    if wanted in (numbers := [str(number) for number in grid.column_numbers]):
        return numbers.index(wanted)
    raise unknown("column", wanted, [text for text in cells if text and not parse_label(text)])


def _search(grid: CellGrid, columns: Sequence[int]) -> tuple[int, tuple[int, ...]]:
    """The strongest evidence of periods among the columns, and where it is."""
    rows = np.flatnonzero(grid.is_number.any(axis=1))
    candidates = [Candidate(grid, column, rows) for column in columns]
    spelt = [one for one in candidates if len(one.spelt) > 1 and not one.spells_years]
    if spelt:
        best = max(spelt, key=_preference)
        daily = all(kind_of(label) == "date" and not label.seconds for label in best.spelt)
        times = [one.column for one in candidates if daily and one.is_times]
        return _SPELT, (best.column, *times[:1])
    days = [
        one.column for one in candidates if one.numbers.size and 1e7 < one.numbers[0] < 1e8 and one.is_named
    ]
    if days and (times := [one.column for one in candidates if one.is_times]):
        return _SPELT, (days[0], times[0])
    years = sorted((one for one in candidates if one.is_years), key=lambda one: not one.is_named)
    seasons = [one for one in candidates if one.is_seasons and one not in years]
    if years and seasons:
        return _SPELT, _year_and_season(years[0], seasons, candidates)
    return _search_numbers(grid, [one for one in candidates if one not in seasons or one.numbers.size])


def _preference(candidate: Candidate) -> tuple[bool, int, bool, bool]:
    """Of a term and the date of its census, the term is the period."""
    dated = next(iter(candidate.spelt)).kind in ("date", "triple")
    return candidate.name == "ds", len(candidate.spelt), not dated, candidate.is_named


def _year_and_season(
    year: Candidate, seasons: list[Candidate], candidates: list[Candidate]
) -> tuple[int, ...]:
    season = max(seasons, key=lambda one: (len(set(one.texts)), not one.numbers.size))
    days = [one.column for one in candidates if one.name == "day" and one.numbers.size and one.is_days]
    months = [one.column for one in seasons if season_letter(one.name) == "M"]
    return (year.column, months[0], days[0]) if days and months else (year.column, season.column)


def _search_numbers(grid: CellGrid, candidates: list[Candidate]) -> tuple[int, tuple[int, ...]]:
    others = grid.is_number.any(axis=0).sum() > 1
    numeric = [one for one in candidates if one.numbers.size and not one.is_key]
    if not others:
        # The only numbers are the values, unless they are plainly periods.
        numeric = [one for one in numeric if one.is_named and (one.is_run or one.is_codes)]
    named = sorted(
        (one for one in numeric if one.is_named),
        key=lambda one: (one.name != "ds", -len(one.numbers)),
    )
    edge = [one for one in numeric if one in numeric[:2] or one.column == grid.width - 1]
    ranked = (
        (_NAMED, [one for one in named[:1] if not one.is_years]),
        (_NAMED, [one for one in candidates if one.spells_years and len(one.spelt) > 1]),
        (_NAMED, named),
        (_YEARS, [one for one in edge if one.is_years or one.is_codes]),
        (
            _COUNTER,
            [one for one in numeric[:1] if one.is_run and _counts_rows(one)],
        ),
        (_COUNTER, [one for one in candidates if one.spelt and one.is_named]),
        (_COUNTER, [one for one in candidates if len(one.in_company) > 1]),
    )
    return next(((rank, (found[0].column,)) for rank, found in ranked if found), (_NONE, ()))


def _counts_rows(candidate: Candidate) -> bool:
    """Whether a column counts, rather than holding small counts."""
    starts = candidate.numbers[0] in (0, 1) or not candidate.name
    return len(candidate.numbers) > 2 and starts and candidate.is_orderly
