"""L-BFGS-B on the smoothing weights.

The error has several minima, so R's forecasts need R's optimiser. scipy has it, but importing and calling
that took a third of a default backtest's time, all of it on one core.
"""

import math

import numpy as np

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.models.holt_winters.direction import dot, fill_hessian, fill_target, room
from kahouadji_cli.models.holt_winters.line_search import search_line
from kahouadji_cli.models.holt_winters.recursion import Problem, error_and_gradient
from kahouadji_cli.series import Floats

_MEMORY = 5
_MOST_ITERATIONS = 101
_EPSILON = 2.0**-52
_LEAST_GAIN = 1e7 * _EPSILON


def minimise(weights: Floats, problem: Problem) -> None:
    """From the weights given, in place."""
    size = len(weights)
    # Made here, since compiling numpy's constructors would lengthen the first run.
    moves, changes = np.empty((2, _MOST_ITERATIONS, size))
    _minimise(weights, problem, moves, changes, np.empty((size, size)), *np.empty((4, size)))


@compiled_in_place
def _minimise(
    weights: Floats,
    problem: Problem,
    moves: Floats,
    changes: Floats,
    hessian: Floats,
    heading: Floats,
    gradient: Floats,
    point: Floats,
    new_gradient: Floats,
) -> None:
    size = len(weights)
    error = error_and_gradient(weights, problem, gradient)
    oldest = count = 0
    for iteration in range(_MOST_ITERATIONS):
        oldest = max(oldest, count - _MEMORY)
        fill_hessian(moves, changes, oldest, count, hessian, point)
        fill_target(weights, gradient, hessian, count > oldest, heading, point, new_gradient)
        for index in range(size):
            heading[index] -= weights[index]
        slope, step, new_error = dot(gradient, heading), math.nan, math.nan
        if slope < 0:
            longest = max(1.0, min(room(weights, heading)[0], 1e10)) if iteration else 1.0
            step, new_error = search_line(
                problem, weights, heading, (0.0, error, slope), longest, point, new_gradient
            )
        if not math.isfinite(new_error):
            if count == oldest:
                return
            # Forget the curvature, and try once more down the gradient.
            oldest = count
            continue
        for index in range(size):
            moves[count, index], changes[count, index] = (
                step * heading[index],
                new_gradient[index] - gradient[index],
            )
            weights[index], gradient[index] = point[index], new_gradient[index]
        if error - new_error <= _LEAST_GAIN * max(error, 1.0):
            return
        error = new_error
        count += dot(moves[count], changes[count]) > -_EPSILON * slope * step
