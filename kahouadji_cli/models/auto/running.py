"""Running statistics of series with gaps. Each is (series, periods), and uses no later period."""

import numpy as np

from kahouadji_cli.series import Floats


def latest_seen(values: Floats, stride: int = 1) -> Floats:
    """Each gap takes the latest value before it, of those `stride` periods apart."""
    seen = values.copy()
    for period in range(stride, values.shape[1]) if np.isnan(values).any() else ():
        np.copyto(seen[:, period], seen[:, period - stride], where=np.isnan(seen[:, period]))
    return seen


def running_mean(values: Floats, memory: float, stride: int = 1, weights: Floats | float = 1) -> Floats:
    """Of the values `stride` periods apart, each counting `memory` times the next. NaN before the first."""
    periods = np.arange(values.shape[1])
    strides, rest = np.divmod(periods - periods[:, np.newaxis], stride)
    discounts = np.where((strides >= 0) & (rest == 0), memory ** np.abs(strides), 0)
    known = ~np.isnan(values)
    totals = np.where(known, weights, 0) @ discounts
    means: Floats = np.where(known, values * weights, 0) @ discounts / np.where(totals > 0, totals, np.nan)
    return means
