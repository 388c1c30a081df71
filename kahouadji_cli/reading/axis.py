"""Where a table has its periods: down a column or two, or across the top."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.cells import EMPTY, NUMBER, TEXT, plain
from kahouadji_cli.reading.grid import Grid
from kahouadji_cli.reading.labels import Label, parse_label, parse_season
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.series import Floats, Ints

KEY_NAME = re.compile(r"(unique|series|item|ts)[ _]?(id|name)|id|series|key")
YEAR_NAME = re.compile(r"((academic|acad|fiscal|calendar|school)[ _.]?)?(year|yr)|[afc]y|jahr|année|año")
SEASON_LETTERS = {
    **dict.fromkeys(("month", "mon", "mo", "monat", "mois", "mes"), "M"),
    **dict.fromkeys(("quarter", "qtr", "q", "quartal"), "Q"),
    **dict.fromkeys(("week", "wk"), "W"),
    **dict.fromkeys(("term", "semester", "sem", "trimester", "half", "season", "period"), ""),
}
_PERIOD_NAME = re.compile(
    r"ds|t|time|timestamp|strm|yyyymm(dd)?|year[ _]?(month|mon|quarter|term)|datum|p[ée]riode?|"
    r"((academic|ref|obs|observation|time)[ _.]?)?(term|semester|period|date|month|quarter|week|day|step)"
    r"([ _.]?(code|id|no|number|key|index))?"
)
_SAMPLE = 100
_NONE, _COUNTER, _YEARS, _NAMED, _SPELT = range(5)


@dataclass(frozen=True, eq=False)
class Axis:
    grid: Grid
    """Turned if need be, so that the periods run down."""
    columns: tuple[int, ...]
    """The labels; or year and season; or year, month and day. None of them if the rows are just in order."""


@dataclass(frozen=True, eq=False)
class _Candidate:
    """The evidence that one column holds periods."""

    grid: Grid
    column: int
    rows: Ints

    @cached_property
    def texts(self) -> list[str]:
        spread = self.rows[:: max(1, len(self.rows) // _SAMPLE)]
        sample = np.union1d(self.rows[:_SAMPLE], spread)
        filled = sample[self.grid.kinds[sample, self.column] != EMPTY]
        return [self.grid.text(row, self.column) for row in filled]

    @cached_property
    def name(self) -> str:
        return heading(self.grid, self.column)

    @cached_property
    def is_named(self) -> bool:
        return bool(_PERIOD_NAME.fullmatch(self.name) or YEAR_NAME.fullmatch(self.name))

    @cached_property
    def is_key(self) -> bool:
        """Left of periods across the top stands the name of the keys, which says nothing of the periods."""
        return bool(KEY_NAME.fullmatch(self.name)) and not self.grid.turned

    @cached_property
    def numbers(self) -> Floats:
        """Distinct and sorted; none unless the column is mostly numbers."""
        kinds = self.grid.kinds[self.rows, self.column]
        if (kinds == NUMBER).sum() <= (kinds == TEXT).sum():
            return np.empty(0)
        values = self.grid.cells.point[self.grid.codes[self.rows, self.column]]
        return np.unique(values[np.abs(values) < 1e15])

    @cached_property
    def spelt(self) -> set[Label]:
        """The distinct labels that are more than a number; none unless most cells are such."""
        if self.numbers.size or self.is_key or (_are_serials(self.texts[1:]) and not self.is_named):
            return set()
        labels = [label for text in self.texts if (label := parse_label(text)) and label.kind != "number"]
        return set(labels) if 2 * len(labels) >= len(self.texts) else set()

    @cached_property
    def spells_years(self) -> bool:
        years = [label.kind == "year" or (label.kind == "code" and label.split) for label in self.spelt]
        return bool(years) and all(years)

    @cached_property
    def is_run(self) -> bool:
        """Whether the numbers mostly go up by one."""
        whole = self.numbers.size > 1 and not (self.numbers % 1).any()
        return bool(whole and np.mean(np.diff(self.numbers) == 1) >= 0.5)

    @cached_property
    def is_years(self) -> bool:
        if self.spells_years or not self.numbers.size:
            return self.spells_years
        steps = np.diff(self.numbers)
        even = self.is_run or (len(steps) > 3 and set(steps) in ({2}, {5}, {10}))
        plausible = even and 1600 <= np.median(self.numbers) <= 2200
        return bool(plausible or YEAR_NAME.fullmatch(self.name))

    @cached_property
    def is_codes(self) -> bool:
        """Whether the numbers are a year and more, as 200510, 20043, 20040131 and 1949.083 are."""
        if self.numbers.size < 4 or self.numbers[0] < 1000:
            return False
        digits = len(str(int(self.numbers[0])))
        years, rest = np.divmod(self.numbers, 10 ** (digits - 4))
        distinct = np.unique(years)
        consecutive = len(distinct) > 1 and (np.diff(distinct) == 1).all() and 1900 <= years[0] <= 2100
        return bool(consecutive and len(np.unique(rest.round(2))) <= 0.7 * len(rest) > len(distinct) - 1)

    @cached_property
    def is_seasons(self) -> bool:
        if self.numbers.size:
            return self.name in SEASON_LETTERS and self.numbers[0] >= 0 and self.numbers[-1] < 100
        seasons = [text for text in self.texts if parse_season(text)]
        # F and M are sexes, S and W directions, M1 and S2 anything.
        telling = self.is_named or any(len(re.sub("[^a-z]", "", plain(text))) > 1 for text in seasons)
        quarters = all(plain(text).startswith("q") for text in seasons)
        return 2 * len(seasons) > len(self.texts) and (telling or quarters) and not self.is_key


def _are_serials(texts: Sequence[str]) -> bool:
    """S01, S02 and S03 are more likely stores than springs."""
    initials = {re.sub(r"[-_ ]?[0-9]+$", "", plain(text)) for text in texts}
    years = all(re.search("(19|20)[0-9]{2}$", text) for text in texts)
    return len(initials) == 1 and len(initials.pop()) == 1 and not years


def heading(grid: Grid, column: int) -> str:
    """The last text above a column's first number or period, in lower case."""
    name = ""
    for row in np.flatnonzero(grid.kinds[: 10 * _SAMPLE, column] != EMPTY).tolist():
        text = grid.text(row, column)
        if parse_label(text) or (name and grid.is_number[row].any()):
            break
        # Under a name that says what the column is, there may be a row of units.
        if not (_PERIOD_NAME.fullmatch(name) or YEAR_NAME.fullmatch(name)):
            name = plain(text)
    return name


