"""The kernel's intermediate figures, for following one forecast by hand."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.kahouadji import kernel
from kahouadji_cli.series import Floats


@dataclass(frozen=True, eq=False)
class Working:
    """The estimators are ♯ mean, ♯ median, ♭ mean and ♭ median."""

    estimates: Floats
    """(estimators, length + 1, orders): of the last `length` values, then of the next one."""
    sums: Floats
    """(estimators, criteria, orders)"""


def show_working(values: Floats, order: int, length: int) -> Working:
    """Every intermediate figure of one forecast from `values` (n,), as in Kahouadji I, Example 1."""
    size = len(values)
    sheet = kernel.Sheet.blank(size)
    rates, totals, links, estimates, losses = sheet
    kernel.fill_rates(values, rates, totals, links, np.empty(size, np.int64))
    by_order, sums = [], []
    for each in range(1, order + 1):
        kernel.fill_order(values, each, size - length, False, *sheet)
        by_order.append(estimates[size - length :].T.copy())
        sums.append(losses[size - length : size].sum(axis=0).reshape(kernel.ESTIMATORS, kernel.CRITERIA))
    return Working(np.stack(by_order, axis=-1), np.stack(sums, axis=-1))
