"""The grid that `auto` makes of a panel."""

import numpy as np

from kahouadji_cli.models.base import Panel
from kahouadji_cli.structure.grid import Grid as Grid

MOST_PERIODS = 120
"""Older values are left out. Longer series speak for themselves, and are not pooled."""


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
    keys = {name: key for name, key in panel.keys.items() if name in rows}
    return Grid(
        rows,
        values[order, : seen[-1] + 1],
        panel.season_length,
        periods - 1 - int(seen[-1]),
        keys,
        panel.measures,
    )
