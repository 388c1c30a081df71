"""Where the errors fall: the figures behind the report's pictures."""

import numpy as np

from kahouadji_cli.scoring.counts import totals_by, year_numbers
from kahouadji_cli.scoring.measures import absolute_errors
from kahouadji_cli.scoring.scores import Scores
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
