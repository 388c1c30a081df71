"""From observations in any order to series, and the note that says what was read."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.limits import MOST_CELLS
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.identity import identify
from kahouadji_cli.series import Bools, Dataset, Floats, Ints, Series
from kahouadji_cli.wording import counted, listed, quoted


@dataclass(frozen=True, eq=False)
class Observations:
    timeline: Timeline
    ordinals: Ints
    """(rows,)"""
    groups: Ints
    """(rows,) numbered from 0."""
    names: list[str]
    """A name for each column of each group, group by group."""
    dimensions: Sequence[Dimension]
    """Each has a text for each of the names."""
    values: Floats
    """(rows, columns)"""
    place: Callable[[int], str]
    used: Sequence[int] = ()
    """The table's columns that all this came from."""
    notes: Sequence[str] = ()
    titles: Sequence[str] = ()
    """The names of the columns of values."""
    covariates: Collection[str] = ()
    """The headings that the user says are known ahead."""
    in_percent: Collection[int] = ()
    """The positions, among `names`, of the series whose values are written as 12.5%."""


Split = Callable[[Observations], Iterable[tuple[int, Series]]]
"""Makes the series that have a value, each with its position among the names."""


def split_series(observations: Observations) -> Iterator[tuple[int, Series]]:
    """No group may have a period twice."""
    timeline, width = observations.timeline, observations.values.shape[1]
    kept = np.flatnonzero(observations.ordinals != SKIPPED)
    order = kept[np.lexsort((observations.ordinals[kept], observations.groups[kept]))]
    by_group = np.split(order, np.flatnonzero(np.diff(observations.groups[order])) + 1)
    ends = np.array([observations.ordinals[rows[[0, -1]]] for rows in by_group])
    refuse_span(int(np.diff(ends).sum() + len(ends)) * width)
    for rows, (first, last) in zip(by_group, ends.tolist(), strict=True):
        places = observations.ordinals[rows] - first
        values, has_row = np.full((width, last - first + 1), np.nan), np.bincount(places) > 0
        values[:, places] = observations.values[rows].T
        for position, own in enumerate(values, int(observations.groups[rows[0]]) * width):
            if series := series_on(observations.names[position], own, has_row, first, timeline):
                yield position, series


def series_on(name: str, values: Floats, has_row: Bools, first: int, timeline: Timeline) -> Series | None:
    """From (periods,) values, NaN where missing, of which the first has the ordinal `first`."""
    is_missing = np.isnan(values)
    start, stop = int(is_missing.argmin()), len(values) - int(is_missing[::-1].argmin())
    if is_missing[start]:
        return None
    blank = (is_missing & has_row).nonzero()[0] + first
    length, calendar = timeline.season_length, timeline.calendar
    return Series(
        name, values[start:stop], length, calendar, first + start, timeline.second_season, blank=blank
    )


def assemble(observations: Observations, split: Split = split_series) -> Dataset:
    """The series with their keys and measures, and the notes on them."""
    timeline, found = observations.timeline, dict(split(observations))
    series, positions = list(found.values()), list(found)
    if not series:
        raise InputError("The columns chosen hold no number. Choose others with --value-column.")
    read = {one.name for one in series}
    if len(read) < len(series):
        raise InputError("Two series get the same name from their keys. Choose others with --key-column.")
    dimensions = [each.take(positions) for each in observations.dimensions]
    in_percent = {observations.names[position] for position in observations.in_percent}
    series = identify(series, dimensions, observations.covariates, in_percent)
    empty = [name for name in observations.names if name not in read]
    notes = [f"Skipped, as they have no values: {listed(empty, quoted)}."] if empty else []
    if thin := [one.name for one in series if 2 * np.count_nonzero(np.isnan(one.values)) > len(one.values)]:
        notes.append(
            f"Most {timeline.unit}s have no value in {listed(thin, quoted)}. "
            "A series of longer periods needs a file of its own."
        )
    return Dataset(
        tuple(series), (_summary(series, timeline.unit), *timeline.notes, *notes), dated=timeline.dated
    )


def refuse_span(periods: int) -> None:
    if periods > MOST_CELLS:
        raise InputError(
            f"The series span more than the limit of {MOST_CELLS:,} periods in all. Split the file."
        )


def _summary(series: list[Series], unit: str) -> str:
    first = min(one.start for one in series)
    last = max(one.start + len(one.values) for one in series) - 1
    calendar, length = series[0].calendar, series[0].season_length
    second = f" and {series[0].second_season}" if series[0].second_season else ""
    names = listed([one.name for one in series], quoted)
    return (
        f"Read {len(series):,} series ({names}): {counted(last - first + 1, unit)}, {calendar.label(first)} "
        f"to {calendar.label(last)}, season length {length}{second}."
    )
