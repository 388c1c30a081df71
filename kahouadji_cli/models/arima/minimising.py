"""Nash's variable-metric minimiser (Compact Numerical Methods for Computers, 1990, algorithm 21).

ARIMA likelihoods have several optima and long ridges, so the route decides the answer. This is the
method, and these are the settings, that R documents for `optim(method = "BFGS")`.
"""

import math

import numpy as np

from kahouadji_cli.models.arima.objective import Problem, objective
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats

STEP = 1e-3
"""Of the central differences."""
_MOST_GRADIENTS = 100
_TOLERANCE = 1.4901161193847656e-08
_SHRINKING = 0.2
_SUFFICIENT_DECREASE = 1e-4
_NO_MOVE = 10.0
"""A step that is lost when added to this is no step."""


@compiled
def minimise(point: Floats, problem: Problem, method: int, offset: float) -> tuple[float, bool]:
    """Move `point` to a minimum. Returns the value there, NaN on failure, and whether it converged."""
    size = len(point)
    value = objective(point, problem, method)
    inverse, vectors = np.empty((size, size)), np.empty((4, size))
    gradient, change, step, start = vectors[0], vectors[1], vectors[2], vectors[3]
    if not (math.isfinite(value) and _differentiate(point, problem, method, gradient, change)):
        return math.nan, False
    gradients, updates = 1, 0
    while gradients < _MOST_GRADIENTS:
        slope = _direction(inverse, gradient, step, updates == 0)
        before = value
        if slope < 0:
            value = _backtrack(point, problem, method, start, step, value, slope)
        if abs(value - before) > _TOLERANCE * abs(before + offset):
            if not _differentiate(point, problem, method, gradient, change):
                return math.nan, False
            gradients += 1
            updates = updates + 1 if _update(inverse, step, change, start) and updates < 2 * size else 0
        elif updates:
            updates = 0
        else:
            return value, True
    return value, False


@compiled
def _differentiate(point: Floats, problem: Problem, method: int, gradient: Floats, change: Floats) -> bool:
    """Replace the gradient and note how it changed. False if it is not finite."""
    for index in range(len(point)):
        centre, rise = point[index], 0.0
        for sign in (1.0, -1.0):
            point[index] = centre + sign * STEP
            rise += sign * objective(point, problem, method)
        point[index] = centre
        if not math.isfinite(rise):
            return False
        gradient[index], change[index] = rise / (2 * STEP), rise / (2 * STEP) - gradient[index]
    return True


@compiled
def _direction(inverse: Floats, gradient: Floats, step: Floats, restart: bool) -> float:
    """Set the quasi-Newton step, or on a restart that of steepest descent. Returns the slope along it."""
    slope = 0.0
    for row in range(len(step)):
        step[row] = 0.0
        for column in range(len(step)):
            if restart:
                inverse[row, column] = row == column
            step[row] -= inverse[row, column] * gradient[column]
        slope += step[row] * gradient[row]
    return slope


@compiled
def _backtrack(
    point: Floats, problem: Problem, method: int, start: Floats, step: Floats, value: float, slope: float
) -> float:
    """Shrink the step until it lowers the value enough, and take it. Returns the new value."""
    for index in range(len(point)):
        start[index] = point[index]
    while math.isfinite(slope):
        moved = False
        for index in range(len(point)):
            point[index] = start[index] + step[index]
            moved |= _NO_MOVE + point[index] != _NO_MOVE + start[index]
        if not moved:
            break
        reached = objective(point, problem, method)
        if -math.inf < reached <= value + _SUFFICIENT_DECREASE * slope:
            return reached
        slope *= _SHRINKING
        for index in range(len(point)):
            step[index] *= _SHRINKING
    return value


@compiled
def _update(inverse: Floats, step: Floats, change: Floats, image: Floats) -> bool:
    """The BFGS update of the inverse Hessian. False if the curvature along the step is not positive."""
    curvature = stretch = 0.0
    for row in range(len(step)):
        image[row] = 0.0
        for column in range(len(step)):
            image[row] += inverse[row, column] * change[column]
        curvature += step[row] * change[row]
        stretch += image[row] * change[row]
    for row in range(len(step)):
        for column in range(len(step)):
            crossed = step[row] * image[column] + image[row] * step[column]
            inverse[row, column] += (
                (1 + stretch / curvature) * step[row] * step[column] - crossed
            ) / curvature
    return curvature > 0
