"""A series made ready for all the fits that share one differencing."""

import math

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.arima import kalman
from kahouadji_cli.models.arima.differencing import difference, is_constant
from kahouadji_cli.models.arima.objective import EXACT, WITH_GAPS
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.series import Floats


class Sample:
    """The series in working units, so that the arithmetic is the same whatever units it came in.

    The unit is ten standard errors of the differenced series' mean, which makes the likelihood about
    as curved in the constant as in the other coefficients.
    """

    def __init__(self, values: Floats, order: Order) -> None:
        """Only the differencing of `order` matters."""
        self.values = values
        self.count = int(np.count_nonzero(~np.isnan(values))) - order.lost
        """The observations that enter the likelihood."""
        self.has_gaps = self.count + order.lost < len(values)
        self.method = WITH_GAPS if self.has_gaps else EXACT
        differenced = difference(values, order)
        known = differenced[~np.isnan(differenced)]
        if self.count < 1 or not len(known):
            raise FitError("differencing leaves no values")
        self.is_constant = is_constant(known, values)
        """Whether the differenced series is."""
        largest = float(np.abs(known).max()) or 1.0
        spread = (
            1.0 if self.is_constant else 10 * float((known / largest).std(ddof=1)) / math.sqrt(len(known))
        )
        self.unit = largest * spread
        self.differenced = differenced / self.unit
        self.mean = float(known.mean()) / self.unit
        # Differencing removes the level, so taking it out first keeps it from leaking through the prior.
        self.level = float(values[~np.isnan(values)][0]) if order.lost else 0.0
        self.slope = 1 / order.season_length if order.seasonal_differences else 1.0
        """The drift a period that gives the differenced series a mean of 1."""
        self._order = order
        self.data = self.filter_data(0)

    def filter_data(self, horizon: int) -> Floats:
        """The rows that `kalman` takes, with `horizon` gaps at the end."""
        order, length = self._order, len(self.values) + horizon
        data = np.zeros((kalman.DATA_ROWS, length))
        data[kalman.VALUES] = np.nan
        data[kalman.VALUES, : len(self.values)] = (self.values - self.level) / self.unit
        data[kalman.REGRESSOR] = np.arange(length) * self.slope if order.lost else 1.0
        impulse = np.zeros(2 * order.lost + 1)
        impulse[order.lost] = 1
        data[kalman.DIFFERENCING, : order.lost + 1] = difference(impulse, order)
        return data
