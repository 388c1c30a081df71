"""The floor at zero: no forecast or bound is negative until the series itself has been."""

import numpy as np

from kahouadji_cli.series import Floats


def floor_of(past: Floats) -> Floats:
    """0 if `past` (…, periods) has never been negative, and otherwise minus infinity. Gaps are ignored."""
    return np.where(np.fmin.reduce(past, axis=-1) >= 0, 0, -np.inf)


def apply_floor(forecasts: Floats, past: Floats) -> Floats:
    """`forecasts` of one series, raised to the floor of its `past` (periods,). NaN stays NaN."""
    return np.maximum(forecasts, floor_of(past))
