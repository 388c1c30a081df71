"""How much of a growth lasts, and how far the structural models can be believed, learnt over all series.

For each step ahead, a median regression of the change on last year's value. With no weight on anything,
the forecast is last year's value.
"""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.pooled.paths import OwnPaths
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats

# Each signal's weight a year ahead before any data, set on the enrolment files and on simulated ones.
# "Shared" is the median over the series, and "own" a series' distance from it.
_PRIOR = {
    "own structural change": 0.35,
    "own latest growth": 0.35,
    "own growth the year before": 0.0,
    "latest growth, by its persistence": 0.4,
    "latest growth, where it undid the year before's": -0.2,
    "latest growth, where a small count moves by chance": -0.5,
    "shared structural change": 0.1,
    "shared latest growth": 0.7,
    "shared growth the year before": 0.0,
}
_PRIOR_WITH_TERMS = {"shared structural change": 0.25}
"""With terms, the structural models also know how the year has gone so far."""
_IS_SHARED = np.array([name.startswith("shared") for name in _PRIOR])
_IS_GROWTH = np.array(["growth" in name for name in _PRIOR])


@dataclass(frozen=True, eq=False)
class Pooled:
    means: Floats
    """(series, origins, horizon): the structural models' where the series has no growth to go by."""
    took_part: Bools
    """(series,), at the real origin."""
    detail: str


def fit_regression(paths: OwnPaths, members: Bools, season_length: int) -> Pooled:
    """The global model's first stage, learnt from the series that are `members` and applied to them."""
    origins, horizon = paths.origins, paths.means.shape[2]
    values = np.where(members[:, np.newaxis], growth.positives(paths.smooth), np.nan)
    past = growth.growth(values, season_length, origins)
    base = growth.last_year(values, season_length, origins, horizon)
    base[~(paths.means > 0) | np.isnan(past.latest[..., np.newaxis])] = np.nan
    changes = np.log(growth.outcomes(np.where(paths.trusted, values, np.nan), origins, horizon) / base)
    usual = np.nan_to_num(growth.median(past.typical))
    latest, before = (
        growth.soften(each, TUNING.typical_growths * usual) for each in (past.latest, past.year_before)
    )
    # Scores are ratios to the naive forecast's SAE. So a miss counts against its series' own scale, and by
    # the size of its term.
    scales = np.nan_to_num(past.typical[:, -1:]) + TUNING.least_scale * usual[-1] + 1e-9
    sizes = np.nan_to_num(base / base[:, :, :season_length].mean(axis=2, keepdims=True), nan=1)
    counts = np.where((origins[-1] - origins) % season_length, TUNING.other_seasons, 1)
    ridge = TUNING.ridge + TUNING.ridge_by_series * _IS_SHARED * np.count_nonzero(
        ~np.isnan(changes).all(axis=(1, 2))
    )
    first_year = np.array(list((_PRIOR | _PRIOR_WITH_TERMS if season_length > 1 else _PRIOR).values()))
    chance = _by_chance(
        np.where(paths.trusted & (paths.lifts == 1), values, np.nan),
        base[:, :, :season_length].max(axis=2),
        past.typical,
    )
    grown, weights = np.empty_like(base), []
    for step, years in enumerate(growth.years_ahead(season_length, horizon)):
        limit = TUNING.most_change * years
        structural = growth.soften(np.log(paths.means[:, :, step] / base[:, :, step]), limit * usual)
        signals = _signals(structural, latest, before, past.persistence, chance)
        prior = first_year * years ** (TUNING.growth_by_years * _IS_GROWTH)
        scaled = signals / scales[..., np.newaxis], changes[:, :, step] / scales
        weights.append(_median_regression(*scaled, sizes[:, :, step] * counts / years, prior, ridge))
        grown[:, :, step] = base[:, :, step] * np.exp(
            growth.soften(signals @ weights[-1], limit * past.typical)
        )
    took_part = ~np.isnan(grown[:, -1, 0])
    return Pooled(
        np.where(np.isnan(grown), paths.means, grown), took_part, _describe(weights[0], int(took_part.sum()))
    )


def _signals(
    structural: Floats, latest: Floats, before: Floats, persistence: Floats, chance: Floats
) -> Floats:
    """(series, origins, signals), in the order of the prior."""
    medians = np.array([growth.median(each) for each in (structural, latest, before)])
    own = [each - median for each, median in zip((structural, latest, before), medians, strict=True)]
    # A year that moves all series far more than usual is a shock, and no trend.
    usual = growth.median(np.abs(medians[1])) + TUNING.least_scale * growth.median(np.abs(latest).ravel())
    shared = growth.soften(medians, np.array(TUNING.shared_growths)[:, np.newaxis] * usual)
    undone = np.sign(latest) * np.minimum(np.abs(latest), np.abs(before)) * (latest * before < 0)
    signals = np.broadcast_arrays(*own, latest * persistence, undone, latest * chance, *shared)
    stacked: Floats = np.nan_to_num(np.stack(signals, axis=2))
    return stacked


def _by_chance(values: Floats, sizes: Floats, typical: Floats) -> Floats:
    """(series, origins): the share of a small count's changes that Poisson noise would account for."""
    is_count = growth.are_counts(values)[:, np.newaxis]
    share: Floats = (
        np.minimum(1, 4 / np.pi / sizes / typical**2) * (1 - sizes / TUNING.small_count).clip(0) * is_count
    )
    return share


def _median_regression(
    signals: Floats, changes: Floats, evidence: Floats, prior: Floats, ridge: Floats
) -> Floats:
    """By reweighted least squares, drawn towards the prior."""
    known = ~np.isnan(changes)
    signals, changes, evidence, weights = signals[known], changes[known], evidence[known], prior.copy()
    for _ in range(TUNING.reweighting_rounds):
        weighted = signals.T * (evidence / np.maximum(np.abs(changes - signals @ weights), TUNING.small_miss))
        weights[:] = np.linalg.solve(weighted @ signals + np.diag(ridge), weighted @ changes + ridge * prior)
    return weights


def _describe(weights: Floats, count: int) -> str:
    structural, latest, *_, shared, _ = weights
    if count == 1:
        return f"last year's value, moved by {shared:.0%} of its latest growth and a little by its trend"
    return (
        f"last year's value, moved by part of the latest growth of this file's {count:,} series "
        f"({shared:.0%}), of its own ({latest:.0%}) and of its trend ({structural:.0%}), in the shares that "
        "have forecast them best so far"
    )
