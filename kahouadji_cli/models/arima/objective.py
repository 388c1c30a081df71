"""What the optimiser minimises: a likelihood as a function of the coefficients."""

from kahouadji_cli.models.arima import likelihood
from kahouadji_cli.models.arima.kalman import kalman
from kahouadji_cli.models.arima.likelihood import AR, COEFFICIENTS, COLUMN, MA
from kahouadji_cli.models.arima.order import Shape
from kahouadji_cli.models.arima.polynomials import constrain, expand
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats

CONDITIONAL, EXACT, WITH_GAPS = range(3)
"""The methods. The last two take a point as `constrain` does."""

Problem = tuple[Shape, int, Floats, Floats, Floats]
"""The shape, the values lost to differencing, the differenced series, `kalman`'s data and the work rows."""


@compiled
def objective(point: Floats, problem: Problem, method: int) -> float:
    shape, lost, differenced, data, work = problem
    p, q = shape[0] + shape[2] * shape[4], shape[1] + shape[3] * shape[4]
    constant = point[-1] if len(point) > shape[0] + shape[1] + shape[2] + shape[3] else 0.0
    length = max(p + lost, q + 1) + 2
    if method == CONDITIONAL:
        for index in range(len(point)):
            work[COEFFICIENTS, index] = point[index]
    else:
        constrain(point, shape, work[COEFFICIENTS])
    expand(work[COEFFICIENTS], shape, work[AR], work[MA], length)
    if method != CONDITIONAL:
        likelihood.stationary_column(work, p, q)
    if method == WITH_GAPS:
        for lag in range(max(p, q) + 1, length):
            work[COLUMN, lag] = 0.0
        return kalman(work, p, q, data, lost, constant)
    likelihood.filter_ar(work, p, differenced, constant)
    if method == EXACT:
        return likelihood.exact(work, p, q, len(differenced))
    return likelihood.conditional(work, shape, len(differenced))
