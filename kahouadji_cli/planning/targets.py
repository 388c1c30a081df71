"""The chance of reaching a target, read from the same distribution as the intervals."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Floats

SAFE = 0.8
"""The chance with which the safe number is reached."""
_SAFE_LEVEL = 60.0
"""The interval whose lower bound is that number."""
LEVELS = (1.0, 20.0, 40.0, _SAFE_LEVEL, 70.0, 80.0, 90.0, 95.0, 98.0, 99.0, 99.8)
"""The intervals that a model is asked for, to trace its distribution. The first stands for the median."""
_NORMAL = NormalDist()


@dataclass(frozen=True)
class Target:
    """A number that a series should reach in a period, given by its ordinal."""

    series: str
    period: int
    value: float


@dataclass(frozen=True, eq=False)
class Odds:
    """What one model says of one target."""

    target: Target
    predicted: Predicted
    chance: float
    """Of at least the target, from 0 to 1."""
    safe: float
    """The number that is reached with the chance SAFE."""

    @property
    def forecast(self) -> float:
        return float(self.predicted.mean[self.predicted.step_of(self.target.period)])


def odds_of(target: Target, predicted: Predicted) -> Odds:
    """`predicted` must have bounds at LEVELS. Any others that it has are met exactly too."""
    table, step = predicted.forecasts, predicted.step_of(target.period)
    pairs = np.array([table.bounds[predicted.model, level][step] for level in table.levels])
    chance = chance_of_at_least(target.value, table.levels, pairs)
    return Odds(target, predicted, chance, float(pairs[table.levels.index(_SAFE_LEVEL), 0]))


def chance_of_at_least(value: float, levels: Iterable[float], pairs: Floats) -> float:
    """From the bounds (levels, 2) of central intervals, at rising levels in percent.

    Between two bounds the normal score is interpolated, and past the outermost it follows the last two.
    """
    half = np.array([_NORMAL.inv_cdf(0.5 + level / 200) for level in levels])
    scores, quantiles = np.r_[-half[::-1], half], np.r_[pairs[::-1, 0], pairs[:, 1]]
    known = np.isfinite(quantiles)
    if known.sum() < 2:
        return np.nan
    scores, quantiles = scores[known], np.maximum.accumulate(quantiles[known])
    # Where bounds coincide, as at a floor of zero, that value has a chance of its own, and is "at least" met.
    above = int(np.searchsorted(quantiles, value).clip(1, len(quantiles) - 1))
    low, high = quantiles[above - 1 : above + 1]
    if low == high:
        return float(value <= low)
    score = scores[above - 1] + (value - low) / (high - low) * (scores[above] - scores[above - 1])
    return _NORMAL.cdf(-float(score))
