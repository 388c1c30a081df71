"""The calendars that labels can belong to."""

from bisect import bisect_left, bisect_right
from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from kahouadji_cli.reading.spelling.labels.words import MONTHS
from kahouadji_cli.series import Calendar, Ints

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EPOCH = date(1970, 1, 1).toordinal()
"""Days are counted from here, as numpy counts them."""
DAY = 86_400
WEEK = 7 * DAY
_CYCLE_YEARS, _CYCLE_WEEKS = 400, 20_871


def weekday(day: int) -> int:
    """Monday is 0."""
    return (day + 3) % 7


def _moment_text(moment: int, with_time: bool) -> str:
    text = str(np.datetime64(moment, "s"))
    return text.replace("T", " ") if with_time else text.partition("T")[0]


@dataclass(frozen=True)
class Stepped(Calendar):
    """Numbers that go up by more than one, such as every fifth year."""

    step: int
    phase: int

    def label(self, ordinal: int) -> str:
        return str(ordinal * self.step + self.phase)


@dataclass(frozen=True)
class Yearly(Calendar):
    """The same seasons every year: terms, quarters, months, term codes, or the whole year."""

    templates: tuple[str, ...]
    """A label a season, such as `Fall {year}`; `{next}` is the last two digits of the following year."""
    names: tuple[str, ...] = ()

    def label(self, ordinal: int) -> str:
        year, index = divmod(ordinal, len(self.templates))
        return self.templates[index].format(year=year, next=f"{(year + 1) % 100:02}")

    def season(self, ordinal: int) -> str | None:
        return self.names[ordinal % len(self.names)] if self.names else None


@dataclass(frozen=True)
class Months(Calendar):
    """The same months every year, each dated by one of its days or by none."""

    months: tuple[int, ...]
    day: int | None = None
    """31 is the last day of any month."""

    def label(self, ordinal: int) -> str:
        year, index = divmod(ordinal, len(self.months))
        month = self.months[index]
        if self.day is None:
            return f"{year:04}-{month:02}"
        return f"{year:04}-{month:02}-{min(self.day, monthrange(year, month)[1]):02}"

    def season(self, ordinal: int) -> str | None:
        return MONTHS[self.months[ordinal % len(self.months)] - 1]

    def first_days(self, ordinals: Ints) -> Ints:
        years, indices = np.divmod(ordinals, len(self.months))
        months = 12 * (years - 1970) + np.take(self.months, indices) - 1
        return np.asarray(months, "datetime64[M]").astype("datetime64[D]").astype(np.int64)


@dataclass(frozen=True)
class DaysOfMonth(Calendar):
    """The same two or three days of every month, such as the 1st and the 15th."""

    days: tuple[int, ...]
    """31 is the last day of any month."""

    def label(self, ordinal: int) -> str:
        month, index = divmod(ordinal, len(self.days))
        return Months(tuple(range(1, 13)), self.days[index]).label(month)


@dataclass(frozen=True)
class Weeks(Calendar):
    """Numbered weeks, each in the year of its fourth day. Week 0 holds 1 January 1970."""

    from_sunday: bool = False
    """As epidemiologists count. ISO 8601 starts a week on Monday."""

    def label(self, ordinal: int) -> str:
        # The calendar repeats every 400 years, which carries labels past the last year that `date` has.
        cycles, week = divmod(ordinal, _CYCLE_WEEKS)
        middle = date.fromordinal(EPOCH + 7 * week - self.from_sunday)
        return f"{middle.year + cycles * _CYCLE_YEARS:04}-W{(middle.timetuple().tm_yday + 6) // 7:02}"

    def first_days(self, ordinals: Ints) -> Ints:
        return 7 * ordinals - 3 - self.from_sunday

    def first_of(self, year: int) -> int:
        return -((EPOCH - self.from_sunday - date(year, 1, 1).toordinal()) // 7)


@dataclass(frozen=True)
class OwnWeeks(Calendar):
    """Years of 52 weeks, but for those in which the file has a 53rd."""

    long_years: tuple[int, ...]

    def label(self, ordinal: int) -> str:
        year = ordinal // 52
        while self.first_of(year) > ordinal:
            year -= 1
        return f"{year:04}-W{ordinal - self.first_of(year) + 1:02}"

    def first_of(self, year: int) -> int:
        return 52 * year + bisect_left(self.long_years, year)


@dataclass(frozen=True)
class Clock(Calendar):
    """Dates or times a fixed number of seconds apart."""

    step: int
    phase: int = 0

    def label(self, ordinal: int) -> str:
        return _moment_text(int(ordinal) * self.step + self.phase, bool(self.step % DAY))

    def season(self, ordinal: int) -> str | None:
        return WEEKDAYS[weekday(ordinal)] if self.step == DAY else None

    def first_days(self, ordinals: Ints) -> Ints:
        return (ordinals * self.step + self.phase) // DAY


@dataclass(frozen=True)
class ZonedClock(Calendar):
    """Times a fixed number of seconds apart while the clocks change. Future changes are not known."""

    step: int
    phase: int
    changes: tuple[int, ...]
    """The ordinals at which the second and each later offset begins."""
    offsets: tuple[int, ...]

    def label(self, ordinal: int) -> str:
        offset = self.offsets[bisect_right(self.changes, ordinal)]
        hours, minutes = divmod(abs(offset) // 60, 60)
        local = _moment_text(int(ordinal) * self.step + self.phase + offset, with_time=True)
        return f"{local}{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"

    def first_days(self, ordinals: Ints) -> Ints:
        offsets = np.array(self.offsets)[np.searchsorted(self.changes, ordinals, side="right")]
        return np.asarray((ordinals * self.step + self.phase + offsets) // DAY)


@dataclass(frozen=True)
class OpeningTimes(Calendar):
    """The same days or times in every week, and none between them."""

    slots: tuple[int, ...]
    """In seconds from Thursday's first, since 1970 began on a Thursday."""
    with_time: bool

    def label(self, ordinal: int) -> str:
        week, index = divmod(int(ordinal), len(self.slots))
        return _moment_text(week * WEEK + self.slots[index], self.with_time)

    def season(self, ordinal: int) -> str | None:
        return None if self.with_time else WEEKDAYS[weekday(self.slots[ordinal % len(self.slots)] // DAY)]

    def first_days(self, ordinals: Ints) -> Ints:
        weeks, indices = np.divmod(ordinals, len(self.slots))
        return np.asarray(7 * weeks + np.take(self.slots, indices) // DAY)


@dataclass(frozen=True)
class TradingDays(Calendar):
    """Some days of the week, less the holidays seen in the data. Future holidays are not known."""

    weekdays: tuple[bool, ...]
    holidays: tuple[int, ...] = ()

    @cached_property
    def _closed(self) -> np.ndarray:
        return np.array(self.holidays, dtype="datetime64[D]")

    def label(self, ordinal: int) -> str:
        return str(np.busday_offset("1970-01-01", ordinal, "forward", self.weekdays, self._closed))

    def first_days(self, ordinals: Ints) -> Ints:
        dates = np.busday_offset("1970-01-01", ordinals, "forward", self.weekdays, self._closed)
        return np.asarray(dates, "datetime64[D]").astype(np.int64)

    def ordinals(self, days: np.ndarray) -> np.ndarray:
        origin = np.busday_offset("1970-01-01", 0, "forward", self.weekdays, self._closed)
        dates = days.astype("datetime64[D]")
        after = np.busday_count(origin, dates, self.weekdays, self._closed)
        return np.where(dates < origin, -np.busday_count(dates, origin, self.weekdays, self._closed), after)
