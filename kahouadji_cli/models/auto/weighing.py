"""Series on their own: the structural models against last year's value, by their record on each."""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.bounds import move_prediction
from kahouadji_cli.models.auto.cleaning import clean_history
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.models.structural.averaging import MOST_FREEDOM
from kahouadji_cli.models.structural.many_origins import average
from kahouadji_cli.series import Floats, Ints

OWN_MODELS = "its own past, by an average of structural models of level, trend and any seasons"

_NEARLY_ALL = 0.95


def weigh_against_last_year(
    values: Floats, season_length: int, horizon: int, parts: Parts
) -> list[Prediction]:
    """For each of `values` (periods, series). None learns from another."""
    smooth, trusted, _ = clean_history(values, season_length)
    length = len(smooth)
    has_rival = season_length <= growth.MOST_TERMS and length > season_length
    origins = np.arange(
        max(season_length + 1, length - TUNING.lone_origins) if has_rival else length, length + 1
    )
    averages = average(smooth, trusted, season_length, origins, max(horizon, season_length))
    own, weights = averages.means(), np.ones(values.shape[1])
    means = own[:, -1, :horizon]
    if has_rival and (positive := ~np.isnan(growth.positives(smooth.T).sum(axis=1))).any():
        past = growth.growth(smooth.T[positive], season_length, origins)
        rival = _last_year_grown(smooth.T[positive], past, season_length, origins, own.shape[2])
        actual = growth.outcomes(np.where(trusted, smooth, np.nan).T[positive], origins, season_length)
        volatility = np.log(np.maximum(past.typical[:, -1] / TUNING.lone_calm_change, 1))
        odds = TUNING.lone_odds + TUNING.lone_odds_by_change * volatility * (
            parts.trends and season_length == 1
        )
        weights[positive] = _weights(
            odds, own[positive, :, :season_length] - actual, rival[:, :, :season_length] - actual
        )
        means = means.copy()
        means[positive] += (1 - weights[positive, np.newaxis]) * (rival[:, -1, :horizon] - means[positive])
    freedoms = np.minimum(trusted.sum(axis=0), MOST_FREEDOM).tolist()
    return [
        move_prediction(
            Prediction(own[series, -1, :horizon].copy(), averages.spread(series, horizon, freedoms[series])),
            means[series].copy(),
            _describe(weight),
        )
        for series, weight in enumerate(weights.tolist())
    ]


def _describe(weight: float) -> str:
    if weight > _NEARLY_ALL:
        return OWN_MODELS
    return (
        f"its own structural models ({weight:.0%}) and last year's value with part of its latest growth "
        f"({1 - weight:.0%}), weighed by how each has done on this series"
    )


def _last_year_grown(
    values: Floats, past: growth.Growth, season_length: int, origins: Ints, horizon: int
) -> Floats:
    """(series, origins, horizon)"""
    kept = growth.soften(past.latest, TUNING.lone_typical_growths * past.typical[:, -1:])
    kept *= TUNING.lone_growth_kept * (1 + TUNING.lone_by_persistence * past.persistence[:, -1:])
    years = (1 - TUNING.lone_growth_fading ** growth.years_ahead(season_length, horizon)) / (
        1 - TUNING.lone_growth_fading
    )
    grown: Floats = growth.last_year(values, season_length, origins, horizon) * np.exp(
        kept[..., np.newaxis] * years
    )
    return grown


def _weights(odds: Floats, own_errors: Floats, rival_errors: Floats) -> Floats:
    """Of the structural models, from their prior log `odds` and errors (series, origins, a year's steps)."""
    _, origins, season_length = own_errors.shape
    discounts = TUNING.record_memory ** (np.arange(origins)[::-1] / season_length)
    own, rival = np.nansum(np.abs([own_errors, rival_errors]), axis=3) @ discounts
    years = ~np.isnan(own_errors[:, :, 0]) @ discounts / season_length
    slack = 1e-12 * (own + rival) + np.finfo(float).tiny
    record = np.log((rival + slack) / (own + slack)) * years / (years + TUNING.lone_doubt)
    weights: Floats = (1 + np.tanh((odds + TUNING.lone_odds_by_record * record) / 2)) / 2
    return weights
