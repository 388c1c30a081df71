"""Every series' losses at each of its origins: the evidence for the tests."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kahouadji_cli.scoring.series_losses import overlap
from kahouadji_cli.series import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class OriginLosses:
    """A cell is one origin of one series. Cells list each series' origins in turn, so none is empty."""

    models: tuple[str, ...]
    values: Floats
    """(cells, models)"""
    profiles: Floats
    """(cells, 2): see `Tally`."""
    cell_cutoffs: Ints
    """(cells,)"""
    lengths: Ints
    """(series,): how many cells each has."""
    horizons: Ints
    """(series,)"""

    def of(self, model: str) -> Floats:
        return self.values[:, self.models.index(model)]

    def among(self, series: Bools) -> "OriginLosses":
        if series.all():
            return self
        cells = np.repeat(series, self.lengths)
        return replace(
            self,
            values=self.values[cells],
            profiles=self.profiles[cells],
            cell_cutoffs=self.cell_cutoffs[cells],
            lengths=self.lengths[series],
            horizons=self.horizons[series],
        )

    def spread(self, by_series: Floats) -> Floats:
        """From (series,) to (cells,)."""
        return np.repeat(by_series, self.lengths)

    def totals(self, by_cell: Floats) -> Floats:
        """From (cells,) to (series,)."""
        return np.add.reduceat(by_cell, self.starts)

    def shares(self, by_cell: Floats) -> Floats:
        """(cells,) values that are not negative, each over its series' total."""
        totals = self.totals(by_cell)
        return by_cell / self.spread(np.where(totals > 0, totals, 1))

    def nearest_profile(self, shares: Floats) -> Floats:
        """(cells,): for each series, the one of its two profiles that these shares follow more closely."""
        even, growing = self.profiles.T
        grows = self.totals((shares - growing) ** 2) < self.totals((shares - even) ** 2)
        nearest: Floats = np.where(np.repeat(grows, self.lengths), growing, even)
        return nearest

    @cached_property
    def starts(self) -> Ints:
        return np.append(0, self.lengths.cumsum()[:-1])

    @cached_property
    def cutoffs(self) -> Ints:
        """(origins,): those of any series, in order."""
        return np.unique(self.cell_cutoffs)

    @cached_property
    def origins(self) -> Ints:
        """(cells,): places in `cutoffs`."""
        return np.searchsorted(self.cutoffs, self.cell_cutoffs)

    @cached_property
    def overlap(self) -> int:
        return overlap(self.cutoffs, int(self.horizons.max()))
