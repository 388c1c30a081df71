"""A fitted ARIMA model, in the units of the data."""

import math
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.arima import kalman
from kahouadji_cli.models.arima.estimation import Estimate, estimate
from kahouadji_cli.models.arima.likelihood import DIFFUSE
from kahouadji_cli.models.arima.minimising import values_at
from kahouadji_cli.models.arima.objective import WITH_GAPS, pose
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.regression import independent
from kahouadji_cli.models.arima.sample import NO_REGRESSORS, Sample
from kahouadji_cli.series import Floats


@dataclass(frozen=True, eq=False)
class KalmanPass:
    """One pass of the Kalman filter. The first two are NaN at the values that differencing uses up."""

    predictions: Floats
    """(values,) each from the values before it."""
    residuals: Floats
    """(values,) the prediction errors, scaled to have one variance. NaN at a gap."""
    deviation: float
    """Of the innovations, allowing for the coefficients fitted."""
    forecasts: Floats
    """(horizon,)"""
    standard_errors: Floats
    """(horizon,) of the forecasts, taking the coefficients as known."""


@dataclass(frozen=True, eq=False)
class Fit:
    """An ARIMA model fitted to one series, ready to forecast."""

    estimate: Estimate
    """Has the log-likelihood, AIC, AICc and BIC."""
    used: tuple[int, ...] = ()
    """Which of the regressors given are in the model."""

    @property
    def order(self) -> Order:
        return self.estimate.order

    def coefficients(self) -> Floats:
        """Named by `order.terms`. A drift is the change a period."""
        return self.estimate.sample.to_data_units(self.order) @ self.estimate.coefficients()

    def standard_errors(self) -> Floats:
        """Of the coefficients. NaN where the likelihood has no peak."""
        variances = self.estimate.variances(self.estimate.sample.to_data_units(self.order))
        return np.sqrt(np.where(variances > 0, variances, np.nan))

    def filter(self, horizon: int = 0, later: Floats | None = None) -> KalmanPass:
        """Run over the fitted values, then over any `later` ones with the same coefficients, and forecast."""
        sample, order = self.estimate.sample, self.order
        fitted = len(sample.values)
        count = fitted + (0 if later is None else len(later))
        data = sample.filter_data(count - fitted + horizon)
        if later is not None:
            data[kalman.VALUES, fitted:count] = (later - sample.level) / sample.unit
        problem = pose(order, sample.differenced, data, WITH_GAPS)
        values_at(np.array([self.estimate.point]), problem, WITH_GAPS)
        variances = data[kalman.PREDICTION_VARIANCES]
        if not np.all(variances > 0):
            raise FitError("the fitted ARIMA model is too near a unit root to forecast")
        started = variances[:count] < DIFFUSE
        errors = (data[kalman.VALUES] - data[kalman.PREDICTIONS]) / np.sqrt(variances)
        residuals = np.where(started, errors[:count], np.nan)
        freedom = max(1, sample.count - order.size)
        deviation = math.sqrt(np.nansum(residuals[:fitted] ** 2) / freedom) * sample.unit
        predictions = data[kalman.PREDICTIONS] * sample.unit + sample.level
        return KalmanPass(
            np.where(started, predictions[:count], np.nan),
            residuals * sample.unit,
            deviation,
            predictions[count:],
            np.sqrt(variances[count:]) * deviation,
        )


def fit(values: Floats, order: Order, regressors: Floats = NO_REGRESSORS) -> Fit:
    """Fit one order by maximum likelihood. `values` has NaN at its gaps."""
    used = independent(values, regressors, order)
    order = order._replace(regressors=len(used))
    return Fit(fit_sample(Sample(values, order, regressors[list(used)]), order), used)


def fit_sample(sample: Sample, order: Order) -> Estimate:
    if sample.count <= order.size:
        raise FitError("too few values for this ARIMA order")
    if sample.is_constant and (order.constant or not sample.mean):
        # The fit is perfect whatever the other coefficients are, so the likelihood has no peak to find.
        return Estimate(sample, order, sample.method, sample.first_guess(order), math.inf)
    found = estimate(sample, order)
    if math.isnan(found.log_likelihood):
        found = estimate(sample, order, from_zero=True)
    if math.isnan(found.log_likelihood):
        raise FitError("the ARIMA likelihood could not be maximised")
    return found
