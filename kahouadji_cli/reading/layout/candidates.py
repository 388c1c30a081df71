"""The evidence, from its name and its cells, that a column holds periods."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.spelling.headings import (
    KEY_NAME,
    PERIOD_NAME,
    TERM_NAME,
    TIME_NAME,
    YEAR_NAME,
    season_letter,
)
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.named import MOST_NAMED_TERMS, is_ordinal, known_term
from kahouadji_cli.reading.spelling.labels.parse import parse_label, parse_season, parse_together
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.spelling.totals import may_be_total
from kahouadji_cli.series import Floats, Ints

_ROUND_TIME = re.compile(r"([01]?[0-9]|2[0-4])(:[0-5][05](:00)?( ?[ap]m)?)?", re.IGNORECASE)
_DURATION = re.compile(r"\b(short|long)\b|[0-9][- ]?(y|mo|day)")
SAMPLE = 100
_LEAST_DATE_NUMBER = 20_000


@dataclass(frozen=True, eq=False)
class Candidate:
    """The evidence that one column holds periods."""

    grid: CellGrid
    column: int
    rows: Ints

    @cached_property
    def texts(self) -> list[str]:
        spread = self.rows[:: max(1, len(self.rows) // SAMPLE)]
        sample = np.union1d(self.rows[:SAMPLE], spread)
        filled = sample[self.grid.kinds[sample, self.column] != EMPTY]
        texts = [self.grid.text(row, self.column) for row in filled]
        return [text for text in texts if not _is_subtotal(text)] or texts

    @cached_property
    def name(self) -> str:
        return heading(self.grid, self.column)

    @cached_property
    def is_named(self) -> bool:
        if self.name == "day" and self.numbers.size and not self.grid.turned:
            return self._counts_days()
        return any(names.fullmatch(self.name) for names in (PERIOD_NAME, YEAR_NAME, TERM_NAME))

    @cached_property
    def is_key(self) -> bool:
        """Left of periods across the top stands the name of the keys, which says nothing of the periods."""
        return bool(KEY_NAME.fullmatch(self.name)) and not self.grid.turned

    @cached_property
    def numbers(self) -> Floats:
        """Distinct and sorted; none unless the column is mostly numbers."""
        kinds, codes = self.grid.kinds[self.rows, self.column], self.grid.codes[self.rows, self.column]
        words = codes[kinds == TEXT]
        sample = [self.grid.cells.text(code) for code in words[:SAMPLE].tolist()]
        if (kinds == NUMBER).sum() <= len(words) * np.mean(
            [not _is_subtotal(text) for text in sample] or [False]
        ):
            return np.empty(0)
        values = np.fmin(self.grid.cells.point[codes], self.grid.cells.comma[codes])
        return np.unique(values[~np.isnan(values)].clip(-1e15, 1e15))

    @cached_property
    def spelt(self) -> set[Label]:
        """The distinct labels that are more than a number; none unless most cells are such."""
        # Of bare numbers, only those with a time of day, as in 2024022703, are labels by themselves.
        numeric = self.numbers.size and not self._are_compact_times()
        if numeric or self.is_key or (are_serials(self.texts[1:]) and not self.is_named):
            return set()
        labels = [label for text in self.texts if (label := parse_label(text)) and label.kind != "number"]
        if 2 * len(labels) >= len(self.texts):
            return set(labels)
        return self.in_company if self.is_named or labels else set()

    @cached_property
    def in_company(self) -> set[Label]:
        """The distinct labels, if it takes the whole column to show that they are any."""
        if self.numbers.size or self.is_key:
            return set()
        labels = parse_together(list(dict.fromkeys(self.texts)))
        return {label for label in labels if label and (label.counted or label.kind == "named")}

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
        plausible = even and 1600 <= np.median(self.numbers) <= 2200 and self.is_orderly
        return bool(plausible or YEAR_NAME.fullmatch(self.name))

    @cached_property
    def is_codes(self) -> bool:
        """Whether the numbers are a year and more, as 200510, 20043, 2048, 20040131 and 1949.083 are."""
        if self.numbers.size < 4 or self.numbers[0] < 1000:
            return False
        digits = len(str(int(self.numbers[0])))
        if digits == 4 and not (self.numbers % 1).any():
            years, rest = np.divmod(self.numbers, 10)
            plausible = len(set(rest)) <= 4 and len(set(np.diff(self.numbers))) > 1
        else:
            years, rest = np.divmod(self.numbers, 10 ** (digits - 4))
            plausible = 1900 <= years[0] <= 2100
            if plausible and self.is_run and digits in (6, 8):
                return bool(rest.min() > 0 and (rest % 100).max() <= 53)
        recur = len(np.unique(rest.round(2))) <= 0.7 * len(rest)
        return bool(plausible and recur and set(np.diff(np.unique(years))) == {1})

    @cached_property
    def is_orderly(self) -> bool:
        """Whether the numbers are in order or come equally often, unlike values that are merely close."""
        values = self.grid.cells.point[self.grid.codes[self.rows, self.column]]
        ranks = np.searchsorted(self.numbers, values[np.isin(values, self.numbers)])
        if len(ranks) < 2:
            return False
        counts = np.bincount(ranks)
        dense = len(counts) > 4 and np.mean(np.diff(self.numbers) == 1) > 0.9
        even = dense and np.mean(counts == np.median(counts)) > 0.7
        # One mistyped label makes two jumps.
        jumps = (np.abs(np.diff(ranks)) > 1).sum()
        return bool(even or jumps <= max(min(2, len(ranks) // 2), 0.3 * len(ranks)))

    @cached_property
    def is_seasons(self) -> bool:
        if self.numbers.size:
            return season_letter(self.name) is not None and self.numbers[0] >= 0 and self.numbers[-1] < 100
        if self._has_own_terms():
            return True
        seasons = [text for text in self.texts if parse_season(text)]
        if len(set(seasons)) == 1 and known_term(plain(f"2000 {seasons[0]}")) and not self.is_named:
            return False  # Trinity is also a college.
        # F and M are sexes, S and W directions, M1 and S2 anything.
        named = self.is_named or (season_letter(self.name) is not None and len(self.name) > 1)
        telling = named or any(len(re.sub("[^a-z]", "", plain(text))) > 1 for text in seasons)
        quarters = all(plain(text).startswith("q") for text in seasons)
        return 2 * len(seasons) > len(self.texts) and (telling or quarters) and not self.is_key

    @cached_property
    def is_days(self) -> bool:
        """Whether the numbers are days of the month: some day 1 is among them, or they are all one day."""
        return bool(
            self.numbers[-1] <= 31 and (self.numbers[0] == 1 or self.is_orderly or len(self.numbers) <= 4)
        )

    @cached_property
    def is_times(self) -> bool:
        """Whether these are the hours of a timetable, to go with a column of dates."""
        times = set(self.texts) - {text for text in self.texts if plain(text) == self.name}
        return bool(
            TIME_NAME.fullmatch(self.name) and len(times) > 2 and all(map(_ROUND_TIME.fullmatch, times))
        )

    def _counts_days(self) -> bool:
        """Whether the numbers under `Day` are days. Beside Evening, they count students."""
        steps = np.diff(self.numbers)
        dates = self.numbers[0] > _LEAST_DATE_NUMBER and (steps <= 31).all()
        return bool(self.is_codes or (self.is_orderly and (self.is_run or dates or len(set(steps)) == 1)))

    def _are_compact_times(self) -> bool:
        labels = map(parse_label, self.texts if self.numbers[0] > 1e9 else ())
        return sum(bool(label and label.kind == "date") for label in labels) > 0.9 * len(self.texts) - 1 > 0

    def _has_own_terms(self) -> bool:
        """Under the heading `term`, a few names of any kind are terms, unless they are lengths of loans."""
        names = set(map(plain, self.texts)) - {self.name}
        ordinals = season_letter(self.name) is not None and all(map(is_ordinal, names))
        if not (ordinals or TERM_NAME.fullmatch(self.name)) or not 1 < len(names) <= MOST_NAMED_TERMS:
            return False
        return not any(_DURATION.search(name) or parse_label(name) for name in names)


def _is_subtotal(text: str) -> bool:
    """A pivot table has as many rows such as 2016/17 Total as it has years."""
    return may_be_total(text) and not parse_label(text)


def are_serials(texts: Sequence[str]) -> bool:
    """S01, S02 and S03 are more likely stores than springs."""
    initials = {re.sub(r"[-_ ]?[0-9]+$", "", plain(text)) for text in texts}
    years = all(re.search("(19|20)[0-9]{2}$", text) for text in texts)
    return len(initials) == 1 and len(initials.pop()) == 1 and not years


def heading(grid: CellGrid, column: int) -> str:
    """The last text above a column's first number or period, in lower case."""
    name = ""
    for row in np.flatnonzero(grid.kinds[: 10 * SAMPLE, column] != EMPTY).tolist():
        text = grid.text(row, column)
        if parse_label(text) or (name and grid.is_number[row].any()):
            break
        # Under a name that says what the column is, there may be a row of units.
        if not (PERIOD_NAME.fullmatch(name) or YEAR_NAME.fullmatch(name)):
            name = plain(text)
    return name
