"""The panel stage of `auto`: own forecasts, pooled, linked and added up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kahouadji_cli.floor import apply_floor
from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.grid import MOST_PERIODS, Grid, grid_of
from kahouadji_cli.models.auto.local import CLOSED, local_forecast, local_forecasts
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.pooled.draft import Draft, pooled_draft
from kahouadji_cli.models.auto.pooled.links import links_of
from kahouadji_cli.models.auto.pooled.ranges import bounds_by_row
from kahouadji_cli.models.auto.pooled.reconciliation import reconcile, relate
from kahouadji_cli.models.auto.pooled.special import (
    revised_prediction,
    special_revisions,
    without_regressor_series,
)
from kahouadji_cli.models.auto.regressors import forecast_with_covariates
from kahouadji_cli.models.auto.revision import Revision
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.base import GlobalFit, Panel, Prediction
from kahouadji_cli.models.bottom_up import describe_sum
from kahouadji_cli.series import Floats
from kahouadji_cli.structure.finding.grades import names_grades
from kahouadji_cli.structure.finding.relations import Relations


@dataclass(frozen=True, eq=False)
class SeriesForecast(GlobalFit):
    """One series' forecast. Without bounds, the local model's must serve."""

    prediction: Prediction
    interval_scale: float = 1
    """What a regressor does to those."""


@dataclass(frozen=True, eq=False)
class PanelForecasts(GlobalFit):
    """A series that is not here gets a local forecast."""

    forecasts: Mapping[str, SeriesForecast] = field(default_factory=dict)

    def for_series(self, name: str) -> GlobalFit:
        return self.forecasts.get(name) or GlobalFit()


def panel_forecasts(panel: Panel, horizon: int, find: bool, pool: bool, parts: Parts) -> PanelForecasts:
    """Nothing here depends on which series are wanted, but for leaving out what is not."""
    panel = without_regressor_series(panel) if parts.regression else panel
    grid = grid_of(panel) if len(panel.pasts) > 1 or panel.known_ahead else None
    if grid is None:
        return PanelForecasts()
    grid, relations = relate(grid, panel, find, parts)
    year = grid.season_length
    steps, wanted = max(grid.unknown + horizon, year), {grid.rows[name]: name for name in panel.wanted}
    needed = sorted(relations.involved().union(wanted if panel.known_ahead and not parts.regression else ()))
    lengths = sorted(map(len, panel.pasts.values()))
    is_short = (
        year <= growth.MOST_TERMS and steps <= TUNING.most_years_ahead * year and not panel.second_season
    )
    # The grades of a school share a calendar, whatever their labels.
    may_pool = (
        pool
        and (panel.dated or relations.schools or names_grades(grid))
        and grid.live.sum() >= TUNING.least_series
    )
    is_pooled = bool(may_pool and is_short and lengths[len(lengths) // 2] <= MOST_PERIODS)
    names = grid.names
    revisions = special_revisions(
        panel, [names[row] for row in sorted({*needed, *wanted})], horizon, pool, is_pooled, parts
    )
    forecasts: dict[int, SeriesForecast] = {}
    if is_pooled or needed:
        draft = (
            pooled_draft(grid, relations, steps, parts)
            if is_pooled
            else _local_draft(grid, panel, needed, steps, parts)
        )
        _revise_draft(draft, grid, {row: revisions[names[row]] for row in needed if names[row] in revisions})
        forecasts = _reconcile_and_bound(draft, grid, panel, relations, needed, horizon, parts)
    settled = forecasts.keys() & set(needed)
    if is_short and lengths[-1] <= MOST_PERIODS and not grid.unknown:
        rest = local_forecasts(grid, wanted.keys() - forecasts.keys(), horizon, parts)
        forecasts = {row: SeriesForecast(prediction) for row, prediction in rest.items()} | forecasts
    for row, name in wanted.items():
        if name in revisions or (panel.known_ahead and parts.regression):
            ordinary = forecasts[row].prediction if row in forecasts else None
            forecasts[row] = SeriesForecast(
                revised_prediction(panel, name, ordinary, revisions.get(name), row in settled, horizon, parts)
            )
    return PanelForecasts({name: forecasts[row] for row, name in wanted.items() if row in forecasts})


def _revise_draft(draft: Draft, grid: Grid, revisions: Mapping[int, Revision]) -> None:
    """Before the totals are made to add up, and before students are carried forward."""
    live = grid.live
    for row, revision in revisions.items():
        if live[row]:
            mean = draft.means[row, -1, grid.unknown :][: len(revision.prediction.mean)]
            mean[:], draft.details[row] = revision.mean(mean), revision.method(draft.details[row])


def _reconcile_and_bound(
    draft: Draft,
    grid: Grid,
    panel: Panel,
    relations: Relations,
    needed: Sequence[int],
    horizon: int,
    parts: Parts,
) -> dict[int, SeriesForecast]:
    interval_scales = _use_regressors(draft, grid, panel, needed, horizon, parts)
    links = links_of(grid, relations, panel.structure, draft.origins, draft.means.shape[2], parts)
    means = draft.with_idle_series(reconcile(grid, relations, links, draft.origins, draft.means))
    details = _final_details(
        draft.details, {link.row: link.detail for link in links if link.detail}, relations, grid, panel
    )
    ahead = slice(grid.unknown, grid.unknown + horizon)
    bounds = bounds_by_row(grid, draft, means, ahead, interval_scales, parts)
    means = means[:, -1, ahead].copy()

    def forecasts(row: int) -> SeriesForecast:
        return SeriesForecast(Prediction(means[row], bounds(row), details[row]), float(interval_scales[row]))

    is_known = np.isfinite(means.sum(axis=1))
    return {row: forecasts(row) for row in map(grid.rows.__getitem__, panel.wanted) if is_known[row]}


def _local_draft(grid: Grid, panel: Panel, rows: Sequence[int], steps: int, parts: Parts) -> Draft:
    means, details = np.full((len(grid.rows), 1, steps), np.nan), [""] * len(grid.rows)
    names, live = grid.names, grid.live
    for row in filter(live.__getitem__, rows):
        history = panel.histories[names[row]]
        prediction = local_forecast(history.earlier(grid.unknown), steps, parts)
        means[row, 0], details[row] = prediction.mean, prediction.detail
    return Draft(np.array([grid.values.shape[1]]), means, details)


def _use_regressors(
    draft: Draft, grid: Grid, panel: Panel, rows: Sequence[int], horizon: int, parts: Parts
) -> Floats:
    """Moves the draft's forecasts from the real origin, and gives what that does to each series' errors."""
    interval_scales, names, steps = np.ones(len(grid.rows)), grid.names, grid.unknown + horizon
    for row in rows if panel.known_ahead else ():
        mean = draft.means[row, -1, :steps]
        if names[row] in panel.known_ahead:
            known = panel.known_ahead[names[row]][-steps:]
            mean[-len(known) :] = np.where(np.isnan(known), mean[-len(known) :], known)
        elif not parts.regression and draft.details[row] != CLOSED and not np.isnan(mean).any():
            values = grid.values[row, np.argmax(~np.isnan(grid.values[row])) :]
            own = panel.known_ahead_of(names[row])
            if own and (found := forecast_with_covariates(values, own, grid.season_length, steps)):
                mean[:] = apply_floor((1 - found.weight) * mean + found.mean, values)
                draft.details[row], interval_scales[row] = (
                    found.detail(draft.details[row]),
                    found.interval_scale,
                )
    return interval_scales


def _final_details(
    own: list[str], linked: Mapping[int, str], relations: Relations, grid: Grid, panel: Panel
) -> list[str]:
    details = [detail if detail == CLOSED else linked.get(row, detail) for row, detail in enumerate(own)]
    names = grid.names
    if relations.is_declared:
        for each in relations.sums:
            details[each.total] = describe_sum(panel.histories[names[each.total]])
        return details
    for row in {row for each in relations.sums for row in (each.total, *each.parts)}:
        details[row] += "" if details[row] == CLOSED else ", adjusted so that the totals add up"
    return details
