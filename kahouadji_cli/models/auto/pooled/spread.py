"""How far off the forecasts may be: each series' own record, in the shape that the whole file's has had."""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.pooled.pooling import OTHER_SEASONS
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.t_distribution import t_multiple

FREEDOM = 3
_LEVEL = 80
_YEARLY_MEMORY = 0.85
_DOUBTFUL_YEARS = 2
"""A series' record is taken with this many more years of the file's usual error."""
_FIRST_REACH, _REACH_BY_YEARS, _DOUBTFUL_FORECASTS = 1.7, 0.75, 20
"""Before any data, the level's bound in mean errors, how it grows, and how many forecasts that counts as."""
_IN_SAMPLE = 1.05
"""The record was made with weights that were fitted to it."""


def deviations(values: Floats, trusted: Bools, year: int, origins: Ints, means: Floats) -> Floats:
    """(series, horizon), of Student's t, for `means` (series, origins, at least a year's steps).

    NaN where the file has no record yet.
    """
    horizon, periods = means.shape[2], values.shape[1]
    recent = growth.discounts(origins, periods, 0.5 ** (1 / year))
    levels = np.abs(np.nan_to_num(values)) @ recent / np.maximum(~np.isnan(values) @ recent, 1e-9)
    sizes = (np.abs(means) + levels[..., np.newaxis]) / 2
    errors = np.abs(growth.outcomes(values, origins, horizon) - means) / np.where(sizes > 0, sizes, np.nan)
    ordinary = growth.outcomes(np.where(trusted, 1, np.nan), origins, horizon) * errors
    scales = _scales(ordinary[:, :, :year], origins)
    standard = errors / np.where(scales > 0, scales, np.nan)[..., np.newaxis]
    ages = origins[-1] - origins
    counts = np.where(ages % year, OTHER_SEASONS, 1) * _YEARLY_MEMORY ** (ages / year)
    years, reaches = growth.years_ahead(year, horizon), np.empty(horizon)
    for step in range(horizon):
        grown = (years[step] / max(years[step] - 1, 1)) ** _REACH_BY_YEARS
        reaches[step] = _reach(
            standard[:, :, step], counts, reaches[step - year] * grown if step >= year else _FIRST_REACH
        )
    spread: Floats = scales[:, -1:] * sizes[:, -1] * reaches * _IN_SAMPLE / t_multiple(FREEDOM, _LEVEL)
    return spread


def _scales(errors: Floats, origins: Ints) -> Floats:
    """(series, origins): the mean error within a year, over the forecasts that were known by then."""
    year = errors.shape[2]
    totals, counts = np.zeros((2, len(errors), len(origins)))
    for step in range(year):
        ages = origins - origins[:, np.newaxis] - step - 1
        memory = np.where(ages >= 0, _YEARLY_MEMORY ** (np.abs(ages) / year), 0) / year**2
        totals += np.nan_to_num(errors[:, :, step]) @ memory
        counts += ~np.isnan(errors[:, :, step]) @ memory
    own = totals / np.where(counts > 0, counts, np.nan)
    # In logarithms, since a total's errors may be a tenth of a small programme's.
    trust = counts / (counts + _DOUBTFUL_YEARS)
    scales: Floats = own**trust * growth.median(own) ** (1 - trust)
    return scales


def _reach(standard: Floats, counts: Floats, prior: float) -> float:
    known = ~np.isnan(standard)
    weights = np.broadcast_to(counts, standard.shape)[known]
    if not len(weights):
        return prior
    seen = np.quantile(standard[known], _LEVEL / 100, weights=weights, method="inverted_cdf")
    # Series share their bad years, so many series are not many more forecasts.
    evidence = weights.sum() / np.sqrt(known.sum(axis=0).max() / 5)
    return float((evidence * seen + _DOUBTFUL_FORECASTS * prior) / (evidence + _DOUBTFUL_FORECASTS))
