"""Regressors as version 0.2.0 used them: one at a time, as far as each would have helped before."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.cleaning import fill_by_season
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.structural.many_origins import MOST_SEASONS, average
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.wording import listed

_WORTH_SAYING = 0.05


@dataclass(frozen=True, eq=False)
class CovariateForecast:
    weight: float
    mean: Floats
    """Already times the weight."""
    interval_scale: float
    """The errors' size with the regressors, over that without."""
    names: str

    def detail(self, without: str) -> str:
        if self.weight < _WORTH_SAYING:
            return f"{without}; {self.names} would not have helped so far"
        if self.weight > 1 - _WORTH_SAYING:
            return f"its relation so far to {self.names}, known ahead"
        return f"its relation so far to {self.names} ({self.weight:.0%}), and otherwise on {without}"


class _Decomposition(NamedTuple):
    """value = offset + factor × rest, where the rest is forecast as a series of its own."""

    offset: Floats
    factor: Floats
    fitted: int
    """How many coefficients the record flatters it by."""


def forecast_with_covariates(
    values: Floats, known: Mapping[str, Floats], year: int, horizon: int
) -> CovariateForecast | None:
    """Each regressor ends `horizon` periods after `values`. None until enough is known of them together."""
    span = min(len(values) + horizon, *map(len, known.values()))
    ahead = np.array([each[-span:] for each in known.values()])
    values = values[len(values) + horizon - span :]
    trusted = ~np.isnan(values + ahead[:, : len(values)].sum(axis=0))
    origins = np.arange(max(year, len(values) - TUNING.single_origins), len(values) + 1)
    if (
        trusted[year:].sum() < TUNING.single_least_forecasts
        or np.isnan(ahead[:, len(values) :]).all(axis=1).any()
    ):
        return None
    ahead = np.array([fill_by_season(each, year) for each in ahead])
    actual = np.where(trusted, values, np.nan)
    forms = [_Decomposition(np.zeros(span), np.ones(span), 0), *_forms(actual, ahead, year)]
    offsets, factors = np.array([form.offset for form in forms]), np.array([form.factor for form in forms])
    rests = np.array(
        [
            fill_by_season(each, year)
            for each in (actual - offsets[:, : len(values)]) / factors[:, : len(values)]
        ]
    )
    steps = min(max(horizon, year), span - origins[0])
    means = growth.outcomes(offsets, origins, steps) + growth.outcomes(factors, origins, steps) * _forecasts(
        rests, trusted, year, origins, steps
    )
    errors = (means - growth.outcomes(actual[np.newaxis], origins, steps))[:, :, :year]
    count = int((~np.isnan(errors[0])).any(axis=1).sum())
    if count < TUNING.single_least_forecasts:
        return None
    fitted = np.array([form.fitted for form in forms])
    squares = np.nanmean(errors**2, axis=(1, 2)) * (count + fitted) / np.maximum(count - fitted, 0.1)
    squares += (1e-9 * np.nanmax(np.abs(actual))) ** 2 + np.finfo(float).tiny
    odds = -TUNING.single_evidence * count / np.sqrt(year) * np.log(squares) / 2 - TUNING.single_odds * (
        np.arange(len(forms)) > 0
    )
    weights = np.exp(odds - odds.max())
    weights /= weights.sum()
    # Errors grow with the forecast, which a regressor may carry far beyond the past.
    stretch = max(1, np.abs(weights @ means[:, -1, :horizon]).mean() / (np.nanmean(np.abs(actual)) or 1))
    interval_scale = np.sqrt(weights[0] + weights[1:] @ squares[1:] / squares[0] * stretch**2)
    return CovariateForecast(
        1 - weights[0], weights[1:] @ means[1:, -1, :horizon], interval_scale, listed(list(known))
    )


def _forms(values: Floats, ahead: Floats, year: int) -> Iterator[_Decomposition]:
    """A share of each regressor, as a yield is; a line in each; and a line in all of them."""
    span = ahead.shape[1]
    for each in ahead:
        if each.min() > 0 and np.nanmin(values) >= 0:
            yield _Decomposition(np.zeros(span), each, 0)
    for group in [*ahead[:, np.newaxis], *([ahead] if len(ahead) > 1 else [])]:
        # From changes on a year ago, about their mean: two trends alone are no relation.
        table = np.vstack([values, group[:, : len(values)]])
        changes = table[:, year:] - table[:, :-year]
        changes = changes[:, ~np.isnan(changes[0])]
        if changes.shape[1] > len(group) + 1:
            changes -= changes.mean(axis=1, keepdims=True)
            slopes = np.linalg.lstsq(changes[1:].T, changes[0])[0]
            yield _Decomposition(slopes @ (group - group[:, :1]), np.ones(span), len(group))


def _forecasts(rests: Floats, trusted: Bools, year: int, origins: Ints, steps: int) -> Floats:
    if year > MOST_SEASONS:
        return growth.last_year(rests, year, origins, steps)
    return average(
        rests.T, np.repeat(trusted[:, np.newaxis], len(rests), axis=1), year, origins, steps
    ).means()
