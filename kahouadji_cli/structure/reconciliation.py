"""Forecasts that add up."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.grid import Grid, lagged
from kahouadji_cli.structure.matrix import RowSum

_YEARLY_MEMORY = 0.9
_UNINFORMED = 10
"""A total that knows nothing of its parts' links gives way to them: its variance counts this many times."""


class Projection:
    """The nearest forecasts that obey every sum. A series moves in proportion to its errors' variance."""

    def __init__(self, grid: Grid, sums: Sequence[RowSum], linked: Ints) -> None:
        self._rows = np.unique([row for each in sums for row in (each.total, *each.parts)])
        self._sums = np.array(
            [np.isin(self._rows, each.parts) - (self._rows == each.total).astype(float) for each in sums]
        )
        values = grid.values[self._rows]
        changes = np.abs(values - lagged(values, grid.season_length))
        memory = _YEARLY_MEMORY ** (np.arange(values.shape[1])[::-1] / grid.season_length)
        sizes, counts = np.nanmean(np.abs(values), axis=1), ~np.isnan(changes) @ memory
        errors = np.where(counts > 0, np.nan_to_num(changes) @ memory / np.maximum(counts, 1e-9), sizes)
        self._spreads = (errors + 1e-6 * sizes) * grid.live[self._rows]
        informed = set(linked.tolist())
        for each in sorted(sums, key=lambda each: np.nansum(np.abs(grid.values[each.total]))):
            if each.total not in informed and informed.intersection(each.parts):
                informed.add(each.total)
                self._spreads[self._rows == each.total] *= np.sqrt(_UNINFORMED)
        self._never_negative = np.nanmin(values, axis=1) >= 0
        self._moves = self._moves_without(np.zeros(len(self._rows), dtype=bool))

    def _moves_without(self, fixed: Bools) -> Floats:
        spreads = np.where(fixed, 0, self._spreads)
        return spreads[:, np.newaxis] * np.linalg.pinv(self._sums * spreads, rcond=1e-13)

    def __call__(self, means: Floats) -> None:
        """In place, on (series, origins). At the real origin, zeros stay and nothing turns negative."""
        before = np.nan_to_num(means[self._rows])
        after = before - self._moves @ (self._sums @ before)
        fixed = (before[:, -1] == 0) & (self._spreads > 0)
        if fixed.any() or (after[self._never_negative, -1] < 0).any():
            while True:
                start = np.where(fixed, 0, before[:, -1])
                after[:, -1] = start - self._moves_without(fixed) @ (self._sums @ start)
                if not (negative := self._never_negative & (after[:, -1] < 0) & ~fixed).any():
                    break
                fixed |= negative
        means[self._rows] = np.where(np.isnan(means[self._rows]), np.nan, after)
