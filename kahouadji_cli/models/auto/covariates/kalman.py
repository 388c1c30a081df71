"""What the regression leaves unexplained: a level, a fading slope, a passing swing and noise.

The Kalman filter is linear in the data, so filtering the target and every column of the design with the same
gains turns the regression into one with independent errors (de Jong, 1991, The diffuse Kalman filter).
"""

from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Bools, Floats

ERROR_MODELS = np.array(
    [
        # The variances of the noise and of a period's shocks to level, slope and swing; then how much of the
        # slope and of the swing is left a period later.
        [1, 0.001, 0, 0, 0, 0],
        [1, 0.02, 0, 0, 0, 0],
        [1, 0.005, 0.001, 0, 0.999, 0],
        [1, 0.2, 0, 0, 0, 0],
        [0.5, 0.5, 0, 0, 0, 0],
        [0.02, 1, 0, 0, 0, 0],
        [1, 0.05, 0.01, 0, 0.95, 0],
        [0.2, 0.8, 0.02, 0, 0.98, 0],
        [0.1, 0.5, 0.5, 0, 0.8, 0],
        [0.7, 0.002, 0, 0.3, 0, 0.6],
        [0.1, 0.002, 0, 0.9, 0, 0.5],
        [0.1, 0.03, 0, 0.9, 0, 0.5],
        [0.3, 0.005, 0, 0.7, 0, 0.85],
    ]
)
"""From a steady level to a random walk, with and without a trend or a swing. None is optimised."""
STEADINESS = np.pad([1, 1, 0.6], (0, len(ERROR_MODELS) - 3))
"""The first two have a steady level, and the third a steady drift."""


class FilterOutput(NamedTuple):
    """Every column of a table under each of the error models, for errors of unit scale."""

    innovations: Floats
    """(models, periods, columns), standardised. Zero in a gap, and where the first value sets the level."""
    log_determinants: Floats
    """(models,)"""
    forecasts: Floats
    """(models, horizon, columns), from each column's own past."""
    variances: Floats
    """(models, horizon)"""


def filter_table(table: Floats, observed: Bools, horizon: int) -> FilterOutput:
    """`table` is (periods, columns), and `observed` (periods,) says which rows to use."""
    models, width = len(ERROR_MODELS), table.shape[1]
    found = FilterOutput(
        np.zeros((models, *table.shape)),
        np.zeros(models),
        np.zeros((models, horizon, width)),
        np.zeros((models, horizon)),
    )
    table = np.ascontiguousarray(table)
    for index, model in enumerate(ERROR_MODELS):
        found.log_determinants[index] = _filter(
            table,
            observed,
            model,
            np.zeros((3, width)),
            found.innovations[index],
            found.forecasts[index],
            found.variances[index],
        )
    return found


@compiled_in_place
def _filter(
    table: Floats,
    observed: Bools,
    model: Floats,
    states: Floats,
    innovations: Floats,
    forecasts: Floats,
    variances: Floats,
) -> float:
    """The states are l (level), s (slope) and w (swing). `ls` is the covariance of l and s, and so on."""
    noise, of_level, of_slope, of_swing = model[0], model[1], model[2], model[3]
    slope_left, swing_left = model[4], model[5]
    periods, width = table.shape
    first = 0
    while not observed[first]:
        first += 1
    ss, ww = of_slope / (1 - slope_left**2), of_swing / (1 - swing_left**2)
    ll, ls, lw, sw, log_determinant = noise + ww, 0.0, -ww, 0.0, 0.0
    for column in range(width):
        states[0, column] = table[first, column]
    for time in range(first + 1, periods + len(variances)):
        ll, ls, lw = ll + 2 * ls + ss + of_level, slope_left * (ls + ss), swing_left * (lw + sw)
        ss, sw, ww = (
            slope_left**2 * ss + of_slope,
            slope_left * swing_left * sw,
            swing_left**2 * ww + of_swing,
        )
        with_level, with_slope, with_swing = ll + lw, ls + sw, lw + ww
        variance = with_level + with_swing + noise
        for column in range(width):
            states[0, column] += states[1, column]
            states[1, column] *= slope_left
            states[2, column] *= swing_left
        if time >= periods:
            variances[time - periods] = variance
            for column in range(width):
                forecasts[time - periods, column] = states[0, column] + states[2, column]
        elif observed[time]:
            log_determinant += np.log(variance)
            deviation, precision = np.sqrt(variance), 1 / variance
            for column in range(width):
                error = (table[time, column] - states[0, column] - states[2, column]) * precision
                innovations[time, column] = error * deviation
                states[0, column] += with_level * error
                states[1, column] += with_slope * error
                states[2, column] += with_swing * error
            ll, ls = ll - with_level**2 * precision, ls - with_level * with_slope * precision
            lw, ss = lw - with_level * with_swing * precision, ss - with_slope**2 * precision
            sw, ww = sw - with_slope * with_swing * precision, ww - with_swing**2 * precision
    return log_determinant
