"""The next periods, with intervals."""

import logging
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.notes import narrow_bounds
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.run import Outcome
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.reporting.predictions import sentences
from kahouadji_cli.reporting.predictions.budget import Budget, assumed_clauses, target_sentence
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions, by_importance
from kahouadji_cli.reporting.retention import retention_table
from kahouadji_cli.scoring.predicted import Predicted, has_ended, track_records
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.structure.unfinished import unfinished_warning
from kahouadji_cli.usecases.prepare import prepare, run_provenance
from kahouadji_cli.usecases.requests import (
    FRAME,
    MOST_IN_REPORT,
    MOST_TABLES,
    Machines,
    Output,
    Request,
    Scenario,
)

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Predictions:
    dataset: Dataset
    ordered: OrderedPredictions
    failed: Sequence[str]
    """The models that failed on every series."""


def predict(request: Request, run_options: RunOptions, scenario: Scenario, machines: Machines) -> Predictions:
    """Forecast the periods after the data, apply any scenario, and write the files."""
    output = request.output
    is_planning = bool(scenario.assume or scenario.derive or scenario.target or output.workbook)
    # An assumption or a formula may need series that --series leaves out.
    plan = prepare(request, replace(run_options, series=()) if is_planning else run_options, predicting=True)
    has_files = bool(output.report or output.workbook)
    if not has_files and output.format in ("csv", FRAME):
        plan = plan.with_record_of(())
    elif not (has_files or output.is_for_programs or output.all_tables or is_planning):
        plan = plan.with_record_of(_shown_first(plan))
    structure = plan.structure_now()
    if is_planning:
        from kahouadji_cli.usecases.budget import plan_budget, with_every_flow, with_horizon_of_spans

        plan = with_every_flow(plan) if scenario.assume or output.workbook else plan
        plan = plan if run_options.horizon else with_horizon_of_spans(plan, scenario)
        each, budget = plan_budget(
            scenario, run_options.series, plan, lambda part: _run(part, request, machines)
        )
    else:
        each, budget = _run(plan, request, machines), Budget()
    origin = run_provenance(request, plan) | {
        "seed": run_options.seed,
        "skipped": plan.skipped,
    }
    notes = [*plan.dataset.notes, *(narrow_bounds(plan, predicting=True) if has_files else ())]
    warning, retention = unfinished_warning(plan.dataset), retention_table(plan.dataset)
    ordered = OrderedPredictions(
        each, structure, origin, notes, output.title, budget, warning=warning, retention=retention
    )
    # On a terminal, the results open with it on the very next line.
    if warning and output.format != "table":
        _log.warning(warning)
    for note in sentences.endings(each):
        _log.warning(note)
    if budget.assumptions and output.is_for_programs:
        _log.info("Assumed: %s.", assumed_clauses(budget))
    for odds in budget.odds if output.format == "csv" else ():
        _log.info(target_sentence(odds, str if len(plan.job.columns) > 1 else None))
    failed = [model for model in plan.job.columns if all(one.fallback for one in each if one.model == model)]
    for model in failed:
        _log.warning("%s failed on every series: its figures are all the fallback's.", model)
    _write_files(ordered, output)
    return Predictions(plan.dataset, ordered, failed)


def _end_of_file(dataset: Dataset) -> int | None:
    return dataset.end if dataset.dated else None


def _behind(series: Series, end_of_file: int | None) -> int:
    return 0 if end_of_file is None else end_of_file - series.start - len(series.values)


def _shown_first(plan: Plan) -> set[str]:
    """The series whose tables people are shown."""
    end, structure = _end_of_file(plan.dataset), plan.structure_now()
    every = [subject.series for subject in plan.subjects]
    ended = {each.name for each in every if has_ended(each, _behind(each, end))}
    return {each.name for each in by_importance(every, ended, structure)[:MOST_TABLES]}


def _run(plan: Plan, request: Request, machines: Machines) -> list[Predicted]:
    end, each = _end_of_file(plan.dataset), []
    with (
        request.progress(len(plan.subjects)) as advance,
        closing(
            outcomes(plan, machines.jobs, machines.scheduler, predicting=True, resume=machines.resume)
        ) as results,
    ):
        for index, outcome in enumerate(results):
            each += _predictions_of(plan.subjects[index], outcome, end)
            advance()
    return each


def _predictions_of(subject: Subject, outcome: Outcome, end_of_file: int | None) -> list[Predicted]:
    series, table, by_name = subject.series, outcome.forecasts, {one.name: one for one in subject.regressors}
    behind = _behind(series, end_of_file)
    regressors = {
        label: by_name[name] for label, name in subject.regressor_names.get(series.name, {}).items()
    }
    return [
        Predicted(
            series,
            table,
            model,
            outcome.details.get((int(table.cutoffs[0]), model), ""),
            record,
            model in outcome.fallback,
            behind,
            regressors=regressors,
        )
        for model, record in zip(table.models, track_records(outcome.record, table.models), strict=True)
    ]


def _write_files(ordered: OrderedPredictions, output: Output) -> None:
    if output.plot:
        from kahouadji_cli.output import plots, term_charts
        from kahouadji_cli.reporting.predictions.charts import titled_tracks

        every = [each for group in ordered.current for each in group]
        drawn = every[: plots.MOST_PANELS]
        plots.save(term_charts.wide_figure(list(map(titled_tracks, drawn))), output.plot)
        if len(drawn) < len(every):
            _log.info("The plot shows the first %d of %d; choose with --series.", len(drawn), len(every))
    if output.report:
        from kahouadji_cli.output.report.page import write_report
        from kahouadji_cli.reporting.predictions.page import prediction_page

        write_report(output.report, prediction_page(ordered, None if output.all_tables else MOST_IN_REPORT))
    if output.workbook:
        from kahouadji_cli.output.workbook import write_workbook
        from kahouadji_cli.reporting.predictions.workbook import prediction_book

        write_workbook(output.workbook, prediction_book(ordered))
