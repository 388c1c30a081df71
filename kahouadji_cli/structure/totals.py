"""The values of a total, from those of its parts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Bools, Floats, Series, Structure
from kahouadji_cli.structure.grid import aligned
from kahouadji_cli.structure.matrix import row_sums
from kahouadji_cli.structure.presence import idle_periods, idle_seasons, reported_periods, shown_zeros
from kahouadji_cli.wording import listed, quoted


def total_of(name: str, parts: Sequence[Series]) -> Series:
    """The sum of series of the file, with the key that they share.

    A part adds nothing before it begins, after it closes, and in a season in which it does not run. Where
    it has any other gap, so has the total.
    """
    start, ends = min(part.start for part in parts), {part.start + len(part.values) for part in parts}
    values = np.zeros(max(ends) - start)
    for part in parts:
        values[part.start - start :][: len(part.values)] += part.values
    is_plain = len(ends) == 1 and not np.isnan(values).any()
    if not is_plain:
        values = _sum_before(parts, start, max(ends))
    if not len(present := np.flatnonzero(~np.isnan(values))):
        raise InputError(
            f"Every period lacks some part of {name!r}, so it cannot be summed. If a row that is not there "
            "stands for zero, add --absent zero."
        )
    shared = [item for item in parts[0].key.items() if all(item in part.key.items() for part in parts)]
    return replace(
        parts[0],
        name=name,
        values=values[present[0] : present[-1] + 1],
        start=start + int(present[0]),
        key=dict(shared),
        measure=replace(parts[0].measure, known_ahead=False, bounds=None),
        blank=None,
        lapses=frozenset(),
        parts=() if is_plain else tuple(parts),
    )


def past_of(series: Series, end: int) -> Floats:
    """A new array of the values before the ordinal `end`, as they were known then. NaN is a missing one.

    Whether a part has closed or only has a gap shows later, so a total is summed again from its parts' pasts.
    So does it show later whether a series that has lapsed comes back.
    """
    if series.parts:
        first = min(part.start for part in series.parts)
        values = _sum_before(series.parts, first, end)[series.start - first :]
        values[[ordinal - series.start for ordinal in series.abnormal if ordinal < end]] = np.nan
        if not np.isnan(values).all():
            return values
    length = end - series.start
    values = (
        series.values[:length].copy()
        if length <= len(series.values)
        else aligned([series], series.start, end)[0]
    )
    if lapses := [ordinal - series.start for ordinal in series.lapses if series.start <= ordinal < end]:
        values[lapses] = 0
        first = end
        while first - 1 in series.lapses and first - 1 > series.start:
            first -= 1
        values[first - series.start :] = np.nan if end - first >= series.season_length else 0
        values[[ordinal - series.start for ordinal in series.abnormal if ordinal < end]] = np.nan
    return values


def _sum_before(parts: Sequence[Series], start: int, end: int) -> Floats:
    values = aligned(parts, start, end)
    for row, part in zip(values, parts, strict=True):
        row[[ordinal - start for ordinal in part.lapses if ordinal < end]] = 0
    reported = reported_periods(values)
    idle = idle_periods(values, parts[0].season_length, reported)[:, : end - start]
    return np.where(reported, np.where(idle, 0, values).sum(axis=0), np.nan)


def idle_parts(
    group: Mapping[str, Series], structure: Structure, end: int, unreported: Collection[int]
) -> dict[str, Bools]:
    """For the parts in `group`, by `idle_seasons`, as judged from the values before the ordinal `end`.

    `unreported` has the ordinals at which the whole file has no value.
    """
    series, rows = list(group.values()), {name: row for row, name in enumerate(group)}
    start = min(each.start for each in series)
    pasts = [replace(each, values=past_of(each, end)) for each in series]
    values, reported = aligned(pasts, start, end), ~np.isin(np.arange(start, end), list(unreported))
    held = (name for name in group if name in structure.totals)
    zeros = shown_zeros(values, row_sums(((name, structure.totals[name]) for name in held), rows))
    idle = idle_seasons(values, zeros, series[0].season_length, reported)
    return {
        name: idle[row]
        for name, row in rows.items()
        if name in structure.members and name not in structure.totals
    }


def describe_gaps(total: Series) -> list[str]:
    """What the user should know of a total whose parts have gaps or end early, a sentence each."""
    if not total.parts:
        return []
    start, end = total.start, max(part.start + len(part.values) for part in total.parts)
    values = aligned(total.parts, start, end)
    gaps = np.isnan(values) & np.logical_or.accumulate(~np.isnan(values), axis=1)
    summed = ~np.isnan(aligned([total], start, end)[0])
    unknown = ~summed & reported_periods(values)
    notes = []
    if idle := [part.name for part, own in zip(total.parts, gaps, strict=True) if own[summed].any()]:
        notes.append(f"Counted as 0 in {quoted(total.name)} when closed or out of season: {listed(idle)}.")
    if unknown.any():
        periods = listed(np.flatnonzero(unknown).tolist(), total.label)
        notes.append(f"{quoted(total.name)} is missing where a part is: {periods}.")
    return notes
