"""The regression's bounds, as plain records that can travel to workers and be kept on disk."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.covariates.design import Scale
from kahouadji_cli.models.base import Bounds
from kahouadji_cli.series import Floats
from kahouadji_cli.t_distribution import t_multiple

_WIDEST = np.log(100)
"""No bound is further than this factor from its forecast. A few values can make logarithms explode."""


@dataclass(frozen=True, eq=False)
class ScaledBounds:
    """Student's t on the scale of a form."""

    scale: Scale
    centres: Floats
    deviations: Floats
    freedom: int

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        width = t_multiple(self.freedom, level) * self.deviations
        width = np.minimum(width, _WIDEST) if self.scale.is_logarithm else width
        return self.scale.back(self.centres - width), self.scale.back(self.centres + width)


@dataclass(frozen=True, eq=False)
class RestoredBounds:
    """The bounds of a series that had the regressors' effect taken out, with the effect put back."""

    adjusted: Bounds
    offsets: Floats
    factors: Floats

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        lower, upper = self.offsets + self.factors * np.array(self.adjusted(level))
        return lower, upper


@dataclass(frozen=True, eq=False)
class SummedBounds:
    """Of a sum whose parts' errors have one correlation between every pair."""

    means: Floats
    """(parts, horizon)"""
    parts: tuple[Bounds, ...]
    correlation: float

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        margins = np.array([part(level) for part in self.parts]) - self.means[:, np.newaxis]
        below, above = np.sqrt(
            (1 - self.correlation) * (margins**2).sum(axis=0) + self.correlation * margins.sum(axis=0) ** 2
        )
        return self.means.sum(axis=0) - below, self.means.sum(axis=0) + above
