"""The past of a panel as one table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.base import Panel
from kahouadji_cli.series import Bools, Floats

MOST_PERIODS = 120
"""Older values are left out. Longer series speak for themselves, and are not pooled."""


@dataclass(frozen=True, eq=False)
class Grid:
    rows: Mapping[str, int]
    values: Floats
    """(series, periods) by the calendar, with NaN before, after and within a series."""
    season_length: int
    unknown: int
    """How many periods lie between the last column and the origin. No series has a value in them."""

    @property
    def names(self) -> list[str]:
        return list(self.rows)

    @property
    def live(self) -> Bools:
        """The series that have a value in the last period."""
        return ~np.isnan(self.values[:, -1])


def grid_of(panel: Panel) -> Grid | None:
    """None if nothing recent is known. Rows are in order of content, so that no name or order has a say."""
    periods = min(max(map(len, panel.pasts.values())), max(MOST_PERIODS, 4 * panel.season_length))
    values = np.full((len(panel.pasts), periods), np.nan)
    for row, past in zip(values, panel.pasts.values(), strict=True):
        row[-len(past) :] = past[-periods:]
    if not len(seen := np.flatnonzero(~np.isnan(values).all(axis=0))):
        return None
    names = list(panel.pasts)
    order = sorted(range(len(names)), key=lambda row: (values[row].tobytes(), names[row]))
    rows = {names[old]: new for new, old in enumerate(order)}
    return Grid(rows, values[order, : seen[-1] + 1], panel.season_length, periods - 1 - int(seen[-1]))
