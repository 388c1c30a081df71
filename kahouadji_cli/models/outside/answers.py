"""From what a batch model returns for one series, forecasts or quantiles, to a prediction."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.attempt import as_numbers, cause_of, flaw_in
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.series import Floats

_MEDIAN = 0.5
_normal_score = NormalDist().inv_cdf


def read_answer(answer: Any, horizon: int) -> Prediction | str:
    """A usable prediction, or why there is none.

    `answer` is a prediction, a FitError, the forecasts, or a dict of them by probability and, if it is not
    the median, "mean".
    """
    try:
        if isinstance(answer, FitError):
            raise answer
        if isinstance(answer, Prediction):
            return replace(answer, mean=_row(answer.mean, horizon))
        if isinstance(answer, Mapping):
            return _from_quantiles({key: _row(row, horizon) for key, row in answer.items()})
        return Prediction(_row(answer, horizon))
    except Exception as error:
        return cause_of(error)


@dataclass(frozen=True, eq=False)
class BoundsAtLevels:
    """Bounds at the levels of one run, and no others."""

    by_level: Mapping[float, tuple[Floats, Floats]]

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        return self.by_level[level]


def with_bounds(mean: Any, bounds: Mapping[float, Any]) -> Prediction:
    """From a peer's forecasts, and its lower and upper bounds by level."""
    pairs = {float(level): (as_numbers(low), as_numbers(high)) for level, (low, high) in bounds.items()}
    return Prediction(as_numbers(mean), BoundsAtLevels(pairs) if pairs else None)


def _row(returned: Any, horizon: int) -> Floats:
    numbers = as_numbers(returned)
    if flaw := flaw_in(numbers, horizon):
        raise FitError(flaw)
    return numbers


def _from_quantiles(rows: dict[Any, Floats]) -> Prediction:
    mean = rows.pop("mean", None)
    if not all(isinstance(key, Real) and 0 < float(key) < 1 for key in rows):
        raise FitError("it returned a key that is neither 'mean' nor a probability between 0 and 1")
    rows = {float(key): row for key, row in rows.items()}
    if mean is None and _MEDIAN not in rows:
        raise FitError("it returned neither 'mean' nor the median")
    mean = rows[_MEDIAN] if mean is None else mean
    rows.setdefault(_MEDIAN, mean)
    if len(rows) == 1:
        return Prediction(mean)
    if not min(rows) < _MEDIAN < max(rows):
        raise FitError("it returned quantiles on only one side of the median")
    scores = np.array([_normal_score(probability) for probability in sorted(rows)])
    # Quantiles that were estimated one by one can cross.
    return Prediction(mean, _Quantiles(scores, np.sort(list(rows.values()), axis=0)))


@dataclass(frozen=True, eq=False)
class _Quantiles:
    """Bounds at any level: straight between the quantiles given, on the scale of normal scores.

    Past the outermost, they follow the line from the median through it. Both are exact if it is normal.
    """

    scores: Floats
    values: Floats
    """(quantiles, horizon)"""

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        return self._at(_normal_score(0.5 - level / 200)), self._at(_normal_score(0.5 + level / 200))

    def _at(self, score: float) -> Floats:
        high = int(np.searchsorted(self.scores, score))
        low = high - 1
        if not 0 < high < len(self.scores):
            low, high = int(np.searchsorted(self.scores, 0)), -1 if high else 0
        share = (score - self.scores[low]) / (self.scores[high] - self.scores[low])
        between: Floats = (1 - share) * self.values[low] + share * self.values[high]
        return between