def find_axis(grid: Grid, options: ReadOptions) -> Axis:
    if options.layout == "values":
        return Axis(grid, ())
    if options.label_columns:
        return Axis(grid, tuple(_named_column(grid, name) for name in options.label_columns))
    down, down_columns = _search(grid, _columns_to_search(grid))
    turned = grid.turn()
    first_numbers = int((grid.is_number.sum(axis=1) > 1).argmax())
    # Under a row of years there may be one of seasons.
    headings = first_numbers + 1 + int(not grid.is_number[first_numbers + 1 : first_numbers + 2].any())
    across, across_columns = _search(turned, range(min(headings, len(grid.codes), _SAMPLE)))
    if options.layout == "across":
        return Axis(turned, across_columns or (first_numbers,))
    if options.layout in ("wide", "long") or len(grid.row_numbers) < 2 or grid.width < 3:
        return Axis(grid, down_columns)
    if down == across == _SPELT and not _are_serials([grid.text(across_columns[0], at) for at in (2, -1)]):
        raise InputError(
            f"There are periods both down {grid.column_place(down_columns[0])} and across "
            f"{grid.place(across_columns[0])}. Give --layout wide or --layout across."
        )
    # A row of counts under a name such as "Week" says less than a column of years does.
    if across > down and (across == _SPELT or down < _YEARS):
        return Axis(turned, across_columns)
    return Axis(grid, down_columns)


def _columns_to_search(grid: Grid) -> list[int]:
    wordy = np.flatnonzero((grid.kinds[:_SAMPLE] == TEXT).mean(axis=0) > 0.5)[:_SAMPLE]
    edges = [column for column in (*range(12), grid.width - 2, grid.width - 1) if 0 <= column < grid.width]
    return sorted({*edges, *wordy.tolist()})


def _named_column(grid: Grid, wanted: str) -> int:
    top = range(min(int(grid.is_number.any(axis=1).argmax()) + 1, _SAMPLE))
    cells = {grid.text(row, column): column for row in top for column in range(grid.width)}
    for text, column in cells.items():
        if plain(text) == plain(wanted):
            return column
    if wanted in (numbers := [str(number) for number in grid.column_numbers]):
        return numbers.index(wanted)
    raise unknown("column", wanted, [text for text in cells if text and not parse_label(text)])


def _search(grid: Grid, columns: Sequence[int]) -> tuple[int, tuple[int, ...]]:
    """The strongest evidence of periods among the columns, and where it is."""
    rows = np.flatnonzero(grid.is_number.any(axis=1))
    candidates = [_Candidate(grid, column, rows) for column in columns]
    spelt = [one for one in candidates if len(one.spelt) > 1 and not one.spells_years]
    if spelt:
        return _SPELT, (max(spelt, key=_preference).column,)
    years = sorted((one for one in candidates if one.is_years), key=lambda one: not one.is_named)
    seasons = [one for one in candidates if one.is_seasons and one not in years]
    if years and seasons:
        return _SPELT, _year_and_season(years[0], seasons, candidates)
    return _search_numbers(grid, [one for one in candidates if one not in seasons or one.numbers.size])


def _preference(candidate: _Candidate) -> tuple[bool, int, bool, bool]:
    """Of a term and the date of its census, the term is the period."""
    dated = next(iter(candidate.spelt)).kind in ("date", "triple")
    return candidate.name == "ds", len(candidate.spelt), not dated, candidate.is_named


def _year_and_season(
    year: _Candidate, seasons: list[_Candidate], candidates: list[_Candidate]
) -> tuple[int, ...]:
    season = max(seasons, key=lambda one: (len(set(one.texts)), not one.numbers.size))
    days = [one.column for one in candidates if one.name == "day" and one.numbers.size]
    months = [one.column for one in seasons if SEASON_LETTERS.get(one.name) == "M"]
    return (year.column, months[0], days[0]) if days and months else (year.column, season.column)


def _search_numbers(grid: Grid, candidates: list[_Candidate]) -> tuple[int, tuple[int, ...]]:
    others = grid.is_number.any(axis=0).sum() > 1
    numeric = [one for one in candidates if one.numbers.size and not one.is_key]
    if not others:
        # The only numbers are the values, unless they plainly count the years.
        numeric = [one for one in numeric if one.is_years and one.is_run and one.is_named]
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
    )
    return next(((rank, (found[0].column,)) for rank, found in ranked if found), (_NONE, ()))


def _counts_rows(candidate: _Candidate) -> bool:
    """Whether a column counts, rather than holding small counts."""
    values = candidate.grid.cells.point[candidate.grid.codes[candidate.rows, candidate.column]]
    distinct = len(candidate.numbers) >= len(values) - 1
    starts = candidate.numbers[0] in (0, 1) or not candidate.name
    return (
        len(candidate.numbers) > 2
        and starts
        and bool(distinct or np.mean(np.abs(np.diff(values)) == 1) > 0.75)
    )
