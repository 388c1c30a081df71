"""The structural average of many series from many origins, in one pass. Their gaps must be filled."""

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.structural.averaging import MEMORY, Averages, deviations_of, weigh
from kahouadji_cli.models.structural.candidates import FEWER_MODELS, FIRST_SEASON, MOST_MODELS
from kahouadji_cli.models.structural.fixed_gains import filter_for
from kahouadji_cli.models.structural.long_run import long_run_correction, long_run_slopes
from kahouadji_cli.models.structural.scales import scales_for, transform
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.grid import MOST_TERMS

MOST_SEASONS = 24
"""Beyond this the gains cost more than loading the compiled filter of `one_origin`."""
_LEAST_VARIANCE = 1e-26
"""Rounding errors are no evidence."""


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
    errors, variances = errors.reshape(*sizes.shape, -1), kalman.variances[: len(values)]
    weights = weigh(
        errors, variances, scales, sizes, trusted, _discounts(origins, len(values)), _LEAST_VARIANCE
    )

    loadings, weighted = kalman.loadings(horizon), states * weights.candidates
    levels = np.matmul(
        loadings, weighted[:FIRST_SEASON].reshape(FIRST_SEASON, weights.shares.size, -1).mT
    ).sum(axis=0)
    levels = levels.reshape(-1, *weights.shares.shape) + transformed[0]
    seasons = (origins + np.arange(horizon)[:, np.newaxis]) % season_length
    centres = levels[1:] + weighted[FIRST_SEASON:].sum(axis=-1)[seasons, np.arange(len(origins))]
    slopes = long_run_slopes(values, season_length, origins) / scales.units
    correction = long_run_correction(levels, slopes, season_length)

    def deviations() -> Floats:
        each = (
            np.einsum("shm,sabm->habm", loadings[:, 1:], states[:FIRST_SEASON, -1])
            + states[FIRST_SEASON + seasons[:, -1], -1]
        )
        misses = each - (centres[:, -1] - transformed[0])[..., np.newaxis]
        ahead = kalman.variances_ahead(int(origins[-1]), horizon)
        return deviations_of(misses, ahead, weights, correction[:, -1], season_length)

    return Averages(scales, weights.shares, centres + correction, deviations, floor_of(values.T))


def _enough(season_length: int) -> int:
    """A quarter of the candidates do as well on M1 and M3, except on quarters."""
    return MOST_MODELS if 1 < season_length <= MOST_TERMS else FEWER_MODELS


def _discounts(origins: Ints, periods: int) -> Floats:
    """(origins, periods). The first value only sets the level."""
    ages = origins[:, np.newaxis] - 1 - np.arange(periods)
    return np.where((ages >= 0) & (np.arange(periods) > 0), MEMORY ** np.abs(ages), 0)
