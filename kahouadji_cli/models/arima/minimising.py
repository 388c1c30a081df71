"""Nash's variable-metric minimiser (Compact Numerical Methods for Computers, 1990, algorithm 21).

ARIMA likelihoods have several optima and long ridges, so the route decides the answer. This is the
method that R documents for `optim(method = "BFGS")`, with its settings but for the tolerance.
"""

import math

import numpy as np

from kahouadji_cli.models.arima.lanes import LANES
from kahouadji_cli.models.arima.objective import Problem, evaluate
from kahouadji_cli.models.compiling import compiled, compiled_in_place
from kahouadji_cli.series import Floats

STEP = 1e-3
"""Of the central differences."""
_MOST_GRADIENTS = 100
_TOLERANCE = 1e-7
"""R's is 1.5e-8 times the value, a logarithm that moves with the data's units. This is R's at 800."""
_SHRINKING = 0.2
_SUFFICIENT_DECREASE = 1e-4
_NO_MOVE = 10.0
"""A step that is lost when added to this is no step."""


def minimise(point: Floats, problem: Problem, method: int) -> tuple[float, bool]:
    """Move `point` to a minimum. Returns the value there, NaN on failure, and whether it converged."""
    return _enter(point[np.newaxis], problem, method, point, True)


def values_at(points: Floats, problem: Problem, method: int) -> Floats:
    """`evaluate`, for Python."""
    values = np.empty(len(points))
    _enter(points, problem, method, values, False)
    return values


@compiled_in_place
def _enter(points: Floats, problem: Problem, method: int, values: Floats, search: bool) -> tuple[float, bool]:
    """One way in for both, since a second would have the whole likelihood compiled again."""
    if search:
        return _minimise(points[0], problem, method)
    evaluate(points, problem, method, values)
    return math.nan, False


@compiled
def _minimise(point: Floats, problem: Problem, method: int) -> tuple[float, bool]:
    size = len(point)
    inverse, vectors = np.empty((size, size)), np.empty((4, size))
    gradient, change, step = vectors[0], vectors[1], vectors[2]
    points, values = np.empty((2 * size + LANES, size)), np.empty(2 * size + LANES)
    value, gradients, updates, improved = math.nan, 0, 0, True
    while True:
        if improved:
            _surround(point, points)
            evaluate(points[: 2 * size + (gradients == 0)], problem, method, values)
            value = value if gradients else values[2 * size]
            if not math.isfinite(value + _differentiate(values, gradient, change)):
                return math.nan, False
            learnt = gradients > 0 and updates < 2 * size and _update(inverse, step, change, vectors[3])
            gradients, updates = gradients + 1, updates + 1 if learnt else 0
            if gradients == _MOST_GRADIENTS:
                return value, False
        slope, before = _direction(inverse, gradient, step, updates == 0), value
        while -math.inf < slope < 0:
            _line_up(point, step, points)
            evaluate(points[:LANES], problem, method, values)
            value, slope = _backtrack(point, step, values, value, slope)
        improved = before - value > _TOLERANCE
        if not improved:
            if not updates:
                return value, True
            # Before giving up, try steepest descent.
            updates = 0


@compiled_in_place
def _surround(point: Floats, points: Floats) -> None:
    """A point either side along each axis, and then the point itself."""
    for row in range(2 * len(point) + 1):
        for index in range(len(point)):
            points[row, index] = point[index] + ((-STEP if row % 2 else STEP) if row // 2 == index else 0.0)


@compiled_in_place
def _differentiate(values: Floats, gradient: Floats, change: Floats) -> float:
    """Replace the gradient and note how it changed. Returns its sum, to show whether it is finite."""
    total = 0.0
    for index in range(len(gradient)):
        slope = (values[2 * index] - values[2 * index + 1]) / (2 * STEP)
        gradient[index], change[index], total = slope, slope - gradient[index], total + slope
    return total


@compiled_in_place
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


@compiled_in_place
def _line_up(point: Floats, step: Floats, points: Floats) -> None:
    """The points that ever shorter steps lead to."""
    for index in range(len(point)):
        length = step[index]
        for row in range(LANES):
            points[row, index], length = point[index] + length, length * _SHRINKING


@compiled_in_place
def _backtrack(
    point: Floats, step: Floats, values: Floats, value: float, slope: float
) -> tuple[float, float]:
    """Take the longest step that lowers the value enough. Returns the value, and the slope left to try."""
    for row in range(LANES):
        moves = False
        for index in range(len(point)):
            moves |= _NO_MOVE + (point[index] + step[index]) != _NO_MOVE + point[index]
        if not moves:
            return value, 0.0
        if -math.inf < values[row] <= value + _SUFFICIENT_DECREASE * slope:
            for index in range(len(point)):
                point[index] += step[index]
            return values[row], 0.0
        slope *= _SHRINKING
        for index in range(len(point)):
            step[index] *= _SHRINKING
    return value, slope


@compiled_in_place
def _update(inverse: Floats, step: Floats, change: Floats, image: Floats) -> bool:
    """The BFGS update of the inverse Hessian. False if the curvature along the step is not positive."""
    curvature = stretch = 0.0
    for row in range(len(step)):
        image[row] = 0.0
        for column in range(len(step)):
            image[row] += inverse[row, column] * change[column]
        curvature += step[row] * change[row]
        stretch += image[row] * change[row]
    along, scale = 1 + stretch / curvature, 1 / curvature
    for row in range(len(step)):
        for column in range(len(step)):
            crossed = step[row] * image[column] + image[row] * step[column]
            inverse[row, column] += (along * step[row] * step[column] - crossed) * scale
    return curvature > 0
