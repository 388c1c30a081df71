"""Every series' forecasts before they follow their flows and are made to add up."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.local import CLOSED
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.pooled.paths import own_paths
from kahouadji_cli.models.auto.pooled.pooling import pooled
from kahouadji_cli.models.auto.weighing import OWN_MODELS
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.grid import Grid

_MOST_ORIGINS, _MOST_ORIGINS_IF_LARGE, _LARGE_PANEL = 48, 18, 2000
"""Thousands of series say enough from fewer origins, which spares time and memory."""


@dataclass(frozen=True, eq=False)
class Draft:
    """Forecasts from the real origin, which is the last, and from earlier ones that show what has worked."""

    origins: Ints
    means: Floats
    """(series, origins, horizon). NaN where a series has not begun or has ended, so it adds to no total."""
    details: list[str]
    trusted: Bools | None = None
    """(series, periods), where there is a record from earlier origins."""
    if_it_runs: Floats | None = None
    """Shaped as `means`: the forecasts of a series that has no recent value, should it come back."""

    def with_idle_series(self, means: Floats) -> Floats:
        """Reconciled `means`, completed by the series that took no part."""
        return means if self.if_it_runs is None else np.where(np.isnan(means), self.if_it_runs, means)


def pooled_draft(grid: Grid, relations: Relations, steps: int, parts: Parts) -> Draft:
    """The global model's forecasts of every series, `steps` ahead."""
    periods = grid.values.shape[1]
    most = _MOST_ORIGINS if len(grid.rows) < _LARGE_PANEL else _MOST_ORIGINS_IF_LARGE
    origins = np.arange(min(periods, max(grid.season_length + 1, periods - most)), periods + 1)
    paths = own_paths(grid, origins, steps)
    # A grade's growth is its cohort's, and says nothing of how the others' growth lasts.
    members = ~np.isin(np.arange(len(grid.rows)), [row for school in relations.schools for row in school])
    learnt = pooled(paths, members & ~paths.closed, grid.season_length)
    details = np.where(paths.closed, 0, np.where(learnt.took_part, 1, 2)).tolist()
    means = learnt.means / paths.lifts[:, origins - 1, np.newaxis]
    return Draft(
        origins, means, [(CLOSED, learnt.detail, OWN_MODELS)[each] for each in details], paths.trusted
    )
