"""Which parts of a total are the students who continue from it."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.structure.flows import sources
from kahouadji_cli.structure.grid import Grid, at, lagged
from kahouadji_cli.structure.matrix import RowSum

_LEAST_CHANGES = 3
_LEAST_SHARE, _MOST_SHARE = 0.4, 1.05
_LUCK = 0.7
"""The gain must be this much over the root of the number of changes. By simulation, unrelated parts then pass
in about one file of a hundred."""
_MOST_IF_YEARLY = 0.8
"""Years pass a part's newcomers on less surely than terms do, and other things can look like it."""


def find_continuing(grid: Grid, sums: Sequence[RowSum]) -> dict[int, int]:
    """By part, its total: where the total's last growth has told the part's next better than its own has.

    That happens when one term's newcomers are the next term's continuing students.
    """
    gains: dict[int, tuple[float, int]] = {}
    for each in sums:
        largest = max(each.parts, key=lambda part: np.nansum(grid.values[part]))
        gain = _gain(grid, largest, each.total)
        if gain < gains.get(largest, (1 if grid.season_length > 1 else _MOST_IF_YEARLY, 0))[0]:
            gains[largest] = gain, each.total
    return {part: total for part, (_, total) in gains.items()}


def _gain(grid: Grid, part: int, total: int) -> float:
    """The error of following the total's last growth, over that of following its own, allowing for luck."""
    values = np.where(grid.values[[part, total]] > 0, grid.values[[part, total]], np.nan)
    before = sources(grid.values[total], grid.season_length, values.shape[1])
    growths = np.log(values / lagged(values, grid.season_length))
    own, totals = at(growths, before)
    # Were the rest of the total steady, it would grow as this, and tell nothing new.
    diluted = own * at(values[:1] / values[1], before)[0]
    errors = np.abs(growths[0] - np.array([totals, own, diluted, 0 * own])) * values[0]
    known = ~np.isnan(errors).any(axis=0)
    if known.sum() < _LEAST_CHANGES:
        return np.inf
    shares = (values[0] / at(values, before)[1])[known]
    by_total, *by_rivals = errors[:, known].sum(axis=1)
    is_plausible = _LEAST_SHARE < shares.max() < _MOST_SHARE and min(by_rivals) > 0
    return float(by_total / min(by_rivals) + _LUCK / np.sqrt(known.sum())) if is_plausible else np.inf
