"""From observations in any order to series, and the note that says what was read."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.limits import MOST_CELLS
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.identity import identify
from kahouadji_cli.series import Dataset, Floats, Ints, Series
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


def assemble(observations: Observations) -> Dataset:
    """No group may have a period twice."""
    timeline, width = observations.timeline, observations.values.shape[1]
    kept = np.flatnonzero(observations.ordinals != SKIPPED)
    order = kept[np.lexsort((observations.ordinals[kept], observations.groups[kept]))]
    by_group = np.split(order, np.flatnonzero(np.diff(observations.groups[order])) + 1)
    ends = np.array([observations.ordinals[rows[[0, -1]]] for rows in by_group])
    refuse_span(int(np.diff(ends).sum() + len(ends)) * width)
    series, positions = [], []
    for rows in by_group:
        ordinals, first = observations.ordinals[rows], observations.groups[rows[0]] * width
        for position, values in enumerate(observations.values[rows].T, first):
            present = ~np.isnan(values)
            if present.any():
                one = _series(observations.names[position], ordinals[present], values[present], timeline)
                series.append(replace(one, blank=ordinals[~present]))
                positions.append(position)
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
    if thin := [one.name for one in series if np.isnan(one.values).mean() > 0.5]:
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


def _series(name: str, ordinals: Ints, values: Floats, timeline: Timeline) -> Series:
    start = int(ordinals[0])
    filled = np.full(int(ordinals[-1]) - start + 1, np.nan)
    filled[ordinals - start] = values
    return Series(name, filled, timeline.season_length, timeline.calendar, start, timeline.second_season)
