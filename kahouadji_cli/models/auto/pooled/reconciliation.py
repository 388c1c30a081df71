"""Forecasts that follow their links and add up, made a step at a time, since each step feeds the next."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.flows import Link, carry_forward
from kahouadji_cli.structure.matrix import SummingMatrix
from kahouadji_cli.structure.reconciliation import Projection


def reconcile(
    grid: Grid, relations: Relations, links: Sequence[Link], origins: Ints, means: Floats
) -> Floats:
    """`means` is (series, origins, horizon), NaN where a series has not begun or has ended."""
    rows = np.array([link.row for link in links], dtype=int)
    adjust = Projection(grid, relations.sums, rows) if relations.sums and not relations.is_declared else None
    summing = SummingMatrix(relations.sums, len(means))

    def add_up(step: int, now: Floats) -> None:
        if adjust:
            adjust(now)
        elif relations.sums:
            now[summing.totals] = summing @ np.nan_to_num(now)

    return carry_forward(grid.values, means, origins, links, add_up)
