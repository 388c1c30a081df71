"""Which method wins over many data sets?"""

import hashlib
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.by_model import subfolder
from kahouadji_cli.errors import InputError, naming_task
from kahouadji_cli.models import registry
from kahouadji_cli.models.model_list import split_list
from kahouadji_cli.output.files import check_outputs
from kahouadji_cli.reading.saved.leaderboards import read_saved_skills
from kahouadji_cli.reporting.scores.gates import Gate
from kahouadji_cli.reporting.suites import gates
from kahouadji_cli.scoring.leaderboard import Leaderboard, TaskScores
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.usecases.backtest import PlannedBacktest, plan_backtest, run_backtest
from kahouadji_cli.usecases.evaluation import USUAL_TOLERANCE, gated_models
from kahouadji_cli.usecases.requests import EvaluationOptions, Output, Suite, Task

_log = logging.getLogger(__name__)
_USUAL_BASELINE = "snaive"


@dataclass(frozen=True, eq=False)
class Benchmark:
    board: Leaderboard
    gates: Sequence[Gate]
    """The suite's, and then those of single tasks."""
    provenance: Mapping[str, Any]


def benchmark(suite: Suite, options: EvaluationOptions, output: Output) -> Benchmark:
    """Every task is read and checked before any model is fitted."""
    against = str(options.against or _USUAL_BASELINE)
    built_in = [name for name in split_list(against) if name.partition("(")[0].lower() in registry.MODELS]
    wanted = ",".join(filter(None, [suite.models, *built_in]))
    _check_paths(suite, options, output)
    saved = read_saved_skills(options.expect) if options.expect else None
    planned = [_plan_task(task, wanted, against) for task in suite.tasks]
    models = tuple(planned[0].plan.job.columns)
    if len(models) < 2:
        raise InputError(
            f"A leaderboard needs a model beside {against}. List models in the suite, or give --models."
        )
    baselines = tuple(registry.resolve_columns(against, models))
    gated = gated_models(options, models, baselines)
    tasks, own_gates, sources = [], [], {}
    for number, task in enumerate(suite.tasks, 1):
        _log.info("Running %s, task %d of %d.", task.name, number, len(suite.tasks))
        with naming_task(task.name):
            resume = task.machines.resume and subfolder(task.machines.resume, task.name)
            machines = replace(task.machines, resume=resume)
            evaluation = run_backtest(planned.pop(0), machines, resume_by_model=True).evaluation
        tasks.append(_task_scores(task.name, evaluation.board, models, baselines))
        own_gates += [replace(each, message=f"on {task.name}, {each.message}") for each in evaluation.gates]
        sources[task.name] = _task_facts(evaluation.provenance)
    board = Leaderboard(models, baselines, tasks)
    checks = [
        gates.beats(board, model, other, options.margin or 0)
        for model in gated
        for other in baselines
        if other != model
    ]
    if saved:
        checks.append(
            gates.matches(board, saved, USUAL_TOLERANCE if options.tolerance is None else options.tolerance)
        )
    provenance = suite.invocation.provenance(_hash_of_all([each["data_sha256"] for each in sources.values()]))
    result = Benchmark(
        board, [*checks, *own_gates], provenance | {"notes": suite.notes, "protocols": sources}
    )
    _write_files(result, suite.notes, output)
    return result


def _check_paths(suite: Suite, options: EvaluationOptions, output: Output) -> None:
    """No task may write over another's input or output."""
    inputs = [suite.invocation.config, options.expect, *(task.request.source for task in suite.tasks)]
    taken = [each for each in inputs if each]
    written: set[Path] = set()
    for files in (output.files(), *(task.request.output.files() for task in suite.tasks)):
        check_outputs(files, taken)
        if twice := written.intersection(paths := {path.resolve() for path in files.values()}):
            raise InputError(
                f"{twice.pop()} would be written twice. Give each task's file a name of its own."
            )
        written |= paths


def _plan_task(task: Task, models: str, against: str) -> PlannedBacktest:
    _log.info("Reading %s.", task.name)
    with naming_task(task.name):
        return plan_backtest(
            task.request,
            replace(task.run_options, models=models),
            replace(task.evaluation_options, against=against),
        )


def _task_scores(name: str, board: Scoreboard, models: Sequence[str], baselines: Sequence[str]) -> TaskScores:
    board = board.only(models)
    return TaskScores(
        name,
        len(board.names),
        board.metric.name,
        {baseline: board.ratios(baseline) for baseline in baselines},
        np.zeros(len(models), int) if board.failures is None else board.failures.sum(axis=0),
        np.isin(models, list(board.failed)),
        np.array(list(map(board.kept[0].forecasts.saw_future, models))),
        np.array([board.seconds[model] for model in models]) if board.seconds else None,
    )


def _hash_of_all(hashes: Sequence[str]) -> str:
    return hashlib.sha256("".join(hashes).encode()).hexdigest()


def _task_facts(provenance: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: provenance[name]
        for name in ("data_sha256", "protocol", "skipped", "revisions")
        if name in provenance
    }


def _write_files(result: Benchmark, notes: Sequence[str], output: Output) -> None:
    if not (output.plot or output.report or output.workbook):
        return
    from kahouadji_cli.output import plots
    from kahouadji_cli.output.report.page import write_report
    from kahouadji_cli.output.workbook import write_workbook
    from kahouadji_cli.reporting.suites import files

    page = files.leaderboard_page(result.board, result.gates, notes, result.provenance, output.title)
    if output.plot:
        plots.save(files.leaderboard_figure(result.board), output.plot)
    if output.report:
        write_report(output.report, page)
    if output.workbook:
        write_workbook(output.workbook, files.leaderboard_book(result.board, page))
