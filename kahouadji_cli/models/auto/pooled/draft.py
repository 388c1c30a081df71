"""Every series' forecasts before they follow their flows and are made to add up."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.local import CLOSED, UNCHANGED
from kahouadji_cli.models.auto.occasional import Timetable, timetables, without_pauses
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.pooled.common_shocks import common_shifts, lifts_of, shock_factors
from kahouadji_cli.models.auto.pooled.paths import own_paths
from kahouadji_cli.models.auto.pooled.pooling import fit_regression
from kahouadji_cli.models.auto.refining.padded import PaddedLogs
from kahouadji_cli.models.auto.refining.refine import refine
from kahouadji_cli.models.auto.refining.traits import Traits, traits_of
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.auto.weighing import OWN_MODELS
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.grid import Grid

_SHRUNK = ", then drawn towards its own level as far as it is noisy"
_LEVEL = "its own recent level, since it has too many gaps to show a growth"
_OVERRULED = "its own recent values, which have forecast it better than the file's growth has"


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
    occasional: Mapping[int, tuple[Timetable, Floats]] = field(default_factory=dict)
    """By row: when a series runs, and its size if it does, from the real origin."""

    def with_idle_series(self, means: Floats) -> Floats:
        """Reconciled `means`, completed by the series that took no part."""
        return means if self.if_it_runs is None else np.where(np.isnan(means), self.if_it_runs, means)


def pooled_draft(grid: Grid, relations: Relations, steps: int, parts: Parts) -> Draft:
    """The global model's forecasts of every series, `steps` ahead."""
    year, periods = grid.season_length, grid.values.shape[1]
    most = TUNING.most_origins if len(grid.rows) < TUNING.large_panel else TUNING.most_origins_if_large
    origins = np.arange(min(periods, max(year + 1, periods - most)), periods + 1)
    patterns = timetables(grid.values, year, steps) if parts.occasional else {}
    sizes = replace(grid, values=without_pauses(grid.values, patterns))
    means, details, trusted = _sizes_ahead(sizes, relations, origins, steps, parts)
    occasional = {row: (timetable, means[row, -1].copy()) for row, timetable in patterns.items()}
    for row, timetable in patterns.items():
        means[row, -1] *= timetable.shares
        # From earlier origins, it is the forecast of the size that the intervals must learn from.
        means[row, :-1] *= growth.outcomes(grid.values[[row]], origins[:-1], steps)[0] != 0
        details[row] = timetable.describe(details[row])
    known = ~np.isnan(grid.values)
    goes_on = (known[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)[:, origins - 1, np.newaxis]
    return Draft(origins, np.where(goes_on, means, np.nan), details, trusted, means, occasional)


def _sizes_ahead(
    grid: Grid, relations: Relations, origins: Ints, steps: int, parts: Parts
) -> tuple[Floats, list[str], Bools]:
    """The draft's means, details and trusted values, for series that run."""
    year, traits = grid.season_length, traits_of(grid, relations, parts.shrinking)
    shifts = common_shifts(grid.values, year) if parts.shocks else np.zeros(grid.values.shape)
    lifts = lifts_of(shifts, year)
    paths = own_paths(
        replace(grid, values=grid.values * lifts), origins, steps, traits.is_irregular, parts.shrinking
    )
    paths = replace(paths, trusted=paths.trusted & (shifts == 0))
    # A grade's growth is its cohort's, and says nothing of how the others' growth lasts.
    is_grade = np.isin(np.arange(len(lifts)), [row for school in relations.schools for row in school])
    members = ~(is_grade | paths.closed | traits.is_irregular)
    learnt = fit_regression(replace(paths, lifts=paths.lifts * lifts), members, year)
    means, details = learnt.means, np.where(learnt.took_part, learnt.detail, OWN_MODELS).astype(object)
    details[traits.is_constant & parts.shrinking], details[paths.closed] = UNCHANGED, CLOSED
    if (parts.shrinking or parts.overruling) and (free := traits.can_shrink & ~paths.closed).any():
        past = PaddedLogs(np.where(np.isnan(grid.values), np.nan, paths.smooth), traits.is_count, year)
        refined, is_overruled = refine(past, traits, origins, means, paths.means, parts)
        means[free] = refined[free]
        details[free] += _SHRUNK * parts.shrinking
        details[free & traits.is_irregular], details[free & is_overruled] = _LEVEL, _OVERRULED
    # Back to the level that each series had at each origin.
    means /= paths.lifts[:, origins - 1, np.newaxis]
    if shifts.any():
        means *= shock_factors(shifts, year, origins, steps)
    if parts.shrinking:
        means = _whole_if_small(means, traits)
    return means, details.tolist(), paths.trusted


def _whole_if_small(means: Floats, traits: Traits) -> Floats:
    """The median of a count is a whole number. In a sum, the roundings would add up."""
    may_round = (traits.is_count & ~traits.is_in_a_sum)[:, np.newaxis, np.newaxis]
    return np.where(may_round & (np.abs(means) < TUNING.whole_below), means.round(), means)
