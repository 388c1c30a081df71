"""Every candidate on every scale, weighted at each origin by its one-step likelihood up to there."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.auto.base.filtering import Filter, filter_for
from kahouadji_cli.models.auto.base.long_run import restraint, running_slopes
from kahouadji_cli.models.auto.base.scales import PLAIN, Scales, log_slopes, scales_for, transform
from kahouadji_cli.models.auto.growth import MOST_TERMS
from kahouadji_cli.models.structural.candidates import FEWER_MODELS, FIRST_SEASON, MOST_MODELS
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.t_distribution import t_multiple

MOST_SEASONS = 24
"""Beyond this the gains cost more than loading the compiled filter of `structural`."""
_MEMORY = 0.989
"""An error counts this much less for each period that has passed since."""
_MOST_EVIDENCE = 150
"""No candidate is true, so however long the history it weighs as at most this many observations."""
_LEAST_VARIANCE = 1e-26
_WIDEST = 10
"""No scale reaches further up than this many times the plain one: an outlier makes logarithms explode."""
_SIDES = np.array([-1, 0, 1]).reshape(-1, 1, 1, 1)
# Set on M1. Errors grow faster with the horizon on yearly and quarterly data than on monthly data.
_QUARTERLY_AND_MONTHLY = (4, 12)
_FIRST_STEP_FACTORS = (0.88, 0.85)
_GROWTH_POWERS = (1.2, 0.9)


@dataclass(frozen=True, eq=False)
class Averages:
    """The candidates' average on each scale, in that scale's terms."""

    scales: Scales
    shares: Floats
    """(origins, scales, series)"""
    centres: Floats
    """(horizon, origins, scales, series)"""
    deviations: Floats
    """(horizon, scales, series), from the last origin."""
    floors: Floats
    """(series,): 0 if the series has never been negative."""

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
        reach = t_multiple(self.freedom, level) * self.deviations
        _, centre, upper = each = self.scales.values(self.centres + reach * _SIDES)
        np.minimum(upper, centre + reach[:, [PLAIN]] * self.scales.units * _WIDEST, out=upper)
        lower, _, upper = np.maximum((self.shares * each).sum(axis=(2, 3)), self.floor)
        return lower, upper


def average(
    values: Floats, trusted: Bools, season_length: int, origins: Ints, horizon: int, count: int | None = None
) -> Averages:
    """`values` (periods, series) has no gaps. Those not `trusted` were filled in, and are no evidence.

    `count` is of the candidates.
    """
    scales, kalman = (
        scales_for(values),
        filter_for(season_length, len(values), count or _enough(season_length)),
    )
    sizes = scales.sizes(values)
    transformed = transform(sizes)
    errors, states = kalman.run((transformed - transformed[0]).reshape(len(values), -1), origins)
    states = states.reshape(len(states), len(origins), *sizes.shape[1:], -1)
    evidence, factors = _evidence(errors.reshape(*sizes.shape, -1), sizes, trusted, origins, kalman)
    best = evidence.max(axis=-1)
    weights = np.exp(evidence - best[..., np.newaxis])
    totals = weights.sum(axis=-1)
    weights /= totals[..., np.newaxis]
    shares = totals * np.exp(
        best + scales.preferences - (best + scales.preferences).max(axis=1, keepdims=True)
    )

    reach, weighted = kalman.reach(horizon), states * weights
    levels = np.matmul(reach, weighted[:FIRST_SEASON].reshape(FIRST_SEASON, best.size, -1).mT).sum(axis=0)
    levels = levels.reshape(-1, *best.shape) + transformed[0]
    seasons = (origins + np.arange(horizon)[:, np.newaxis]) % season_length
    centres = levels[1:] + weighted[FIRST_SEASON:].sum(axis=-1)[seasons, np.arange(len(origins))]
    slopes = running_slopes(values, season_length)[origins - 1] / scales.units
    correction = restraint(levels, slopes, season_length)

    each = (
        np.einsum("shm,sabm->habm", reach[:, 1:], states[:FIRST_SEASON, -1])
        + states[FIRST_SEASON + seasons[:, -1], -1]
    )
    own = kalman.variances_ahead(int(origins[-1]), horizon)[:, np.newaxis, np.newaxis] * factors[-1]
    apart = (each - (centres[:, -1] - transformed[0])[..., np.newaxis]) ** 2
    deviations = _calibrated(np.sqrt(((own + apart) * weights[-1]).sum(axis=-1)), season_length)
    # However sure the candidates are, the interval must still reach what they forecast.
    deviations = np.maximum(deviations, np.abs(correction[:, -1]))
    floors = floor_of(values.T)
    return Averages(
        scales, shares / shares.sum(axis=1, keepdims=True), centres + correction, deviations, floors
    )


def _enough(season_length: int) -> int:
    """A quarter of the candidates do as well on M1 and M3, except on quarters."""
    return MOST_MODELS if 1 < season_length <= MOST_TERMS else FEWER_MODELS


def _evidence(
    errors: Floats, sizes: Floats, trusted: Bools, origins: Ints, kalman: Filter
) -> tuple[Floats, Floats]:
    """Each (origins, scales, series, models): the tempered log likelihood, and the variances' best factor."""
    periods = len(errors)
    ages = origins[:, np.newaxis] - 1 - np.arange(periods)
    discounts = np.where(ages >= 0, _MEMORY ** np.abs(ages), 0)
    # The first value only sets the level.
    discounts[:, 0] = 0
    variances = kalman.variances[:periods]
    errors *= errors
    errors /= variances[:, np.newaxis, np.newaxis]
    errors.swapaxes(1, 2)[~trusted] = 0
    counted = discounts[:, np.newaxis] * trusted.T
    counts = counted.sum(axis=-1)[:, np.newaxis, :, np.newaxis]
    factors = np.tensordot(discounts, errors, 1) / np.maximum(counts, 1e-9) + _LEAST_VARIANCE
    jacobians = np.tensordot(discounts, log_slopes(sizes) * trusted[:, np.newaxis], 1)
    evidence = np.log(factors) * counts
    evidence += (counted @ np.log(variances))[:, np.newaxis]
    evidence -= 2 * jacobians[..., np.newaxis]
    evidence /= -2 * (1 + counts / _MOST_EVIDENCE)
    return evidence, factors


def _calibrated(deviations: Floats, season_length: int) -> Floats:
    factor = np.interp(season_length, _QUARTERLY_AND_MONTHLY, _FIRST_STEP_FACTORS)
    power = np.interp(season_length, _QUARTERLY_AND_MONTHLY, _GROWTH_POWERS)
    calibrated: Floats = factor * deviations[0] * (deviations / deviations[0]) ** power
    return calibrated
