"""Seasonal-trend decomposition by loess (Cleveland, Cleveland, McRae and Terpenning 1990).

The settings are those that R documents for `mstl`. statsmodels has STL too, but importing it takes
longer than a whole backtest.
"""

import math

import numpy as np

from kahouadji_cli.models.compiling import compiled, compiled_in_place
from kahouadji_cli.series import Floats

_SEASONAL_WINDOW = 11
_PASSES = 2


def decompose(values: Floats, season_length: int) -> tuple[Floats, Floats]:
    """The seasonal and trend components of more than two seasons of values, none of them missing."""
    count = len(values)
    trend_window = math.ceil(1.5 * season_length / (1 - 1.5 / _SEASONAL_WINDOW)) | 1
    year = np.full(season_length, 1 / season_length)
    low_pass = np.convolve(np.convolve(year, year), np.full(3, 1 / 3))
    trend, cycles = np.zeros(count), np.empty(count + 2 * season_length)
    for _ in range(_PASSES):
        detrended = values - trend
        for season in range(season_length):
            same_season = detrended[season::season_length].copy()
            cycles[season::season_length] = _loess(same_season, _SEASONAL_WINDOW, False)
        drift = _loess(np.convolve(cycles, low_pass, "valid"), season_length | 1, True)[1:-1]
        seasonal = cycles[season_length:-season_length] - drift
        trend = _loess(values - seasonal, trend_window, True)[1:-1]
    return seasonal, trend


@compiled
def _loess(values: Floats, window: int, linear: bool) -> Floats:
    """The smooth, extended by one at each end: fitted every tenth of a window, and straight between."""
    count, jump = len(values), (window + 9) // 10
    smooth = np.empty(count + 2)
    previous = -1
    for place in range(-1, count + 1):
        if 0 < place < count - 1 and place % jump:
            continue
        smooth[place + 1] = _local_fit(values, place, window, linear)
        for between in range(previous + 1, place):
            share = (between - previous) / (place - previous)
            smooth[between + 1] = (1 - share) * smooth[previous + 1] + share * smooth[place + 1]
        previous = place
    return smooth


@compiled_in_place
def _local_fit(values: Floats, place: int, window: int, linear: bool) -> float:
    """The tricube-weighted mean or line through the `window` values nearest to `place`."""
    count = len(values)
    first = max(0, min(place - window // 2, count - window))
    last = min(first + window, count) - 1
    radius = max(place - first, last - place) + max(0, window - count) // 2
    total = centre = square = level = product = 0.0
    for index in range(first, last + 1):
        distance = abs(index - place) / radius
        nearness = 1 - distance * distance * distance
        weight, away = nearness * nearness * nearness, index - place
        total, centre, square = total + weight, centre + weight * away, square + weight * away * away
        level, product = level + weight * values[index], product + weight * away * values[index]
    centre, level = centre / total, level / total
    spread = square / total - centre * centre
    # The authors' program fits no slope to points that span under a thousandth of the series.
    if linear and spread > 1e-6 * (count - 1) * (count - 1):
        return float(level - centre * (product / total - centre * level) / spread)
    return level
