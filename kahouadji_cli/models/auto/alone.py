"""The forecast of a series from its own past."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.cleaning import cleaned, has_closed
from kahouadji_cli.models.auto.own.average import MOST_SEASONS, average
from kahouadji_cli.models.auto.student import t_multiple
from kahouadji_cli.models.auto.two_seasons.forecast import (
    MOST_CYCLES,
    is_enough,
    usual_second,
    with_two_seasons,
)
from kahouadji_cli.models.base import History, Prediction
from kahouadji_cli.series import Bools, Floats, Ints

CLOSED = "its having stood at zero for over a year"
OWN_MODELS = "its own past, by an average of structural models of level, trend and any seasons"

_MOST_PERIODS, _LEAST_YEARS = 400, 4
"""Older values weigh next to nothing, and are not filtered."""
_MOST_FREEDOM = 5
"""Real errors have heavier tails than the candidates allow for."""
_ROUNDING = 1e-12
_NEARLY_ALL = 0.95

# The rival of the structural models, and how their record against it becomes a weight.
# Set on the enrolment files, one series at a time, so as not to lose on M1 and M3.
_MOST_ORIGINS = 40
_GROWTH_KEPT, _GROWTH_FADING, _BY_PERSISTENCE, _TYPICAL_GROWTHS = 0.45, 0.8, 0.7, 2
_YEARLY_MEMORY, _DOUBTFUL_YEARS = 0.9, 3
_PRIOR_LOG_ODDS, _LOG_ODDS_BY_RECORD = 2.4, 20


def alone(history: History, horizon: int) -> Prediction:
    season_length = history.season_length
    second = history.second_season or usual_second(season_length)
    if second and not is_enough(history.values, second):
        second = None
    values = history.with_gaps()[
        -max(_MOST_PERIODS, _LEAST_YEARS * season_length, MOST_CYCLES * (second or 0)) :
    ]
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return alone(replace(history, missing=None), horizon)
    # Periods that are missing at the end are forecast, as the future is.
    values, unknown = values[known[0] : known[-1] + 1], len(values) - 1 - int(known[-1])
    prediction = _from_last_value(values, season_length, second, unknown + horizon)
    return _after(prediction, unknown) if unknown else prediction


def _after(prediction: Prediction, skipped: int) -> Prediction:
    whole = prediction.bounds

    def bounds(level: float) -> tuple[Floats, Floats]:
        assert whole
        lower, upper = whole(level)
        return lower[skipped:], upper[skipped:]

    return replace(prediction, mean=prediction.mean[skipped:], bounds=bounds if whole else None)


def moved_to(prediction: Prediction, mean: Floats, detail: str, narrowing: float = 1) -> Prediction:
    """Another forecast, with the same reach on either side."""
    own, centre = prediction.bounds, prediction.mean

    def bounds(level: float) -> tuple[Floats, Floats]:
        assert own
        lower, upper = (mean + (bound - centre) * narrowing for bound in own(level))
        return np.maximum(lower, 0) if (own(level)[0] >= 0).all() and mean.min() >= 0 else lower, upper

    return Prediction(mean, bounds if own else None, detail)


def _from_last_value(values: Floats, season_length: int, second: int | None, horizon: int) -> Prediction:
    seen = values[~np.isnan(values)]
    if len(seen) == 1:
        return Prediction(np.full(horizon, seen[-1]), detail="the only value so far")
    is_constant = np.ptp(seen) <= _ROUNDING * np.abs(seen).max() + np.finfo(float).tiny
    if is_constant or has_closed(seen, season_length):
        same = np.full(horizon, seen[-1])
        return Prediction(
            same.copy(), lambda level: (same, same), "its never having changed" if is_constant else CLOSED
        )
    if second and is_enough(seen, second):
        return with_two_seasons(values, season_length, second, horizon)
    smooth, trusted, _ = cleaned(values[:, np.newaxis], season_length)
    if season_length > MOST_SEASONS:
        from kahouadji_cli.models.structural.average import average as compiled_average

        found = compiled_average(History(smooth[:, 0], season_length), horizon)
        return replace(found, mean=found.mean.copy(), detail=OWN_MODELS)
    return _weighed(smooth, trusted, season_length, horizon)


def _weighed(smooth: Floats, trusted: Bools, season_length: int, horizon: int) -> Prediction:
    length = len(smooth)
    has_rival = season_length <= growth.MOST_TERMS and length > season_length and smooth.min() > 0
    origins = np.arange(max(season_length + 1, length - _MOST_ORIGINS) if has_rival else length, length + 1)
    averages = average(smooth, trusted, season_length, origins, max(horizon, season_length))
    own, freedom = averages.means()[0], min(int(trusted.sum()), _MOST_FREEDOM)

    def bounds(level: float) -> tuple[Floats, Floats]:
        multiple = t_multiple(freedom, level)
        return averages.quantiles(-multiple)[0, :horizon], averages.quantiles(multiple)[0, :horizon]

    structural = Prediction(own[-1, :horizon], bounds, OWN_MODELS)
    if not has_rival:
        return structural
    rival = _last_year_grown(smooth.T, season_length, origins, own.shape[1])
    actual = growth.outcomes(np.where(trusted, smooth, np.nan).T, origins, season_length)[0]
    weight = _weight(own[:, :season_length] - actual, rival[:, :season_length] - actual)
    detail = (
        OWN_MODELS
        if weight > _NEARLY_ALL
        else (
            f"its own structural models ({weight:.0%}) and last year's value with part of its latest growth "
            f"({1 - weight:.0%}), weighed by how each has done on this series"
        )
    )
    return moved_to(structural, (weight * own[-1] + (1 - weight) * rival[-1])[:horizon], detail)


def _last_year_grown(values: Floats, season_length: int, origins: Ints, horizon: int) -> Floats:
    """(origins, horizon)"""
    past = growth.growth(values, season_length, origins)
    kept = growth.softened(past.latest[0], _TYPICAL_GROWTHS * past.typical[0, -1])
    kept *= _GROWTH_KEPT * (1 + _BY_PERSISTENCE * past.persistence[0, -1])
    years = (1 - _GROWTH_FADING ** growth.years_ahead(season_length, horizon)) / (1 - _GROWTH_FADING)
    grown: Floats = growth.last_year(values, season_length, origins, horizon)[0] * np.exp(
        np.outer(kept, years)
    )
    return grown


def _weight(own_errors: Floats, rival_errors: Floats) -> float:
    """Of the structural models, from the errors (origins, a year's steps)."""
    season_length = own_errors.shape[1]
    discounts = _YEARLY_MEMORY ** (np.arange(len(own_errors))[::-1] / season_length)
    own, rival = (discounts @ np.nansum(np.abs(errors), axis=1) for errors in (own_errors, rival_errors))
    years = discounts @ ~np.isnan(own_errors[:, 0]) / season_length
    slack = _ROUNDING * (own + rival) + np.finfo(float).tiny
    record = np.log((rival + slack) / (own + slack)) * years / (years + _DOUBTFUL_YEARS)
    return float(1 + np.tanh((_PRIOR_LOG_ODDS + _LOG_ODDS_BY_RECORD * record) / 2)) / 2
