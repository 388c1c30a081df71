"""One-step errors say little about the far future, so there the forecast leans on the long-run line."""

import numpy as np

from kahouadji_cli.models.structural.scales import Scale
from kahouadji_cli.series import Floats

_YEARS_TO_EQUAL_WEIGHT = 4
_SHARE_OF_SLOPE = 0.75
"""Between the Theta method's half and the whole that a random walk with drift takes."""


def restrain(levels: Floats, scale: Scale, values: Floats, season_length: int) -> Floats:
    """What to add to the forecasts on a scale, given its `levels` at the origin and at each step ahead."""
    steps = np.arange(1, len(levels))
    rise = _SHARE_OF_SLOPE * _slope(values, season_length) * steps / scale.unit
    now, own = scale.back_transform(levels[0]), scale.back_transform(levels[1:])
    if scale.power == 1:
        line = now + rise
    elif now > 0:
        # On these scales a level stays above zero, so a fall slows as it nears it.
        line = np.where(rise > 0, now + rise, now * np.exp(np.minimum(rise, 0) / now))
    else:
        line = own
    if scale.power == 0:
        # Compound growth seldom lasts: carry it on in a straight line.
        own = np.minimum(own, now * (1 + np.abs(levels[1:] - levels[0])))
    weights = steps / (steps + _YEARS_TO_EQUAL_WEIGHT * season_length)
    return scale.transform(own + weights * (line - own)) - levels[1:]


def _slope(values: Floats, season_length: int) -> float:
    """Of the regression on time with a mean for each season. It is 0 until some season has come twice."""
    times = np.flatnonzero(~np.isnan(values))
    seasons = times % season_length
    centred = times - np.bincount(seasons, times)[seasons] / np.bincount(seasons)[seasons]
    spread = centred @ centred
    return float(centred @ (values[times] - values[times[0]]) / spread) if spread else 0.0
