"""Which method wins on this data?"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from kahouadji_cli.backtesting.by_model import run_plan_by_model
from kahouadji_cli.backtesting.notes import narrow_bounds
from kahouadji_cli.backtesting.outcomes import run_plan
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.regressors import foresight
from kahouadji_cli.backtesting.run import Outcome
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.lineup import list_entries
from kahouadji_cli.names import is_k24
from kahouadji_cli.output import flat
from kahouadji_cli.output.table_files import Part, render, table_writer
from kahouadji_cli.reporting.scores.tables import UNITS_NOTE
from kahouadji_cli.scoring.groups import Catalogue
from kahouadji_cli.scoring.scores import with_models
from kahouadji_cli.series import Dataset
from kahouadji_cli.usecases.evaluation import Evaluation, Evaluator
from kahouadji_cli.usecases.prepare import prepare, run_provenance
from kahouadji_cli.usecases.requests import FRAME, EvaluationOptions, Machines, Request
from kahouadji_cli.usecases.scorer import Scored, Scorer

_YARDSTICKS = ("snaive", "auto")
_LEVELS_FOR_QUANTILES = (80, 95)


@dataclass(frozen=True, eq=False)
class PlannedBacktest:
    """A backtest whose data have been read and whose options have been checked. No model has been fitted."""

    request: Request
    plan: Plan
    evaluator: Evaluator
    seed: int
    auto_is_new: bool


@dataclass(frozen=True, eq=False)
class Backtest:
    dataset: Dataset
    evaluation: Evaluation
    forecasts: Sequence[Forecasts]
    """Kept only for a frame."""


@dataclass(frozen=True, eq=False)
class _Finished:
    scored: Scored
    forecast_rows: Part | None
    fit_rows: Part | None
    forecasts: Forecasts | None


@dataclass(frozen=True)
class _Finisher:
    """All that can be done for one series where it ran, so that little is left for the one coordinator."""

    scorer: Scorer
    forecasts_file: Path | None
    fits_file: Path | None

    def __call__(self, outcome: Outcome) -> _Finished:
        asked = with_models(outcome.forecasts, self.scorer.models)
        forecast_rows = fit_rows = None
        if self.forecasts_file:
            forecast_rows = render(self.forecasts_file, flat.forecast_columns(asked))
        if self.fits_file:
            details = {key: detail for key, detail in outcome.details.items() if key[1] in asked.models}
            fit_rows = render(self.fits_file, flat.fit_columns(asked, details))
        kept = asked if self.scorer.format == FRAME else None
        return _Finished(self.scorer(outcome.forecasts), forecast_rows, fit_rows, kept)


def backtest(
    request: Request,
    run_options: RunOptions,
    evaluation_options: EvaluationOptions,
    machines: Machines,
    models_chosen: bool = True,
) -> Backtest:
    """Run a rolling-origin backtest, score it, apply the gates and write the files."""
    return run_backtest(plan_backtest(request, run_options, evaluation_options, models_chosen), machines)


def plan_backtest(
    request: Request,
    run_options: RunOptions,
    evaluation_options: EvaluationOptions,
    models_chosen: bool = True,
) -> PlannedBacktest:
    """Unless the user has chosen the models, people are shown the yardsticks too."""
    output = request.output
    yardsticks = _YARDSTICKS if output.reaches_people and not models_chosen else ()
    if evaluation_options.metric == "quantile" and not run_options.level:
        run_options = replace(run_options, level=_LEVELS_FOR_QUANTILES)
    plan = prepare(
        request,
        replace(run_options, models=[*list_entries(run_options.models), *yardsticks]),
        evaluation_options.expect,
        evaluation_options.weights,
    )
    models = [name for name in plan.job.columns if name not in yardsticks]
    catalogue = Catalogue.of([subject.series for subject in plan.subjects], plan.dataset.structure)
    evaluator = Evaluator(evaluation_options, output, models, catalogue, yardsticks)
    return PlannedBacktest(request, plan, evaluator, run_options.seed, run_options.auto is None)


def run_backtest(planned: PlannedBacktest, machines: Machines, resume_by_model: bool = False) -> Backtest:
    """With `resume_by_model`, kept work serves a run with other models too, at the cost of more memory."""
    request, plan, evaluator, output = (
        planned.request,
        planned.plan,
        planned.evaluator,
        planned.request.output,
    )
    finish = _Finisher(evaluator.scorer(), output.forecasts, output.fits)
    run = run_plan_by_model if resume_by_model and machines.resume else run_plan
    kept = []
    with (
        table_writer(output.forecasts) as write_forecasts,
        table_writer(output.fits) as write_fits,
        request.progress(len(plan.subjects)) as advance,
        closing(run(plan, finish, machines.jobs, machines.scheduler, resume=machines.resume)) as results,
    ):
        for result in results:
            evaluator.take(result.scored)
            write_forecasts(result.forecast_rows)
            write_fits(result.fit_rows)
            kept += [result.forecasts] if result.forecasts else []
            advance()
    facts = {"seed": planned.seed, "protocol": plan.job.protocol.facts(), "skipped": plan.skipped}
    evaluation = evaluator.finish(
        run_provenance(request, plan) | facts,
        _method(plan),
        [subject.series for subject in plan.subjects],
        notes=[*foresight(plan.dataset), *([UNITS_NOTE] if _depends_on_units(plan) else [])],
        auto_is_new=planned.auto_is_new,
    )
    return Backtest(plan.dataset, evaluation, kept)


def _method(plan: Plan) -> list[str]:
    skipped = [f"Skipped as too short: {', '.join(plan.skipped)}."] if plan.skipped else []
    return [
        *plan.dataset.notes,
        f"Rolling-origin backtest: {plan.job.protocol}.",
        *skipped,
        *narrow_bounds(plan),
    ]


def _depends_on_units(plan: Plan) -> bool:
    """The units cancel from a sum of equal powers, and so wherever a year is one value."""
    models = [model.unwrap() for name, model in plan.job.models.items() if is_k24(name)]
    powers = [getattr(path[0], "power", None) for model in models if (path := model.fast_path())]
    return plan.dataset.series[0].season_length > 1 and any(
        power in (None, "stochastic") or (isinstance(power, tuple) and len(set(power)) > 1)
        for power in powers
    )
