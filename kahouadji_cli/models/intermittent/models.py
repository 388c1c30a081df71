"""Croston's method, TSB, ADIDA and IMAPA. Each forecasts one rate of demand for every step."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kahouadji_cli.errors import FitError, InputError
from kahouadji_cli.models.base import History, Model, Prediction, setting
from kahouadji_cli.models.intermittent.smoothing import best_level, smooth
from kahouadji_cli.series import Floats


class _DemandRate(Model):
    def least_history(self, season_length: int) -> int:
        return 1

    def forecast(self, history: History, horizon: int) -> Prediction:
        values = np.array(history.values, dtype=float)
        if values.min() < 0:
            raise FitError("a value is negative, and the method is for demand")
        rate, detail = self.rate(values) if values.any() else (0.0, "no demand so far")
        return Prediction(np.full(horizon, rate), detail=detail)

    @abstractmethod
    def rate(self, values: Floats) -> tuple[float, str]:
        """The expected demand a period, and how it came about. At least one value is above zero."""


@dataclass(frozen=True)
class Croston(_DemandRate):
    """For series that are mostly zeros: the smoothed size of a demand over the smoothed time between two.

    That ratio is too high on average. croston(sba), Syntetos and Boylan's approximation, multiplies it by
    1 - alpha/2. Neither falls while there is no demand; tsb does.
    """

    source = (
        "Croston (1972), Forecasting and stock control for intermittent demands; "
        "Syntetos and Boylan (2005), The accuracy of intermittent demand estimates"
    )
    positional = ("variant",)

    variant: Literal["classic", "sba"] = setting("classic", "classic, or sba to correct the bias")
    alpha: float = setting(0.1, "the weight of the latest size and of the latest interval")

    def __post_init__(self) -> None:
        _check_weights(alpha=self.alpha)

    def rate(self, values: Floats) -> tuple[float, str]:
        size, interval = smooth(values[values > 0], self.alpha)[0], smooth(_intervals(values), self.alpha)[0]
        correction = 1 - self.alpha / 2 if self.variant == "sba" else 1
        detail = f"a demand of {size:.3g} every {interval:.3g} periods"
        return correction * size / interval, detail + (f", times {correction:g}" if correction < 1 else "")


@dataclass(frozen=True)
class Tsb(_DemandRate):
    """For series that are mostly zeros: the smoothed chance of a demand, times its smoothed size.

    The chance falls in every period without demand, so the forecast of an obsolete item fades.
    """

    source = (
        "Teunter, Syntetos and Babai (2011), Intermittent demand: linking forecasting to inventory "
        "obsolescence"
    )

    alpha_d: float = setting(0.1, "the weight of the latest demand in the size")
    alpha_p: float = setting(0.1, "the weight of the latest period in the chance")

    def __post_init__(self) -> None:
        _check_weights(alpha_d=self.alpha_d, alpha_p=self.alpha_p)

    def rate(self, values: Floats) -> tuple[float, str]:
        size = smooth(values[values > 0], self.alpha_d)[0]
        chance = smooth((values > 0).astype(float), self.alpha_p)[0]
        return chance * size, f"a chance of {chance:.0%} of a demand of {size:.3g}"


@dataclass(frozen=True)
class Adida(_DemandRate):
    """For series that are mostly zeros: smooths sums over blocks as long as the mean time between demands.

    The forecast of the next block is spread evenly over its periods.
    """

    source = (
        "Nikolopoulos, Syntetos, Boylan, Petropoulos and Assimakopoulos (2011), An aggregate-disaggregate "
        "intermittent demand approach (ADIDA) to forecasting"
    )

    def rate(self, values: Floats) -> tuple[float, str]:
        length = _mean_interval(values)
        return _rate_by_blocks(values, length), f"smoothed sums over blocks of {length}"


@dataclass(frozen=True)
class Imapa(_DemandRate):
    """For series that are mostly zeros: the mean of adida's forecasts over several lengths of block.

    The lengths run from 1 to the mean time between demands.
    """

    source = "Petropoulos and Kourentzes (2015), Forecast combinations for intermittent demand"

    def rate(self, values: Floats) -> tuple[float, str]:
        longest = _mean_interval(values)
        rates = [_rate_by_blocks(values, length) for length in range(1, longest + 1)]
        return sum(rates) / longest, f"smoothed sums over blocks of up to {longest}"


def _intervals(values: Floats) -> Floats:
    """The periods from each demand to the next. The first is counted from the start of the series."""
    return np.diff(np.flatnonzero(values), prepend=-1).astype(float)


def _mean_interval(values: Floats) -> int:
    return round(float(_intervals(values).mean()))


def _rate_by_blocks(values: Floats, length: int) -> float:
    """Blocks are counted back from the end, so that only the oldest periods are left over."""
    return best_level(values[len(values) % length :].reshape(-1, length).sum(axis=1)) / length


def _check_weights(**weights: float) -> None:
    for name, weight in weights.items():
        if not 0 < weight <= 1:
            raise InputError(f"The setting {name} is {weight:g}. Give a number above 0 and at most 1.")
