"""Student's t, by Abramowitz and Stegun's 26.7.3 and 26.7.4. Loading SciPy for it would slow every run."""

import functools
import itertools
import math
from collections.abc import Iterator

_SMALL_TAIL = 1e-3


@functools.lru_cache(maxsize=64)
def t_multiple(freedom: int, level: float) -> float:
    """How many deviations either side hold `level` percent."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        low, high = (angle, high) if _central_probability(angle, freedom) < level / 100 else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def t_tails(freedom: int, statistic: float) -> float:
    """The two-sided p-value."""
    angle = math.atan(abs(statistic) / math.sqrt(freedom))
    if (tails := 1 - _central_probability(angle, freedom)) > _SMALL_TAIL:
        return tails
    # The whole series adds up to 1, so its remainder gives the digits that the subtraction has lost.
    terms = itertools.islice(_terms(angle, freedom), freedom // 2, None)
    first = next(terms)
    return first + sum(itertools.takewhile(lambda term: term > 1e-18 * first, terms))


def _central_probability(angle: float, freedom: int) -> float:
    return freedom % 2 * angle * 2 / math.pi + sum(itertools.islice(_terms(angle, freedom), freedom // 2))


def _terms(angle: float, freedom: int) -> Iterator[float]:
    cosine, is_odd = math.cos(angle), freedom % 2
    term = math.sin(angle) * (cosine * 2 / math.pi) ** is_odd
    for power in itertools.count(is_odd, 2):
        yield term
        term *= cosine**2 * (power + 1) / (power + 2)
