"""The full Kalman filter of the undifferenced series, which carries gaps and so also forecasts."""

import math

import numpy as np

from kahouadji_cli.models.arima.likelihood import AR, COLUMN, DIFFUSE, MA, PARTIALS, PSI, STATE
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats

DATA_ROWS = 5
VALUES, REGRESSOR, DIFFERENCING, PREDICTIONS, VARIANCES = range(DATA_ROWS)
"""The rows of `data`. The filter reads the first three and writes the others."""

_PRIOR_VARIANCE = 1e6
# Rows of `work` that are free once the stationary column is known.
_INTEGRATED, _GAIN = PSI, PARTIALS


@compiled
def kalman(work: Floats, p: int, q: int, data: Floats, lost: int, constant: float) -> float:
    """Predict each value from those before it, and return the likelihood as `likelihood.exact` does.

    `work` holds the polynomials and the stationary column; differencing uses up `lost` values.
    """
    size = max(p + lost, q + 1)
    covariance = _initial_covariance(work, p, size, lost)
    for lag in range(size + 1):
        work[STATE, lag] = work[_INTEGRATED, lag] = 0.0
    for lag in range(p + 1):
        for back in range(lost + 1):
            work[_INTEGRATED, lag + back] += work[AR, lag] * data[DIFFERENCING, back]
    squares, logs, used = 0.0, 0.0, 0
    for time in range(data.shape[1]):
        predicted, variance = work[STATE, 0], covariance[0, 0]
        data[PREDICTIONS, time] = predicted + constant * data[REGRESSOR, time]
        data[VARIANCES, time] = variance
        error = data[VALUES, time] - data[PREDICTIONS, time]
        missing = math.isnan(error)
        if missing:
            error = 0.0
        elif variance < DIFFUSE:
            squares, logs, used = squares + error * error / variance, logs + math.log(variance), used + 1
        for row in range(size):
            ar, gain = work[_INTEGRATED, row + 1], covariance[0, row + 1] / variance
            work[STATE, row] = work[STATE, row + 1] + ar * (predicted + error) + gain * error
            work[_GAIN, row] = covariance[0, row + 1]
        _advance(covariance, work, size, variance, missing)
    return 0.5 * (math.log(squares / used) + logs / used)


@compiled
def _initial_covariance(work: Floats, p: int, size: int, lost: int) -> Floats:
    """The upper triangle, bordered with zeros: the stationary part, plus a vague prior for the start."""
    covariance = np.empty((size + 1, size + 1))
    for row in range(size, -1, -1):
        covariance[row, size] = 0.0
        ar, ma, gain = work[AR, row + 1], work[MA, row], work[COLUMN, row + 1]
        for column in range(row, size):
            moved = work[AR, column + 1] * (ar * work[COLUMN, 0] + gain) + ar * work[COLUMN, column + 1]
            covariance[row, column] = covariance[row + 1, column + 1] + moved + ma * work[MA, column]
    for shift in range(lost):
        for row in range(p + 1):
            weight = _PRIOR_VARIANCE * work[AR, row]
            for column in range(row, p + 1 if weight else 0):
                covariance[shift + row, shift + column] += weight * work[AR, column]
    return covariance


@compiled
def _advance(covariance: Floats, work: Floats, size: int, variance: float, missing: bool) -> None:
    for row in range(size):
        ar, ma, gain = work[_INTEGRATED, row + 1], work[MA, row], work[_GAIN, row]
        by_gain, by_ar = (ar, ar * variance + gain) if missing else (-gain / variance, 0.0)
        for column in range(row, size):
            moved = by_gain * work[_GAIN, column] + by_ar * work[_INTEGRATED, column + 1]
            covariance[row, column] = covariance[row + 1, column + 1] + moved + ma * work[MA, column]
