"""Simple exponential smoothing that starts from the first value, as the intermittent methods use it."""

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Floats

_LEAST_ALPHA, _MOST_ALPHA = 0.1, 0.3
"""The range that Croston (1972) advises for intermittent demand, and that statsforecast searches."""
_GOLDEN = (5**0.5 - 1) / 2
_NARROWINGS = 36
"""These leave alpha within 1e-8."""


@compiled_in_place
def smooth(values: Floats, alpha: float) -> tuple[float, float]:
    """The level after the last of `values` (periods,), and the sum of the squared one-step errors."""
    level, squares = values[0], 0.0
    for value in values[1:]:
        squares += (value - level) ** 2
        level += alpha * (value - level)
    return level, squares


@compiled_in_place
def best_level(values: Floats) -> float:
    """The last level under the alpha with the least squared error, found by golden-section search."""
    low, high = _LEAST_ALPHA, _MOST_ALPHA
    for _ in range(_NARROWINGS):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        difference = smooth(values, left)[1] - smooth(values, right)[1]
        if difference == 0:  # The errors may not depend on alpha at all, and the middle is then taken.
            break
        low, high = (low, right) if difference < 0 else (left, high)
    return smooth(values, (low + high) / 2)[0]
