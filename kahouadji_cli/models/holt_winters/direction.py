"""Where L-BFGS-B's quadratic model says to go, inside the unit cube (Byrd, Lu, Nocedal and Zhu, 1995).

With three weights at most, the model's Hessian is simply kept as a matrix. The arrays that a function takes
after the one that it fills are scratch space.
"""

import numpy as np

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Floats


@compiled_in_place
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@compiled_in_place
def fill_hessian(
    moves: Floats, changes: Floats, oldest: int, count: int, hessian: Floats, bent: Floats
) -> None:
    """BFGS updates of a scaled identity, by the remembered moves and the gradient's changes over them."""
    size, last = len(hessian), count - 1
    scale = dot(changes[last], changes[last]) / dot(moves[last], changes[last]) if count > oldest else 1.0
    for row in range(size):
        for column in range(size):
            hessian[row, column] = scale if row == column else 0.0
    for pair in range(oldest, count):
        move, change = moves[pair], changes[pair]
        for row in range(size):
            bent[row] = dot(hessian[row], move)
        modelled, seen = dot(move, bent), dot(move, change)
        for row in range(size):
            for column in range(size):
                hessian[row, column] += (
                    change[row] * change[column] / seen - bent[row] * bent[column] / modelled
                )


@compiled_in_place
def room(point: Floats, heading: Floats) -> tuple[float, int]:
    """How many headings fit before a bound is met, and whose bound that is."""
    least, blocking = np.inf, -1
    for index in range(len(point)):
        if heading[index] != 0:
            distance = ((1.0 if heading[index] > 0 else 0.0) - point[index]) / heading[index]
            if distance < least:
                least, blocking = distance, index
    return least, blocking


@compiled_in_place
def _advance(target: Floats, heading: Floats, wanted: float) -> int:
    """Move `target` as far as wanted, or exactly onto the first bound. Gives that bound's index, or −1."""
    distance, blocking = room(target, heading)
    for index in range(len(target)):
        if heading[index] != 0:
            target[index] += min(distance, wanted) * heading[index]
    if blocking < 0 or wanted < distance:
        return -1
    target[blocking] = 1.0 if heading[blocking] > 0 else 0.0
    return blocking


@compiled_in_place
def _model_slope(point: Floats, gradient: Floats, hessian: Floats, target: Floats, row: int) -> float:
    slope: float = gradient[row]
    for column in range(len(point)):
        slope += hessian[row, column] * (target[column] - point[column])
    return slope


@compiled_in_place
def fill_target(
    point: Floats,
    gradient: Floats,
    hessian: Floats,
    newton: bool,
    target: Floats,
    heading: Floats,
    free: Floats,
) -> None:
    """The first minimum down the gradient as the bounds bend it; then Newton's step in what is free."""
    size = len(point)
    for index in range(size):
        held = (point[index] <= 0 and gradient[index] >= 0) or (point[index] >= 1 and gradient[index] <= 0)
        target[index], heading[index], free[index] = point[index], 0.0 if held else -gradient[index], not held
    for _ in range(size):
        slope, curvature = 0.0, 0.0
        for row in range(size):
            slope += heading[row] * _model_slope(point, gradient, hessian, target, row)
            curvature += heading[row] * dot(hessian[row], heading)
        blocking = _advance(target, heading, -slope / curvature) if slope < 0 else -1
        if blocking < 0:
            break
        heading[blocking] = free[blocking] = 0.0
    if newton:
        for row in range(size):
            heading[row] = -free[row] * _model_slope(point, gradient, hessian, target, row)
        _solve_free(hessian, free, heading)
        _advance(target, heading, 1.0)


@compiled_in_place
def _solve_free(matrix: Floats, free: Floats, right: Floats) -> None:
    """Gauss–Jordan on the free rows and columns, in place. The matrix is positive definite."""
    size = len(right)
    for pivot in range(size):
        for row in range(size):
            if row != pivot and free[pivot] and free[row]:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                right[row] -= factor * right[pivot]
                for column in range(size):
                    matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(size):
        right[row] /= matrix[row, row]
