"""The calendars that labels can belong to."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from kahouadji_cli.series import Calendar

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EPOCH = date(1970, 1, 1).toordinal()
"""Days are counted from here, as numpy counts them."""
DAY = 86_400
_CYCLE_YEARS, _CYCLE_WEEKS = 400, 20_871


def weekday(day: int) -> int:
    """Monday is 0."""
    return (day + 3) % 7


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


@dataclass(frozen=True)
class Weeks(Calendar):
    """Numbered weeks, as in ISO 8601. Week 0 holds 1 January 1970."""

    def label(self, ordinal: int) -> str:
        # The calendar repeats every 400 years, which carries labels past the last year that `date` has.
        cycles, week = divmod(ordinal, _CYCLE_WEEKS)
        year, number, _ = date.fromordinal(EPOCH + 7 * week).isocalendar()
        return f"{year + cycles * _CYCLE_YEARS:04}-W{number:02}"


@dataclass(frozen=True)
class Clock(Calendar):
    """Dates or times a fixed number of seconds apart."""

    step: int
    phase: int = 0

    def label(self, ordinal: int) -> str:
        moment = str(np.datetime64(int(ordinal) * self.step + self.phase, "s"))
        return moment.replace("T", " ") if self.step % DAY else moment.partition("T")[0]

    def season(self, ordinal: int) -> str | None:
        return WEEKDAYS[weekday(ordinal)] if self.step == DAY else None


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

    def ordinals(self, days: np.ndarray) -> np.ndarray:
        origin = np.busday_offset("1970-01-01", 0, "forward", self.weekdays, self._closed)
        dates = days.astype("datetime64[D]")
        after = np.busday_count(origin, dates, self.weekdays, self._closed)
        return np.where(dates < origin, -np.busday_count(dates, origin, self.weekdays, self._closed), after)
