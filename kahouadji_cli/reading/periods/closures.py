"""Days and hours on which a place is always closed. They are no gaps, and are not forecast."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.limits import LONGEST_SEASON
from kahouadji_cli.reading.periods.calendars import DAY, WEEK, WEEKDAYS, OpeningTimes, TradingDays, weekday
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.series import Bools, Ints

_TRADING_WEEKS = ({0, 1, 2, 3, 4}, {6, 0, 1, 2, 3})
_FEWEST_CLOSURES = 2
"""What is absent only once may be a gap."""
_LONGEST_CLOSURE = 10
"""Trading days in a row; a longer absence is a gap in the data."""


def _weekdays(days: Ints) -> set[int]:
    return set(((days + 3) % 7).tolist())


def trading_days(days: Ints, sparse: bool) -> Timeline:
    seen = _weekdays(days) | ({0, 1, 2, 3, 4} if sparse and 6 not in _weekdays(days) else set())
    weekdays = tuple(day in seen for day in range(7))
    plain = TradingDays(weekdays)
    opened = np.unique(plain.ordinals(days))
    steps = np.diff(opened)
    # Between a table's origins, days are absent without being holidays.
    longest = 1 if sparse else _LONGEST_CLOSURE
    closures = np.flatnonzero((steps > 1) & (steps <= longest + 1))
    closed = [ordinal for at in closures for ordinal in range(opened[at] + 1, opened[at + 1])]
    if len(closed) > max(3, len(opened) / 4):
        closed = []  # Too many for holidays.
    holidays = np.array([plain.label(ordinal) for ordinal in closed], "datetime64[D]").astype(np.int64)
    calendar = TradingDays(weekdays, tuple(holidays.tolist()))
    absent = f", nor are the {len(closed):,} absent weekdays" if closed else ""
    note = f"These are trading days: weekends are not gaps{absent} (--labels days changes that)."
    return Timeline(calendar, calendar.ordinals(days), 1, "trading day", (note,))


def open_days(days: Ints, column: LabelColumn) -> Timeline | None:
    """None unless some day of the week never has a value."""
    distinct = np.unique(_with_values(days, column))
    seen, span = _weekdays(distinct), int(np.ptp(distinct))
    enough = span >= 7 * _FEWEST_CLOSURES
    midweek = enough and len(seen) < 5 and _jumps(days, column, lambda steps: steps == 2)
    if seen <= _TRADING_WEEKS[0] and {0, 4} <= seen and span >= 7 and not midweek:
        return _trading_or_skipped(days, distinct, column)
    if (
        len(seen) in (1, 7)
        or not (enough or column.sparse)
        or not _jumps(days, column, lambda steps: steps > 1)
    ):
        return None
    if seen in _TRADING_WEEKS:
        return _trading_or_skipped(days, distinct, column)
    slots = np.unique(distinct * DAY % WEEK)
    note = f"There is never a value on {_closed_days(seen)}, so that is no gap (--labels days changes that)."
    return _in_slots(days * DAY, slots, len(slots), "open day", note)


def open_hours(moments: Ints, column: LabelColumn) -> Timeline | None:
    """None unless some time of day, or some day of the week, never has a value."""
    distinct = np.unique(_with_values(moments, column))
    days, times = np.unique(distinct // DAY), np.unique(distinct % DAY)
    step = int(np.gcd.reduce([DAY, *np.diff(distinct)]))
    enough = len(days) > _FEWEST_CLOSURES or column.sparse
    dense = 2 * len(distinct) >= len(days) * len(times)
    if not (enough and dense and _jumps(moments, column, lambda steps: steps > step)):
        return None
    seen, span = _weekdays(days), int(np.ptp(days))
    weekends = seen == _TRADING_WEEKS[0] and span >= 7
    weekdays = seen if weekends or span >= 7 * _FEWEST_CLOSURES else set(range(7))
    slots = np.array([day * DAY + time for day in range(7) if weekday(day) in weekdays for time in times])
    length = len(times)
    weekly = np.unique(distinct % WEEK)
    if span >= 7 * _FEWEST_CLOSURES and len(weekly) < len(slots):
        # Some days close early, so only the week repeats.
        slots, length = weekly, len(weekly)
    if len(slots) * step == WEEK:
        return None
    first, last = (f"{time // 3600:02}:{time // 60 % 60:02}" for time in times[[0, -1]])
    closed = f", and never on {_closed_days(weekdays)}" if len(weekdays) < 7 else ""
    note = f"Values come at {len(times)} times of day, {first} to {last}{closed}; other times are no gaps."
    unit = "open hour" if step == 3600 else "period"
    return _in_slots(moments, slots, length if length <= LONGEST_SEASON else 1, unit, note)


def _with_values(moments: Ints, column: LabelColumn) -> Ints:
    """A closed day may have a row, with nothing in it."""
    return moments if column.empty is None or column.empty.all() else moments[~column.empty]


def _jumps(moments: Ints, column: LabelColumn, is_jump: Callable[[Ints], Bools]) -> bool:
    """Between a table's origins anything may be absent. Only a jump within one forecast shows a closure."""
    if not column.sparse:
        return True
    pairs = column.neighbours
    return pairs is not None and bool(is_jump(np.diff(moments[pairs])).any())


def _closed_days(seen: set[int]) -> str:
    return " or ".join(name for day, name in enumerate(WEEKDAYS) if day not in seen)


def _trading_or_skipped(days: Ints, with_values: Ints, column: LabelColumn) -> Timeline:
    kept = np.isin((days + 3) % 7, list(_weekdays(with_values)))
    timeline = trading_days(days[kept], column.sparse)
    ordinals = np.full(len(days), SKIPPED)
    ordinals[kept] = timeline.ordinals
    return replace(timeline, ordinals=ordinals)


def _in_slots(moments: Ints, slots: Ints, length: int, unit: str, note: str) -> Timeline:
    weeks, within = np.divmod(moments, WEEK)
    ordinals = np.where(np.isin(within, slots), weeks * len(slots) + np.searchsorted(slots, within), SKIPPED)
    calendar = OpeningTimes(tuple(slots.tolist()), with_time=bool((slots % DAY).any()))
    return Timeline(calendar, ordinals, length, unit, (note,))
