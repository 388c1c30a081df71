"""The full Kalman filter of the undifferenced series, which carries gaps and so also forecasts.

The differences are multiplied into the AR polynomial, and the values that they need from before the
start get a vague prior.
"""

import math

from kahouadji_cli.models.arima.lanes import Lanes, Rows, spread
from kahouadji_cli.models.arima.polynomials import (
    AR,
    CHANGE,
    COEFFICIENTS,
    COLUMN,
    MA,
    PSI,
    SERIES,
    STATE,
    VARIANCES,
)
from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Floats

DATA_ROWS = 5
VALUES, CONSTANT, DIFFERENCING, PREDICTIONS, PREDICTION_VARIANCES = range(DATA_ROWS)
"""The rows of `data`. The filter reads the first three, and writes the others for its first lane.

Two more rows follow for each regressor: its values, and their differences.
"""

_PRIOR_VARIANCE = 1e6
# Rows of `work` that are free once the stationary column is known.
_INTEGRATED, _GAIN = PSI, CHANGE


@compiled_in_place
def start(work: Rows, covariance: Rows, p: int, size: int, data: Floats, lost: int) -> None:
    """Set the state and the upper triangle of its covariance, both bordered with zeros."""
    for row in range(size, -1, -1):
        work[STATE, row] = work[_INTEGRATED, row] = covariance[row, size] = 0.0
        ar, ma, gain = work[AR, row + 1], work[MA, row], work[COLUMN, row + 1]
        for column in range(row, size):
            moved = work[AR, column + 1] * (ar * work[COLUMN, 0] + gain) + ar * work[COLUMN, column + 1]
            covariance[row, column] = covariance[row + 1, column + 1] + moved + ma * work[MA, column]
    for row in range(p + 1):
        for shift in range(lost + 1 if work[AR, row] else 0):
            work[_INTEGRATED, row + shift] += work[AR, row] * data[DIFFERENCING, shift]
            for column in range(row, p + 1 if shift < lost else 0):
                covariance[shift + row, shift + column] += _PRIOR_VARIANCE * work[AR, row] * work[AR, column]


@compiled_in_place
def run(work: Rows, covariance: Rows, size: int, data: Floats, constant: Lanes, first_effect: int) -> None:
    """Fill SERIES with the errors in predicting each value from those before it, and VARIANCES."""
    for time in range(data.shape[1]):
        head, variance = work[STATE, 0], covariance[0, 0]
        expected = head + constant * data[CONSTANT, time]
        for index in range((len(data) - DATA_ROWS) // 2):
            expected += work[COEFFICIENTS, first_effect + index] * data[DATA_ROWS + 2 * index, time]
        work[SERIES, time], work[VARIANCES, time] = expected, variance
        data[PREDICTIONS, time], data[PREDICTION_VARIANCES, time] = work[SERIES, time, 0], covariance[0, 0, 0]
        missing = math.isnan(data[VALUES, time])
        error = spread(0) if missing else data[VALUES, time] - work[SERIES, time]
        work[SERIES, time], precision = error, 1 / variance
        for row in range(size):
            work[_GAIN, row] = covariance[0, row + 1]
        for row in range(size):
            ar, ma, gain = work[_INTEGRATED, row + 1], work[MA, row], work[_GAIN, row]
            work[STATE, row] = work[STATE, row + 1] + ar * (head + error) + gain * precision * error
            # A value seen takes uncertainty out of the state; one missed passes it on through the AR terms.
            by_gain = ar if missing else -gain * precision
            for column in range(row, size):
                moved = by_gain * work[_GAIN, column] + ma * work[MA, column]
                covariance[row, column] = covariance[row + 1, column + 1] + moved
            for column in range(row, size if missing else 0):
                covariance[row, column] += (ar * variance + gain) * work[_INTEGRATED, column + 1]
