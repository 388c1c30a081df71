"""Forecasts that follow their links and add up, made a step at a time, since each step feeds the next."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.finding.relations import Relations
from kahouadji_cli.models.auto.finding.sums import Sum
from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.auto.pooled.links import Link
from kahouadji_cli.series import Bools, Floats, Ints

_YEARLY_MEMORY = 0.9
_UNINFORMED = 10
"""A total that knows nothing of its parts' links gives way to them: its variance counts this many times."""


def reconcile(
    grid: Grid, relations: Relations, links: Sequence[Link], origins: Ints, means: Floats
) -> Floats:
    """`means` is (series, origins, horizon), NaN where a series has not begun or has ended."""
    means, periods = means.copy(), grid.values.shape[1]
    rows, feeders = (
        np.array([getattr(link, side) for link in links], dtype=int) for side in ("row", "feeder")
    )
    trust, every = np.array([[link.trust] for link in links]), np.arange(len(origins))
    sources, shares = np.array([link.sources for link in links]), np.array([link.shares for link in links])
    adjust = _Projection(grid, relations.sums, rows) if relations.sums and not relations.is_declared else None
    for step in range(means.shape[2]):
        now = means[:, :, step]
        if links:
            source = sources[:, origins + step]
            seen = np.where(
                source >= 0, grid.values[feeders[:, np.newaxis], source.clip(0, periods - 1)], np.nan
            )
            foreseen = means[feeders[:, np.newaxis], every, (source - origins).clip(0)]
            followed = shares[:, :, step] * np.where(source < origins, seen, foreseen)
            # A series that has closed stays closed.
            usable = ~np.isnan(followed) & (now[rows] != 0)
            now[rows] = np.where(usable, trust * followed + (1 - trust) * now[rows], now[rows])
        if adjust:
            adjust(now)
        for each in relations.sums if relations.is_declared else ():
            now[each.total] = np.nansum(now[list(each.parts)], axis=0)
    return means


class _Projection:
    """The nearest forecasts that obey every sum. A series moves in proportion to its errors' variance."""

    def __init__(self, grid: Grid, sums: Sequence[Sum], linked: Ints) -> None:
        self._rows = np.unique([row for each in sums for row in (each.total, *each.parts)])
        self._sums = np.array(
            [np.isin(self._rows, each.parts) - (self._rows == each.total).astype(float) for each in sums]
        )
        values = grid.values[self._rows]
        changes = np.abs(values - growth.lagged(values, grid.season_length))
        memory = _YEARLY_MEMORY ** (np.arange(values.shape[1])[::-1] / grid.season_length)
        sizes, counts = np.nanmean(np.abs(values), axis=1), ~np.isnan(changes) @ memory
        errors = np.where(counts > 0, np.nan_to_num(changes) @ memory / np.maximum(counts, 1e-9), sizes)
        self._spreads = (errors + 1e-6 * sizes) * grid.live[self._rows]
        informed = set(linked.tolist())
        for each in sorted(sums, key=lambda each: np.nansum(np.abs(grid.values[each.total]))):
            if each.total not in informed and informed.intersection(each.parts):
                informed.add(each.total)
                self._spreads[self._rows == each.total] *= np.sqrt(_UNINFORMED)
        self._never_negative = np.nanmin(values, axis=1) >= 0
        self._moves = self._moves_without(np.zeros(len(self._rows), dtype=bool))

    def _moves_without(self, fixed: Bools) -> Floats:
        spreads = np.where(fixed, 0, self._spreads)
        return spreads[:, np.newaxis] * np.linalg.pinv(self._sums * spreads, rcond=1e-13)

    def __call__(self, means: Floats) -> None:
        """In place, on (series, origins). At the real origin, zeros stay and nothing turns negative."""
        before = np.nan_to_num(means[self._rows])
        after = before - self._moves @ (self._sums @ before)
        fixed = (before[:, -1] == 0) & (self._spreads > 0)
        if fixed.any() or (after[self._never_negative, -1] < 0).any():
            while True:
                start = np.where(fixed, 0, before[:, -1])
                after[:, -1] = start - self._moves_without(fixed) @ (self._sums @ start)
                if not (negative := self._never_negative & (after[:, -1] < 0) & ~fixed).any():
                    break
                fixed |= negative
        means[self._rows] = np.where(np.isnan(means[self._rows]), np.nan, after)
