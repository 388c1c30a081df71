"""ARIMA as a forecasting method."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.arima.fit import Fit, fit
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.sample import NO_REGRESSORS
from kahouadji_cli.models.arima.search import search
from kahouadji_cli.models.base import History, Model, Prediction, normal_bounds, setting
from kahouadji_cli.series import Floats

_LEAST_TO_SEARCH = 4
_LIMITS = {"order": (24, 2, 24), "seasonal": (4, 2, 4)}


@dataclass(frozen=True)
class Arima(Model):
    """Seasonal ARIMA, with the order chosen as R's auto.arima chooses it.

    A seasonal difference is taken if the season is strong, and ordinary ones by the KPSS test. A
    stepwise search then finds the order with the least AICc. To fix the order instead, write
    arima(1,1,0) or arima(0,1,1)(0,1,1). The fit is by exact likelihood, and missing values are
    carried by the Kalman filter, not filled in. With --regressor, it is a regression with ARIMA errors.
    """

    source = "Hyndman and Khandakar (2008), Automatic time series forecasting: the forecast package for R"
    positional = ("order", "seasonal")
    takes_regressors = True

    order: tuple[int, int, int] | None = setting(None, "p,d,q; chosen at each origin if not given")
    seasonal: tuple[int, int, int] | None = setting(None, "P,D,Q, to go with a fixed order")
    constant: bool | None = setting(
        None, "fit a mean or drift; by default the search decides, and a fixed order has a mean but no drift"
    )

    def __post_init__(self) -> None:
        for name, limits in _LIMITS.items():
            given = getattr(self, name)
            if given is not None and not _within(given, limits):
                raise InputError(
                    f"ARIMA's {name} must be three whole numbers from 0,0,0 to {','.join(map(str, limits))},"
                    f" not {given}. Write it as in arima(1,1,0) or arima(0,1,1)(0,1,1)."
                )
        if self.order is None and self.seasonal is not None:
            raise InputError("A seasonal ARIMA order needs the ordinary one too, as in arima(0,1,1)(0,1,1).")
        if self.constant and self.order and self.order[1] + (self.seasonal or (0, 0, 0))[1] > 1:
            raise InputError("Two differences remove a mean or drift. Leave out ARIMA's constant.")

    def least_history(self, season_length: int) -> int:
        order = self.fixed_order(season_length)
        return _LEAST_TO_SEARCH if order is None else order.least_history

    def forecast(self, history: History, horizon: int) -> Prediction:
        known = history.known_ahead
        regressors = np.array(list(known.values()), float) if known else NO_REGRESSORS
        fitted = self.fit(history.with_gaps(), history.season_length, regressors)
        run = fitted.filter(horizon)
        bounds = normal_bounds(run.forecasts, run.standard_errors)
        return Prediction(run.forecasts, bounds, _describe(fitted, list(known)))

    def fit(self, values: Floats, season_length: int, regressors: Floats = NO_REGRESSORS) -> Fit:
        """`values` has NaN at its gaps. `regressors` has a row each, over the values and any horizon."""
        if order := self.fixed_order(season_length):
            return fit(values, order, regressors)
        return search(values, season_length, self.constant, regressors)

    def fixed_order(self, season_length: int) -> Order | None:
        """None if the order is to be searched for."""
        if self.order is None:
            return None
        seasonal = self.seasonal or (0, 0, 0)
        if any(seasonal) and season_length == 1:
            raise InputError(
                "A seasonal ARIMA order needs seasonal data. Give the season length with --period,"
                " or leave out the second bracket."
            )
        constant = self.order[1] + seasonal[1] == 0 if self.constant is None else self.constant
        return Order(*self.order, *seasonal, season_length, constant)


def _describe(fitted: Fit, regressors: list[str]) -> str:
    order, parts = fitted.order, [str(fitted.order)]
    if fitted.used:
        names = [*(regressors[index] for index in fitted.used), *order.terms[-1:] * order.constant]
        effects = zip(names, fitted.coefficients()[order.arma_size :], strict=True)
        parts.append(", ".join(f"{name} {effect:.4g}" for name, effect in effects))
    if unused := [name for index, name in enumerate(regressors) if index not in fitted.used]:
        parts.append(f"left out as constant or collinear: {', '.join(unused)}")
    return "; ".join(parts)


def _within(given: object, limits: tuple[int, int, int]) -> bool:
    if not isinstance(given, tuple) or len(given) != len(limits):
        return False
    return all(type(count) is int and 0 <= count <= most for count, most in zip(given, limits, strict=True))
