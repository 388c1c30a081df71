"""Fitted smoothing models: their parameters, forecasts, equivalent ARIMA processes and error variances."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.base import Prediction
from kahouadji_cli.models.smoothing import recursions
from kahouadji_cli.models.smoothing.intervals import bounds_about
from kahouadji_cli.series import Floats


@dataclass(frozen=True)
class EquivalentArima:
    """(1 − B)ᵈ (1 − ar₁B) X = (1 − ma₁B − ma₂B²) e: Box and Jenkins' signs, as in equations 14 to 16."""

    ar: tuple[float, ...]
    differences: int
    ma: tuple[float, ...]

    def __str__(self) -> str:
        return f"ARIMA({len(self.ar)},{self.differences},{len(self.ma)})"


@dataclass(frozen=True, eq=False)
class TrendFit:
    """Equations 6 to 8 of Gardner and McKenzie, run over a series."""

    level_gain: float
    """h₁ = α"""
    trend_gain: float
    """h₂ = αγ"""
    damping: float
    """φ: 1 is a linear trend and 0 is none."""
    level: float
    trend: float
    values: Floats
    fitted: Floats
    """The forecast of each value from the one before."""
    mean_squared_error: float

    def mean(self, horizon: int) -> Floats:
        return self.level + self.trend * self._trend_multiples(horizon)

    def equivalent_arima(self) -> EquivalentArima:
        """The process for which these forecasts have the least mean squared error."""
        damping = self.damping
        ma = [1 + damping - self.level_gain - damping * self.trend_gain, damping * (self.level_gain - 1)]
        while ma and abs(ma[-1]) < 1e-12:
            ma.pop()
        return EquivalentArima(() if damping in (0, 1) else (damping,), 2 if damping == 1 else 1, tuple(ma))

    def predict(self, horizon: int) -> Prediction:
        mean = self.mean(horizon)
        trend = f", h2={self.trend_gain:.3f}, phi={self.damping:.3f}" if self.damping else ""
        detail = f"h1={self.level_gain:.3f}{trend}, as {self.equivalent_arima()}"
        return Prediction(mean, bounds_about(mean, self.values), detail)

    def _trend_multiples(self, horizon: int) -> Floats:
        return np.cumsum(self.damping ** np.arange(1.0, horizon + 1))


@dataclass(frozen=True, eq=False)
class ThetaFit:
    """Simple smoothing with a drift, which Hyndman and Billah (2003) show the Theta method to be."""

    smoothing: TrendFit
    drift: float
    """Half the slope of the regression on time."""

    @property
    def fitted(self) -> Floats:
        return self.smoothing.fitted + self.drift * self._lags()[:-1]

    def predict(self, horizon: int) -> Prediction:
        mean = self.smoothing.level + self.drift * (self._lags()[-1] + np.arange(horizon))
        detail = f"alpha={self.smoothing.level_gain:.3f}, drift={self.drift:.4g}"
        return Prediction(mean, bounds_about(mean, self.smoothing.values), detail)

    def _lags(self) -> Floats:
        """By how many periods the smoothed level trails a straight line, after 0, 1, … observations."""
        memory = (1 - self.smoothing.level_gain) ** np.arange(len(self.smoothing.fitted), dtype=float)
        return np.append(0.0, np.cumsum(memory))


def regress_on_time(values: Floats) -> tuple[float, float]:
    """The intercept and slope of the least-squares line, with the first value at time 1."""
    middle = (len(values) + 1) / 2
    times = np.arange(1, len(values) + 1) - middle
    rises = values - values[0]  # so that a constant's slope is exactly 0
    slope = float(times @ rises / (times @ times))
    return float(values[0] + rises.mean() - slope * middle), slope


def run_trend(values: Floats, level: float, trend: float, gains: tuple[float, float, float]) -> TrendFit:
    """Smooth from the given starting values at the given (h₁, h₂, φ)."""
    fitted = np.empty(len(values))
    squares, level, trend = recursions.smooth(values, level, trend, gains, fitted)
    return TrendFit(*gains, level, trend, values, fitted, squares / len(values))


def fit_trend(values: Floats, form: int, fixed: Sequence[float | None], repeat: bool = False) -> TrendFit:
    """Fit as the paper's appendix does. `form` is a constant of `recursions`, with its three coordinates."""
    level, trend = regress_on_time(values)
    first, second, third = (recursions.FREE if value is None else float(value) for value in fixed)
    gains = recursions.search_grid(values, level, trend, form, (first, second, third), repeat)
    return run_trend(values, level, trend, gains)


def fit_simple(values: Floats, gain: float | None = None) -> TrendFit:
    if gain is None:
        gain, level = recursions.search_simple(values)
    else:
        level = recursions.best_start(values, float(gain))[1]
    return run_trend(values, level, 0.0, (float(gain), 0.0, 0.0))


def fit_theta(values: Floats) -> ThetaFit:
    return ThetaFit(fit_simple(values), regress_on_time(values)[1] / 2)
