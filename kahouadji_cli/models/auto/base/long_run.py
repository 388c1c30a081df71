"""One-step errors say little about the far future, so there the forecast leans on the long-run line."""

import numpy as np

from kahouadji_cli.models.auto.base.scales import LOGARITHMS, PLAIN, back_transform, transform
from kahouadji_cli.series import Floats

_YEARS_TO_EQUAL_WEIGHT = 4
_SHARE_OF_SLOPE = 0.75
"""Between the Theta method's half and the whole that a random walk with drift takes."""


def restraint(levels: Floats, slopes: Floats, season_length: int) -> Floats:
    """What to add to the forecasts (horizon, origins, scales, series).

    `levels` has the origin's before each step's. `slopes` (origins, series) are in sizes.
    """
    steps = np.arange(1, len(levels)).reshape(-1, 1, 1, 1)
    rise = _SHARE_OF_SLOPE * slopes[:, np.newaxis] * steps
    sizes = back_transform(levels)
    now, own = sizes[0], sizes[1:]
    # On roots and logarithms a level stays above zero, so a fall slows as it nears it.
    line = np.where(rise > 0, now + rise, now * np.exp(np.minimum(rise, 0) / np.maximum(now, 1e-50)))
    line[:, :, PLAIN] = now[:, PLAIN] + rise[:, :, 0]
    # Compound growth seldom lasts: carry it on in a straight line.
    straight = now[:, LOGARITHMS] * (1 + np.abs(levels[1:, :, LOGARITHMS] - levels[0, :, LOGARITHMS]))
    own[:, :, LOGARITHMS] = np.minimum(own[:, :, LOGARITHMS], straight)
    weights = steps / (steps + _YEARS_TO_EQUAL_WEIGHT * season_length)
    return transform(own + weights * (line - own)) - levels[1:]


def running_slopes(values: Floats, season_length: int) -> Floats:
    """(periods, series): of the regression on time with a mean for each season, up to each period."""
    periods, series = values.shape
    earlier = np.arange(periods)[:, np.newaxis] // season_length
    years = np.resize(values - values[0], (earlier[-1, 0] + 1, season_length, series))
    sums = (np.cumsum(years, axis=0) - years).reshape(-1, series)[:periods]
    # Welford's update: a value against the mean of its season's earlier ones, and likewise its time.
    gaps, distances = values - values[0] - sums / np.maximum(earlier, 1), season_length * (earlier + 1) / 2
    weights = distances * earlier / (earlier + 1)
    slopes: Floats = np.cumsum(weights * gaps, axis=0) / np.maximum(
        np.cumsum(weights * distances, axis=0), 1e-9
    )
    return slopes
