"""The forecast of one series: every candidate on every scale, weighted by its one-step likelihood."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.base import History, Prediction
from kahouadji_cli.models.structural.candidates import candidates
from kahouadji_cli.models.structural.filtering import Filtered, run_filter
from kahouadji_cli.models.structural.long_run import restrain
from kahouadji_cli.models.structural.scales import ROUNDING, Scale, scales_for
from kahouadji_cli.series import Floats

_MEMORY = 0.989
"""An error counts this much less for each period that has passed since."""
_MOST_EVIDENCE = 150
"""No candidate is true, so however long the history it weighs as at most this many observations."""
_MOST_PERIODS, _LEAST_YEARS = 400, 4
"""Older values weigh next to nothing, and are not filtered."""

# Calibrated on the competitions' series. Real errors have heavier tails than the candidates allow for. They
# grow faster with the horizon on yearly and quarterly data, and more slowly on monthly data.
_MOST_FREEDOM = 5
_QUARTERLY_AND_MONTHLY = (4, 12)
_FIRST_STEP_FACTORS = (0.88, 0.85)
_GROWTH_POWERS = (1.2, 0.9)
_WIDEST = 10
"""No scale reaches further up than this many times the plain one: an outlier makes logarithms explode."""


@dataclass(frozen=True, eq=False)
class _Part:
    """The average of the candidates on one scale, in that scale's terms."""

    scale: Scale
    evidence: float
    """The logarithm of its weight, up to a constant."""
    centre: Floats
    deviations: Floats
    levels: Floats
    """At the origin and at each step ahead."""
    concentration: float
    """The sum of the candidates' squared weights."""


def average(history: History, horizon: int) -> Prediction:
    kept = max(_MOST_PERIODS, _LEAST_YEARS * history.season_length)
    values = history.with_gaps()[-kept:]
    if np.isnan(values).all():
        values = history.values[-kept:]
    return _average(np.asarray(values, dtype=float).tobytes(), history.season_length, horizon)


# Every total that a series is part of asks for its forecast again.
@functools.lru_cache(maxsize=1024)
def _average(content: bytes, season_length: int, horizon: int) -> Prediction:
    values = np.frombuffer(content)
    seen = values[~np.isnan(values)]
    if np.ptp(seen) <= ROUNDING * np.abs(seen).max() + np.finfo(float).tiny:
        return _constant(seen, horizon)
    parts = _fit_parts(values, season_length, horizon)
    weights = _normalise(np.array([part.evidence for part in parts]))
    floor = floor_of(seen)
    freedom = min(len(seen), _MOST_FREEDOM)
    centres = np.array([part.scale.undo(part.centre) for part in parts])

    def quantile(multiple: float) -> Floats:
        each = np.array([part.scale.undo(part.centre + multiple * part.deviations) for part in parts])
        plain = parts[-1]
        ceiling = centres + _WIDEST * max(multiple, 0) * plain.deviations * plain.scale.unit
        mixed: Floats = np.maximum(weights @ np.minimum(each, ceiling), floor)
        mixed.flags.writeable = False
        return mixed

    def bounds(level: float) -> tuple[Floats, Floats]:
        from scipy.special import stdtrit

        multiple = stdtrit(freedom, 0.5 + level / 200)
        return quantile(-multiple), quantile(multiple)

    return Prediction(quantile(0), bounds, _describe(parts, weights, len(candidates(season_length).noise)))


def _constant(seen: Floats, horizon: int) -> Prediction:
    mean = np.broadcast_to(seen[-1], horizon)
    if len(seen) == 1:
        return Prediction(mean, detail="the only value so far, which says nothing of the spread")
    return Prediction(mean, lambda level: (mean, mean), "the series has never changed")


def _fit_parts(values: Floats, season_length: int, horizon: int) -> list[_Part]:
    scales = scales_for(values[~np.isnan(values)])
    padded = np.append(values, np.full(horizon, np.nan))
    scaled = np.column_stack([scale.apply(padded) for scale in scales])
    filtered = run_filter(scaled, season_length, candidates(season_length))
    parts = []
    for part in _weigh(values, scaled, scales, filtered):
        correction = restrain(part.levels, part.scale, values, season_length)
        # However sure the candidates are, the interval must still reach what they forecast.
        deviations = np.maximum(_calibrate(part.deviations, season_length), np.abs(correction))
        parts.append(replace(part, centre=part.centre + correction, deviations=deviations))
    return parts


def _weigh(values: Floats, scaled: Floats, scales: list[Scale], filtered: Filtered) -> list[_Part]:
    """The first value only sets the level. Each candidate's common variance is at its best estimate."""
    length = len(values)
    scored = np.flatnonzero(~np.isnan(values))[1:]
    discounts = _MEMORY ** np.arange(len(scored) - 1.0, -1, -1)
    count = discounts.sum()
    variances = filtered.variances[scored]
    log_variances = discounts @ np.log(variances)
    parts = []
    for index, scale in enumerate(scales):
        errors = scaled[scored, index, np.newaxis] - filtered.means[scored, index]
        factors = discounts @ (errors**2 / variances) / count + np.finfo(float).tiny
        jacobian = discounts @ scale.log_slope(values[scored])
        evidence = (jacobian - (count * np.log(factors) + log_variances) / 2) / (1 + count / _MOST_EVIDENCE)
        weights = _normalise(evidence)
        means = filtered.means[length:, index]
        centre = means @ weights
        spread = (filtered.variances[length:] * factors + (means - centre[:, np.newaxis]) ** 2) @ weights
        total = scale.preference + evidence.max() - np.log(weights.max())
        levels = filtered.levels[length - 1 :, index] @ weights
        parts.append(_Part(scale, total, centre, np.sqrt(spread), levels, float(weights @ weights)))
    return parts


def _calibrate(deviations: Floats, season_length: int) -> Floats:
    factor = np.interp(season_length, _QUARTERLY_AND_MONTHLY, _FIRST_STEP_FACTORS)
    power = np.interp(season_length, _QUARTERLY_AND_MONTHLY, _GROWTH_POWERS)
    calibrated: Floats = factor * deviations[0] * (deviations / deviations[0]) ** power
    return calibrated


def _normalise(logarithms: Floats) -> Floats:
    weights: Floats = np.exp(logarithms - logarithms.max())
    return weights / float(weights.sum())


def _describe(parts: list[_Part], weights: Floats, count: int) -> str:
    shares = (f"{weight:.0%} on {part.scale.name}" for part, weight in zip(parts, weights, strict=True))
    effective = 1 / (weights**2 @ [part.concentration for part in parts])
    return (
        f"the long-run line and {count * len(parts):,} structural models, "
        f"of which about {effective:,.0f} carry the weight: {', '.join(shares)}"
    )
