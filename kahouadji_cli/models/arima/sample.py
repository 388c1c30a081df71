"""A series made ready for all the fits that share one differencing."""

import math

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.arima import kalman
from kahouadji_cli.models.arima.differencing import difference, is_constant
from kahouadji_cli.models.arima.objective import EXACT, WITH_GAPS
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.regression import Design
from kahouadji_cli.series import Floats

NO_REGRESSORS = np.empty((0, 0))


class Sample:
    """The series in working units, so that the arithmetic is the same whatever units it came in.

    The unit is ten standard errors of the differenced series' mean, which makes the likelihood about
    as curved in the constant as in the other coefficients.
    """

    def __init__(self, values: Floats, order: Order, regressors: Floats = NO_REGRESSORS) -> None:
        """Only the differencing of `order` matters, and with regressors whether it has a constant."""
        self.values = values
        self.count = int(np.count_nonzero(~np.isnan(values))) - order.lost
        """The observations that enter the likelihood."""
        self.has_gaps = self.count + order.lost < len(values)
        self.method = WITH_GAPS if self.has_gaps else EXACT
        differenced = difference(values, order)
        known = differenced[~np.isnan(differenced)]
        if self.count < 1 or not len(known):
            raise FitError("differencing leaves no values")
        self.design = Design(values, regressors, order) if len(regressors) else None
        self.is_constant = self.design.is_exact if self.design else is_constant(known, values)
        """Whether the differenced series is, once the regressors are taken out."""
        largest = float(np.abs(known).max()) or 1.0
        spread = 1.0
        if self.design:
            known = self.design.residuals
            misfit = float(np.linalg.norm((known - known.mean() * order.constant) / largest))
            freedom = max(1, len(known) - len(regressors) - order.constant)
            spread = spread if self.is_constant else 10 * misfit / math.sqrt(freedom * len(known))
        elif not self.is_constant:
            spread = 10 * float((known / largest).std(ddof=1)) / math.sqrt(len(known))
        self.unit = largest * spread
        self.differenced = differenced / self.unit
        self.mean = float(known.mean()) / self.unit if order.constant or not self.design else 0.0
        self._first = int(np.isnan(values).argmin())
        # Differencing removes the level, so taking it out first keeps it from leaking through the prior.
        self.level = float(values[self._first]) if order.lost else 0.0
        self.slope = 1 / order.season_length if order.seasonal_differences else 1.0
        """The drift a period that gives the differenced series a mean of 1."""
        self._order, self._regressors = order, regressors
        self.data = self.filter_data(0)

    def first_guess(self, order: Order) -> Floats:
        """White noise about the least-squares fit."""
        point = np.zeros(order.size)
        if self.design:
            point[order.arma_size :][: order.regressors] = self.design.least_squares / self.unit
        if order.constant:
            point[-1] = self.mean
        return point

    def to_data_units(self, order: Order) -> Floats:
        """The matrix that takes an order's coefficients from working units to those of the data."""
        matrix = np.eye(order.size)
        if order.constant:
            matrix[-1, -1] = self.unit * self.slope
        if self.design:
            own = slice(order.arma_size, order.arma_size + order.regressors)
            matrix[own, own] = self.design.mixing.T * self.unit
            if order.constant:
                matrix[-1, own] = -self.slope * self.design.means @ matrix[own, own]
        return matrix

    def filter_data(self, horizon: int) -> Floats:
        """The rows that `kalman` takes, with `horizon` gaps at the end."""
        order, length = self._order, len(self.values) + horizon
        data = np.zeros((kalman.DATA_ROWS + 2 * len(self._regressors), length))
        data[kalman.VALUES] = np.nan
        data[kalman.VALUES, : len(self.values)] = (self.values - self.level) / self.unit
        data[kalman.CONSTANT] = np.arange(length) * self.slope if order.lost else 1.0
        impulse = np.zeros(2 * order.lost + 1)
        impulse[order.lost] = 1
        data[kalman.DIFFERENCING, : order.lost + 1] = difference(impulse, order)
        if self.design:
            rows = self._regressors[:, :length] - np.outer(self.design.means, data[kalman.CONSTANT])
            rows = self.design.mixing @ (rows - rows[:, [self._first]] if order.lost else rows)
            data[kalman.DATA_ROWS :: 2] = rows
            data[kalman.DATA_ROWS + 1 :: 2, : length - order.lost] = difference(rows.T, order).T
        return data
