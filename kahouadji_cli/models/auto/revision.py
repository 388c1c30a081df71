"""A forecast by a special method, and how far it replaces the ordinary one."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.bounds import Blend, move_prediction
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.series import Floats

_WORTH_SAYING = 0.05


@dataclass(frozen=True, eq=False)
class Revision:
    weight: float
    """From 0 to 1."""
    prediction: Prediction
    """Without bounds, it takes those of the ordinary forecast."""
    remark: str = ""
    """Sentences to follow the description of the method."""

    def mean(self, ordinary: Floats) -> Floats:
        return (
            self.prediction.mean
            if self.weight == 1
            else ordinary + self.weight * (self.prediction.mean - ordinary)
        )

    def method(self, ordinary: str) -> str:
        if self.weight < _WORTH_SAYING:
            return ordinary
        if self.weight > 1 - _WORTH_SAYING:
            return self.prediction.detail
        return f"{self.prediction.detail} ({self.weight:.0%}), and otherwise on {ordinary}"

    def apply(self, ordinary: Prediction) -> Prediction:
        return self.around(ordinary, self.mean(ordinary.mean), self.method(ordinary.detail))

    def around(self, ordinary: Prediction, mean: Floats, method: str) -> Prediction:
        """A mean that is already settled, as by reconciling, with both forecasts' margins around it."""
        detail = f"{method}. {self.remark}" if self.remark else method
        own, other = (
            each.bounds if np.array_equal(each.mean, mean) else move_prediction(each, mean, "").bounds
            for each in (self.prediction, ordinary)
        )
        is_mixed = own and other and self.weight < 1
        bounds = (
            Blend((self.weight, 1 - self.weight), (own, other))
            if own and other and is_mixed
            else own or other
        )
        return Prediction(mean, bounds, detail)
