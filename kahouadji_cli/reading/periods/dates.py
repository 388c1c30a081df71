"""Labels that are dates: of years, quarters, months, weeks, days or hours."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.calendars import DAY, EPOCH, DaysOfMonth
from kahouadji_cli.reading.periods.clock import across_clock_changes, evenly
from kahouadji_cli.reading.periods.closures import open_days, open_hours, trading_days
from kahouadji_cli.reading.periods.terms import read_months
from kahouadji_cli.reading.periods.timeline import Timeline, check_span, count_gaps, full_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.series import Ints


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
    offsets = [label.offset for label in labels if label.offset is not None]
    changing = len(offsets) == len(labels) and len(set(offsets)) > 1
    return check_span(
        read_days(np.array(days), seconds, column, np.array(offsets) if changing else None), column
    )


def read_days(days: Ints, seconds: Ints, column: LabelColumn, offsets: Ints | None = None) -> Timeline:
    """`days` count from 1970; `seconds` are the times of day; `offsets` are given if they change."""
    distinct, kind = np.unique(days), column.options.labels
    moments = _without_drift(days * DAY + seconds)
    if len(np.unique(moments)) > 1.5 * len(distinct):
        zoned = None if offsets is None else across_clock_changes(moments, offsets)
        if zoned and not count_gaps(zoned.ordinals):
            return zoned
        return open_hours(moments, column) or zoned or evenly(moments)
    steps = np.diff(distinct)
    typical = np.median(steps) if steps.size else 1
    if kind == "months" or (kind in (None, "excel-dates") and typical >= 26 and not _in_weeks(distinct)):
        return _by_month(days, column)
    if kind in (None, "excel-dates") and 9 <= typical <= 17 and (timeline := _within_months(days)):
        return timeline
    if kind == "days":
        return evenly(days * DAY, DAY)
    if kind == "trading-days":
        return trading_days(days, column.sparse)
    daily = np.gcd.reduce(steps) == 1
    if kind == "weeks" or (6 <= typical <= 8 and daily and np.mean(steps <= 2) < 0.3):
        # A holiday moves a week's date by a day or two.
        usual = int(np.bincount(days % 7).argmax())
        return evenly(((days - usual + 3) // 7 * 7 + usual) * DAY, 7 * DAY)
    return (open_days(days, column) if daily else None) or evenly(days * DAY)


def _without_drift(moments: Ints) -> Ints:
    """Times made by adding 0.0416667 to the cell above stray from the minute by a few seconds."""
    rounded = (moments + 30) // 60 * 60
    steps = np.diff(np.unique(moments))
    return (
        rounded
        if steps.size
        and steps.min() >= 240
        and np.gcd.reduce(steps) < 60
        and np.abs(rounded - moments).max() <= 10
        else moments
    )


def _within_months(days: Ints) -> Timeline | None:
    """Two or three dates a month, each of which a weekend or a holiday may move. None if they are not."""
    distinct = np.unique(days)
    steps = np.diff(distinct)
    if len(steps) < 3 or np.gcd.reduce(steps) >= 7:
        return None
    of_month = np.where(_day_of_month(distinct + 1) == 1, 31, _day_of_month(distinct))
    if (_day_of_month(distinct) < 31).all() and (of_month == 30).any():
        of_month = of_month.clip(max=30)
    counts, usual = np.bincount(of_month), list[int]()
    for day in np.argsort(-counts, kind="stable").tolist():
        if counts[day] and all(6 < abs(day - other) < 25 for other in usual):
            usual.append(day)
    calendar = DaysOfMonth(tuple(sorted(usual[: 2 if np.median(steps) > 12 else 3])))
    first, last = (
        distinct[[0, -1]].astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + 1970 * 12
    )
    ordinals = np.arange((first - 1) * len(calendar.days), (last + 2) * len(calendar.days))
    due = np.array(list(map(calendar.label, ordinals.tolist())), "datetime64[D]").astype(np.int64)
    nearest = np.searchsorted((due[1:] + due[:-1]) / 2, days)
    fits = np.abs(due[nearest] - days).max() <= 4 and len(np.unique(nearest)) == len(distinct)
    if not fits or len(calendar.days) < 2:
        return None
    unit = "half-month" if len(calendar.days) == 2 else "period"
    return Timeline(calendar, ordinals[nearest], 12 * len(calendar.days), unit)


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
