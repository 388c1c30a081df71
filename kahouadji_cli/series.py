"""Series, their calendar, and how they relate to one another."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class Calendar(ABC):
    """Names periods. Consecutive periods have consecutive ordinals, also past the end of the data."""

    @abstractmethod
    def label(self, ordinal: int) -> str:
        """Such as `Fall 2004`, `1949-01` or `17`. Reading the labels back gives the same calendar."""

    def season(self, ordinal: int) -> str | None:
        """Such as `Fall`, `Q1` or `Jan`, where the calendar has seasons with names."""
        return None

    def first_days(self, ordinals: Ints) -> Ints | None:
        """The day on which each period begins, counted from 1 January 1970, where periods have dates."""
        return None


@dataclass(frozen=True)
class Counter(Calendar):
    """Periods that are just numbered, as years are."""

    def label(self, ordinal: int) -> str:
        return str(ordinal)


Key = Mapping[str, str]
"""From key column to value, in the file's order. A total lacks the columns that it is a total over."""
COLUMN_KEY = "column"
"""The key whose values are the titles of the columns of values."""
UNNAMED_KEY = "group"
JOINT = " / "
"""What stands between the values of the keys in a name."""


@dataclass(frozen=True)
class Measure:
    """What a series counts. Series of different measures are never added together."""

    name: str = ""
    """Such as `Headcount`. Empty where the file does not name what it counts."""
    additive: bool = True
    """True of students and credit hours; false of a price, a rate or an average."""
    absent: Literal["zero", "missing"] = "missing"
    """What a row that is not in the file stands for."""
    bounds: tuple[float, float] | None = None
    """The least and the greatest value possible, as (0, 100) for a percentage."""
    known_ahead: bool = False
    """True of a regressor (a covariate), false of a target."""


@dataclass(frozen=True, eq=False)
class Series:
    """One value a period. A missing one is NaN; the first and the last are never missing."""

    name: str
    """For showing, and for matching what users type. It is never parsed: see `key` and `measure`."""
    values: Floats
    season_length: int = 1
    calendar: Calendar = field(default_factory=Counter)
    start: int = 1
    """The calendar's ordinal of the first value."""
    second_season: int | None = None
    """The length of a longer cycle, where the user has stated one."""
    abnormal: Mapping[int, float] = field(default_factory=dict)
    """The values that the user set aside, by ordinal. They are missing in `values`, even at its end."""
    key: Key = field(default_factory=dict)
    measure: Measure = Measure()
    blank: Ints | None = None
    """The ordinals of the rows that are in the file without a number, also before the first value and after
    the last. Any other gap is an absent row. None for a series that was not read from a file."""

    parts: tuple["Series", ...] = ()
    """Of a total that was summed over gaps, the series summed: it is summed again at each origin."""
    lapses: frozenset[int] = frozenset()
    """The ordinals of absent rows that a total shows to be zero, for a year or more on end. They are 0 in
    `values` only if a row follows: until then the series counts as closed."""

    def label(self, position: int) -> str:
        """The label of `values[position]`, or of a future period."""
        return self.calendar.label(self.start + position)


Provenance = Literal["declared", "keys", "found"]
"""What is declared or follows from keys is known at every origin. What is found is found again at each."""


@dataclass(frozen=True)
class Sum:
    """One breakdown of a total. Its parts may be totals themselves."""

    total: str
    parts: tuple[str, ...]
    source: Provenance = "declared"


@dataclass(frozen=True)
class Flow:
    """A series that is a share of an earlier value of its feeder, as continuing students and grades are."""

    series: str
    feeder: str
    lag: int | None = None
    """In periods. None stands for the latest term that is not a minor one, so that fall follows spring."""
    source: Provenance = "declared"


@dataclass(frozen=True)
class Structure:
    """How the series of a file relate, by name."""

    sums: tuple[Sum, ...] = ()
    """A total has one for each of its breakdowns."""
    flows: tuple[Flow, ...] = ()
    """At most one a series."""
    stated: tuple[Sum, ...] = ()
    """What the file's own totals would be the sums of. Each is among `sums` only while the values agree."""

    def __bool__(self) -> bool:
        return bool(self.sums or self.flows)

    @cached_property
    def totals(self) -> Mapping[str, tuple[str, ...]]:
        """Each total, with the parts of its first breakdown."""
        first: dict[str, tuple[str, ...]] = {}
        for each in self.sums:
            first.setdefault(each.total, each.parts)
        return first

    @cached_property
    def flow_into(self) -> Mapping[str, Flow]:
        """By the series that is fed."""
        return {flow.series: flow for flow in self.flows}

    @cached_property
    def members(self) -> frozenset[str]:
        """Every series that is a total or a part of one."""
        return frozenset(name for each in self.sums for name in (each.total, *each.parts))

    def leaves(self, name: str) -> tuple[str, ...]:
        """The series, none of them a total, that add up to `name` by first breakdowns."""
        return self.leaves_of((name,))

    def leaves_of(self, names: Iterable[str]) -> tuple[str, ...]:
        """The leaves of each in turn."""
        found: list[str] = []
        for name in names:
            found += self.leaves_of(self.totals[name]) if name in self.totals else (name,)
        return tuple(found)

    def needed_by(self, name: str) -> tuple[str, ...]:
        """Every other series that `name` is a sum of or is fed by, directly or not."""
        found = {name: None}
        waiting = [name]
        while waiting:
            current = waiting.pop()
            feeder = (self.flow_into[current].feeder,) if current in self.flow_into else ()
            fresh = [other for other in (*self.totals.get(current, ()), *feeder) if other not in found]
            found.update(dict.fromkeys(fresh))
            waiting += fresh
        return tuple(found)[1:]


RegressorNames = Mapping[str, Mapping[str, str]]
"""By the name of a series to forecast: from what the user calls each regressor, such as `price`, to the name
of the series that holds its values, such as `store 3 / price`."""


@dataclass(frozen=True, eq=False)
class Retention:
    """How many students of each entering cohort are enrolled later."""

    start: int
    """The calendar's ordinal of the first cohort."""
    enrolled: Floats
    """(cohorts, periods since entry), so that column 0 is the intake. NaN where it is not known."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """Everything that one source holds. Its series share a calendar and a season length."""

    series: tuple[Series, ...]
    notes: tuple[str, ...] = ()
    """What the reader understood and skipped, a sentence each."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other names that a series answers to, such as the paper's X2."""
    structure: Structure = field(default_factory=Structure)
    dated: bool = True
    """False where labels only count each series' own periods, so that equal labels may be years apart."""
    regressors: tuple[Series, ...] = ()
    """The series that are known ahead, and then those made from them for totals. None is forecast."""
    regressor_names: RegressorNames = field(default_factory=dict)
    retention: Retention | None = None
    """Where the file has a row per student."""
    layout: str = ""
    """How the source's table was laid out, in words."""
    holidays: Mapping[str, Ints] = field(default_factory=dict)
    """The ordinals of each public holiday's periods. The last of the regressors then counts them."""

    @property
    def end(self) -> int:
        """The ordinal after the latest value of any series but a regressor."""
        return max(each.start + len(each.values) for each in self.series if not each.measure.known_ahead)
