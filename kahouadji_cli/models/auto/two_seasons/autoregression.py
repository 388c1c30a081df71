"""Each value from a few earlier ones, by least squares."""

import numpy as np

from kahouadji_cli.series import Floats, Ints

_FARTHEST = 1
"""A forecast stays within this many ranges of the past values, whatever the coefficients."""


def autoregression(values: Floats, lags: Ints, ridge: float, origins: Ints, horizon: int) -> Floats:
    """(origins, horizon), for values that lie about zero."""
    longest = int(lags.max())
    earlier = values[np.arange(longest, len(values))[:, np.newaxis] - lags]
    products = earlier.T @ earlier
    products += (ridge * products.trace() / len(lags) + np.finfo(float).tiny) * np.eye(len(lags))
    coefficients = np.linalg.solve(products, earlier.T @ values[longest:])
    paths = np.zeros((longest + horizon, len(origins)))
    paths[:longest] = values.take(origins + np.arange(-longest, 0)[:, np.newaxis], mode="clip")
    low, high = values.min() - _FARTHEST * np.ptp(values), values.max() + _FARTHEST * np.ptp(values)
    for step in range(longest, longest + horizon):
        paths[step] = np.minimum(np.maximum(coefficients @ paths[step - lags], low), high)
    return paths[longest:].T


def by_seasonal_changes(
    values: Floats, season: int, lags: Ints, ridge: float, origins: Ints, horizon: int
) -> Floats:
    """The same on the changes from one cycle to the next, added up again."""
    cycles = -(-horizon // season)
    changes = autoregression(
        values[season:] - values[:-season], lags, ridge, origins - season, cycles * season
    )
    last = values[origins[:, np.newaxis] + np.arange(-season, 0)]
    summed: Floats = last[:, np.newaxis] + np.cumsum(changes.reshape(len(origins), cycles, season), axis=1)
    return summed.reshape(len(origins), -1)[:, :horizon]
