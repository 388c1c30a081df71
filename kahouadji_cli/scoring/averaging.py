"""Two models' errors on many series as one ratio, which no single series can decide."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.series import Bools, Floats, Ints

LARGEST_RATIO = 100.0
"""Every ratio is held within this factor, so that its logarithm is finite."""
_ALWAYS_TAKEN = np.log(2)
"""A ratio from a half to two is never an outlier."""
_USUAL_GAPS = 90
"""The percentile of the series' gaps that marks how large they usually get."""


@dataclass(frozen=True, eq=False)
class Pairing:
    """A model against a reference. Each array is (series,)."""

    logs: Floats
    """The log of the model's error over the reference's. Zero for a tie, or a series without weight."""
    terms: Floats
    """What each series adds to the log of `ratio`."""
    held: Bools
    """The outliers, which count for less than their ratios would."""

    @property
    def ratio(self) -> float:
        """Below 1, the model did better."""
        return float(np.exp(self.terms.sum()))

    @property
    def wins(self) -> int:
        return int((self.logs < 0).sum())

    @property
    def losses(self) -> int:
        return int((self.logs > 0).sum())

    def carriers(self) -> Ints:
        """Where the ratio and the count of wins disagree, the fewest series without which they would not."""
        total = self.terms.sum()
        if total * (self.wins - self.losses) <= 0:
            return np.empty(0, np.int64)
        pulls = np.sign(total) * self.terms
        order = np.argsort(-pulls, kind="stable")
        return order[: int(np.argmax(pulls[order].cumsum() >= abs(total))) + 1]


def log_ratios(own: Floats, other: Floats, slack: Floats) -> Floats:
    """Element by element, within LARGEST_RATIO. Errors that differ by no more than `slack` are tied."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratios = np.where(np.abs(own - other) <= np.maximum(slack, TIE * other), 1, own / other)
    logs: Floats = np.log(np.clip(np.nan_to_num(ratios, nan=1), 1 / LARGEST_RATIO, LARGEST_RATIO))
    return logs


def mean_of_ratios(own: Floats, other: Floats, slack: Floats, weights: Floats, dead: Bools) -> Pairing:
    """The weighted geometric mean of the series' ratios, with outliers held in. `weights` add up to 1.

    An outlier counts for twice the usual gap, and for more in proportion if it has more than the mean
    weight. Where a series is `dead` (all zeros) or a model is exact, the ratio has no size to speak of, so
    the series counts for one usual gap.
    """
    logs = log_ratios(own, other, slack) * (weights > 0)
    sizes, sizeless = np.abs(logs), dead | (np.minimum(own, other) <= slack)
    telling = sizes[(sizes > 0) & ~sizeless]
    if (moderate := telling[telling < 0.999 * np.log(LARGEST_RATIO)]).size:
        usual = np.percentile(moderate, _USUAL_GAPS, method="lower")
        room = np.maximum(1, weights * np.count_nonzero(weights))
        limits = np.where(sizeless, usual, max(2 * usual, _ALWAYS_TAKEN) * room)
    else:
        limits = sizes
    return Pairing(logs, weights * np.clip(logs, -limits, limits), sizes > limits * (1 + 1e-9))


def ratio_of_means(own: Floats, other: Floats, slack: Floats, weights: Floats) -> Pairing:
    """The ratio of the two weighted means, as the forecasting competitions take it for scaled errors."""
    logs = log_ratios(own, other, slack) * (weights > 0)
    gaps = weights * (own - other) * (logs != 0)
    base, gap = weights @ other, gaps.sum()
    whole = log_ratios(base + gap, base, weights @ slack)
    return Pairing(logs, gaps * whole / gap if whole else 0 * gaps, np.zeros(len(logs), dtype=bool))
