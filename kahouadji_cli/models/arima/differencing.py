"""How many differences a series needs."""

import math
from collections.abc import Callable

import numpy as np

from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.stl import decompose
from kahouadji_cli.series import Floats

STRONG_SEASON = 0.64
"""The seasonal strength above which R's `nsdiffs` takes a seasonal difference."""
_KPSS_5_PERCENT = 0.463
_MOST_DIFFERENCES = 2
_ROUNDING = 1e-13


def choose_differencing(
    values: Floats, season_length: int, is_allowed: Callable[[Order], bool] = lambda order: True
) -> Order:
    """A seasonal difference if the season is strong, then ordinary ones while KPSS rejects a level."""
    order = Order(season_length=season_length)
    if seasonal_strength(values, season_length) > STRONG_SEASON:
        seasonal = order._replace(seasonal_differences=1)
        order = seasonal if len(_known_differences(values, seasonal)) > 1 and is_allowed(seasonal) else order
    # As in R, the test closes up any gaps. The fit does not.
    known = _known_differences(values, order)
    while order.differences < _MOST_DIFFERENCES and not is_constant(known, values):
        further = order._replace(differences=order.differences + 1)
        if (
            kpss(known) <= _KPSS_5_PERCENT
            or len(_known_differences(values, further)) < 2
            or not is_allowed(further)
        ):
            break
        order, known = further, np.diff(known)
    return order


def difference(values: Floats, order: Order) -> Floats:
    """Shorter by `order.lost`; NaN wherever a value that it needs is."""
    for lag in [order.season_length] * order.seasonal_differences + [1] * order.differences:
        values = values[lag:] - values[:-lag]
    return values


def _known_differences(values: Floats, order: Order) -> Floats:
    differenced = difference(values, order)
    return differenced[~np.isnan(differenced)]


def is_constant(known: Floats, values: Floats) -> bool:
    """Whether differences vary by no more than the rounding of the values that they came from."""
    return bool(known.max() - known.min() <= _ROUNDING * np.fmax.reduce(np.abs(values)))


def kpss_lags(count: int) -> int:
    """The short truncation that R's `ndiffs` is seen to use."""
    return int(3 * math.sqrt(count) / 13)


def kpss(values: Floats) -> float:
    """The statistic for level stationarity of Kwiatkowski, Phillips, Schmidt and Shin (1992)."""
    errors = values - values.mean()
    errors /= np.abs(errors).max()
    lags, sums = kpss_lags(len(values)), errors.cumsum()
    shared = sum((1 - lag / (lags + 1)) * (errors[lag:] @ errors[:-lag]) for lag in range(1, lags + 1))
    return float(sums @ sums / (len(values) * (errors @ errors + 2 * shared)))


def seasonal_strength(values: Floats, season_length: int) -> float:
    """The share of the detrended variance that is seasonal (Wang, Smith and Hyndman 2006).

    It is 0 for a series of two seasons or less, which STL cannot decompose.
    """
    known = ~np.isnan(values)
    if season_length == 1 or len(values) <= 2 * season_length or is_constant(values[known], values):
        return 0.0
    filled = values if known.all() else _interpolate(values, season_length)
    filled = (filled - filled[0]) / np.ptp(filled)
    seasonal, trend = decompose(filled, season_length)
    detrended = (filled - trend)[known]
    # A straight line leaves only rounding, whose seasonal share means nothing.
    if detrended.std() <= _ROUNDING * np.fmax.reduce(np.abs(values)) / np.ptp(values[known]):
        return 0.0
    return max(0.0, float(1 - (detrended - seasonal[known]).var() / detrended.var()))


def _interpolate(values: Floats, season_length: int) -> Floats:
    """Fill each gap from the same season of other years, or failing that from its neighbours."""
    filled = values.copy()
    for part in [*(filled[season::season_length] for season in range(season_length)), filled]:
        known = np.flatnonzero(~np.isnan(part))
        if len(known):
            part[:] = np.interp(np.arange(len(part)), known, part[known])
    return filled
