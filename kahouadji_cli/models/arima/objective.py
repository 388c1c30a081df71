"""What the optimiser minimises: a likelihood as a function of the coefficients."""

import numpy as np

from kahouadji_cli.models.arima import kalman, likelihood
from kahouadji_cli.models.arima.lanes import LANES, rows_of, spread
from kahouadji_cli.models.arima.order import Order, Shape
from kahouadji_cli.models.arima.polynomials import (
    COEFFICIENTS,
    STATE,
    WORK_ROWS,
    constrain,
    expand,
    stationary_column,
)
from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Floats

CONDITIONAL, EXACT, WITH_GAPS = range(3)
"""The methods. The last two take the AR coefficients as `constrain` does."""

Problem = tuple[Shape, int, Floats, Floats, Floats, Floats]
"""The shape, the values lost to differencing, the differenced series, `kalman`'s data, and two buffers."""


def pose(order: Order, differenced: Floats, data: Floats, method: int) -> Problem:
    """A problem with buffers enough for `method`, and so for those before it."""
    p, _, q, seasonal_p, _, seasonal_q, season_length, _, _ = order
    lost = order.lost
    size = lost + p + q + (seasonal_p + seasonal_q) * season_length + 2
    work = np.empty((WORK_ROWS * (data.shape[1] + size + 1) + 1) * LANES)
    covariance = np.empty((size * size + 1) * LANES) if method == WITH_GAPS else work
    return order.shape, lost, differenced, data, work, covariance


@compiled_in_place
def evaluate(points: Floats, problem: Problem, method: int, values: Floats) -> None:
    """Find the value at each row of `points`, and replace the row by the coefficients that it stands for."""
    shape, lost, differenced, data, work_buffer, covariance_buffer = problem
    ar, ma, seasonal_ar, seasonal_ma, season_length = shape
    p, q = ar + seasonal_ar * season_length, ma + seasonal_ma * season_length
    count, terms = points.shape
    size, first_effect = max(p + lost, q + 1), ar + ma + seasonal_ar + seasonal_ma
    has_constant = terms > first_effect + (len(data) - kalman.DATA_ROWS) // 2
    work = rows_of(work_buffer, (len(work_buffer) // LANES - 1) // WORK_ROWS)
    covariance = rows_of(covariance_buffer, size + 1)
    for first in range(0, count, LANES):
        for term in range(terms):
            for lane in range(LANES):
                work[COEFFICIENTS, term, lane] = points[min(first + lane, count - 1), term]
        constant = work[COEFFICIENTS, terms - 1] if has_constant else spread(0)
        if method != CONDITIONAL:
            constrain(work, shape)
        expand(work, shape, size + 2)
        if method == CONDITIONAL:
            likelihood.filter_ar(work, p, differenced, data, constant, first_effect)
            work[STATE, 0] = likelihood.conditional(work, shape, len(differenced))
        elif method == EXACT:
            stationary_column(work, p, q)
            likelihood.filter_ar(work, p, differenced, data, constant, first_effect)
            likelihood.fast_kalman(work, p, q, len(differenced))
            work[STATE, 0] = likelihood.exact(work, differenced)
        else:
            stationary_column(work, p, q)
            kalman.start(work, covariance, p, size, data, lost)
            kalman.run(work, covariance, size, data, constant, first_effect)
            work[STATE, 0] = likelihood.exact(work, data[kalman.VALUES])
        for lane in range(min(LANES, count - first)):
            values[first + lane] = work[STATE, 0, lane]
            for term in range(terms):
                points[first + lane, term] = work[COEFFICIENTS, term, lane]
