"""Dates and times that are evenly spaced, also across a change of the clocks."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.reading.periods.calendars import DAY, Clock, ZonedClock
from kahouadji_cli.reading.periods.timeline import Timeline, count_gaps
from kahouadji_cli.reading.periods.weeks import WEEKS_A_YEAR
from kahouadji_cli.series import Ints


def evenly(moments: Ints, step: int | None = None) -> Timeline:
    step = step or int(np.gcd.reduce(np.diff(np.unique(moments)))) or DAY
    named = {DAY: (7, "day"), 7 * DAY: (WEEKS_A_YEAR, "week"), 3600: (24, "hour")}
    cycle = DAY if step < DAY else 7 * DAY * WEEKS_A_YEAR if step % (7 * DAY) == 0 else step
    length, unit = named.get(
        step, (cycle // step if cycle % step == 0 and cycle <= 288 * step else 1, "period")
    )
    return Timeline(Clock(step, int(moments[0] % step)), moments // step, length, unit)


def across_clock_changes(local: Ints, offsets: Ints) -> Timeline | None:
    """None where the wall clock serves as well: for 06:00 and 18:00 each day, or several zones."""
    moments = local - offsets
    distinct, firsts = np.unique(moments, return_index=True)
    if len(number_rows(moments, offsets - offsets.min())[1]) > len(distinct) or len(distinct) < 2:
        return None
    timeline, by_wall = evenly(moments), evenly(local)
    if len(np.unique(local)) == len(distinct) and count_gaps(by_wall.ordinals) <= count_gaps(
        timeline.ordinals
    ):
        return None
    step = int(np.gcd.reduce(np.diff(distinct)))
    changes = firsts[1:][np.diff(offsets[firsts]) != 0]
    calendar = ZonedClock(
        step,
        int(distinct[0] % step),
        tuple(timeline.ordinals[changes].tolist()),
        (int(offsets[firsts[0]]), *offsets[changes].tolist()),
    )
    note = (
        f"The clocks change at {calendar.label(calendar.changes[0])}, so times go by their offsets. "
        "Future labels keep the last offset."
    )
    return replace(timeline, calendar=calendar, notes=(note,))
