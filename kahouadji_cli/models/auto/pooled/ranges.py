"""The prediction intervals of pooled series."""

from collections.abc import Callable

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.auto.bounds import Symmetric
from kahouadji_cli.models.auto.local import CLOSED
from kahouadji_cli.models.auto.occasional import without_pauses
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.pooled.draft import Draft
from kahouadji_cli.models.auto.pooled.spread import FREEDOM, deviations
from kahouadji_cli.models.base import Bounds
from kahouadji_cli.series import Floats
from kahouadji_cli.structure.grid import Grid


def bounds_by_row(
    grid: Grid, draft: Draft, means: Floats, ahead: slice, interval_scales: Floats, parts: Parts
) -> Callable[[int], Bounds | None]:
    """For the steps `ahead` of the final `means` (series, origins, steps). None where there is no record."""
    if draft.trusted is None:
        return lambda row: None
    means = means.copy() if draft.occasional else means
    forecasts = means[:, -1, ahead].copy()
    for row, (_, size) in draft.occasional.items():
        means[row, -1] = size
    values = without_pauses(grid.values, draft.occasional)
    spread = deviations(values, draft.trusted, grid.season_length, draft.origins, means, parts.ranges)
    centres, spread = means[:, -1, ahead].copy(), spread[:, ahead] * interval_scales[:, np.newaxis]
    has_spread, floors = np.isfinite(spread.sum(axis=1)).tolist(), floor_of(grid.values).tolist()

    def bounds(row: int) -> Bounds | None:
        if not has_spread[row] or draft.details[row] == CLOSED:
            return None
        usual = Symmetric(centres[row], spread[row], FREEDOM, floors[row])
        return (
            draft.occasional[row][0].bounds(usual, forecasts[row], ahead)
            if row in draft.occasional
            else usual
        )

    return bounds
