"""Estimating the coefficients of one order: conditional sums of squares to start, likelihood to finish."""

import math
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.arima import objective as methods
from kahouadji_cli.models.arima.minimising import STEP, minimise
from kahouadji_cli.models.arima.objective import Problem, objective
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.polynomials import constrain, make_invertible, unconstrain
from kahouadji_cli.models.arima.sample import Sample
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """An optimum, in the sample's working units."""

    sample: Sample
    order: Order
    method: int
    point: Floats
    value: float
    """Of the objective. NaN if the estimation failed."""

    @property
    def log_likelihood(self) -> float:
        """In the units of the data."""
        return -self.sample.count * (
            self.value + math.log(self.sample.unit) + math.log(math.tau * math.e) / 2
        )

    @property
    def aic(self) -> float:
        return 2 * (self.order.size + 1 - self.log_likelihood)

    @property
    def aicc(self) -> float:
        """Infinite where there are too few values for the correction."""
        size = self.order.size + 1
        spare = self.sample.count - size - 1
        return self.aic + 2 * size * (size + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        return (self.order.size + 1) * math.log(self.sample.count) - 2 * self.log_likelihood

    def coefficients(self) -> Floats:
        return self._coefficients_at(self.point)

    def variances(self) -> Floats:
        """Of the coefficients, from the curvature of the likelihood. Negative or NaN where it is no peak."""
        size = self.order.size
        curvature, slopes = np.empty((size, size)), np.empty((size, size))
        _curvature(self.point.copy(), self.sample.problem(self.order), self.method, curvature)
        for index, nudge in enumerate(np.eye(size) * STEP):
            slopes[:, index] = self._coefficients_at(self.point + nudge)
            slopes[:, index] -= self._coefficients_at(self.point - nudge)
        try:
            spread = np.linalg.solve(curvature * self.sample.count, slopes.T)
        except np.linalg.LinAlgError:
            return np.full(size, np.nan)
        return np.asarray(np.einsum("ij,ji->i", slopes, spread) / (2 * STEP) ** 2)

    def _coefficients_at(self, point: Floats) -> Floats:
        coefficients = point.copy()
        if self.method != methods.CONDITIONAL:
            constrain(point, self.order.shape, coefficients)
        return coefficients


def estimate(sample: Sample, order: Order, *, approximate: bool = False, from_zero: bool = False) -> Estimate:
    """Maximise the likelihood; if `approximate`, only the conditional one.

    `from_zero` skips the conditional start, which fails where it is not stationary.
    """
    problem, point = sample.problem(order), np.zeros(order.size)
    if order.constant:
        point[-1] = sample.mean
    offset = sample.offset
    if approximate:
        value, _ = minimise(point, problem, methods.CONDITIONAL, offset)
        return Estimate(sample, order, methods.CONDITIONAL, point, value)
    method = methods.WITH_GAPS if sample.has_gaps else methods.EXACT
    if not (from_zero or sample.has_gaps):
        start = point.copy()
        value, converged = minimise(start, problem, methods.CONDITIONAL, offset)
        if math.isnan(value):
            return Estimate(sample, order, method, point, value)
        if converged:
            point = start
            unconstrain(point, order.shape)
            _invert(point, order)
    value, _ = minimise(point, problem, method, offset)
    _invert(point, order)
    return Estimate(sample, order, method, point, value)


def _invert(point: Floats, order: Order) -> None:
    seasonal = order.ar + order.ma + order.seasonal_ar
    for first, count in (order.ar, order.ma), (seasonal, order.seasonal_ma):
        if count:
            make_invertible(point[first : first + count])


@compiled
def _curvature(point: Floats, problem: Problem, method: int, curvature: Floats) -> None:
    """The Hessian, as central differences of central differences."""
    for row in range(len(point)):
        for column in range(row + 1):
            first, second, total = point[row], point[column], 0.0
            for across, down in (STEP, STEP), (STEP, -STEP), (-STEP, STEP), (-STEP, -STEP):
                point[row] += across
                point[column] += down
                total += objective(point, problem, method) / (4 * across * down)
                point[row], point[column] = first, second
            curvature[row, column] = curvature[column, row] = total
