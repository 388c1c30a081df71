"""Prediction intervals: a model's own where it has them, otherwise from its errors at earlier origins."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.backtesting.fitting import Fits, positions, targets
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.floor import apply_floor
from kahouadji_cli.models.base import Bounds
from kahouadji_cli.models.naive import repeat_last_season
from kahouadji_cli.series import Floats, Ints

ORIGINS_REMEMBERED = 40
_NAIVE_WEIGHT = 2
"""The naive forecast's variance counts as this many errors, so a short record cannot give a narrow band."""
_POOLED_WEIGHT = 3
"""The variance over all steps counts as this many errors in the variance of one step."""
_START_LEAP, _START_DWARFED = 3, 10
"""A tiny start: values that the next year's exceed by the first factor, and today's by the second."""


def all_bounds(
    subject: Subject, models: Sequence[str], origins: Ints, fits: Fits, levels: Sequence[float]
) -> Floats:
    """(origins, horizon, models, levels, 2). No bound is negative until the series has been."""
    bounds = np.empty((*fits.means.shape, len(levels), 2))
    actual = targets(subject, origins, fits.means.shape[1])
    for index, origin in enumerate(origins):
        own = [_own_bounds(fits.bounds.get((index, model)), levels) for model in models]
        if any(pairs is None for pairs in own):
            earlier = slice(max(0, index - ORIGINS_REMEMBERED), index)
            errors = actual[earlier, :, np.newaxis] - fits.means[earlier]
            past = subject.history(origin).values
            widths = half_widths(past, subject.series.season_length, origins[earlier], errors, levels)
            bounds[index] = fits.means[index, :, :, np.newaxis, np.newaxis] + widths[..., np.newaxis] * [
                -1,
                1,
            ]
        for column, pairs in enumerate(own):
            if pairs is not None:
                bounds[index, :, column] = pairs
        bounds[index] = apply_floor(bounds[index], subject.series.values[:origin])
    return bounds


def _own_bounds(bounds: Bounds | None, levels: Sequence[float]) -> Floats | None:
    """(horizon, levels, 2)"""
    pairs = np.array([bounds(level) for level in levels]).transpose(2, 0, 1) if bounds else None
    return pairs if pairs is not None and np.isfinite(pairs).all() else None


def only_own_bounds(subject: Subject, models: Sequence[str], fits: Fits, levels: Sequence[float]) -> Floats:
    """The models' own bounds at the end of the data, with NaN for a model that has none."""
    bounds = np.full((*fits.means.shape, len(levels), 2), np.nan)
    for column, model in enumerate(models):
        if (pairs := _own_bounds(fits.bounds.get((0, model)), levels)) is not None:
            bounds[0, :, column] = pairs
    return apply_floor(bounds, subject.series.values)


def _sizes(past: Floats, season_length: int) -> Floats:
    """What the errors made from each value are a share of: the value itself, or 1 unless all are positive.

    A start from 1 to 40 does not foretell a rise from 200 to 8,000. So the values of a tiny start are
    measured by the latest size of their season.
    """
    if past.min() <= 0:
        return np.ones_like(past)
    following = np.append(past[season_length:], past[-season_length:])
    latest = np.resize(past[::-1][:season_length], len(past))[::-1]
    highest = np.maximum.accumulate(past)
    return np.where((following > _START_LEAP * highest) & (latest > _START_DWARFED * highest), latest, past)


def half_widths(
    past: Floats, season_length: int, origins: Ints, errors: Floats, levels: Sequence[float]
) -> Floats:
    """(horizon, models, levels): half the width of each interval at the end of `past`.

    `errors` (origins, horizon, models) are those of earlier origins; any whose target lies after `past`
    is ignored. They are put on one footing, as a share of the season's size (if the series is positive)
    and per square root of years ahead. Their root mean square is widened by Student's t.
    """
    horizon = errors.shape[1]
    if len(past) == 1:
        # Nothing is known of the errors, and finding that out should not cost SciPy's import.
        return np.full((*errors.shape[1:], len(levels)), np.nan)
    from scipy.special import stdtrit

    sizes = _sizes(past, season_length)
    growth = np.sqrt(np.arange(horizon) // season_length + 1)

    def footing(origin: int) -> Floats:
        scaled: Floats = repeat_last_season(sizes[:origin], season_length, horizon) * growth
        return scaled

    squares = (errors / np.array([footing(origin) for origin in origins]).reshape(-1, horizon, 1)) ** 2
    squares[positions(origins, horizon) >= len(past)] = np.nan
    counts, totals = (~np.isnan(squares)).sum(axis=0), np.nansum(squares, axis=0)
    lag = season_length if len(past) > season_length else 1
    naive = np.mean(((past[lag:] - past[:-lag]) / sizes[:-lag]) ** 2) if len(past) > lag else np.nan
    pooled = (totals.sum(axis=0) + _NAIVE_WEIGHT * naive) / (counts.sum(axis=0) + _NAIVE_WEIGHT)
    variance = (totals + _POOLED_WEIGHT * pooled) / (counts + _POOLED_WEIGHT)
    freedom = counts + _POOLED_WEIGHT
    quantiles = stdtrit(freedom[..., np.newaxis], 0.5 + np.array(levels) / 200)
    widths: Floats = (np.sqrt(variance) * footing(len(past))[:, np.newaxis])[..., np.newaxis] * quantiles
    return widths
