"""The series of a panel that need a special method: intermittent ones, and those with regressors."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from kahouadji_cli.models.auto.bounds import move_prediction
from kahouadji_cli.models.auto.intermittent.forecast import intermittent_forecasts
from kahouadji_cli.models.auto.local import local_forecast
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.revision import Revision
from kahouadji_cli.models.base import Panel, Prediction


def without_regressor_series(panel: Panel) -> Panel:
    """A regressor teaches the others nothing of their growth. It stays if the user relates it to them."""
    structure = panel.structure
    related = structure.members.union(flow.feeder for flow in structure.flows)
    dropped = panel.known_ahead.keys() - related
    pasts = {name: past for name, past in panel.pasts.items() if name not in dropped}
    return replace(panel, pasts=pasts) if dropped else panel


def special_revisions(
    panel: Panel, names: Sequence[str], horizon: int, pool: bool, is_pooled: bool, parts: Parts
) -> dict[str, Revision]:
    """`is_pooled` says whether the ordinary forecasts learn from the whole file."""
    # Series that each count their own periods may hide different calendars, and so each other's futures.
    pool = pool and (panel.dated or panel.shares_counter)
    counts = intermittent_forecasts(panel, names, horizon, pool) if parts.intermittent else {}
    revisions = {name: Revision(1, prediction) for name, prediction in counts.items()}
    if not (parts.regression and panel.known_ahead):
        return revisions
    from kahouadji_cli.models.auto.covariates.forecast import covariate_revisions

    local = partial(local_forecast, parts=parts)
    for name, revision in covariate_revisions(panel, names, horizon, local, pool, is_pooled).items():
        revisions[name] = Revision(1, revision.apply(counts[name])) if name in counts else revision
    return revisions


def revised_prediction(
    panel: Panel,
    name: str,
    ordinary: Prediction | None,
    revision: Revision | None,
    is_settled: bool,
    horizon: int,
    parts: Parts,
) -> Prediction:
    """A series' final forecast, with bounds. `is_settled` says that `ordinary.mean` holds the revision.

    What is lacking is made here, since the series' own job sees only the periods that have regressors.
    """
    if revision and ordinary and is_settled and name not in panel.structure.totals:
        # A series that a flow has carried forward instead owes nothing to the revision.
        revision = revision if revision.method("") in ordinary.detail else None
    if revision and revision.weight == 1 and revision.prediction.bounds:
        if not (ordinary and is_settled):
            return revision.apply(revision.prediction)
    elif not (ordinary and ordinary.bounds):
        local = local_forecast(panel.histories[name], horizon, parts)
        ordinary = move_prediction(local, ordinary.mean, ordinary.detail) if ordinary else local
    if not revision:
        return ordinary
    return (
        revision.around(ordinary, ordinary.mean, ordinary.detail) if is_settled else revision.apply(ordinary)
    )
