"""Forecasts that add up: summed from the bottom, or moved as little as their past errors allow.

The second is weighted least squares with variance scaling, as in Hyndman and Athanasopoulos (2021),
Forecasting: Principles and Practice, third edition, section 11.3.
"""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.grid import Grid, lagged
from kahouadji_cli.structure.matrix import RowSum, SummingMatrix

Reconciler = Callable[[Floats], None]
"""Changes one step's forecasts, (series, origins), in place. NaN is a series that adds nothing."""

_YEARLY_MEMORY = 0.9
_UNLINKED = 10
"""A total that knows nothing of its parts' flows gives way to them: its variance counts this many times."""
_DECLARED = 1e8
"""So does a declared total, all but entirely, where it stands among sums of other kinds."""
_MOST_DENSE_SUMS = 60
"""Up to here, dense algebra takes less time than importing SciPy's sparse solver does."""


def reconciler(grid: Grid, relations: Relations, linked: Collection[int]) -> Reconciler:
    """Makes the relations' sums hold. `linked` are the rows that follow a flow."""
    sums = relations.sums
    if not sums or relations.is_declared:
        return _BottomUp(SummingMatrix(sums, len(grid.values)))
    spreads = _spreads(grid, relations, linked)
    totals = {each.total for each in sums}
    if len(totals) == len(sums) > _MOST_DENSE_SUMS and all(totals.isdisjoint(each.parts) for each in sums):
        return _SparseProjection(grid, sums, spreads)
    return _DenseProjection(grid, sums, spreads)


def _spreads(grid: Grid, relations: Relations, linked: Collection[int]) -> Floats:
    """(series,): the size of each one's errors, by its recent changes on a year before. 0 if it has ended."""
    values = grid.values
    changes = np.abs(values - lagged(values, grid.season_length))
    memory = _YEARLY_MEMORY ** (np.arange(values.shape[1])[::-1] / grid.season_length)
    sizes = np.nansum(np.abs(values), axis=1) / np.maximum(np.count_nonzero(~np.isnan(values), axis=1), 1)
    counts = ~np.isnan(changes) @ memory
    errors = np.where(counts > 0, np.nan_to_num(changes) @ memory / np.maximum(counts, 1e-9), sizes)
    spreads: Floats = (errors + 1e-6 * sizes) * grid.live
    followers, leaves = set(linked), np.ones(len(values))
    for each in sorted(relations.sums, key=lambda each: np.nansum(np.abs(values[each.total]))):
        leaves[each.total] = leaves[list(each.parts)].sum()
        if each.total not in followers and followers.intersection(each.parts):
            followers.add(each.total)
            spreads[each.total] *= np.sqrt(_UNLINKED)
    if relations.is_hierarchy:
        # Parts err together, which variances alone do not show: many of them would outvote their total.
        leaves[list(followers)] = 1
        spreads /= np.sqrt(leaves)
    spreads[list(relations.declared_totals)] *= np.sqrt(_DECLARED)
    return spreads


class _BottomUp:
    def __init__(self, summing: SummingMatrix) -> None:
        self._summing = summing

    def __call__(self, means: Floats) -> None:
        if self._summing.sums:
            means[self._summing.totals] = self._summing @ np.nan_to_num(means)


class _DenseProjection:
    """For any sums, even those with no common bottom level, as by sex and by college."""

    def __init__(self, grid: Grid, sums: Sequence[RowSum], spreads: Floats) -> None:
        self._rows = np.unique([row for each in sums for row in (each.total, *each.parts)])
        self._sums = np.array(
            [np.isin(self._rows, each.parts) - (self._rows == each.total).astype(float) for each in sums]
        )
        self._spreads = spreads[self._rows]
        self._never_negative = floor_of(grid.values[self._rows]) == 0
        self._moves = self._moves_without(np.zeros(len(self._rows), dtype=bool))

    def _moves_without(self, fixed: Bools) -> Floats:
        spreads = np.where(fixed, 0, self._spreads)
        return spreads[:, np.newaxis] * np.linalg.pinv(self._sums * spreads, rcond=1e-13)

    def __call__(self, means: Floats) -> None:
        """At the real origin, which is the last, zeros stay and nothing turns negative."""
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
            # What is left of a total whose parts are all zero is rounding.
            after[np.abs(after[:, -1]) < 1e-12 * np.abs(before[:, -1]), -1] = 0
        means[self._rows] = np.where(np.isnan(means[self._rows]), np.nan, after)


class _SparseProjection:
    """For a hierarchy of any size, in which each total has one sum, over series that are no totals.

    With S the summing matrix and W the variances, the leaves move by W S' (W_totals + S W S')⁻¹ times the
    gaps between the totals and their sums. The system is as sparse as the hierarchy, and is factorised once.
    """

    def __init__(self, grid: Grid, sums: Sequence[RowSum], spreads: Floats) -> None:
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        self._summing = SummingMatrix(sums, len(spreads))
        summing, variances = self._summing.sparse, (spreads / max(spreads.max(), 1e-300)) ** 2
        self._moves = (diags_array(variances) @ summing.T).tocsr()
        own = variances[self._summing.totals] + 1e-12 * (summing @ variances)
        system = summing @ self._moves + diags_array(np.where(own > 0, own, 1))
        # The totals of fewest leaves go first: they share leaves with few others, so little fills in.
        self._order = np.argsort([len(each.parts) for each in sums], kind="stable")
        ordered = system.tocsr()[self._order][:, self._order].tocsc()
        self._factors = splu(ordered, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
        self._floors = floor_of(grid.values)[:, np.newaxis]

    def __call__(self, means: Floats) -> None:
        """Zeros stay and nothing turns negative. The totals are then summed again."""
        before, totals = np.nan_to_num(means), self._summing.totals
        gaps = np.nan_to_num(means[totals] - self._summing @ before)
        gaps[self._order] = self._factors.solve(gaps[self._order])
        after = np.where(before == 0, 0, np.maximum(before + self._moves @ gaps, self._floors))
        after[totals] = self._summing @ after
        np.copyto(means, after, where=~np.isnan(means))
