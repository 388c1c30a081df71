"""Labels that are dates: of years, quarters, months, weeks, days or hours."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.calendars import DAY, EPOCH, Clock, TradingDays
from kahouadji_cli.reading.periods.terms import read_months
from kahouadji_cli.reading.periods.timeline import Timeline, check_span, full_years
from kahouadji_cli.reading.periods.weeks import WEEKS_A_YEAR
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.series import Ints

_LONGEST_CLOSURE = 10
"""Trading days in a row; a longer absence is a gap in the data."""


def read_dates(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    """Where day and month could be either way round, takes the order that gives a regular calendar."""
    triples = [label for label in labels if label.kind == "triple"]
    if not triples or column.options.date_order:
        return _read_in_order(labels, column.options.date_order or "ymd", column)
    readings, refusals = {}, []
    for order in ("dmy",) if triples[0].digits[3] == "." else ("mdy", "dmy"):
        try:
            readings[order] = _read_in_order(labels, order, column)
        except InputError as refusal:
            refusals.append(refusal)
    if not readings:
        # The order that most labels allow is the one whose refusal names the odd label out.
        day_first = sum(int(label.digits[0]) > 12 for label in triples)
        month_first = sum(int(label.digits[1]) > 12 for label in triples)
        raise InputError(f"{refusals[-1 if day_first > month_first else 0]} See also --date-order.")
    (order, timeline), *others = readings.items()
    if others and not _same_spacing(timeline, others[0][1]):
        index = next(i for i, label in enumerate(labels) if len(set(label.digits[:2])) == 2)
        raise InputError(
            f"{column.cite(index)} may have the day or the month first. Give --date-order dmy or "
            "--date-order mdy."
        )
    note = f"The dates have the {'day' if order == 'dmy' else 'month'} first (--date-order changes that)."
    return replace(timeline, notes=(note, *timeline.notes))


def _same_spacing(one: Timeline, other: Timeline) -> bool:
    same_steps = np.array_equal(np.diff(one.ordinals), np.diff(other.ordinals))
    return same_steps and one.season_length == other.season_length


def _read_in_order(labels: Sequence[Label], order: str, column: LabelColumn) -> Timeline:
    parts = [
        [int(label.digits[order.index(unit)]) for unit in "ymd"]
        if label.kind == "triple"
        else [label.year, label.part, label.day or 1]
        for label in labels
    ]
    days = []
    for index, year in enumerate(full_years([part[0] for part in parts]).tolist()):
        try:
            days.append(date(year, *parts[index][1:]).toordinal() - EPOCH)
        except ValueError:
            raise InputError(
                f"{column.cite(index)} is not a date in the order {order}. Correct it."
            ) from None
    seconds = np.array([label.seconds for label in labels])
    return check_span(read_days(np.array(days), seconds, column), column)


def read_days(days: Ints, seconds: Ints, column: LabelColumn) -> Timeline:
    """`days` count from 1970; `seconds` are the times of day."""
    distinct, kind = np.unique(days), column.options.labels
    moments = days * DAY + seconds
    if len(np.unique(moments)) > 1.5 * len(distinct):
        return _evenly(moments)
    steps = np.diff(distinct)
    typical = np.median(steps) if steps.size else 1
    if kind == "months" or (kind in (None, "excel-dates") and typical >= 26 and not _in_weeks(distinct)):
        return _by_month(days, column)
    if kind == "days":
        return _evenly(days * DAY, DAY)
    if kind == "weeks" or (kind != "trading-days" and 6 <= typical <= 8 and np.gcd.reduce(steps) == 1):
        # A holiday moves a week's date by a day or two.
        usual = int(np.bincount(days % 7).argmax())
        return _evenly(((days - usual + 3) // 7 * 7 + usual) * DAY, 7 * DAY)
    if kind == "trading-days" or (np.gcd.reduce(steps) == 1 and _skips_weekends(distinct, column.sparse)):
        return _trading(days, column.sparse)
    return _evenly(days * DAY)


def _day_of_month(days: Ints) -> Ints:
    dates = days.astype("datetime64[D]")
    return np.asarray((dates - dates.astype("datetime64[M]")).astype(np.int64) + 1)


def _in_weeks(distinct: Ints) -> bool:
    """Whether dates a month or more apart go by the week, as every fourth Monday does."""
    steps = np.diff(distinct)
    if len(set(_day_of_month(distinct))) == 1 or (_day_of_month(distinct + 1) == 1).all():
        return False
    # The last Friday of each month is also whole weeks apart, but by four and by five.
    return not (steps % 7).any() and bool(np.gcd.reduce(steps) > 7 or steps.min() == 7)


def _by_month(days: Ints, column: LabelColumn) -> Timeline:
    years, months = np.divmod(days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64), 12)
    of_month = _day_of_month(days)
    usual = int(np.bincount(of_month).argmax())
    last = (_day_of_month(days + 1) == 1).all() or (usual >= 26 and np.mean(of_month == usual) < 0.75)
    return read_months(years + 1970, months + 1, 31 if last else usual, column)


def _evenly(moments: Ints, step: int | None = None) -> Timeline:
    step = step or int(np.gcd.reduce(np.diff(np.unique(moments)))) or DAY
    named = {DAY: (7, "day"), 7 * DAY: (WEEKS_A_YEAR, "week"), 3600: (24, "hour")}
    cycle = DAY if step < DAY else 7 * DAY * WEEKS_A_YEAR if step % (7 * DAY) == 0 else step
    length, unit = named.get(
        step, (cycle // step if cycle % step == 0 and cycle <= 288 * step else 1, "period")
    )
    return Timeline(Clock(step, int(moments[0] % step)), moments // step, length, unit)


def _weekdays(days: Ints) -> set[int]:
    return set(((days + 3) % 7).tolist())


def _skips_weekends(distinct: Ints, sparse: bool) -> bool:
    seen = _weekdays(distinct)
    if seen <= {0, 1, 2, 3, 4} and {0, 4} <= seen and np.ptp(distinct) >= 7:
        return True
    return not sparse and len(seen) < 7 and int(np.ptp(distinct)) >= 21


def _trading(days: Ints, sparse: bool) -> Timeline:
    seen = _weekdays(days) | ({0, 1, 2, 3, 4} if sparse else set())
    weekdays = tuple(day in seen for day in range(7))
    plain = TradingDays(weekdays)
    open_days = np.unique(plain.ordinals(days))
    steps = np.diff(open_days)
    # Between a table's origins, days are absent without being holidays.
    longest = 1 if sparse else _LONGEST_CLOSURE
    closures = np.flatnonzero((steps > 1) & (steps <= longest + 1))
    closed = [ordinal for at in closures for ordinal in range(open_days[at] + 1, open_days[at + 1])]
    if len(closed) > max(3, len(open_days) / 4):
        closed = []  # Too many for holidays.
    holidays = np.array([plain.label(ordinal) for ordinal in closed], "datetime64[D]").astype(np.int64)
    calendar = TradingDays(weekdays, tuple(holidays.tolist()))
    absent = f", nor are the {len(closed):,} absent weekdays" if closed else ""
    note = f"These are trading days: weekends are not gaps{absent} (--labels days changes that)."
    return Timeline(calendar, calendar.ordinals(days), 1, "trading day", (note,))
