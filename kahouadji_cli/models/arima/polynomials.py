"""From a model's coefficients to its lag polynomials and its stationary covariances.

Coefficients are kept as ar, ma, sar, sma, the regressors' and then the constant. The signs are R's:
φ(B) = 1 − φ₁B − … and θ(B) = 1 + θ₁B + …. Below, p and q are the degrees of the products.
"""

import math

from kahouadji_cli.models.arima.lanes import Lanes, Rows, spread
from kahouadji_cli.models.arima.order import Shape
from kahouadji_cli.models.compiling import compiled_in_place

WORK_ROWS = 11
COEFFICIENTS, AR, MA, PSI, PARTIALS, AUTOCOVARIANCES, COLUMN, CHANGE, STATE, SERIES, VARIANCES = range(
    WORK_ROWS
)
"""The rows of `work`, the scratch space that spares the likelihood from allocating."""


@compiled_in_place
def _reflect(work: Rows, row: int, first: int, last: int, weight: Lanes, scale: Lanes) -> None:
    """Levinson's step: add `weight` times its mirror image to part of a row, and scale it."""
    while first <= last:
        low, high = work[row, first], work[row, last]
        work[row, first], work[row, last] = (low + weight * high) * scale, (high + weight * low) * scale
        first, last = first + 1, last - 1


@compiled_in_place
def constrain(work: Rows, shape: Shape) -> None:
    """Jones (1980): read the AR COEFFICIENTS as tanh⁻¹ of partial autocorrelations, and so stationary."""
    for first, count in (0, shape[0]), (shape[0] + shape[1], shape[2]):
        for index in range(first, first + count):
            partial = 1 - 2 / (math.exp(2 * work[COEFFICIENTS, index]) + 1)
            work[COEFFICIENTS, index] = partial
            _reflect(work, COEFFICIENTS, first, index - 1, -partial, spread(1))


@compiled_in_place
def expand(work: Rows, shape: Shape, length: int) -> None:
    """Multiply out the seasonal factors: AR and MA become φₖ and θₖ, for the lags k below `length`."""
    p, q, seasonal_p, seasonal_q, season_length = shape
    for lag in range(length):
        work[AR, lag] = work[MA, lag] = work[COLUMN, lag] = 0.0
    for season in range(seasonal_p + 1):
        factor = -work[COEFFICIENTS, p + q + season - 1] if season else spread(1)
        work[AR, season * season_length] -= factor
        for lag in range(p):
            work[AR, season * season_length + lag + 1] += factor * work[COEFFICIENTS, lag]
    for season in range(seasonal_q + 1):
        factor = work[COEFFICIENTS, p + q + seasonal_p + season - 1] if season else spread(1)
        work[MA, season * season_length] += factor
        for lag in range(q):
            work[MA, season * season_length + lag + 1] += factor * work[COEFFICIENTS, p + lag]


@compiled_in_place
def stationary_column(work: Rows, p: int, q: int) -> None:
    """Fill COLUMN, which `expand` cleared, with the covariances of the stationary state with its head."""
    for lag in range(q + 1):
        weight = work[MA, lag]
        for back in range(min(lag, p)):
            weight += work[AR, back + 1] * work[PSI, lag - back - 1]
        work[PSI, lag] = weight
        for ahead in range(lag + 1 if work[MA, lag] else 0):
            work[COLUMN, ahead] += work[MA, lag] * work[PSI, lag - ahead]
    _autocovariances(work, p)
    for lag in range(1, p + 1):
        for ahead in range(lag if work[AR, lag] else 0):
            work[COLUMN, ahead] += work[AR, lag] * work[AUTOCOVARIANCES, lag - ahead]


@compiled_in_place
def _autocovariances(work: Rows, p: int) -> None:
    """Solve φ(B)γₖ = COLUMN[k] for k = 0…p, by Tunnicliffe Wilson's (1979) recursion in O(p²)."""
    for lag in range(p + 1):
        work[AUTOCOVARIANCES, lag], work[PARTIALS, lag] = work[COLUMN, lag], work[AR, lag]
    for lag in range(p, 0, -1):
        partial = work[PARTIALS, lag]
        if partial:
            scale = 1 / (1 - partial * partial)
            _reflect(work, PARTIALS, 1, lag - 1, partial, scale)
            _reflect(work, AUTOCOVARIANCES, 0, lag, partial, scale)
    for lag in range(1, p + 1):
        total = work[AUTOCOVARIANCES, lag]
        for back in range(1, lag):
            total += work[PARTIALS, back] * work[AUTOCOVARIANCES, lag - back]
        work[AUTOCOVARIANCES, lag] = total
        _reflect(work, PARTIALS, 1, lag - 1, -work[PARTIALS, lag], spread(1))
