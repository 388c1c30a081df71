"""The Gaussian likelihood of an ARMA model, exact and conditional, with the variance concentrated out.

Each is returned as half the log of the innovation variance plus, if exact, half the mean log of the
relative prediction variances. The state is that of Gardner, Harvey and Phillips (1980). Nothing here
allocates: `work` has a row for each name below, as long as the series and the state together.
"""

import math

from kahouadji_cli.models.arima.order import Shape
from kahouadji_cli.models.arima.polynomials import reflect
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats

WORK_ROWS = 10
COEFFICIENTS, AR, MA, COLUMN, FILTERED, STATE, CHANGE, PSI, AUTOCOVARIANCES, PARTIALS = range(WORK_ROWS)

DIFFUSE = 1e4
"""As R documents, an observation whose relative prediction variance reaches this is left out."""
_LARGEST_PRODUCT = 1e250
_SETTLED = 1e-30


@compiled
def stationary_column(work: Floats, p: int, q: int) -> None:
    """Fill COLUMN with the covariances of the stationary state with the observation.

    The autocovariances come from Tunnicliffe Wilson's (1979) recursion, in O(p²) and not O(p³).
    """
    for lag in range(q + 1):
        weight = work[MA, lag]
        for back in range(1, min(lag, p) + 1):
            weight += work[AR, back] * work[PSI, lag - back]
        work[PSI, lag] = weight
    for lag in range(max(p, q) + 2):
        work[COLUMN, lag] = 0.0
    for lag in range(q + 1):
        weight = work[MA, lag]
        for ahead in range(lag + 1 if weight else 0):
            work[COLUMN, ahead] += weight * work[PSI, lag - ahead]
    covariances, partials = work[AUTOCOVARIANCES], work[PARTIALS]
    for lag in range(p + 1):
        covariances[lag], partials[lag] = work[COLUMN, lag], work[AR, lag]
    for lag in range(p, 0, -1):
        partial = partials[lag]
        if partial:
            scale = 1 / (1 - partial * partial)
            reflect(partials, 1, lag - 1, partial, scale)
            reflect(covariances, 0, lag, partial, scale)
    for lag in range(1, p + 1):
        total = covariances[lag]
        for back in range(1, lag):
            total += partials[back] * covariances[lag - back]
        covariances[lag] = total
        reflect(partials, 1, lag - 1, -partials[lag], 1.0)
    for lag in range(1, p + 1):
        weight = work[AR, lag]
        for ahead in range(lag if weight else 0):
            work[COLUMN, ahead] += weight * covariances[lag - ahead]


@compiled
def filter_ar(work: Floats, p: int, differenced: Floats, mean: float) -> None:
    """Fill FILTERED with φ(B)(w − mean), taking w as its mean before the start."""
    count = len(differenced)
    for time in range(count):
        work[FILTERED, time] = differenced[time] - mean
    for lag in range(1, p + 1):
        weight = work[AR, lag]
        for time in range(count - lag if weight else 0):
            work[FILTERED, time + lag] -= weight * (differenced[time] - mean)


@compiled
def exact(work: Floats, p: int, q: int, count: int) -> float:
    """The Kalman filter of FILTERED from COLUMN, for a series with no gaps.

    From a stationary start the state covariance changes by a matrix of rank one at each step, so only
    that change and one column need be kept (Morf, Sidhu and Kailath 1974; Mélard 1984).
    """
    variance = work[COLUMN, 0]
    for lag in range(max(p, q) + 1):
        work[CHANGE, lag] = work[COLUMN, lag + 1] + work[AR, lag + 1] * variance
        work[STATE, lag] = 0.0
    squares, logs, product, used = 0.0, 0.0, 1.0, 0
    for time in range(count):
        precision = 1 / variance
        error = work[FILTERED, time] - work[STATE, 0]
        weighted, turn = error * precision, work[CHANGE, 0] * precision
        if variance < DIFFUSE:
            squares, product, used = squares + error * weighted, product * variance, used + 1
            if product > _LARGEST_PRODUCT:
                logs, product = logs + math.log(product), 1.0
        if not variance > 0:
            return math.nan
        # Left to dwindle, the change would reach the subnormal numbers, which are very slow.
        turn = turn if abs(turn) > _SETTLED else 0.0
        variance -= turn * work[CHANGE, 0]
        # Once p values have been seen, only the MA part of the state is uncertain.
        for lag in range(max(q, p - time)):
            gain, change = work[COLUMN, lag + 1], work[CHANGE, lag + 1]
            work[STATE, lag] = work[STATE, lag + 1] + gain * weighted
            work[CHANGE, lag] = change - turn * gain
            work[COLUMN, lag + 1] = gain - turn * change
    return 0.5 * (math.log(squares / used) + (logs + math.log(product)) / used)


@compiled
def conditional(work: Floats, shape: Shape, count: int) -> float:
    """The sum of squares of FILTERED, taking the innovations before the longest AR lag, or at a gap, as 0."""
    p, q, seasonal_p, seasonal_q, season_length = shape
    first = p + seasonal_p * season_length
    squares, used = 0.0, 0
    for time in range(first, count):
        seasonal = 0.0
        for season in range(seasonal_q):
            back = time - (season + 1) * season_length
            if back >= first:
                seasonal += work[COEFFICIENTS, p + q + seasonal_p + season] * work[CHANGE, back]
        error = work[FILTERED, time] - seasonal
        for lag in range(min(q, time - first), 0, -1):
            error -= work[COEFFICIENTS, p + lag - 1] * work[STATE, time - lag]
        if math.isnan(work[FILTERED, time]):
            error = 0.0
        else:
            squares, used = squares + error * error, used + 1
        work[CHANGE, time], work[STATE, time] = error, error + seasonal
    return 0.5 * math.log(squares / used)
