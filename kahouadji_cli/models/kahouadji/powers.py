"""The ways of choosing the power α. Each gives next year's forecasts and the powers behind them."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.kahouadji.kernel import BEATS, CRITERIA, MODELS
from kahouadji_cli.models.kahouadji.years import Years
from kahouadji_cli.series import Floats, Ints

GRID = np.arange(11.0)[:, np.newaxis] / 10
"""The non-seasonal powers 0, 0.1, …, 1 (I, example 4)."""
_CELLS_AT_ONCE = 100_000
"""Draws are tried in batches of about this many forecasts, to stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Choice:
    forecasts: Floats
    """(seasons, origins, 24)"""
    powers: Floats
    """(origins, 24, seasons)"""


def fixed_power(years: Years, power: Floats, ends: Ints, counts: Ints) -> Choice:
    forecasts = years.next_year(power[np.newaxis], ends, counts)[:, 0]
    return Choice(forecasts, np.tile(power, (len(ends), MODELS, 1)))


def best_draw(
    years: Years, draws: Floats, ends: Ints, counts: Ints, exponent: int, peek: Floats | None = None
) -> Choice:
    """Each model takes the draw that did best on the year before (IV, definition 7).

    Given `peek` (origins, seasons), it takes the best on the year being forecast instead. The first
    year keeps α = 1 either way, as does a year on which no draw can be judged.
    """
    choice = fixed_power(years, np.ones(years.seasons), ends, counts)
    searched = np.flatnonzero(counts > years.fewest)
    if not len(searched):
        return choice
    back = 1 if peek is None else 0
    actual = (years.values[ends[searched] - 1] if peek is None else peek[searched]).T
    # Last year's trial is usually another origin's forecast, so each distinct one is computed once.
    wanted = np.column_stack([ends, counts])[searched]
    distinct, where = np.unique(np.vstack([wanted, wanted - back]), axis=0, return_inverse=True)
    forecast_rows, trial_rows = where.reshape(2, -1)
    least = np.full((len(searched), MODELS), np.inf)
    batch = max(1, _CELLS_AT_ONCE // (years.seasons * len(distinct) * MODELS))
    for start in range(0, len(draws), batch):
        tried = years.next_year(draws[start : start + batch], distinct[:, 0], distinct[:, 1])
        losses = _yearly_losses(tried, trial_rows, actual, exponent)
        origin, model = np.nonzero(losses.min(axis=0) < least)
        best = losses[:, origin, model].argmin(axis=0)
        least[origin, model] = losses[best, origin, model]
        choice.forecasts[:, searched[origin], model] = tried[:, best, forecast_rows[origin], model]
        choice.powers[searched[origin], model] = draws[start + best]
    return choice


def _yearly_losses(tried: Floats, rows: Ints, actual: Floats, exponent: int) -> Floats:
    """(draws, origins, 24) over the seasons that have an actual; infinite where undefined."""
    losses = np.zeros((tried.shape[1], len(rows), MODELS))
    for forecasts, values in zip(tried, actual, strict=True):
        errors = forecasts.take(rows, axis=1)
        errors -= values[:, np.newaxis]
        errors[:, np.isnan(values)] = 0
        losses += np.abs(errors, out=errors) if exponent == 1 else np.square(errors, out=errors)
    losses[:, np.isnan(actual).all(axis=0)] = np.inf
    return np.fmin(losses, np.inf, out=losses)


def optimised_power(years: Years, ends: Ints, counts: Ints, exponent: int, mean: bool) -> Choice:
    """The latest or the mean of the powers that have been best so far (I, definitions 7–10).

    Under the n + 1 reading, as in Tables 21 to 29, the first power is chosen like the rest, and every family
    takes the powers of ♯.
    """
    powers = np.empty((len(ends), MODELS))
    forecasts = np.empty((1, len(ends), MODELS))
    for start in np.unique(ends - counts):
        rows = np.flatnonzero(ends - counts == start)
        longest = int(counts[rows].max())
        best, tried = _best_so_far(years.last(longest, start + longest), exponent)
        at = counts[rows] - years.fewest
        if mean:
            # Before any forecast has been scored there is no power to average, and α is 1.
            totals = np.vstack([best[:1], best[1:].cumsum(axis=0)])
            powers[rows] = totals[at] / (10 * np.maximum(at, 1)[:, np.newaxis])
        else:
            powers[rows] = best[at] / 10
            forecasts[0, rows] = tried[best[at], at[:, np.newaxis], np.arange(MODELS)]
    for row in range(len(ends) if mean else 0):
        distinct, which = np.unique(powers[row], return_inverse=True)
        by_power = years.last(counts[row], ends[row]).after_all(distinct[:, np.newaxis])[0]
        forecasts[0, row] = by_power[which, np.arange(MODELS)]
    return Choice(forecasts, powers[:, :, np.newaxis])


def _best_so_far(years: Years, exponent: int) -> tuple[Ints, Floats]:
    """At every origin: the best power's place in GRID (origins, 24), and the forecasts (11, origins, 24)."""
    ends = np.arange(years.fewest, len(years.values) + 1)
    tried = years.next_year(GRID, ends, ends)[0]
    totals = (np.abs(tried[:, :-1] - years.values[ends[:-1]]) ** exponent).cumsum(axis=1)
    totals = np.fmin(totals, np.inf)
    best = np.full((len(ends), MODELS), len(GRID) - 1)
    # Ties go to the smallest power.
    least = totals.min(axis=0)
    best[1:] = np.where(np.isinf(least), len(GRID) - 1, (totals * BEATS <= least).argmax(axis=0))
    if years.plus_one:
        return np.tile(best[:, :CRITERIA], MODELS // CRITERIA), tried
    best[1:2] = len(GRID) - 1  # The paper fixes the first optimal power at 1.
    return best, tried
