"""Fitting and checking one candidate model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.diagnosis.identification import TestResult, ljung_box
from kahouadji_cli.errors import InputError
from kahouadji_cli.models.arima.differencing import is_constant
from kahouadji_cli.models.arima.fit import Fit, KalmanPass
from kahouadji_cli.models.arima.model import Arima
from kahouadji_cli.models.model_list import split_list
from kahouadji_cli.models.registry import build
from kahouadji_cli.models.settings import parse_call
from kahouadji_cli.series import Floats

LAGOS_MODELS = tuple(Arima(order, constant=True) for order in [(1, 1, 0), (0, 1, 1), (1, 0, 1), (1, 1, 1)])
"""The four of the paper's Table 1, each with its intercept."""
_SEASONAL_MODELS = Arima((0, 1, 1), (0, 1, 1)), Arima((1, 1, 0), (1, 1, 0))
"""Box and Jenkins' airline model, and its autoregressive twin."""


def usual_models(season_length: int) -> tuple[Arima, ...]:
    return (*(LAGOS_MODELS if season_length == 1 else _SEASONAL_MODELS), Arima())


def read_models(text: str) -> tuple[Arima, ...]:
    """From a list as `--models` takes it. Other models are refused before any is loaded."""
    for name in split_list(text):
        if parse_call(name)[0].lower() != "arima":
            raise InputError(
                f"Only ARIMA models can be diagnosed, and {name} is not one."
                " Write, for instance, --models 'arima(1,1,0),arima(0,1,1)(0,1,1),arima'."
            )
    return tuple(dict.fromkeys(model for model in build(text).values() if isinstance(model, Arima)))


class Parameter(NamedTuple):
    term: str
    estimate: float
    standard_error: float
    t: float
    p_value: float


class Accuracy(NamedTuple):
    """Of one-step predictions, in the units of the data."""

    n: int = 0
    ame: float = math.nan
    rmse: float = math.nan
    mape: float = math.nan
    r_squared: float = math.nan


@dataclass(frozen=True, eq=False)
class Trial:
    """A model fitted to the start of a transformed series, or to all of it, and run over all of it."""

    fit: Fit
    run: KalmanPass
    automatic: bool

    @property
    def name(self) -> str:
        return f"{self.fit.order}{', automatic' if self.automatic else ''}"

    @property
    def freedom(self) -> int:
        return self.fit.estimate.sample.count - self.fit.order.size

    @property
    def is_exact(self) -> bool:
        """Whether it leaves no error, and so nothing to test."""
        return self.fit.estimate.log_likelihood == math.inf

    def parameters(self) -> list[Parameter]:
        from scipy.stats import t

        estimates = self.fit.coefficients()
        errors = np.full(len(estimates), np.nan) if self.is_exact else self.fit.standard_errors()
        ratios = estimates / errors
        figures = np.column_stack([estimates, errors, ratios, 2 * t.sf(np.abs(ratios), self.freedom)])
        return [
            Parameter(term, *row) for term, row in zip(self.fit.order.terms, figures.tolist(), strict=True)
        ]

    def white_noise(self) -> TestResult:
        """The Ljung–Box test of the residuals."""
        order = self.fit.order
        if self.fit.estimate.sample.is_constant:
            return TestResult()
        return ljung_box(self.run.residuals, order.season_length, order.size - order.constant)

    def zero_mean(self) -> TestResult:
        """The t test that the residuals average zero."""
        from scipy.stats import ttest_1samp

        if self.fit.estimate.sample.is_constant:
            return TestResult()
        test = ttest_1samp(self.run.residuals / self.run.deviation, 0, nan_policy="omit")
        return TestResult(float(test.statistic), float(test.pvalue))


def try_model(model: Arima, values: Floats, season_length: int, fitted: int, horizon: int) -> Trial:
    """Fit to the first `fitted` values; an automatic order is chosen on those alone. May raise FitError."""
    fit = model.fit(values[:fitted], season_length)
    return Trial(fit, fit.filter(horizon, values[fitted:]), model.order is None)


def accuracy(actual: Floats, predicted: Floats) -> Accuracy:
    if not len(actual):
        return Accuracy()
    errors = np.abs(actual - predicted)
    mean_square, variance = float(np.mean(errors**2)), float(actual.var())
    return Accuracy(
        len(actual),
        float(errors.mean()),
        math.sqrt(mean_square),
        100 * float(np.mean(errors / np.abs(actual))) if actual.all() else math.nan,
        math.nan if is_constant(actual, actual) or not variance else 1 - mean_square / variance,
    )
