"""Least squares with weights that may not be negative, for problems too small to be worth importing SciPy.

Importing its solver takes half a second, a fifth of a prediction of a thousand yearly series.
"""

import numpy as np

from kahouadji_cli.series import Floats

_FLAT = 1e-12


def nonnegative_weights(matrix: Floats, target: Floats) -> Floats:
    """(columns,) by the active-set method of Lawson and Hanson (1974), as `scipy.optimize.nnls` finds them.

    `matrix` is (periods, columns) and `target` (periods,), both of sizes near 1.
    """
    weights, is_free = np.zeros(matrix.shape[1]), np.zeros(matrix.shape[1], dtype=bool)
    for _ in range(3 * len(weights)):
        slopes = np.where(is_free, 0, (target - matrix @ weights) @ matrix)
        if slopes.max() <= _FLAT:
            break
        is_free[slopes.argmax()] = True
        while True:
            best = np.zeros(len(weights))
            best[is_free] = np.linalg.lstsq(matrix[:, is_free], target)[0]
            if not (below := np.flatnonzero(best < 0)).size:
                break
            # Go towards the best weights as far as none turns negative, and fix the first that would.
            shares = weights[below] / (weights[below] - best[below])
            weights += shares.min() * (best - weights)
            is_free[below[shares.argmin()]] = False
        weights = best
    return weights
