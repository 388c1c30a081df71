"""The compiled loops: Gardner and McKenzie's filter and grid search, and simple smoothing's fit."""

import numpy as np

from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats

THREE, DLS, HEURISTIC = range(3)
FREE = -1.0
"""In place of a parameter that is to be searched for."""

# The moves add up to 0.33, so one move of each size takes a parameter from 0.33 to 0, or from 0.67 to 1.
# In thousandths, so that it lands on them exactly.
_STARTS = (330, 670)
_MOVES = (170, 80, 40, 20, 15, 5)
_WHOLE = 1000

# Rounding must not decide between equal fits, or a change of units would change the parameters.
_CLEARLY_LESS = 1 - 1e-10


@compiled
def smooth(
    values: Floats, level: float, trend: float, gains: tuple[float, float, float], fitted: Floats
) -> tuple[float, float, float]:
    """Equations 7 and 8 with gains (h₁, h₂, φ). Fills `fitted`; gives the SSE, last level and last trend."""
    level_gain, trend_gain, damping = gains
    squares = 0.0
    for time in range(len(values)):
        fitted[time] = level + damping * trend
        error = values[time] - fitted[time]
        level = fitted[time] + level_gain * error
        trend = damping * trend + trend_gain * error
        squares += error * error
    return squares, level, trend


@compiled
def gains_at(
    form: int, point: tuple[int, int, int], fixed: tuple[float, float, float]
) -> tuple[float, float, float]:
    """(h₁, h₂, φ) at a point of the grid. A coordinate of `fixed` that is not FREE replaces the point's.

    Only the three-parameter form reads the third.
    """
    first = point[0] / _WHOLE if fixed[0] == FREE else fixed[0]
    second = point[1] / _WHOLE if fixed[1] == FREE else fixed[1]
    if form == DLS:
        # Equation 12 with first = β/φ², which covers exactly the region where neither gain is negative.
        return 1 - (first * second) ** 2, (1 - first * second) * (1 - first), second
    if form == HEURISTIC:
        return first * (2 - first), first * (first - second + 1), second
    return first, first * second, point[2] / _WHOLE if fixed[2] == FREE else fixed[2]


@compiled
def search_grid(
    values: Floats, level: float, trend: float, form: int, fixed: tuple[float, float, float], repeat: bool
) -> tuple[float, float, float]:
    """The gains (h₁, h₂, φ) that the appendix's search finds from these starting values.

    With `repeat`, a size of move is made for as long as it helps, and not just once.
    """
    fitted = np.empty(len(values))
    best, least = (_STARTS[0], _STARTS[0], _STARTS[0]), np.inf
    for first in _STARTS:
        for second in _STARTS:
            for third in _STARTS:
                squares = smooth(values, level, trend, gains_at(form, (first, second, third), fixed), fitted)[
                    0
                ]
                if squares < least * _CLEARLY_LESS:
                    best, least = (first, second, third), squares
    for move in _MOVES:
        third_move = move if form == THREE and fixed[2] == FREE else 0
        while True:
            centre = best
            for first in range(centre[0] - move, centre[0] + move + 1, move):
                for second in range(centre[1] - move, centre[1] + move + 1, move):
                    for third in range(centre[2] - third_move, centre[2] + third_move + 1, move):
                        point = (_within(first), _within(second), _within(third))
                        squares = smooth(values, level, trend, gains_at(form, point, fixed), fitted)[0]
                        if squares < least * _CLEARLY_LESS:
                            best, least = point, squares
            if best == centre or not repeat:
                break
    return gains_at(form, best, fixed)


@compiled
def _within(coordinate: int) -> int:
    return 0 if coordinate < 0 else _WHOLE if coordinate > _WHOLE else coordinate


@compiled
def best_start(values: Floats, gain: float) -> tuple[float, float]:
    """Simple smoothing's least SSE at this gain, and the starting level that gives it.

    The errors are linear in the starting level, so it is a regression coefficient.
    """
    level, weight = values[0], 1.0
    squares = products = weights = 0.0
    for value in values:
        error = value - level
        squares += error * error
        products += error * weight
        weights += weight * weight
        level += gain * error
        weight *= 1 - gain
    return squares - products * products / weights, values[0] + products / weights


@compiled
def search_simple(values: Floats) -> tuple[float, float]:
    """Simple smoothing's least-squares gain, to four decimals, and starting level."""
    finest = 10_000
    best, least = finest, best_start(values, 1.0)[0]
    low, high = 0, finest
    for spacing in (200, 20, 1):
        for point in range(low, high + 1, spacing):
            squares = best_start(values, point / finest)[0]
            if squares < least * _CLEARLY_LESS:
                best, least = point, squares
        low, high = max(best - spacing, 0), min(best + spacing, finest)
    return best / finest, best_start(values, best / finest)[1]
