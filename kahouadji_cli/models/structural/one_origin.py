"""The structural average of one series from its end. The filter carries gaps, and any number of seasons."""

import functools

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.base import History, Prediction
from kahouadji_cli.models.structural.averaging import (
    LEAST_YEARS,
    MEMORY,
    MOST_FREEDOM,
    MOST_PERIODS,
    Averages,
    Weights,
    deviations_of,
    weigh,
)
from kahouadji_cli.models.structural.candidates import candidates
from kahouadji_cli.models.structural.filtering import run_filter
from kahouadji_cli.models.structural.long_run import long_run_correction, long_run_slopes
from kahouadji_cli.models.structural.scales import SCALE_NAMES, Scales, is_constant, scales_for, transform
from kahouadji_cli.series import Floats


def structural_forecast(history: History, horizon: int) -> Prediction:
    """The next `horizon` values of `history`, from its own past alone."""
    kept = max(MOST_PERIODS, LEAST_YEARS * history.season_length)
    values = history.with_gaps()[-kept:]
    if np.isnan(values).all():
        values = history.values[-kept:]
    return _forecast(np.asarray(values, dtype=float).tobytes(), history.season_length, horizon)


# Every total that a series is part of asks for its forecast again.
@functools.lru_cache(maxsize=1024)
def _forecast(content: bytes, season_length: int, horizon: int) -> Prediction:
    values = np.frombuffer(content)
    seen = values[~np.isnan(values)]
    if is_constant(seen):
        return _constant(seen, horizon)
    averages, weights = _averages(values, season_length, horizon)
    mean = averages.means()[0, 0]
    mean.flags.writeable = False
    bounds = averages.spread(0, horizon, min(len(seen), MOST_FREEDOM))
    return Prediction(mean, bounds, _describe(averages.scales, weights))


def _constant(seen: Floats, horizon: int) -> Prediction:
    mean = np.broadcast_to(seen[-1], horizon)
    if len(seen) == 1:
        return Prediction(mean, detail="the only value so far, which says nothing of the spread")
    return Prediction(mean, lambda level: (mean, mean), "the series has never changed")


def _averages(values: Floats, season_length: int, horizon: int) -> tuple[Averages, Weights]:
    length, known, column = len(values), ~np.isnan(values), values[:, np.newaxis]
    scales = scales_for(column[known])
    sizes = scales.sizes(column)
    transformed = transform(sizes)[:, :, 0]
    first = transformed[known][0]
    padded = np.vstack(
        [np.where(known[:, np.newaxis], transformed - first, np.nan), np.full((horizon, len(first)), np.nan)]
    )
    filtered = run_filter(padded, season_length, candidates(season_length))
    errors = (padded[:length, :, np.newaxis] - filtered.means[:length])[:, :, np.newaxis]
    # A gap does not age the errors before it, and the first value only sets the level.
    counts = known.cumsum()
    discounts = np.where(counts > 1, MEMORY ** (counts[-1] - counts), 0)[np.newaxis]
    variances, trusted = filtered.variances, known[:, np.newaxis]
    weights = weigh(errors, variances[:length], scales, sizes, trusted, discounts, np.finfo(float).tiny)

    def average_of(each: Floats) -> Floats:
        """From (steps, scales, models) to (steps, 1, scales, 1)."""
        return np.asarray((each[:, np.newaxis, :, np.newaxis] * weights.candidates).sum(axis=-1))

    centres, levels = average_of(filtered.means[length:]), average_of(filtered.levels[length - 1 :])
    slopes = long_run_slopes(column, season_length, np.array([length])) / scales.units
    correction = long_run_correction(levels + first[:, np.newaxis], slopes, season_length, rests_at_zero=True)
    misses = (filtered.means[length:] - centres[:, 0])[:, :, np.newaxis]
    deviations = deviations_of(misses, variances[length:], weights, correction[:, 0], season_length)
    centres += first[:, np.newaxis] + correction
    return Averages(scales, weights.shares, centres, lambda: deviations, floor_of(column.T)), weights


def _describe(scales: Scales, weights: Weights) -> str:
    suited, shares = np.flatnonzero(np.isfinite(scales.preferences)), weights.shares.ravel()
    effective = 1 / np.sum((weights.shares[..., np.newaxis] * weights.candidates) ** 2)
    by_scale = ", ".join(f"{shares[scale]:.0%} on {SCALE_NAMES[scale]}" for scale in suited)
    return (
        f"the long-run line and {weights.candidates.shape[-1] * len(suited):,} structural models, "
        f"of which about {effective:,.0f} carry the weight: {by_scale}"
    )
