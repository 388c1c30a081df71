"""Where the errors fall, and how sure the ranking is: the figures behind the report's pictures."""

import numpy as np

from kahouadji_cli.scoring import significance
from kahouadji_cli.scoring.counts import totals_by, year_numbers
from kahouadji_cli.scoring.measures import absolute_errors
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import Scores, losses_by_origin
from kahouadji_cli.series import Floats, Ints


def errors_by_year(scores: Scores) -> tuple[Ints, Floats]:
    """Each year's first period, and the mean absolute errors (models, years)."""
    years, means = _means(scores, year_numbers(scores.forecasts, scores.first_target))
    return scores.first_target + years * scores.forecasts.season_length, means


def errors_by_season(scores: Scores) -> tuple[list[str], Floats]:
    """The seasons' names, and the mean absolute errors (models, seasons)."""
    forecasts = scores.forecasts
    seasons, means = _means(scores, (forecasts.periods - scores.first_target) % forecasts.season_length)
    names = [forecasts.calendar.season(scores.first_target + season) for season in seasons.tolist()]
    next_year = forecasts.calendar.season(scores.first_target + int(seasons[0]) + forecasts.season_length)
    # With --period, the seasons need not be the calendar's.
    named = names[0] is not None and names[0] == next_year and len(set(names)) == len(names)
    return [str(name if named else season + 1) for name, season in zip(names, seasons, strict=True)], means


def _means(scores: Scores, groups: Ints) -> tuple[Ints, Floats]:
    present, group, counts = np.unique(groups, return_inverse=True, return_counts=True)
    return present, totals_by(group, absolute_errors(scores.forecasts)) / counts


def ratio_intervals(board: Scoreboard) -> Floats | None:
    """(2, models): 95% bootstrap bounds on `board.ratios`, over the series or else over blocks of origins."""
    reference = board.reference()
    if board.tests_over_series:
        return np.exp(significance.mean_interval(board.log_ratios(reference)))
    losses, overlap = losses_by_origin(*board.kept)
    column = board.models.index(reference)
    bounds = significance.ratio_interval(losses, column, overlap)
    if bounds is None:
        return None
    # Over several series the pooled ratio is not quite the geometric mean, on which the bounds are centred.
    pooled = losses.sum(axis=1) / losses[column].sum()
    centred: Floats = bounds * board.ratios(reference) / np.where(pooled > 0, pooled, 1)
    return centred
