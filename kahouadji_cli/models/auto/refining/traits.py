"""What kind of series each one is, as far as the global model treats kinds differently."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.grid import Grid


@dataclass(frozen=True, eq=False)
class Traits:
    """Each is (series,)."""

    is_constant: Bools
    can_shrink: Bools
    """Whether a series varies and has never been negative, so that it has padded logarithms."""
    is_count: Bools
    is_in_a_sum: Bools
    gaps: Floats
    """The share of its recent periods that lack a value."""
    is_irregular: Bools
    """Whether it lacks so many, even in the seasons in which it runs, that it shows no growth."""


def traits_of(grid: Grid, relations: Relations, may_be_irregular: bool) -> Traits:
    """A period in which no series has a value, such as one that the user set aside, is no gap."""
    values, year = grid.values, grid.season_length
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    can_shrink = (lowest >= 0) & (highest > lowest)
    known, periods = ~np.isnan(values), np.arange(values.shape[1])
    counted = (known.cumsum(axis=1) > 0) * known.any(axis=0) * TUNING.record_memory ** (periods[::-1] / year)
    runs_in = np.column_stack([known[:, season::year].any(axis=1) for season in range(year)])
    gaps, in_own_seasons = (
        (weights * ~known).sum(axis=1) / weights.sum(axis=1)
        for weights in (counted, counted * runs_in[:, periods % year])
    )
    summed = [row for each in relations.sums for row in (each.total, *each.parts)]
    return Traits(
        highest == lowest,
        can_shrink,
        growth.are_counts(values),
        np.isin(np.arange(len(values)), summed),
        gaps,
        (in_own_seasons > TUNING.most_gaps) & can_shrink & may_be_irregular,
    )
