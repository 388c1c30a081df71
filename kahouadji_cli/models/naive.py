"""The yardsticks that any method should beat."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.series import Floats

_TEXTBOOK = "Hyndman and Athanasopoulos, Forecasting: Principles and Practice"


def repeat_last_season(values: Floats, season_length: int, horizon: int) -> Floats:
    """The seasonal naive forecast; the naive one if there is less than a season to repeat."""
    last = values[-season_length if len(values) >= season_length else -1 :]
    return last[np.arange(horizon) % len(last)]


@dataclass(frozen=True)
class Naive(Model):
    """Repeats the last value."""

    source = _TEXTBOOK

    def least_history(self, season_length: int) -> int:
        return 1

    def forecast(self, history: History, horizon: int) -> Prediction:
        return Prediction(repeat_last_season(history.values, 1, horizon))


@dataclass(frozen=True)
class SeasonalNaive(Model):
    """Repeats the same season of the last year."""

    source = _TEXTBOOK

    def least_history(self, season_length: int) -> int:
        return season_length

    def forecast(self, history: History, horizon: int) -> Prediction:
        return Prediction(repeat_last_season(history.values, history.season_length, horizon))
