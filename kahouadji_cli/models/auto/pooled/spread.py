"""How far off the forecasts may be: each series' own record, in the shape that the whole file's has had."""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.refining.sizes import SizeClasses
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.t_distribution import t_multiple

FREEDOM = 3
"""Of Student's t, which gives the other levels from the 80% bound."""
_LEVEL = 80


def deviations(
    values: Floats, trusted: Bools, year: int, origins: Ints, means: Floats, by_size: bool
) -> Floats:
    """(series, horizon), of Student's t, for `means` (series, origins, at least a year's steps).

    With `by_size`, a series borrows from those of its size rather than from all. NaN where the file has
    no record yet.
    """
    horizon, ages = means.shape[2], origins[-1] - origins
    sizes, classes = _sizes(values, year, origins, means), None
    if by_size:
        sizes += TUNING.range_padding * growth.are_counts(values)[:, np.newaxis, np.newaxis]
        latest = sizes[:, -1:, :year].max(axis=2, keepdims=True)
        sizes = latest * (sizes / latest) ** TUNING.range_by_size
        classes = SizeClasses(np.log(latest.ravel()), TUNING.range_class_width)
    errors = np.abs(growth.outcomes(values, origins, horizon) - means) / np.where(sizes > 0, sizes, np.nan)
    ordinary = growth.outcomes(np.where(trusted, 1, np.nan), origins, horizon) * errors
    scales = _scales(ordinary[:, :, :year], origins, classes)
    standard = errors / np.where(scales > 0, scales, np.nan)[..., np.newaxis]
    weights = np.where(ages % year, TUNING.other_seasons, 1) * TUNING.range_memory ** (ages / year)
    multiples = _multiples(standard, weights, year, by_size)
    factors = _class_factors(standard, weights, multiples, classes) if classes else TUNING.range_in_sample
    spread: Floats = scales[:, -1:] * sizes[:, -1] * multiples * factors / t_multiple(FREEDOM, _LEVEL)
    return spread


def _sizes(values: Floats, year: int, origins: Ints, means: Floats) -> Floats:
    """What errors are measured against: halfway between each forecast and the series' recent level."""
    recent = growth.discounts(origins, values.shape[1], 0.5 ** (1 / year))
    levels = np.abs(np.nan_to_num(values)) @ recent / np.maximum(~np.isnan(values) @ recent, 1e-9)
    sizes: Floats = (np.abs(means) + levels[..., np.newaxis]) / 2
    return sizes


def _scales(errors: Floats, origins: Ints, classes: SizeClasses | None) -> Floats:
    """(series, origins): the mean error within a year, over the forecasts that were known by then."""
    year = errors.shape[2]
    totals, counts = np.zeros((2, len(errors), len(origins)))
    for step in range(year):
        ages = origins - origins[:, np.newaxis] - step - 1
        memory = np.where(ages >= 0, TUNING.range_memory ** (np.abs(ages) / year), 0) / year**2
        totals += np.nan_to_num(errors[:, :, step]) @ memory
        counts += ~np.isnan(errors[:, :, step]) @ memory
    own = totals / np.where(counts > 0, counts, np.nan)
    peers, trust = (
        growth.median(np.where(own > 0, own, np.nan) if classes else own),
        counts / (counts + TUNING.range_doubt),
    )
    if classes:
        votes = np.minimum(counts, 1) * (own > 0)
        peers = peers * np.exp(classes.mean(np.where(votes > 0, np.log(own / peers), 0) * votes, votes, 0, 1))
        # A series that has not been missed yet is not sure to be hit.
        own = np.fmax(own, (1 - trust) ** 2 * peers)
    # In logarithms, since a total's errors may be a tenth of a small programme's.
    scales: Floats = own**trust * peers ** (1 - trust)
    return scales


def _multiples(standard: Floats, weights: Floats, year: int, is_capped: bool) -> Floats:
    """(horizon,): the bound in mean errors, from the file's `standard` errors (series, origins, horizon)."""
    multiples = np.empty(standard.shape[2])
    for step, years in enumerate(growth.years_ahead(year, len(multiples))):
        prior = TUNING.range_first_bound
        if years > 1:
            prior = multiples[step - year] * (years / (years - 1)) ** TUNING.range_by_years
        multiples[step] = _quantile_with_prior(standard[:, :, step], weights, prior)
        if years > 1 and is_capped:
            # The far steps' record is of the earliest origins alone, whose forecasts knew least.
            most = multiples[step - year] * (years / (years - 1)) ** TUNING.range_most_by_years
            multiples[step] = min(multiples[step], most)
    return multiples


def _quantile_with_prior(standard: Floats, origin_weights: Floats, prior: float) -> float:
    known = ~np.isnan(standard)
    weights = np.broadcast_to(origin_weights, standard.shape)[known]
    if not len(weights):
        return prior
    seen = np.quantile(standard[known], _LEVEL / 100, weights=weights, method="inverted_cdf")
    # Series share their bad years, so many series are not many more forecasts.
    evidence, doubt = weights.sum() / np.sqrt(known.sum(axis=0).max() / 5), TUNING.range_doubtful_forecasts
    return float((evidence * seen + doubt * prior) / (evidence + doubt))


def _class_factors(standard: Floats, weights: Floats, multiples: Floats, classes: SizeClasses) -> Floats:
    """(series, 1): above 1 where the series of a size have left the file's bounds more often than others."""
    counts, misses = (each.mean(axis=2) @ weights for each in (~np.isnan(standard), standard > multiples))
    excess = misses - counts * misses.sum() / max(counts.sum(), 1e-9)
    shares = classes.mean(excess, counts, 0, TUNING.range_doubtful_forecasts)
    return TUNING.range_factor * np.exp(TUNING.range_by_misses * shares)[:, np.newaxis]
