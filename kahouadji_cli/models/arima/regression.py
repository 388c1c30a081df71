"""The regressors of a regression with ARIMA errors. Each is a row, over the history and then the horizon."""

import math

import numpy as np

from kahouadji_cli.models.arima.differencing import choose_differencing, difference, is_constant
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.series import Floats

_COLLINEAR = 1e-7
"""A regressor is dropped if the others leave less than this share of its spread."""
_ROUNDING = 1e-12


def differenced_rows(values: Floats, regressors: Floats, order: Order) -> tuple[Floats, Floats]:
    """The differenced values and (regressors, values), wherever the former are known."""
    target = difference(values, order)
    known = ~np.isnan(target)
    return target[known], difference(regressors.T[: len(values)], order)[known].T


def independent(values: Floats, regressors: Floats, order: Order) -> tuple[int, ...]:
    """Which regressors, once differenced, add something to those before them and to the order's constant."""
    if not len(regressors):
        return ()
    rows = differenced_rows(values, regressors, order)[1]
    count = rows.shape[1]
    kept = []
    basis = [np.full(count, 1 / math.sqrt(count))] if order.constant and count else []
    for index, row in enumerate(rows if count else ()):
        size = np.abs(regressors[index, : len(values)]).max() or 1.0
        left = row / size
        least = max(_COLLINEAR * left.std(), _ROUNDING) * math.sqrt(count)
        # Twice over, since one pass of Gram–Schmidt leaves rounding that can pass for a direction.
        for direction in basis * 2:
            left = left - (left @ direction) * direction
        if (length := np.linalg.norm(left)) > least:
            kept.append(index)
            basis.append(left / length)
    return tuple(kept)


def differencing_of_errors(values: Floats, regressors: Floats, season_length: int) -> Order:
    """The differences that a plain regression's residuals need, short of any that wipe out a regressor."""
    plain = Order(season_length=season_length, constant=True)
    regressors = regressors[list(independent(values, regressors, plain)), : len(values)]
    if not len(regressors):
        return choose_differencing(values, season_length)
    known = ~np.isnan(values)
    design = Design(values, regressors, plain)
    residuals = np.full(len(values), np.nan)
    residuals[known] = design.residuals
    if design.is_exact:
        return plain.differencing

    def survive(order: Order) -> bool:
        return not any(is_constant(difference(row, order), row) for row in regressors)

    return choose_differencing(residuals, season_length, survive)


class Design:
    """Independent regressors, recombined so that once differenced they are uncorrelated and of size 1.

    The likelihood is then as curved in each as in the constant, whatever units they came in.
    """

    def __init__(self, values: Floats, regressors: Floats, order: Order) -> None:
        target, rows = differenced_rows(values, regressors, order)
        self.means = rows.mean(axis=1) * order.constant
        """Of the differenced regressors. They are taken out if there is a constant to stand for them."""
        sizes = np.abs(rows).max(axis=1)
        basis, triangle = np.linalg.qr((rows.T - self.means) / sizes)
        self.mixing = np.linalg.inv(triangle).T / sizes * math.sqrt(len(target))
        """(regressors, regressors): each recombined one in terms of those given."""
        weights = (target - target.mean() * order.constant) @ basis
        self.least_squares = weights / math.sqrt(len(target))
        """The coefficients of the recombined regressors, were the differenced errors white noise."""
        self.residuals = target - basis @ weights
        """Of that fit, with the constant left in."""
        misfit = np.ptp(self.residuals) if order.constant else np.abs(self.residuals).max()
        self.is_exact = bool(misfit <= _ROUNDING * np.nanmax(np.abs(values)))
