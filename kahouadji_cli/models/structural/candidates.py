"""The structural models that are averaged: a fixed, evenly spread sample from one prior.

Each says: value = level + swing + season + noise. The level wanders, and moves by a steady drift and by a
trend that fades. The swing is a departure that fades. The seasons add up to zero and wander too. Models
differ in how large each part is and how fast it fades. The constants were chosen on M1 and NEIU.
"""

import functools
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from kahouadji_cli.series import Floats

LEVEL, TREND, DRIFT, SWING, FIRST_SEASON = range(5)

# The filter's work grows with the square of the seasons. Beyond weeks, they are interpolated.
_MOST_SEASONS = 53
_MANY_SEASONS = 24
# A prime count of models, and the multiplier that spreads them with the least wrap-around discrepancy.
_LATTICES = {509: 130, 127: 49, 31: 12}
MOST_MODELS, FEWER_MODELS, FEWEST_MODELS = _LATTICES
_UNKNOWN_LEVEL = 1e7
_YEARLY_DRIFT_CHANGE = 0.005

# The mean and standard deviation of a normal prior on each logarithm, or for a persistence its log odds.
_PRIOR = {
    "noise": (-1.0, 3.0),
    "seasons": (2.0, 3.0),
    "trend": (-2.0, 2.5),
    "drift": (-0.7, 2.0),
    "season_change": (-2.5, 2.5),
    "swing": (0.0, 2.5),
    "swing_persistence": (1.2, 1.0),
    "trend_persistence": (0.0, 1.0),
    "season_smoothness": (0.0, 1.0),
}


class Candidates(NamedTuple):
    """The last axis runs over the models. Variances are relative: the data supply their common factor."""

    start: Floats
    """(states, states, models): the states' covariance before any data."""
    change: Floats
    """(states, states, models): the covariance of the states' shocks in one period."""
    noise: Floats
    trend_persistence: Floats
    swing_persistence: Floats


@functools.lru_cache(maxsize=8)
def candidates(season_length: int, count: int = MOST_MODELS) -> Candidates:
    seasons = min(season_length, _MOST_SEASONS)
    draws = _draw(min(count, FEWER_MODELS) if seasons > _MANY_SEASONS else count)
    trend_persistence, swing_persistence = (
        _share(draws["trend_persistence"]),
        _share(draws["swing_persistence"]),
    )
    total = 1 + draws["noise"] + draws["swing"] + draws["trend"]
    start, change = np.zeros((2, FIRST_SEASON + seasons, FIRST_SEASON + seasons, len(total)))

    start[LEVEL, LEVEL], change[LEVEL, LEVEL] = _UNKNOWN_LEVEL, 1 / total
    start[TREND, TREND] = draws["trend"] / total
    change[TREND, TREND] = start[TREND, TREND] * (1 - trend_persistence**2)
    start[DRIFT, DRIFT] = draws["drift"] / season_length / np.sqrt(total)
    change[DRIFT, DRIFT] = start[DRIFT, DRIFT] * _YEARLY_DRIFT_CHANGE / season_length
    change[SWING, SWING] = draws["swing"] / total
    start[SWING, SWING] = change[SWING, SWING] / (1 - swing_persistence**2)

    correlations = _season_correlations(seasons, 2 * _share(draws["season_smoothness"]))
    yearly_change = draws["season_change"] * np.sqrt(np.minimum(draws["seasons"], 1))
    start[FIRST_SEASON:, FIRST_SEASON:] = correlations * draws["seasons"]
    change[FIRST_SEASON:, FIRST_SEASON:] = correlations * yearly_change / season_length
    return Candidates(start, change, draws["noise"] / total, trend_persistence, swing_persistence)


def _draw(count: int) -> dict[str, Floats]:
    """The prior's quantiles at the points of a Korobov lattice, which needs no random generator."""
    multiplier = _LATTICES[count]
    quantiles = np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])
    return {
        name: np.exp(mean + deviation * quantiles[np.arange(count) * pow(multiplier, axis, count) % count])
        for axis, (name, (mean, deviation)) in enumerate(_PRIOR.items())
    }


def _share(odds: Floats) -> Floats:
    return odds / (1 + odds)


def _season_correlations(seasons: int, smoothness: Floats) -> Floats:
    """(seasons, seasons, models) of a pattern with sum 0 whose kth harmonic has variance k^−smoothness."""
    positions = np.arange(seasons)
    harmonics = np.minimum(positions, seasons - positions)[1:]
    variances = harmonics[:, np.newaxis] ** -smoothness
    by_distance: Floats = np.cos(2 * np.pi * np.outer(positions, harmonics) / seasons) @ (
        variances / variances.sum(axis=0)
    )
    return by_distance[(positions[:, np.newaxis] - positions) % seasons]
