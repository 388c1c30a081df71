"""One Kalman filter for all the candidates, on all the scales of a series.

The innermost loops run over the candidates, so that the processor does several at a time. The states of each
scale are kept as further columns of the covariance matrix, because the same row operations update both.
"""

from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.models.structural.candidates import DRIFT, FIRST_SEASON, LEVEL, SWING, TREND, Candidates
from kahouadji_cli.series import Floats


class Filtered(NamedTuple):
    """What each candidate expects of each period, given the observations before it."""

    means: Floats
    """(periods, scales, models)"""
    levels: Floats
    """(periods, scales, models): each value without season or noise, once it has been observed."""
    variances: Floats
    """(periods, models), relative as the candidates' are."""


def run_filter(values: Floats, season_length: int, models: Candidates) -> Filtered:
    """`values` is (periods, scales), with a row of NaN for each period that is missing or yet to come."""
    periods, scales = values.shape
    states, _, count = models.start.shape
    matrix = np.concatenate([models.start, np.zeros((states, scales, count))], axis=1)
    shape = periods, scales, count
    result = Filtered(np.empty(shape), np.empty(shape), np.empty((periods, count)))
    # Where there are more seasons than states for them, a season lies between two states.
    places = np.arange(periods) % season_length * (states - FIRST_SEASON) / season_length
    _filter(values, places, matrix, models, result)
    return result


@compiled
def _filter(values: Floats, places: Floats, matrix: Floats, models: Candidates, result: Filtered) -> None:
    states, columns, count = matrix.shape
    observed = np.empty((columns, count))
    gains = np.empty(count)
    for time in range(len(values)):
        variances = result.variances[time]
        _observe(matrix.reshape(states, -1), places[time], observed.reshape(-1))
        _observe(observed[:states], places[time], variances)
        for model in range(count):
            variances[model] += models.noise[model]
        for scale in range(columns - states):
            column, value = states + scale, values[time, scale]
            for model in range(count):
                result.means[time, scale, model] = observed[column, model]
                observed[column, model] -= value
        if not np.isnan(values[time, 0]):
            _update(matrix, observed, variances, gains)
        for column in range(states, columns):
            for model in range(count):
                level = matrix[LEVEL, column, model] + matrix[SWING, column, model]
                result.levels[time, column - states, model] = level
        _advance(matrix, models)


@compiled
def _observe(rows: Floats, place: float, sums: Floats) -> None:
    """Level, swing and season added up, for each column of `rows` (states, columns)."""
    season, share = int(place), place - int(place)
    before, after = FIRST_SEASON + season, FIRST_SEASON + (season + 1) % (len(rows) - FIRST_SEASON)
    for column in range(len(sums)):
        seasonal = (1 - share) * rows[before, column] + share * rows[after, column]
        sums[column] = rows[LEVEL, column] + rows[SWING, column] + seasonal


@compiled
def _update(matrix: Floats, observed: Floats, variances: Floats, gains: Floats) -> None:
    states, columns, count = matrix.shape
    for row in range(states):
        for model in range(count):
            gains[model] = observed[row, model] / variances[model]
        for column in range(columns):
            entries, sums = matrix[row, column], observed[column]
            for model in range(count):
                entries[model] -= gains[model] * sums[model]


@compiled
def _advance(matrix: Floats, models: Candidates) -> None:
    """One period on: the transition applied to the rows, then to the covariance's columns, and the shocks."""
    states, columns, _ = matrix.shape
    for index in range(columns):
        _move(matrix[LEVEL, index], matrix[TREND, index], matrix[DRIFT, index], matrix[SWING, index], models)
    for index in range(states):
        _move(matrix[index, LEVEL], matrix[index, TREND], matrix[index, DRIFT], matrix[index, SWING], models)
        # Only the seasons' shocks are correlated.
        first, last = (index, index + 1) if index < FIRST_SEASON else (FIRST_SEASON, states)
        covariances, shocks = (
            matrix[index, first:last].reshape(-1),
            models.change[index, first:last].reshape(-1),
        )
        for position in range(len(shocks)):
            covariances[position] += shocks[position]


@compiled
def _move(level: Floats, trend: Floats, drift: Floats, swing: Floats, models: Candidates) -> None:
    # As one loop over six arrays this is not vectorised.
    for model in range(len(level)):
        trend[model] *= models.trend_persistence[model]
    for model in range(len(level)):
        swing[model] *= models.swing_persistence[model]
    for model in range(len(level)):
        level[model] += trend[model] + drift[model]
