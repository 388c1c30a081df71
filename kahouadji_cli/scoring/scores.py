"""Every score of one series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.counts import Contest, complete_years, contest, totals_by, year_numbers
from kahouadji_cli.scoring.measures import (
    SECONDS,
    absolute_errors,
    interval_measures,
    metric_measure,
    point_measures,
)
from kahouadji_cli.scoring.metrics import SAE, Metric
from kahouadji_cli.series import Floats

USUAL_BASELINES = ("hw", "arima")


@dataclass(frozen=True, eq=False)
class Scores:
    """One series' errors, and its counts against the baselines."""

    forecasts: Forecasts
    """The scored rows."""
    first_target: int
    baselines: tuple[str, ...]
    measures: dict[str, Floats]
    closest: Contest | None
    yearly: Contest | None
    fits: int
    """How many origins each model was fitted at, scored or not."""

    @property
    def models(self) -> tuple[str, ...]:
        return self.forecasts.models

    @property
    def sae(self) -> Floats:
        return self.measures["sae"]


def with_models(forecasts: Forecasts, models: Sequence[str]) -> Forecasts:
    """A Forecasts table with only these models, in this order."""
    if tuple(models) == forecasts.models:
        return forecasts
    return replace(
        forecasts,
        models=tuple(models),
        values=forecasts.values[:, [forecasts.models.index(name) for name in models]],
        bounds={key: pair for key, pair in forecasts.bounds.items() if key[0] in models},
        failures=forecasts.failures and {name: forecasts.failures.get(name, 0) for name in models},
    )


def choose_baselines(models: Sequence[str], against: Sequence[str] | None) -> tuple[str, ...]:
    """The models that the others are compared with: as named, or the usual ones among those that ran."""
    if against is None:
        return tuple(name for name in USUAL_BASELINES if name in models)
    for name in against:
        if name not in models:
            raise InputError(f"--against must name models of this run. {unknown('model', name, models)}")
    return tuple(dict.fromkeys(against))


def score_series(
    forecasts: Forecasts,
    baselines: Sequence[str] = (),
    metrics: Sequence[Metric] = (),
    first_target: int | None = None,
) -> Scores:
    """The usual measures and the papers' counts, which are always of absolute errors, and any `metrics`.

    Years are counted from `first_target`, by default the first period forecast.
    """
    if first_target is None:
        first_target = int(min(forecasts.cutoffs.min() + 1, forecasts.periods.min()))
    is_missing = np.isnan(forecasts.actual)
    scored = forecasts.rows(~is_missing) if is_missing.any() else forecasts
    with np.errstate(over="ignore", invalid="ignore"):
        measures = point_measures(scored) | interval_measures(scored)
        measures |= {each.name: metric_measure(each, scored) for each in metrics if each != SAE}
    if forecasts.seconds is not None:
        measures[SECONDS] = np.array([forecasts.seconds.get(model, np.nan) for model in forecasts.models])
    fits = len(set(forecasts.cutoffs.tolist()))
    if not baselines:
        return Scores(scored, first_target, (), measures, None, None, fits)
    rows = [forecasts.models.index(name) for name in baselines]
    errors, sizes = absolute_errors(scored), np.abs(scored.actual)
    by_year = totals_by(year_numbers(scored, first_target), np.vstack([errors, sizes]))
    by_year = by_year[:, complete_years(scored, first_target)]
    closest, yearly = contest(errors, sizes, rows), contest(by_year[:-1], by_year[-1], rows)
    return Scores(scored, first_target, tuple(baselines), measures, closest, yearly, fits)
