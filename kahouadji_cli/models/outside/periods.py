"""The `ds` of a frame: timestamps where the calendar has dates, and else whole numbers in time order."""

import functools
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from kahouadji_cli.errors import FitError
from kahouadji_cli.series import Calendar

_DATE = re.compile(r"\d{4}-\d\d(-\d\d( \d\d:\d\d:\d\d([-+]\d\d:\d\d)?)?)?")
_QUARTER = re.compile(r"(\d{4})Q([1-4])")
_WEEK = re.compile(r"(\d{4})-W(\d\d)")
_NUMBER = re.compile(r"-?\d+")
_BLOCK = 256


def period_index(calendar: Calendar, first: int, stop: int) -> "pd.Index[int] | pd.DatetimeIndex":
    """The `ds` of the ordinals from `first` to before `stop`.

    A month, quarter or week is its first day. Times with offsets are in UTC. A year or a counter is its
    number, and any other period, such as a term, is its ordinal: the next period is one more.
    """
    sample = calendar.label(stop - 1)
    is_number = bool(_NUMBER.fullmatch(sample))
    # A school year, 2011-12, is spelt like a month, but the next label is a year later.
    is_school_year = len(sample) == 7 and calendar.season(stop - 1) is None
    if not (is_number or (_iso_text(sample) and not is_school_year)):
        return pd.Index(np.arange(first, stop))
    blocks = range(first // _BLOCK, (stop - 1) // _BLOCK + 1)
    texts = [text for block in blocks for text in _texts(calendar, block)][first % _BLOCK :][: stop - first]
    if is_number:
        numbers = np.array(texts, dtype=np.int64)
        # Codes of terms need not rise with time: in some systems 20051 follows 20053.
        year = np.array(_texts(calendar, blocks[-1]), dtype=np.int64)
        return pd.Index(numbers if (np.diff(year) > 0).all() else np.arange(first, stop))
    return pd.to_datetime(texts, format="ISO8601", utc=len(sample) > len("2000-01-01 00:00:00"))


@functools.lru_cache(maxsize=4096)
def _texts(calendar: Calendar, block: int) -> list[str]:
    """Every origin asks for nearly the same periods again."""
    labels = map(calendar.label, range(block * _BLOCK, (block + 1) * _BLOCK))
    return [_iso_text(label) or label for label in labels]


def _iso_text(label: str) -> str | None:
    if _DATE.fullmatch(label):
        return label
    if match := _QUARTER.fullmatch(label):
        return f"{match[1]}-{3 * int(match[2]) - 2:02}"
    if (match := _WEEK.fullmatch(label)) and int(match[1]):
        return str(date.fromisocalendar(int(match[1]), 1, 1) + timedelta(weeks=int(match[2]) - 1))
    return None


def regular_index(calendar: Calendar, first: int, stop: int) -> "pd.Index[Any]":
    """For sktime, which must step from one period to the next: a PeriodIndex, or else the ordinals."""
    index = period_index(calendar, first, stop)
    if isinstance(index, pd.DatetimeIndex) and index.tz is None:
        with suppress(ValueError, TypeError):
            return index.to_period()
    return pd.RangeIndex(first, stop)


def at_frequency(columns: Sequence["pd.Series[Any]"], frequency: Any, needs_dates: bool) -> list[Any]:
    """The `ds` columns of one origin on the steps of an MLForecast's `freq`, which may be a number.

    Monthly data thus suit `MS` and `ME` alike. Date features need dates within a step of the true ones.
    """
    periods = pd.Index(pd.concat(columns).unique()).sort_values()
    has_dates = isinstance(periods, pd.DatetimeIndex)
    if isinstance(frequency, int):
        steps = (0 if has_dates else periods[0]) + frequency * pd.RangeIndex(len(periods))
        is_true = not has_dates
    else:
        offset = pd.tseries.frequencies.to_offset(frequency)
        start = offset.rollforward(periods[0] if has_dates else pd.Timestamp("1900"))
        steps = pd.date_range(start, periods=len(periods), freq=offset)
        is_true = has_dates and abs(steps - periods).max() <= np.diff(steps).max()
    if needs_dates and not is_true:
        raise FitError(f"its freq, {frequency}, is not that of the data, so its date features would be wrong")
    return [steps[periods.get_indexer(pd.Index(column))] for column in columns]
