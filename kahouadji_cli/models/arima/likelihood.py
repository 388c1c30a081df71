"""The Gaussian likelihood of a differenced series, exact and conditional, with the variance maximised out.

Each is returned as half the log of the innovation variance plus, if exact, half the mean log of the
relative prediction variances. The state is that of Gardner, Harvey and Phillips (1980).
"""

import math

from kahouadji_cli.models.arima.kalman import DATA_ROWS
from kahouadji_cli.models.arima.lanes import Lanes, Rows, if_below, spread
from kahouadji_cli.models.arima.order import Shape
from kahouadji_cli.models.arima.polynomials import AR, CHANGE, COEFFICIENTS, COLUMN, SERIES, STATE, VARIANCES
from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Floats

DIFFUSE = 1e4
"""As R documents, an observation whose relative prediction variance reaches this is left out."""
_FACTORS = 64
"""So many variances below DIFFUSE can be multiplied without overflow, which saves their logarithms."""
_SETTLED = 1e-60


@compiled_in_place
def filter_ar(work: Rows, p: int, differenced: Floats, data: Floats, mean: Lanes, first_effect: int) -> None:
    """Fill SERIES with φ(B)(w − mean − the regressors' effects), taking that as 0 before the start."""
    count = len(differenced)
    for time in range(count):
        work[SERIES, time] = work[STATE, time] = differenced[time] - mean
    for index in range((len(data) - DATA_ROWS) // 2):
        effect, row = work[COEFFICIENTS, first_effect + index], DATA_ROWS + 2 * index + 1
        for time in range(count):
            work[SERIES, time] = work[STATE, time] = work[STATE, time] - effect * data[row, time]
    for lag in range(1, p + 1):
        weight = work[AR, lag]
        for time in range(count - lag if weight else 0):
            work[SERIES, time + lag] -= weight * work[STATE, time]


@compiled_in_place
def fast_kalman(work: Rows, p: int, q: int, count: int) -> None:
    """Turn SERIES, which has no gaps, into prediction errors, and fill in their VARIANCES.

    From a stationary start the state's covariance changes by a matrix of rank one at each step, so only
    that CHANGE and the first COLUMN need be kept (Morf, Sidhu and Kailath 1974; Mélard 1984).
    """
    variance = work[COLUMN, 0]
    for lag in range(max(p, q) + 1):
        work[CHANGE, lag] = work[COLUMN, lag + 1] + work[AR, lag + 1] * variance
        work[STATE, lag] = 0.0
    for time in range(count):
        error = work[SERIES, time] - work[STATE, 0]
        work[SERIES, time], work[VARIANCES, time] = error, variance
        precision = 1 / variance
        weighted, turn = error * precision, work[CHANGE, 0] * precision
        variance -= turn * work[CHANGE, 0]
        # Left to dwindle, the change would reach the subnormal numbers, which are very slow.
        turn = if_below(turn * turn, _SETTLED, 0.0, turn)
        # Once p values have been seen, only the MA part of the state is uncertain.
        for lag in range(max(q, p - time)):
            gain, change = work[COLUMN, lag + 1], work[CHANGE, lag + 1]
            work[STATE, lag] = work[STATE, lag + 1] + gain * weighted
            work[CHANGE, lag] = change - turn * gain
            work[COLUMN, lag + 1] = gain - turn * change


@compiled_in_place
def exact(work: Rows, values: Floats) -> Lanes:
    """From the prediction errors in SERIES and their VARIANCES, wherever `values` is not missing."""
    squares = logs = used = spread(0)
    for first in range(0, len(values), _FACTORS):
        product = spread(1)
        for time in range(first, min(first + _FACTORS, len(values))):
            if not math.isnan(values[time]):
                error, variance = work[SERIES, time], work[VARIANCES, time]
                # Rounding can make a variance negative very near a unit root.
                squares += if_below(
                    variance, DIFFUSE, error * error / if_below(variance, 0, math.nan, variance), 0
                )
                product *= if_below(variance, DIFFUSE, variance, 1)
                used += if_below(variance, DIFFUSE, 1, 0)
        logs += math.log(product)
    return 0.5 * (math.log(squares / used) + logs / used)


@compiled_in_place
def conditional(work: Rows, shape: Shape, count: int) -> Lanes:
    """From SERIES as `filter_ar` left it, taking innovations before the longest AR lag, or at a gap, as 0."""
    p, q, seasonal_p, seasonal_q, season_length = shape
    first = p + seasonal_p * season_length
    squares, used = spread(0), 0
    for time in range(first, count):
        seasonal = spread(0)
        for season in range(seasonal_q):
            back = time - (season + 1) * season_length
            if back >= first:
                seasonal += work[COEFFICIENTS, p + q + seasonal_p + season] * work[CHANGE, back]
        error = work[SERIES, time] - seasonal
        for lag in range(min(q, time - first), 0, -1):
            error -= work[COEFFICIENTS, p + lag - 1] * work[STATE, time - lag]
        if math.isnan(work[SERIES, time, 0]):
            error = spread(0)
        else:
            squares, used = squares + error * error, used + 1
        work[CHANGE, time], work[STATE, time] = error, error + seasonal
    return 0.5 * math.log(squares / used)
