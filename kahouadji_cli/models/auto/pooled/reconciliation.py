"""Forecasts that follow their links and add up, made a step at a time, since each step feeds the next."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.auto.pooled.links import Link
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.matrix import SummingMatrix
from kahouadji_cli.structure.reconciliation import Projection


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
    adjust = Projection(grid, relations.sums, rows) if relations.sums and not relations.is_declared else None
    summing = SummingMatrix(relations.sums, len(means))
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
        elif relations.sums:
            now[summing.totals] = summing @ np.nan_to_num(now)
    return means
