"""Classical seasonal adjustment, and the models that forecast adjusted data."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Generic, Protocol, TypeVar

import numpy as np

from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.series import Floats

_NORMAL_95TH_PERCENTILE = 1.645


@dataclass(frozen=True, eq=False)
class Seasonality:
    """The seasonal indices of a classical decomposition."""

    indices: Floats
    """One a season, beginning with the season of the series' first value."""
    multiplicative: bool

    def remove(self, values: Floats) -> Floats:
        indices = np.resize(self.indices, len(values))
        return values / indices if self.multiplicative else values - indices

    def restore(self, adjusted: Floats, start: int = 0) -> Floats:
        """Put the seasons back on values of which the first stands at position `start` of the series."""
        indices = self.indices[np.arange(start, start + len(adjusted)) % len(self.indices)]
        return adjusted * indices if self.multiplicative else adjusted + indices


NO_SEASONALITY = Seasonality(np.zeros(1), multiplicative=False)


def centred_average(values: Floats, season_length: int) -> Floats:
    """The mean of the year around each value, from position `season_length // 2` to as many from the end."""
    weights = np.ones(season_length // 2 * 2 + 1)
    if season_length % 2 == 0:
        weights[[0, -1]] = 0.5
    return np.convolve(values, weights / season_length, "valid")


def classical_seasonality(values: Floats, season_length: int) -> Seasonality:
    """Each season's mean ratio to the centred moving average, or its mean difference if a value is ≤ 0.

    Less than two years cannot tell seasons from trend, and are left as they are.
    """
    if season_length == 1 or len(values) < 2 * season_length:
        return NO_SEASONALITY
    return seasonality_about(
        centred_average(values, season_length), values, season_length, bool(values.min() > 0)
    )


def seasonality_about(trend: Floats, values: Floats, season_length: int, multiplicative: bool) -> Seasonality:
    """`trend` is the values' `centred_average`."""
    positions = np.arange(len(trend)) + season_length // 2
    detrended = values[positions] / trend if multiplicative else values[positions] - trend
    seasons = positions % season_length
    means = np.bincount(seasons, detrended) / np.bincount(seasons)
    return Seasonality(means / means.mean() if multiplicative else means - means.mean(), multiplicative)


def is_seasonal(values: Floats, season_length: int) -> bool:
    """Whether the autocorrelation at a year's lag is significant at 10%, by Bartlett's standard error."""
    if season_length == 1 or len(values) <= season_length or np.ptp(values) == 0:
        return False
    centred = (values - values.mean()) / np.ptp(values)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, season_length + 1)])
    correlations = products / (centred @ centred)
    standard_error = np.sqrt((1 + 2 * np.sum(correlations[:-1] ** 2)) / len(values))
    return bool(abs(correlations[-1]) > _NORMAL_95TH_PERCENTILE * standard_error)


class AdjustedFit(Protocol):
    """A model fitted to data without seasons."""

    @property
    def fitted(self) -> Floats:
        """The in-sample fit of each value; NaN where there is none."""

    def predict(self, horizon: int) -> Prediction: ...


_Fit = TypeVar("_Fit", bound=AdjustedFit)


@dataclass(frozen=True, eq=False)
class SeasonalFit(Generic[_Fit]):
    """A fit to adjusted data, and the seasons to put back on what it gives."""

    adjusted: _Fit
    seasonality: Seasonality

    @property
    def fitted(self) -> Floats:
        return self.seasonality.restore(self.adjusted.fitted)

    def predict(self, horizon: int) -> Prediction:
        plain = self.adjusted.predict(horizon)
        if self.seasonality is NO_SEASONALITY:
            return plain
        start, plain_bounds = len(self.adjusted.fitted), plain.bounds

        def bounds(level: float) -> tuple[Floats, Floats]:
            assert plain_bounds is not None
            # Akaike's final prediction error: fitted indices flatter past errors, and add to future ones.
            spent = len(self.seasonality.indices) - 1
            widening = np.sqrt((start + spent) / (start - spent))
            lower, upper = (plain.mean + widening * (bound - plain.mean) for bound in plain_bounds(level))
            return self.seasonality.restore(lower, start), self.seasonality.restore(upper, start)

        kind = "multiplicative" if self.seasonality.multiplicative else "additive"
        return Prediction(
            self.seasonality.restore(plain.mean, start),
            bounds if plain_bounds else None,
            f"{plain.detail}; {kind} seasonal indices",
        )


class AdjustedModel(Model, Generic[_Fit]):
    """A method without seasons of its own: they are taken out before it fits and put back afterwards."""

    least_adjusted: ClassVar[int]
    """The fewest observations that `fit_adjusted` can be given."""
    takes_gaps: ClassVar[bool] = False
    """Whether it is given NaN for a missing value, in place of the value filled in."""

    @abstractmethod
    def fit_adjusted(self, values: Floats) -> _Fit:
        """Fit data that have no seasons."""

    def seasonality(self, history: History) -> Seasonality:
        return classical_seasonality(history.values, history.season_length)

    def fit(self, history: History) -> SeasonalFit[_Fit]:
        seasonality = self.seasonality(history)
        values = history.with_gaps() if self.takes_gaps else history.values
        return SeasonalFit(self.fit_adjusted(seasonality.remove(values)), seasonality)

    def least_history(self, season_length: int) -> int:
        return max(self.least_adjusted, 2 * season_length if season_length > 1 else 1)

    def forecast(self, history: History, horizon: int) -> Prediction:
        return self.fit(history).predict(horizon)
