"""The Kalman filter for series without gaps.

Its gains then do not depend on the data, so they are worked out once for all series and origins. What is
left is light enough for NumPy, which spares a small `predict` the second that numba takes to load.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from kahouadji_cli.models.structural.candidates import (
    DRIFT,
    FIRST_SEASON,
    LEVEL,
    SWING,
    TREND,
    Candidates,
    candidates,
)
from kahouadji_cli.series import Floats, Ints

_LENGTH_STEP = 80
"""Gains are worked out for a multiple of this many periods, so that few lengths are ever asked for."""
_PERIODS_WORTH_COMPILING = 150_000
_periods_run = 0


@dataclass(frozen=True, eq=False)
class Filter:
    """The last axis of each array runs over the candidates."""

    models: Candidates
    season_length: int
    gains: Floats
    """(periods, states, models)"""
    variances: Floats
    """(periods, models): of the one-step errors, relative as the candidates' are."""

    def run(self, values: Floats, origins: Ints) -> tuple[Floats, Floats]:
        """For `values` (periods, rows): the one-step errors (periods, rows, models), and the states
        (states, origins, rows, models) once each origin's last value has been seen."""
        states, count = self.gains.shape[1:]
        state = np.zeros((states, values.shape[1], count))
        errors = np.empty((len(values), *state.shape[1:]))
        kept = np.empty((states, len(origins), *state.shape[1:]))
        places = np.full(len(values), -1)
        places[origins - 1] = np.arange(len(origins))
        persistence = np.array([self.models.trend_persistence, self.models.swing_persistence])
        _loop_for(len(values))(
            np.ascontiguousarray(values), self.gains, persistence, places, state, errors, kept
        )
        return errors, kept

    def loadings(self, horizon: int) -> Floats:
        """(4, horizon + 1, models): what a unit of each state but the seasons adds, now and at each step."""
        return _loadings(self, horizon)

    def variances_ahead(self, length: int, horizon: int) -> Floats:
        """(horizon, models): each step's own error, and the earlier steps' at the gain of the first."""
        gain, steps = self.gains[length], np.arange(horizon)
        carried = np.einsum("sm,shm->hm", gain[:FIRST_SEASON], self.loadings(horizon)[:, :-1])
        carried += gain[FIRST_SEASON + (length + steps) % self.season_length]
        carried[0] = 0
        own = self.variances[length + steps % self.season_length]
        variances: Floats = own + np.cumsum(carried**2, axis=0) * self.variances[length]
        return variances


@functools.lru_cache(maxsize=8)
def _loadings(kalman: Filter, horizon: int) -> Floats:
    steps, fading = np.arange(horizon + 1.0)[:, np.newaxis], kalman.models.trend_persistence
    loadings = np.ones((FIRST_SEASON, horizon + 1, len(fading)))
    loadings[TREND] = fading * (1 - fading**steps) / (1 - fading)
    loadings[DRIFT] = steps
    loadings[SWING] = kalman.models.swing_persistence**steps
    loadings.flags.writeable = False
    return loadings


def _loop_for(periods: int) -> Callable[..., None]:
    """NumPy's loop, until this process has spent on it about what numba takes to load."""
    global _periods_run
    _periods_run += periods
    if _periods_run < _PERIODS_WORTH_COMPILING:
        return _run_in_numpy
    from kahouadji_cli.models.structural.compiled_run import run_filter

    return run_filter


def _run_in_numpy(
    values: Floats,
    gains: Floats,
    persistence: Floats,
    places: Ints,
    state: Floats,
    errors: Floats,
    kept: Floats,
) -> None:
    level, trend, drift, swing = state[LEVEL], state[TREND], state[DRIFT], state[SWING]
    # The arrays are small, so views and broadcasts made in the loop would cost more than its arithmetic.
    of_trend, of_swing = np.repeat(persistence[:, np.newaxis], len(level), axis=1)
    errors[:], change = values[:, :, np.newaxis], np.empty_like(state)
    steps = zip(errors, gains[:, :, np.newaxis], cycle(state[FIRST_SEASON:]), places.tolist(), strict=False)
    for error, gain, season, place in steps:
        error -= level
        error -= swing
        error -= season
        state += np.multiply(gain, error, out=change)
        if place >= 0:
            kept[:, place] = state
        trend *= of_trend
        swing *= of_swing
        level += trend
        level += drift


def filter_for(season_length: int, length: int, count: int) -> Filter:
    return _filter(season_length, ((length + season_length) // _LENGTH_STEP + 1) * _LENGTH_STEP, count)


@functools.lru_cache(maxsize=8)
def _filter(season_length: int, periods: int, count: int) -> Filter:
    models = candidates(season_length, count)
    covariance = models.start.copy()
    gains, variances = np.empty((periods, *covariance.shape[1:])), np.empty((periods, len(models.noise)))
    for time in range(periods):
        seen = [LEVEL, SWING, FIRST_SEASON + time % season_length]
        shared = covariance[seen].sum(axis=0)
        variances[time] = shared[seen].sum(axis=0) + models.noise
        gains[time] = shared / variances[time]
        covariance -= gains[time, :, np.newaxis] * shared
        for side in covariance, covariance.swapaxes(0, 1):
            side[TREND] *= models.trend_persistence
            side[SWING] *= models.swing_persistence
            side[LEVEL] += side[TREND] + side[DRIFT]
        covariance += models.change
    return Filter(models, season_length, gains, variances)
