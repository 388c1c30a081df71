"""--by step: the error at each step ahead."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.counts import totals_by
from kahouadji_cli.scoring.measures import errors_for
from kahouadji_cli.scoring.metrics import Metric
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.series import Floats, Ints


class StepLosses(NamedTuple):
    """One series' losses, summed at each step from 0 to its horizon."""

    totals: Floats
    """(models, steps)"""
    rows: Floats
    """(steps,): how many forecasts are in each sum."""


@dataclass(frozen=True, eq=False)
class StepErrors:
    """Over all the series, for each step at which any was scored."""

    steps: Ints
    forecasts: Ints
    errors: Mapping[str, Floats]
    """By model. Steps differ in their counts, so the SAE becomes the MAE."""


def step_losses(forecasts: Forecasts, metric: Metric) -> StepLosses:
    """Of one series' scored rows."""
    steps = forecasts.periods - forecasts.cutoffs
    losses = metric.losses(errors_for(metric, forecasts), forecasts)
    return StepLosses(
        totals_by(steps, losses), totals_by(steps, np.array([metric.scorable(forecasts)], dtype=float))[0]
    )


def step_errors(each: Sequence[StepLosses], board: Scoreboard) -> StepErrors:
    """The weighted mean over series of each one's mean loss. `each` is in the board's order.

    Any root is taken last. Taken series by series, over a step's few origins, it would bring back the
    absolute error's bias towards forecasting zero.
    """
    models, length = board.shown.models, max(len(one.rows) for one in each)
    sums, (weights, counts) = np.zeros((len(models), length)), np.zeros((2, length))
    for (totals, rows), weight in zip(each, board.weights.tolist(), strict=True):
        sums[:, : len(rows)] += weight * totals / np.maximum(rows, 1)
        weights[: len(rows)] += weight * (rows > 0)
        counts[: len(rows)] += rows * (weight > 0)
    steps = np.flatnonzero(weights)
    errors = (sums[:, steps] / weights[steps]) ** (1 / board.metric.power)
    return StepErrors(steps, counts[steps].astype(np.int64), dict(zip(models, errors, strict=True)))
