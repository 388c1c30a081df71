"""The smoothing recursion, and its squared error as a function of the weights."""

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Floats

_GRADIENT_STEP = 1e-3

Problem = tuple[Floats, Floats, bool, Floats]
"""The values to filter, the starting state, whether the seasons multiply, and room for the final state."""


@compiled_in_place
def smooth(weights: Floats, problem: Problem) -> float:
    """The sum of squared one-step errors. A state is the level, the slope, then the seasonal indices."""
    values, start, multiplies, state = problem
    alpha, beta, gamma = weights[0], weights[1], weights[2] if len(weights) > 2 else 0.0
    for slot in range(len(start)):
        state[slot] = start[slot]
    level, slope, total, slot = state[0], state[1], 0.0, 2
    for value in values:
        index, expected = state[slot], level + slope
        error = value - (expected * index if multiplies else expected + index)
        total += error * error
        new_level = alpha * (value / index if multiplies else value - index) + (1 - alpha) * expected
        level, slope = new_level, beta * (new_level - level) + (1 - beta) * slope
        state[slot] = gamma * (value / level if multiplies else value - level) + (1 - gamma) * index
        slot = slot + 1 if slot + 1 < len(state) else 2
    state[0], state[1] = level, slope
    return total


@compiled_in_place
def error_and_gradient(weights: Floats, problem: Problem, gradient: Floats) -> float:
    """Central differences, kept inside the bounds."""
    for index in range(len(weights)):
        weight = weights[index]
        high, low = min(weight + _GRADIENT_STEP, 1.0), max(weight - _GRADIENT_STEP, 0.0)
        weights[index] = high
        above = smooth(weights, problem)
        weights[index] = low
        gradient[index] = (above - smooth(weights, problem)) / (high - low)
        weights[index] = weight
    return smooth(weights, problem)
