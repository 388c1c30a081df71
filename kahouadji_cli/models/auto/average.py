"""The forecast of one series: every candidate on every scale, weighted by its one-step likelihood."""

import functools
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.candidates import candidates
from kahouadji_cli.models.auto.filtering import Filtered, run_filter
from kahouadji_cli.models.auto.scales import Scale, scales_for
from kahouadji_cli.models.base import History, Prediction
from kahouadji_cli.series import Floats

_MEMORY = 0.989
"""An error counts this much less for each period that has passed since."""
_MOST_EVIDENCE = 150
"""No candidate is true, so however long the history it weighs as at most this many observations."""
_MOST_PERIODS, _LEAST_YEARS = 400, 4
"""Older values weigh next to nothing, and are not filtered."""

# Real errors have heavier tails than the candidates allow for, the more so the further ahead.
_MOST_FREEDOM = 5
_WIDENING = 0.9
_WIDENING_POWER = 0.2


@dataclass(frozen=True, eq=False)
class _Part:
    """The average of the candidates on one scale."""

    scale: Scale
    evidence: float
    """The logarithm of its weight, up to a constant."""
    centre: Floats
    deviations: Floats
    """Like `centre`, on the scale."""
    effective_count: float


def average(history: History, horizon: int) -> Prediction:
    kept = max(_MOST_PERIODS, _LEAST_YEARS * history.season_length)
    values = history.with_gaps()[-kept:]
    if np.isnan(values).all():
        values = history.values[-kept:]
    return _average(np.asarray(values, dtype=float).tobytes(), history.season_length, horizon)


# Every total that a series is part of asks for its forecast again.
@functools.lru_cache(maxsize=2048)
def _average(content: bytes, season_length: int, horizon: int) -> Prediction:
    values = np.frombuffer(content)
    seen = values[~np.isnan(values)]
    if np.ptp(seen) <= 1e-12 * np.abs(seen).max():
        constant = np.broadcast_to(seen[-1], horizon)
        return Prediction(
            constant, (lambda level: (constant, constant)) if len(seen) > 1 else None, "no change so far"
        )

    scales = scales_for(seen)
    scaled = np.column_stack([scale.apply(np.append(values, np.full(horizon, np.nan))) for scale in scales])
    filtered = run_filter(scaled, season_length, candidates(season_length))
    parts = _weigh(values, scaled, scales, filtered)
    weights = _normalise(np.array([part.evidence for part in parts]))
    floor = 0 if seen.min() >= 0 else -np.inf
    freedom = min(len(seen), _MOST_FREEDOM)

    def quantile(multiple: float) -> Floats:
        each = [part.scale.undo(part.centre + multiple * part.deviations) for part in parts]
        mixed: Floats = np.maximum(weights @ each, floor)
        mixed.flags.writeable = False
        return mixed

    def bounds(level: float) -> tuple[Floats, Floats]:
        from scipy.special import stdtrit

        multiple = stdtrit(freedom, 0.5 + level / 200)
        return quantile(-multiple), quantile(multiple)

    return Prediction(quantile(0), bounds, _describe(parts, weights, len(filtered.variances[0])))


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
        factors = discounts @ (errors**2 / variances) / count
        likelihoods = (
            discounts @ scale.log_slope(values[scored]) - (count * np.log(factors) + log_variances) / 2
        )
        evidence = likelihoods / (1 + count / _MOST_EVIDENCE)
        weights = _normalise(evidence)
        means = filtered.means[length:, index]
        centre = means @ weights
        spread = (filtered.variances[length:] * factors + (means - centre[:, np.newaxis]) ** 2) @ weights
        centre -= scale.compounding(filtered.levels[length:, index] @ weights)
        total = scale.preference + evidence.max() - np.log(weights.max())
        parts.append(_Part(scale, total, centre, _widen(np.sqrt(spread)), 1 / (weights @ weights)))
    return parts


def _widen(deviations: Floats) -> Floats:
    widened: Floats = _WIDENING * deviations * np.maximum(deviations / deviations[0], 1) ** _WIDENING_POWER
    return widened


def _normalise(logarithms: Floats) -> Floats:
    weights: Floats = np.exp(logarithms - logarithms.max())
    return weights / float(weights.sum())


def _describe(parts: list[_Part], weights: Floats, count: int) -> str:
    shares = ", ".join(
        f"{weight:.0%} on {part.scale.name}" for part, weight in zip(parts, weights, strict=True)
    )
    effective = 1 / sum(weight**2 / part.effective_count for part, weight in zip(parts, weights, strict=True))
    return f"average of {count * len(parts):,} structural models, about {effective:,.0f} carrying the weight: {shares}"
