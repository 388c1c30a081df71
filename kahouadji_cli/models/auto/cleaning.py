"""A history as `auto` learns from it: without gaps, old shocks or shifts of level."""

from typing import NamedTuple

import numpy as np

from kahouadji_cli.floor import apply_floor
from kahouadji_cli.models.auto.shocks import shocks, unusual_changes
from kahouadji_cli.series import Bools, Floats


class Cleaned(NamedTuple):
    """Each (periods, series)."""

    smooth: Floats
    trusted: Bools
    """Which values are as observed, and follow from the one before."""
    lifts: Floats
    """By what factor a value was moved to today's level."""


def clean_history(values: Floats, season_length: int) -> Cleaned:
    """`values` is (periods, series), with NaN for gaps."""
    trusted, smooth, lifts = ~np.isnan(values), values.copy(), np.ones(values.shape)
    for column in np.flatnonzero(~trusted.all(axis=0)):
        smooth[:, column] = fill_by_season(values[:, column], season_length)
    excess, unusual = unusual_changes(smooth, season_length)
    for column in np.flatnonzero(unusual.any(axis=0)):
        found = shocks(excess[:, column], unusual[:, column], season_length)
        trusted[:, column] &= ~found.passing
        level = np.where(trusted[:, column], found.without_shifts(smooth[:, column]), np.nan)
        smooth[:, column], lifts[:, column] = fill_by_season(level, season_length), found.lifts()
        trusted[:, column] &= found.shifts == 0
    return Cleaned(smooth, trusted, lifts)


def fill_by_season(values: Floats, season_length: int) -> Floats:
    """A gap lies on the line between its season's values on either side. With values on one side only, it
    differs from the nearest as its neighbours differ from theirs."""
    times, known = np.arange(len(values)), ~np.isnan(values)
    if known.all() or not known.any():
        return values
    filled = values.copy()
    for season in np.unique(times[~known] % season_length):
        own = times[season::season_length]
        if len(seen := own[known[own]]):
            filled[own] = np.interp(own, seen, values[seen], np.nan, np.nan)
    changes = filled[season_length:] - filled[:-season_length]
    if len(seen := np.flatnonzero(~np.isnan(changes))):
        changes = np.interp(times[:-season_length], seen, changes[seen])
        for time in np.flatnonzero(np.isnan(filled[season_length:])):
            filled[time + season_length] = filled[time] + changes[time]
        for time in np.flatnonzero(np.isnan(filled[:-season_length]))[::-1]:
            filled[time] = filled[time + season_length] - changes[time]
    seen = np.flatnonzero(~np.isnan(filled))
    return apply_floor(np.interp(times, seen, filled[seen]), values)


def has_closed(values: Floats, season_length: int) -> bool:
    """Whether the series has stood at zero for over a year, and for longer than it ever came back from."""
    values = values[~np.isnan(values)]
    if len(values) <= season_length or values[-season_length - 1 :].any():
        return False
    spells = np.diff(np.flatnonzero(values), append=len(values))
    return not len(spells) or bool(spells[-1] > spells[:-1].max(initial=0))
