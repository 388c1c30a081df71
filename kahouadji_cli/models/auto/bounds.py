"""Bounds as plain records, so that they can travel to workers and be kept on disk."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.floor import apply_floor
from kahouadji_cli.models.base import Bounds, Prediction
from kahouadji_cli.series import Floats
from kahouadji_cli.t_distribution import t_multiple


@dataclass(frozen=True, eq=False)
class Symmetric:
    mean: Floats
    deviations: Floats
    freedom: int
    floor: float

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        width = t_multiple(self.freedom, level) * self.deviations
        return np.maximum(self.mean - width, self.floor), self.mean + width


@dataclass(frozen=True, eq=False)
class Either:
    """Of two futures. The interval holds `mean`, and spans each future that is likelier than its tails."""

    first: Bounds
    second: Bounds
    chances: Floats
    """(horizon,): of the second."""
    mean: Floats

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        matters = np.array([1 - self.chances, self.chances]) > (1 - level / 100) / 2
        ends = np.where(matters[:, np.newaxis], [self.first(level), self.second(level)], self.mean)
        return np.minimum(ends[:, 0].min(axis=0), self.mean), np.maximum(ends[:, 1].max(axis=0), self.mean)


@dataclass(frozen=True, eq=False)
class _Moved:
    own: Bounds
    centre: Floats
    mean: Floats
    interval_scale: float

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        """A mean that is shorter than the centre stands for its last steps."""
        bounds = np.array(self.own(level))
        lower, upper = self.mean + (bounds - self.centre)[:, -len(self.mean) :] * self.interval_scale
        return apply_floor(lower, np.append(bounds, self.mean)), upper


def move_prediction(
    prediction: Prediction, mean: Floats, detail: str, interval_scale: float = 1
) -> Prediction:
    """Another forecast, with the same width on either side."""
    return Prediction(
        mean,
        prediction.bounds and _Moved(prediction.bounds, prediction.mean, mean.copy(), interval_scale),
        detail,
    )


@dataclass(frozen=True, eq=False)
class Blend:
    """A weighted mean of several forecasts' bounds."""

    weights: tuple[float, ...]
    parts: tuple[Bounds, ...]

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        lower, upper = np.tensordot(self.weights, [part(level) for part in self.parts], 1)
        return lower, upper
