"""Closest counts and yearly wins."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.series import Floats, Ints

TIE = 1e-12
"""Errors that differ by less than this share of the actual are tied, so that rounding wins nothing."""


@dataclass(frozen=True, eq=False)
class Contest:
    """Who won how many rounds. A tie goes to a baseline, and between baselines to the earlier."""

    rounds: int
    own: Ints
    """(models,) each model's wins against all the baselines at once."""
    baselines: Ints
    """(models, baselines) each baseline's wins in that contest."""
    head_to_head: Ints
    """(models, baselines) each model's wins against one baseline."""


def contest(losses: Floats, sizes: Floats, baselines: Sequence[int]) -> Contest:
    """losses: (models, rounds). sizes: (rounds,), of the actuals. baselines: their rows in `losses`."""
    slack, rivals = TIE * sizes, losses[list(baselines)]
    best = rivals.min(axis=0)
    holder = (rivals <= best + slack).argmax(axis=0)
    takes = losses < best - slack
    held = np.stack([(~takes & (holder == place)).sum(axis=1) for place in range(len(baselines))], axis=1)
    own = takes.sum(axis=1)
    head_to_head = (losses[:, np.newaxis] < rivals - slack).sum(axis=2)
    for place, baseline in enumerate(baselines):
        own[baseline] = held[baseline, place]
        head_to_head[baseline, place + 1 :] = len(sizes) - head_to_head[list(baselines[place + 1 :]), place]
    return Contest(len(sizes), own, held, head_to_head)


def year_numbers(forecasts: Forecasts, first_target: int) -> Ints:
    """Each row's year, counted from the first period that was forecast."""
    return (forecasts.periods - first_target) // forecasts.season_length


def complete_years(forecasts: Forecasts, first_target: int) -> Ints:
    """The numbers of the years in which every season was scored."""
    scored = np.bincount((np.unique(forecasts.periods) - first_target) // forecasts.season_length)
    return np.flatnonzero(scored == forecasts.season_length)


def totals_by(groups: Ints, values: Floats) -> Floats:
    """Sum each row of `values` (any, rows) by group, numbered from 0."""
    return np.array([np.bincount(groups, row) for row in values])
