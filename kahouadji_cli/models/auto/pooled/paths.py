"""What every series would have forecast on its own, from each recent origin."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.cleaning import clean_history, has_closed
from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.structural.candidates import FEWEST_MODELS
from kahouadji_cli.models.structural.many_origins import average
from kahouadji_cli.series import Bools, Floats, Ints

_AT_ONCE = 32
"""This many series' states fit in the processor's cache."""


@dataclass(frozen=True, eq=False)
class OwnPaths:
    origins: Ints
    """The last is the real one. The others lie within the past, and show what has worked."""
    smooth: Floats
    """(series, periods), cleaned. NaN outside a series."""
    trusted: Bools
    lifts: Floats
    means: Floats
    """(series, origins, horizon), at the level of `smooth`."""
    closed: Bools


def own_paths(grid: Grid, origins: Ints, horizon: int, skipped: Bools, bridge_last_year: bool) -> OwnPaths:
    """The `skipped` series are neither cleaned nor forecast.

    With `bridge_last_year`, a series that had a value within the last year is taken to go on.
    """
    values, year = grid.values, grid.season_length
    known = ~np.isnan(values)
    smooth, trusted, lifts = values.copy(), known.copy(), np.ones(values.shape)
    means = np.full((len(values), len(origins), horizon), np.nan)
    spans: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    starts, stops = known.argmax(axis=1).tolist(), (known.shape[1] - known[:, ::-1].argmax(axis=1)).tolist()
    if bridge_last_year:
        stops = [known.shape[1] if stop > known.shape[1] - year else stop for stop in stops]
    for row in np.flatnonzero(known.any(axis=1) & ~skipped).tolist():
        spans[starts[row], stops[row]].append(row)
    # The file says more than a series' own models, so a few of them do as well as many.
    for (start, stop), rows in spans.items():
        span, inside = slice(start, stop), np.flatnonzero((origins > start) & (origins <= stop))
        clean = clean_history(values[rows, span].T, year)
        smooth[rows, span], trusted[rows, span], lifts[rows, span] = (each.T for each in clean)
        for first in range(0, len(rows), _AT_ONCE) if len(inside) else ():
            some = slice(first, first + _AT_ONCE)
            found = average(
                clean.smooth[:, some],
                clean.trusted[:, some],
                year,
                origins[inside] - start,
                horizon,
                FEWEST_MODELS,
            )
            means[np.ix_(np.array(rows[some]), inside)] = found.means()
    closed = np.zeros(len(values), dtype=bool)
    for row in np.flatnonzero(values[:, -1] == 0).tolist():
        closed[row] = has_closed(values[row], year)
    means[closed, -1] = 0
    constant = np.fmax.reduce(values, axis=1) == np.fmin.reduce(values, axis=1)
    means[constant, -1] = smooth[constant, -1:]
    return OwnPaths(origins, smooth, trusted, lifts, means, closed)
