"""When a part without a value adds nothing to its total, and when its value is just not known."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.structure.grid import MOST_TERMS, Grid
from kahouadji_cli.structure.matrix import RowSum

_EXACT = 1e-9
_MOST_ROUNDING = 0.005
"""As a share of the total. A wider gap between a total and its parts is a part that was left out."""


def idle_periods(values: Floats, season_length: int, reported: Bools) -> Bools:
    """Where a part has not begun, has closed, or does not run in that season.

    `values` is (parts, periods). The result has a year of periods more, which lie ahead. `reported`
    (periods,) marks the periods that the file has figures for: only there is a missing value a sign.
    A part has closed once it has missed over a year of those. Until then it may only be late to report.
    """
    known = np.pad(~np.isnan(values), ((0, 0), (0, season_length)))
    early, late = _outside(known)
    missed = ~known & ~early & np.pad(reported, (0, season_length))
    idle: Bools = early | late & ((missed & late).sum(axis=1, keepdims=True) > season_length)
    for season in range(season_length) if season_length > 1 else ():
        own = np.s_[:, season::season_length]
        before, after = _outside(known[own])
        # Among the many seasons of a long year, some would be missed twice running by chance.
        for stretch in (before, after) if season_length <= MOST_TERMS else (before & after,):
            times = (missed[own] & stretch).sum(axis=1, keepdims=True)
            idle[own] |= stretch & (times >= (2 if season_length <= 12 else 3))
    return idle


def reported_periods(values: Floats) -> Bools:
    """(periods,): where some row of (series, periods) has a value."""
    return np.asarray(~np.isnan(values).all(axis=0))


def _outside(known: Bools) -> tuple[Bools, Bools]:
    """The periods before each row's first value, and those after its last."""
    return ~np.logical_or.accumulate(known, axis=1), ~np.logical_or.accumulate(known[:, ::-1], axis=1)[
        :, ::-1
    ]


def is_accounted_for(total: Floats, parts: Floats) -> Bools:
    """(periods,): where the parts that have a value make up the total, so that the others are zero.

    A gap is put down to rounding only if an earlier period with all its parts had one as wide.
    """
    gaps = np.abs(total - np.nansum(parts, axis=0))
    rounding = np.fmax.accumulate(np.where(np.isnan(parts).any(axis=0), 0, np.nan_to_num(gaps)))
    accounted: Bools = gaps <= _EXACT * np.abs(total) + np.minimum(rounding, _MOST_ROUNDING * np.abs(total))
    return accounted


def shown_zeros(values: Floats, sums: Sequence[RowSum]) -> Bools:
    """(series, periods): the missing values that a total shows to be zero."""
    missing, zeros = np.isnan(values), np.zeros(values.shape, dtype=bool)
    has_gaps = np.count_nonzero(missing, axis=1)
    for total, parts in ((each.total, list(each.parts)) for each in sums):
        if has_gaps[parts].any():
            zeros[parts] |= missing[parts] & is_accounted_for(values[total], values[parts])
    return zeros


def idle_seasons(values: Floats, zeros: Bools, season_length: int, reported: Bools) -> Bools:
    """(series, season_length): whether each adds nothing in each period of the year ahead.

    `zeros` is from `shown_zeros`. A part that its total shows as zero for the whole last year has closed.
    """
    idle = np.zeros((len(values), season_length), dtype=bool)
    rows = np.flatnonzero(np.isnan(values[:, -season_length:]).any(axis=1))
    idle[rows] = idle_periods(values[rows], season_length, reported)[:, -season_length:]
    idle[zeros[:, -season_length:].sum(axis=1) == season_length] = True
    return idle


def with_known_zeros(grid: Grid, sums: Sequence[RowSum]) -> tuple[Grid, Bools]:
    """The grid with 0 for what a total shows to be zero, and the `idle_seasons` of the sums' parts.

    A part that has closed is left to end with its last value.
    """
    values, zeros = grid.values, shown_zeros(grid.values, sums)
    idle = idle_seasons(values, zeros, grid.season_length, reported_periods(values))
    # A total is idle only through its parts: its own gaps are those of any one of them.
    leaves = {part for each in sums for part in each.parts} - {each.total for each in sums}
    idle[~np.isin(np.arange(len(values)), list(leaves))] = False
    early, late = _outside(~np.isnan(values))
    zeros &= ~early & ~(late & idle.all(axis=1, keepdims=True))
    return replace(grid, values=np.where(zeros, 0, values)), idle
