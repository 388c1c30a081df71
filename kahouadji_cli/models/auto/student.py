"""Quantiles of Student's t. Loading SciPy for them would take longer than a whole prediction."""

import functools
import math


@functools.lru_cache(maxsize=64)
def t_multiple(freedom: int, level: float) -> float:
    """How many deviations either side hold `level` percent, by Abramowitz and Stegun's 26.7.3 and 26.7.4."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        low, high = (angle, high) if _held(angle, freedom) < level / 100 else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _held(angle: float, freedom: int) -> float:
    cosine, is_odd = math.cos(angle), freedom % 2
    term, total = cosine**is_odd, 0.0
    for power in range(is_odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if is_odd else math.sin(angle) * total
