"""Series on their own: the structural models against last year's value, by their record on each."""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.bounds import moved_to
from kahouadji_cli.models.auto.cleaning import cleaned
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.models.structural.averaging import MOST_FREEDOM
from kahouadji_cli.models.structural.many_origins import average
from kahouadji_cli.series import Floats, Ints

OWN_MODELS = "its own past, by an average of structural models of level, trend and any seasons"

_NEARLY_ALL = 0.95
_MOST_ORIGINS = 40
# Set on the enrolment files, one series at a time, so as not to lose on M1 and M3.
_GROWTH_KEPT, _GROWTH_FADING, _BY_PERSISTENCE, _TYPICAL_GROWTHS = 0.45, 0.8, 0.7, 2
_YEARLY_MEMORY, _DOUBTFUL_YEARS = 0.9, 3
_PRIOR_LOG_ODDS, _LOG_ODDS_BY_RECORD = 2.4, 20


def weighed(values: Floats, season_length: int, horizon: int) -> list[Prediction]:
    """For each of `values` (periods, series). None learns from another."""
    smooth, trusted, _ = cleaned(values, season_length)
    length = len(smooth)
    has_rival = season_length <= growth.MOST_TERMS and length > season_length
    origins = np.arange(max(season_length + 1, length - _MOST_ORIGINS) if has_rival else length, length + 1)
    averages = average(smooth, trusted, season_length, origins, max(horizon, season_length))
    own, weights = averages.means(), np.ones(values.shape[1])
    means = own[:, -1, :horizon]
    if has_rival and (positive := ~np.isnan(growth.positives(smooth.T).sum(axis=1))).any():
        rival = _last_year_grown(smooth.T[positive], season_length, origins, own.shape[2])
        actual = growth.outcomes(np.where(trusted, smooth, np.nan).T[positive], origins, season_length)
        weights[positive] = _weights(
            own[positive, :, :season_length] - actual, rival[:, :, :season_length] - actual
        )
        means = means.copy()
        means[positive] += (1 - weights[positive, np.newaxis]) * (rival[:, -1, :horizon] - means[positive])
    freedoms = np.minimum(trusted.sum(axis=0), MOST_FREEDOM).tolist()
    return [
        moved_to(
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


def _last_year_grown(values: Floats, season_length: int, origins: Ints, horizon: int) -> Floats:
    """(series, origins, horizon)"""
    past = growth.growth(values, season_length, origins)
    kept = growth.softened(past.latest, _TYPICAL_GROWTHS * past.typical[:, -1:])
    kept *= _GROWTH_KEPT * (1 + _BY_PERSISTENCE * past.persistence[:, -1:])
    years = (1 - _GROWTH_FADING ** growth.years_ahead(season_length, horizon)) / (1 - _GROWTH_FADING)
    grown: Floats = growth.last_year(values, season_length, origins, horizon) * np.exp(
        kept[..., np.newaxis] * years
    )
    return grown


def _weights(own_errors: Floats, rival_errors: Floats) -> Floats:
    """Of the structural models, from the errors (series, origins, a year's steps)."""
    _, origins, season_length = own_errors.shape
    discounts = _YEARLY_MEMORY ** (np.arange(origins)[::-1] / season_length)
    own, rival = np.nansum(np.abs([own_errors, rival_errors]), axis=3) @ discounts
    years = ~np.isnan(own_errors[:, :, 0]) @ discounts / season_length
    slack = 1e-12 * (own + rival) + np.finfo(float).tiny
    record = np.log((rival + slack) / (own + slack)) * years / (years + _DOUBTFUL_YEARS)
    weights: Floats = (1 + np.tanh((_PRIOR_LOG_ODDS + _LOG_ODDS_BY_RECORD * record) / 2)) / 2
    return weights
