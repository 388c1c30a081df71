"""The fuzzy methods as users name them."""

import math
from dataclasses import dataclass
from typing import TypeVar

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import setting
from kahouadji_cli.models.fuzzy.fits import (
    FourierFit,
    FuzzyFit,
    Partition,
    fit_fourier,
    fit_fuzzy,
    mean_by_recency,
    mean_of_distinct,
)
from kahouadji_cli.models.seasonal import AdjustedFit, AdjustedModel
from kahouadji_cli.series import Floats

_PAPER = (
    "Tinh and Duy (2017), Forecasting model for enrolment combining weighted fuzzy time series and Fourier "
    "series transform, Journal of Multidisciplinary Engineering Science Studies 3(1)"
)
_MOST_INTERVALS = 1_000_000
_HIGHEST_ORDER = 100
_Fit = TypeVar("_Fit", bound=AdjustedFit)


@dataclass(frozen=True)
class _Fuzzy(AdjustedModel[_Fit]):
    intervals: int = setting(7, "how many equal intervals the universe is cut into")
    low: float | None = setting(None, "the universe's lower end; by default the least training value")
    high: float | None = setting(None, "the universe's upper end; by default the greatest training value")
    order: int = setting(1, "how many of the latest intervals together decide what follows")

    def __post_init__(self) -> None:
        if not 1 <= self.order <= _HIGHEST_ORDER:
            raise InputError(f"order must be from 1 to {_HIGHEST_ORDER}, not {self.order}.")
        if type(self.intervals) is not int or not 1 <= self.intervals <= _MOST_INTERVALS:
            raise InputError(
                f"intervals must be a whole number from 1 to {_MOST_INTERVALS:,}, not {self.intervals}."
            )
        for name, end in (("low", self.low), ("high", self.high)):
            if end is not None and (isinstance(end, str | bool) or not math.isfinite(end)):
                raise InputError(f"{name} must be a finite number, not {end}.")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise InputError(f"low ({self.low:g}) must be less than high ({self.high:g}).")

    def least_history(self, season_length: int) -> int:
        return max(super().least_history(season_length), self.least_adjusted + self.order - 1)

    def partition(self, values: Floats) -> Partition:
        """An end that is not set comes from the data, but never crosses one that is."""
        within = values.clip(
            -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high
        )
        low = within.min() if self.low is None else self.low
        high = within.max() if self.high is None else self.high
        return Partition(float(low), float(high), self.intervals)


@dataclass(frozen=True)
class FuzzyChen(_Fuzzy[FuzzyFit]):
    """Cuts the range of the data into intervals, and averages those that have followed the current one.

    It cannot forecast outside its universe, so it trails a trend. Seasonal data are adjusted as for
    `damped`, and the universe is then that of the adjusted values.
    """

    source = "Chen (1996), Forecasting enrollments based on fuzzy time series, Fuzzy Sets and Systems 81"
    least_adjusted = 2

    def fit_adjusted(self, values: Floats) -> FuzzyFit:
        return fit_fuzzy(values, self.partition(values), mean_of_distinct, self.order)


@dataclass(frozen=True)
class FuzzyWeighted(_Fuzzy[FuzzyFit]):
    """As `fuzzy-chen`, but every move from the current interval counts, and later ones count for more."""

    source = _PAPER
    least_adjusted = 2

    def fit_adjusted(self, values: Floats) -> FuzzyFit:
        return fit_fuzzy(values, self.partition(values), mean_by_recency, self.order)


@dataclass(frozen=True)
class FuzzyFourier(_Fuzzy[FourierFit]):
    """`fuzzy-weighted`, plus a Fourier series fitted to its residuals.

    The series passes through every residual, so the in-sample error is zero and says nothing of accuracy.
    Out of sample it adds the oldest residuals to the forecasts.
    """

    source = _PAPER
    least_adjusted = 3

    def fit_adjusted(self, values: Floats) -> FourierFit:
        return fit_fourier(values, self.partition(values), self.order)
