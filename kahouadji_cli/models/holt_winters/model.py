"""The model, and its starting values."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.models.holt_winters.minimise import minimise
from kahouadji_cli.models.holt_winters.recursion import smooth
from kahouadji_cli.models.seasonal import centred_average, seasonality_about
from kahouadji_cli.series import Floats

_FIRST_GUESS = (0.3, 0.1, 0.1)
_WORKING_SIZE = 1e4
"""The optimiser's first step and stopping rule depend on the units, so every series is given this size."""


@dataclass(frozen=True)
class HoltWinters(Model):
    """Smooths a level, a slope and seasonal indices, with the three weights that give the least squared
    one-step error. The seasons multiply the level, or add to it if any value is zero or negative.
    Starting values and optimiser are chosen to give the forecasts of R's HoltWinters.
    """

    source = "Holt (1957); Winters (1960), Forecasting sales by exponentially weighted moving averages"

    def least_history(self, season_length: int) -> int:
        return max(2 * season_length, 3)

    def forecast(self, history: History, horizon: int) -> Prediction:
        if np.ptp(history.values) == 0:
            return Prediction(np.full(horizon, history.values[0]), detail="constant")
        seasons = history.season_length
        unit = np.abs(history.values).mean() / _WORKING_SIZE
        values = history.values / unit
        multiplies = seasons > 1 and bool(values.min() > 0)
        start = _seasonal_start(values, seasons, multiplies) if seasons > 1 else _plain_start(values)
        weights, state = np.array(_FIRST_GUESS[: 3 if seasons > 1 else 2]), np.empty_like(start)
        problem = (values[max(seasons, 2) :], start, multiplies, state)
        minimise(weights, problem)
        smooth(weights, problem)
        steps = np.arange(horizon)
        trend, indices = state[0] + (steps + 1) * state[1], state[2 + (len(values) + steps) % seasons]
        form = "multiplicative" if multiplies else "additive" if seasons > 1 else "non-seasonal"
        named = zip(("alpha", "beta", "gamma"), weights, strict=False)
        detail = f"{form}, " + ", ".join(f"{name} {weight:.4f}" for name, weight in named)
        return Prediction(unit * (trend * indices if multiplies else trend + indices), detail=detail)


def _plain_start(values: Floats) -> Floats:
    return np.array([values[1], values[1] - values[0], 0.0])


def _seasonal_start(values: Floats, seasons: int, multiplies: bool) -> Floats:
    """Level, slope and indices from a classical decomposition of the first two years."""
    trend = centred_average(values[: 2 * seasons], seasons)
    indices = seasonality_about(trend, values, seasons, multiplies).indices
    middle = (len(trend) + 1) / 2
    centred = np.arange(1, len(trend) + 1) - middle
    slope = (centred * trend).sum() / (centred * centred).sum()
    return np.concatenate([[trend.mean() - slope * middle, slope], indices])
