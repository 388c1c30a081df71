"""Intervals that allow for what a short series leaves unknown: the parameters, the start and the variance.

The fitted process alone gives intervals far too narrow, since the fit has chosen it for its small errors.
Here every process on a grid of the damped trend's parameters is weighed by how likely it makes the data,
with its starting values integrated out. A forecast's squared error is then the weighted mean of each
process's variance and of its own forecast's squared distance.
"""

import functools
from itertools import product

import numpy as np

from kahouadji_cli.models.base import Bounds
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats

_LEVEL_GAINS = {0.03: 1, 0.15: 1, 0.3: 1, 0.5: 1, 0.75: 1, 1.0: 9, 1.3: 3}
"""With prior weights, most on 1: a random walk. Above it, a change tends to be followed by another."""
_TRENDS = {(0.0, 0.0): 6, (0.0, 1.0): 3} | dict.fromkeys(product((0.1, 0.3, 0.8), (0.8, 1.0)), 0.25)
"""(γ, φ): no trend, a steady drift, and trends that change."""
_PROCESSES = np.array(
    [
        (alpha, alpha * gamma, phi, np.log(weight * trend_weight))
        for (alpha, weight), ((gamma, phi), trend_weight) in product(_LEVEL_GAINS.items(), _TRENDS.items())
    ]
)
_TREND_VARIANCE = 4.0
"""Of the starting trend about zero, in variances of the one-step error."""


def bounds_about(mean: Floats, values: Floats) -> Bounds:
    """For any forecast `mean` of what follows `values`. Nothing is computed until bounds are asked for."""
    errors = functools.cache(lambda: _root_mean_squares(mean, values))
    return lambda level: student_bounds(mean, errors(), len(values) - 1, level)


def student_bounds(mean: Floats, scale: Floats, freedom: int, level: float) -> tuple[Floats, Floats]:
    from scipy.special import stdtrit

    half_width = stdtrit(freedom, 0.5 + level / 200) * scale
    return mean - half_width, mean + half_width


def _root_mean_squares(mean: Floats, values: Floats) -> Floats:
    unit = np.ptp(values)
    if unit == 0:
        return np.asarray(np.abs(mean - values[0]))
    products, states = np.zeros((len(_PROCESSES), 3, 3)), np.zeros((len(_PROCESSES), 2, 3))
    _filter((values - values[0]) / unit, _PROCESSES, products, states)
    level_gain, trend_gain, damping, log_prior = _PROCESSES.T
    # A regression of the errors on the two starting values, the trend's drawn towards zero.
    precision = products[:, 1:, 1:] + np.diag([0, 1 / _TREND_VARIANCE])
    covariance = np.linalg.inv(precision)
    start = -np.einsum("pij,pj->pi", covariance, products[:, 0, 1:])
    squares = np.maximum(products[:, 0, 0] + (start * products[:, 0, 1:]).sum(axis=1), 1e-300)
    freedom = len(values) - 1
    evidence = log_prior - (freedom * np.log(squares) + np.log(np.linalg.det(precision))) / 2
    weights = np.exp(evidence - evidence.max())

    multiples = np.cumsum(damping[:, np.newaxis] ** np.arange(1, len(mean) + 1), axis=1)
    ahead = states[:, np.newaxis, 0] + multiples[..., np.newaxis] * states[:, np.newaxis, 1]
    forecasts = ahead[..., 0] + np.einsum("phi,pi->ph", ahead[..., 1:], start)
    responses = (level_gain[:, np.newaxis] + trend_gain[:, np.newaxis] * multiples) ** 2
    of_shocks = 1 + responses.cumsum(axis=1) - responses
    of_start = np.einsum("phi,pij,phj->ph", ahead[..., 1:], covariance, ahead[..., 1:])
    variances = squares[:, np.newaxis] / freedom * (of_shocks + of_start)
    distances = forecasts - (mean - values[0]) / unit
    return np.asarray(unit * np.sqrt(weights @ (variances + distances**2) / weights.sum()))


@compiled
def _filter(values: Floats, processes: Floats, products: Floats, states: Floats) -> None:
    """Smooth three series: the values from a start of zero, and zeros from a unit level and a unit trend.

    Fills the sums of products of their errors (processes, 3, 3) and their last states (processes, 2, 3).
    """
    for process in range(len(processes)):
        level_gain, trend_gain, damping = processes[process, 0], processes[process, 1], processes[process, 2]
        state = states[process]
        state[0, 1] = state[1, 2] = 1.0
        for value in values:
            errors = (
                value - state[0, 0] - damping * state[1, 0],
                -state[0, 1] - damping * state[1, 1],
                -state[0, 2] - damping * state[1, 2],
            )
            for series in range(3):
                state[0, series] += damping * state[1, series] + level_gain * errors[series]
                state[1, series] = damping * state[1, series] + trend_gain * errors[series]
                for other in range(3):
                    products[process, series, other] += errors[series] * errors[other]
