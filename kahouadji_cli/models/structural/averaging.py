"""Every candidate on every scale, weighted by its one-step likelihood. Both filters end here.

Axes are in the order horizon (or periods), origins, scales, series, models.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.structural.scales import PLAIN, Scales, log_slopes
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.t_distribution import t_multiple

MEMORY = 0.989
"""An error counts this much less for each period that has passed since."""
MOST_PERIODS, LEAST_YEARS = 400, 4
"""Older values weigh next to nothing, and are not filtered."""
MOST_FREEDOM = 5
"""Of Student's t: real errors have heavier tails than the candidates allow for."""
_MOST_EVIDENCE = 150
"""No candidate is true, so however long the history it weighs as at most this many observations."""
_WIDEST = 10
"""No scale reaches further up than this many times the plain one: an outlier makes logarithms explode."""
_SIDES = np.array([-1, 0, 1]).reshape(-1, 1, 1, 1)
# Set on M1. Errors grow faster with the horizon on yearly and quarterly data than on monthly data.
_QUARTERLY_AND_MONTHLY = (4, 12)
_FIRST_STEP_FACTORS = (0.88, 0.85)
_GROWTH_POWERS = (1.2, 0.9)


class Weights(NamedTuple):
    """How far each candidate and each scale is believed at each origin."""

    candidates: Floats
    """(origins, scales, series, models), adding up to 1 on each scale."""
    shares: Floats
    """(origins, scales, series), adding up to 1."""
    factors: Floats
    """(origins, scales, series, models): the best estimate of the factor that all variances share."""


def weigh(
    errors: Floats,
    variances: Floats,
    scales: Scales,
    sizes: Floats,
    trusted: Bools,
    discounts: Floats,
    least_variance: float,
) -> Weights:
    """By the tempered likelihood of the one-step `errors` (periods, scales, series, models), which it spoils.

    `variances` are (periods, models), `sizes` (periods, scales, series), `trusted` (periods, series) and
    `discounts` (origins, periods).
    """
    errors *= errors
    errors /= variances[:, np.newaxis, np.newaxis]
    errors.swapaxes(1, 2)[~trusted] = 0
    counted = discounts[:, np.newaxis] * trusted.T
    counts = counted.sum(axis=-1)[:, np.newaxis, :, np.newaxis]
    factors = np.tensordot(discounts, errors, 1) / np.maximum(counts, 1e-9) + least_variance
    jacobians = np.tensordot(discounts, np.where(trusted[:, np.newaxis], log_slopes(sizes), 0), 1)
    evidence = np.log(factors) * counts
    evidence += (counted @ np.log(variances))[:, np.newaxis]
    evidence -= 2 * jacobians[..., np.newaxis]
    evidence /= -2 * (1 + counts / _MOST_EVIDENCE)
    best = evidence.max(axis=-1)
    weights = np.exp(evidence - best[..., np.newaxis])
    totals = weights.sum(axis=-1)
    weights /= totals[..., np.newaxis]
    best += scales.preferences
    shares = totals * np.exp(best - best.max(axis=1, keepdims=True))
    return Weights(weights, shares / shares.sum(axis=1, keepdims=True), factors)


def deviations_of(
    misses: Floats, variances: Floats, weights: Weights, correction: Floats, season_length: int
) -> Floats:
    """(horizon, scales, series), from the last origin: the candidates' own spread, and their disagreement.

    `misses` (horizon, scales, series, models) are from their average, `variances` are (horizon, models),
    and `correction` is what the long-run line has added to the average.
    """
    own = variances[:, np.newaxis, np.newaxis] * weights.factors[-1]
    deviations = np.sqrt(((own + misses**2) * weights.candidates[-1]).sum(axis=-1))
    factor = np.interp(season_length, _QUARTERLY_AND_MONTHLY, _FIRST_STEP_FACTORS)
    power = np.interp(season_length, _QUARTERLY_AND_MONTHLY, _GROWTH_POWERS)
    calibrated = factor * deviations[0] * (deviations / deviations[0]) ** power
    # However sure the candidates are, the interval must still reach what they forecast.
    widened: Floats = np.maximum(calibrated, np.abs(correction))
    return widened


@dataclass(frozen=True, eq=False)
class Averages:
    """The candidates' average on each scale, in that scale's terms."""

    scales: Scales
    shares: Floats
    """(origins, scales, series)"""
    centres: Floats
    """(horizon, origins, scales, series)"""
    find_deviations: Callable[[], Floats]
    """(horizon, scales, series), from the last origin. Most callers want only the means."""
    floors: Floats
    """(series,): 0 if the series has never been negative."""

    @cached_property
    def deviations(self) -> Floats:
        return self.find_deviations()

    def means(self) -> Floats:
        """(series, origins, horizon)"""
        means: Floats = np.maximum(
            (self.shares * self.scales.values(self.centres)).sum(axis=2), self.floors
        ).T
        return means

    def spread(self, series: int, horizon: int, freedom: int) -> "Spread":
        """Of one series, from the last origin."""
        own, scales = slice(series, series + 1), self.scales
        return Spread(
            Scales(scales.units[own], scales.shifts[:, own], scales.preferences[:, own]),
            self.shares[-1, :, own].copy(),
            self.centres[:horizon, -1, :, own].copy(),
            self.deviations[:horizon, :, own].copy(),
            float(self.floors[series]),
            freedom,
        )


@dataclass(frozen=True, eq=False)
class Spread:
    """The bounds of one series: the same average, of each scale's bounds."""

    scales: Scales
    shares: Floats
    centres: Floats
    deviations: Floats
    floor: float
    freedom: int

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        widths = t_multiple(self.freedom, level) * self.deviations
        _, centre, upper = each = self.scales.values(self.centres + widths * _SIDES)
        np.minimum(upper, centre + widths[:, [PLAIN]] * self.scales.units * _WIDEST, out=upper)
        lower, _, upper = np.maximum((self.shares * each).sum(axis=(2, 3)), self.floor)
        return lower, upper
