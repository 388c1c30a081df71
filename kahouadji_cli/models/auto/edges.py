"""What a series' past errors cannot show: that it is too new to have any, that a jump may not last, and
that a percentage has bounds. These only widen or clip the intervals that the models gave."""

from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.bounds import Either, Symmetric
from kahouadji_cli.models.auto.shocks import unusual_changes
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.base import Bounds, History, Prediction
from kahouadji_cli.models.naive import repeat_last_season
from kahouadji_cli.series import Floats

_MONTHS = 12
"""With shorter periods, an odd last value is more likely a holiday than a new level."""
_FREEDOM = 3
_JUMPED = "Its latest change is far outside its experience, so the range allows for a return"


def with_honest_edges(prediction: Prediction, history: History) -> Prediction:
    """`prediction` of `history`, with its intervals widened or clipped where one of the three applies."""
    if history.season_length <= _MONTHS and prediction.mean.any():
        prediction = _with_chance_variation(prediction, history)
        # A regressor may explain a jump.
        prediction = prediction if history.known_ahead else _with_possible_return(prediction, history)
    return _within_limits(prediction, history)


def _with_chance_variation(prediction: Prediction, history: History) -> Prediction:
    """A new count varies as a Poisson count does, until its own record says otherwise."""
    doubt = 1 - (len(history.values) - 2) / TUNING.poisson_changes
    if doubt <= 0 or history.values.min() < 0 or not growth.are_counts(history.values[np.newaxis])[0]:
        return prediction
    mean = prediction.mean.copy()
    poisson = Symmetric(mean, np.sqrt(min(doubt, 1) * np.abs(mean)), _FREEDOM, 0)
    return replace(prediction, bounds=prediction.bounds and _Widest(prediction.bounds, poisson))


def _with_possible_return(prediction: Prediction, history: History) -> Prediction:
    values, year, horizon = history.values, history.season_length, len(prediction.mean)
    if len(values) <= year or not prediction.bounds:
        return prediction
    if abs(values[-1] - values[-1 - year]) <= TUNING.shock_least_change * min(values[-1], values[-1 - year]):
        return prediction
    excess, unusual = (each[:, 0] for each in unusual_changes(values[:, np.newaxis], year))
    is_a_return = unusual[-1 - year] and excess[-1 - year] * excess[-1] < 0
    if not unusual[-1] or is_a_return or not values[-1]:
        return prediction
    calm = np.where(unusual[year:], values[:-year], values[year:])
    former, mean = repeat_last_season(calm, year, horizon), prediction.mean.copy()
    jumps = former * abs(values[-1] / values[-1 - year] - 1) if values[-1 - year] else np.abs(mean - former)
    unsettled = Symmetric(mean, TUNING.after_jump * jumps, _FREEDOM, float(floor_of(values)))
    returned = _Shifted(prediction.bounds, former - mean, (unsettled.floor, np.inf))
    bounds = Either(
        _Widest(prediction.bounds, unsettled), returned, np.full(horizon, TUNING.return_chance), mean
    )
    return replace(prediction, bounds=bounds, detail=f"{prediction.detail}. {_JUMPED}")


def _within_limits(prediction: Prediction, history: History) -> Prediction:
    """A heading can mislead, so limits that the past has broken are no limits."""
    limits = history.measure.bounds
    if not limits or history.values.min() < limits[0] or history.values.max() > limits[1]:
        return prediction
    mean = prediction.mean.clip(*limits)
    # The range moves with the forecast, or it would shrink to nothing at the limit.
    bounds = prediction.bounds and _Shifted(prediction.bounds, mean - prediction.mean, limits)
    return replace(prediction, mean=mean, bounds=bounds)


@dataclass(frozen=True, eq=False)
class _Widest:
    first: Bounds
    second: Bounds

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        lowers, uppers = zip(self.first(level), self.second(level), strict=True)
        return np.minimum(*lowers), np.maximum(*uppers)


@dataclass(frozen=True, eq=False)
class _Shifted:
    bounds: Bounds
    shift: Floats
    limits: tuple[float, float]

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        lower, upper = (np.array(self.bounds(level)) + self.shift).clip(*self.limits)
        return lower, upper
