"""Estimating the coefficients of one order: conditional sums of squares to start, likelihood to finish."""

import functools
import math
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.arima.minimising import STEP, minimise, values_at
from kahouadji_cli.models.arima.objective import CONDITIONAL, pose
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.roots import make_invertible, unconstrain
from kahouadji_cli.models.arima.sample import Sample
from kahouadji_cli.series import Floats

_GAUSSIAN_ENTROPY = math.log(math.tau * math.e) / 2


class Estimate(NamedTuple):
    """An optimum. Its point, coefficients and variances are in the sample's working units."""

    sample: Sample
    order: Order
    method: int
    point: Floats
    log_likelihood: float
    """In the units of the data. NaN if the estimation failed."""

    @property
    def aic(self) -> float:
        return 2 * (len(self.point) + 1 - self.log_likelihood)

    @property
    def aicc(self) -> float:
        """Infinite where there are too few values for the correction."""
        size = len(self.point) + 1
        spare = self.sample.count - size - 1
        return self.aic + 2 * size * (size + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        return (len(self.point) + 1) * math.log(self.sample.count) - 2 * self.log_likelihood

    def coefficients(self) -> Floats:
        points = np.array([self.point])
        self._evaluate(points)
        return points.ravel()

    def variances(self, mixing: Floats | None = None) -> Floats:
        """Of the coefficients, or of `mixing @` them, from the curvature of the likelihood.

        Negative or NaN where it is no peak.
        """
        size = len(self.point)
        nudges, pairs = _stencil(size)
        points = self.point + nudges
        mixed = self._evaluate(points).reshape(-1, 4) @ (1.0, -1.0, -1.0, 1.0)
        curvature = mixed[pairs] * (self.sample.count / (2 * STEP) ** 2)
        along_axes = 4 * pairs.diagonal()
        slopes = (points[along_axes] - points[along_axes + 3]) / (4 * STEP)
        slopes = slopes if mixing is None else slopes @ mixing.T
        try:
            return np.asarray((slopes * np.linalg.solve(curvature, slopes)).sum(axis=0))
        except np.linalg.LinAlgError:
            return np.full(size, np.nan)

    def _evaluate(self, points: Floats) -> Floats:
        problem = pose(self.order, self.sample.differenced, self.sample.data, self.method)
        values = values_at(points, problem, self.method)
        return np.where(np.isfinite(values), values, np.nan)


@functools.cache
def _stencil(size: int) -> tuple[Floats, np.ndarray]:
    """The four nudges of each pair of axes for a mixed central difference, and each pair's number."""
    rows, columns = np.triu_indices(size)
    pairs = np.empty((size, size), int)
    pairs[rows, columns] = pairs[columns, rows] = np.arange(len(rows))
    across, down = np.eye(size)[rows] * STEP, np.eye(size)[columns] * STEP
    corners = np.stack([across + down, across - down, down - across, -across - down], axis=1)
    return corners.reshape(4 * len(rows), size), pairs


def estimate(sample: Sample, order: Order, *, approximate: bool = False, from_zero: bool = False) -> Estimate:
    """Maximise the likelihood; if `approximate`, only the conditional one.

    `from_zero` skips the conditional start, which fails where it is not stationary.
    """
    shape, method = order.shape, CONDITIONAL if approximate else sample.method
    problem, point = pose(order, sample.differenced, sample.data, method), sample.first_guess(order)
    can_start = True
    if not (approximate or from_zero or sample.has_gaps):
        start = point.copy()
        value, converged = minimise(start, problem, CONDITIONAL)
        can_start = not math.isnan(value)
        if converged:
            can_start, point = unconstrain(start, shape), start
            make_invertible(point, shape)
    value = minimise(point, problem, method)[0] if can_start else math.nan
    if not approximate:
        make_invertible(point, shape)
    log_likelihood = -sample.count * (value + math.log(sample.unit) + _GAUSSIAN_ENTROPY)
    return Estimate(sample, order, method, point, log_likelihood)
