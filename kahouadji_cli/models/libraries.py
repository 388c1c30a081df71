"""Models that other libraries fit."""

import warnings
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import History, Model, Prediction, normal_bounds, setting
from kahouadji_cli.series import Floats

_WORKING_SIZE = 100


class _LibraryModel(Model):
    # Silencing a library's warnings changes the state of the whole process.
    thread_safe = False

    def least_history(self, season_length: int) -> int:
        return max(2 * season_length, 5)

    def forecast(self, history: History, horizon: int) -> Prediction:
        if np.ptp(history.values) == 0:
            return Prediction(np.full(horizon, history.values[0]), detail="constant")
        # These optimisers stop at a point that depends on the units, and even on the last bit.
        unit = np.abs(history.values).mean() / _WORKING_SIZE
        with warnings.catch_warnings(action="ignore"):
            mean, errors, detail = self._fit(
                np.round(history.values / unit, 8), history.season_length, horizon
            )
        bounds = None if errors is None else normal_bounds(unit * mean, unit * errors)
        return Prediction(unit * mean, bounds, detail)

    @abstractmethod
    def _fit(self, values: Floats, season_length: int, horizon: int) -> tuple[Floats, Floats | None, str]:
        """Forecasts, their standard errors if there are any, and what was fitted."""


@dataclass(frozen=True)
class Ets(_LibraryModel):
    """statsmodels' ExponentialSmoothing, with the starting values estimated too. The seasons multiply the
    level, or add to it if any value is zero or negative. The series is first scaled to a mean size of 100.
    """

    source = "statsmodels; Hyndman, Koehler, Ord and Snyder (2008), Forecasting with Exponential Smoothing"

    trend: str = setting("damped", "none, linear or damped")

    def __post_init__(self) -> None:
        if self.trend not in ("none", "linear", "damped"):
            raise InputError(f"The trend is {self.trend!r}. Give none, linear or damped.")

    def _fit(self, values: Floats, season_length: int, horizon: int) -> tuple[Floats, None, str]:
        from statsmodels.tsa.holtwinters import ExponentialSmoothing

        seasonal = None if season_length == 1 else "multiplicative" if values.min() > 0 else "additive"
        fitted = ExponentialSmoothing(
            values,
            trend=None if self.trend == "none" else "add",
            damped_trend=self.trend == "damped",
            seasonal=seasonal,
            seasonal_periods=season_length if seasonal else None,
        ).fit()
        return fitted.forecast(horizon), None, f"trend {self.trend}, seasons {seasonal or 'none'}"


@dataclass(frozen=True)
class Pmdarima(_LibraryModel):
    """pmdarima's auto_arima with its defaults, on the series scaled to a mean size of 100. It is slow, and
    often chooses another order than R does; arima is the papers' baseline.
    """

    source = "pmdarima; Hyndman and Khandakar (2008), Automatic time series forecasting"

    def _fit(self, values: Floats, season_length: int, horizon: int) -> tuple[Floats, Floats, str]:
        from pmdarima import auto_arima

        fitted = auto_arima(values, m=season_length, seasonal=season_length > 1, error_action="ignore")
        forecast = fitted.arima_res_.get_forecast(horizon)
        return np.asarray(forecast.predicted_mean), np.asarray(forecast.se_mean), str(fitted).strip()
