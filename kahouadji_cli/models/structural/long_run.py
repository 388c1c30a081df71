"""One-step errors say little about the far future, so there the forecast leans on the long-run line."""

import numpy as np

from kahouadji_cli.models.structural.scales import LOGARITHMS, PLAIN, back_transform, transform
from kahouadji_cli.series import Floats, Ints

_YEARS_TO_EQUAL_WEIGHT = 4
_SHARE_OF_SLOPE = 0.75
"""Between the Theta method's half and the whole that a random walk with drift takes."""


def long_run_correction(
    levels: Floats, slopes: Floats, season_length: int, rests_at_zero: bool = False
) -> Floats:
    """What to add to the forecasts (horizon, origins, scales, series).

    `levels` has the origin's before each step's. `slopes` (origins, series) are in sizes. With
    `rests_at_zero`, a root that has fallen to zero is not corrected.
    """
    steps = np.arange(1, len(levels)).reshape(-1, 1, 1, 1)
    rise = _SHARE_OF_SLOPE * slopes[:, np.newaxis] * steps
    sizes = back_transform(levels)
    now, own = sizes[0], sizes[1:]
    # On roots and logarithms a level stays above zero, so a fall slows as it nears it.
    line = np.where(rise > 0, now + rise, now * np.exp(np.minimum(rise, 0) / np.maximum(now, 1e-50)))
    line = np.where(now > 0, line, own) if rests_at_zero else line
    line[:, :, PLAIN] = now[:, PLAIN] + rise[:, :, 0]
    # Compound growth seldom lasts: carry it on in a straight line.
    straight = now[:, LOGARITHMS] * (1 + np.abs(levels[1:, :, LOGARITHMS] - levels[0, :, LOGARITHMS]))
    own[:, :, LOGARITHMS] = np.minimum(own[:, :, LOGARITHMS], straight)
    weights = steps / (steps + _YEARS_TO_EQUAL_WEIGHT * season_length)
    return transform(own + weights * (line - own)) - levels[1:]


def long_run_slopes(values: Floats, season_length: int, origins: Ints) -> Floats:
    """(origins, series): of the regression on time with a mean for each season, up to each origin.

    `values` (periods, series) may have gaps. A slope is 0 until some season has come twice.
    """
    periods, series = values.shape
    known = ~np.isnan(values)
    rises = np.where(known, values - values[known.argmax(axis=0), np.arange(series)], 0)
    times = np.arange(periods)[:, np.newaxis] * known
    # The sums over the earlier values of each one's season.
    terms = np.zeros((3, (periods // season_length + 2) * season_length, series))
    terms[:, season_length : season_length + periods] = known, times, rises
    sums = terms.reshape(3, -1, season_length, series).cumsum(axis=1).reshape(terms.shape)
    counts, time_sums, rise_sums = sums[:, :periods]
    # Welford's update: a value against the mean of those, and likewise its time.
    distances, gaps = times - time_sums / np.maximum(counts, 1), rises - rise_sums / np.maximum(counts, 1)
    weights = known * distances * counts / (counts + 1)
    products, squares = np.cumsum([weights * gaps, weights * distances], axis=1)[:, origins - 1]
    slopes: Floats = products / np.maximum(squares, 1e-9)
    return slopes
