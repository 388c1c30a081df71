"""What `backtest` and `score` both do with forecasts: score them, apply the gates and write the report."""

import logging
import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.output.spool import Spool
from kahouadji_cli.reading.saved.scores import read_saved_scores
from kahouadji_cli.reading.saved.weights import read_weights
from kahouadji_cli.reporting.scores import gates
from kahouadji_cli.reporting.scores.groups import Breakdowns
from kahouadji_cli.reporting.scores.tables import HINDSIGHT_WARNING
from kahouadji_cli.scoring.groups import STEP, Catalogue, group_boards
from kahouadji_cli.scoring.metrics import METRICS
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import choose_baselines
from kahouadji_cli.scoring.series_losses import USUAL_FAILURES_ALLOWED, Rules
from kahouadji_cli.scoring.steps import StepLosses, step_errors
from kahouadji_cli.scoring.tallies import EQUAL, SIZE, Tallies, Weighting
from kahouadji_cli.series import Series
from kahouadji_cli.table import Table
from kahouadji_cli.usecases.requests import (
    AUTO_OF_VERSION,
    MOST_IN_REPORT,
    MOST_TABLES,
    EvaluationOptions,
    Output,
)
from kahouadji_cli.usecases.scorer import KeyCells, Scored, Scorer

_log = logging.getLogger(__name__)
USUAL_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class Evaluation:
    """All that `backtest` or `score` found."""

    board: Scoreboard
    breakdowns: Breakdowns
    gates: Sequence[gates.Gate]
    provenance: Mapping[str, Any]
    rows: Spool
    """Each series' scores, as CSV or JSON if either was asked for."""
    tables: Sequence[Table]
    """The same for a frame."""
    notes: Sequence[str]
    """Cautions to go with the tables."""


class Evaluator:
    """Takes the series one at a time, then gives their standing."""

    def __init__(
        self,
        options: EvaluationOptions,
        output: Output,
        models: Sequence[str],
        catalogue: Catalogue,
        yardsticks: tuple[str, ...] = (),
    ) -> None:
        """Refuses contradictory options, so make it before the work starts."""
        self._options, self._output, self._catalogue = options, output, catalogue
        self._rules = rules = _rules(options, models, yardsticks)
        self._gated = gated_models(options, models, rules.baselines)
        self._saved = read_saved_scores(options.expect) if options.expect else None
        self._weights = _weights(options.weights, catalogue)
        self._by = catalogue.resolve(options.by)
        format = output.format if output.is_for_programs else None
        self._key_cells = _key_cells(catalogue, self._by)
        cells = self._key_cells if format else {}
        self._scorer = Scorer(tuple(models), rules, format, options.significance, STEP in self._by, cells)
        self._rows = Spool(output.format)
        self._tables: list[Table] = []
        shows_all = output.workbook or (output.all_tables and not output.is_for_programs)
        self._room = sys.maxsize if shows_all else MOST_IN_REPORT if output.report else MOST_TABLES
        self._tallies = Tallies(rules, catalogue.mixes_levels())
        self._steps: list[StepLosses] = []

    def scorer(self) -> Scorer:
        """For scoring the series elsewhere. Give what it returns to `take`, in the catalogue's order."""
        names = list(self._catalogue.keys)
        return replace(self._scorer, kept=frozenset(names[: self._room]) if len(names) > self._room else None)

    def add(self, forecasts: Forecasts) -> None:
        self.take(self._scorer(forecasts))

    def take(self, scored: Scored) -> None:
        self._tallies.add(scored.tally, scored.whole if self._room > 0 else None)
        self._room -= 1
        self._steps += [scored.steps] if scored.steps else []
        if isinstance(scored.rows, Table):
            self._tables.append(scored.rows)
        elif scored.rows:
            self._rows.add(scored.rows)

    def finish(
        self,
        provenance: Mapping[str, Any],
        method: Sequence[str],
        history: Sequence[Series] = (),
        *,
        notes: Sequence[str] = (),
        auto_is_new: bool = False,
    ) -> Evaluation:
        """`method` says, a sentence an item, where the forecasts came from."""
        board = self._tallies.board(self._weights)
        _require_counted_series(board)
        checks = self._gates(board.contest, auto_is_new)
        evaluation = Evaluation(
            board, self._breakdowns(board), checks, provenance, self._rows, self._tables, notes
        )
        if self._output.plot:
            from kahouadji_cli.output import plots
            from kahouadji_cli.reporting.scores.page import scores_figure

            plots.save(scores_figure(board, history), self._output.plot)
        if self._output.report or self._output.workbook:
            self._write_files(evaluation, method, history)
        if board.hindsight:
            _log.warning(HINDSIGHT_WARNING)
        return evaluation

    def _breakdowns(self, board: Scoreboard) -> Breakdowns:
        return {
            by: step_errors(self._steps, board)
            if by == STEP
            else group_boards(board, self._catalogue.labels(by))
            for by in self._by
        }

    def _write_files(self, evaluation: Evaluation, method: Sequence[str], history: Sequence[Series]) -> None:
        from kahouadji_cli.output.report.page import write_report
        from kahouadji_cli.output.workbook import write_workbook
        from kahouadji_cli.reporting.scores.page import scores_page
        from kahouadji_cli.reporting.scores.workbook import scores_book

        output = self._output
        board, breakdowns = evaluation.board, evaluation.breakdowns
        page = scores_page(board, breakdowns, method, evaluation.provenance, evaluation.notes, history)
        page = replace(page, title=output.title or page.title, further=list(map(str, evaluation.gates)))
        if output.report:
            write_report(output.report, page)
        if output.workbook:
            write_workbook(output.workbook, scores_book(board, breakdowns, self._key_cells, page, history))

    def _gates(self, board: Scoreboard, auto_is_new: bool) -> list[gates.Gate]:
        margin, tolerance = self._options.margin or 0, self._options.tolerance
        checks = [
            gates.beats(board, model, baseline, margin)
            for model in self._gated
            for baseline in board.baselines
            if baseline != model
        ]
        if self._saved:
            hints = _hints_on_auto(self._saved.version) if auto_is_new else {}
            tolerance = USUAL_TOLERANCE if tolerance is None else tolerance
            checks.append(gates.matches(board, self._saved.sae, tolerance, hints))
        return checks


def _rules(options: EvaluationOptions, models: Sequence[str], yardsticks: tuple[str, ...]) -> Rules:
    against = None if options.against is None else resolve_columns(options.against, models)
    allowed = USUAL_FAILURES_ALLOWED if options.allow_failures is None else options.allow_failures
    if not 0 <= allowed <= 100:
        raise InputError(f"--allow-failures is {allowed:g}. Give a percentage from 0 to 100.")
    if (metric := METRICS.get(str(options.metric or "sae").lower())) is None:
        raise unknown("metric", str(options.metric), METRICS)
    return Rules(choose_baselines(models, against), yardsticks, allowed, metric, tuple(options.scores))


def _weights(given: Any, catalogue: Catalogue) -> Weighting:
    if given is None or (isinstance(given, str) and given.lower() in (EQUAL, SIZE)):
        return Weighting((given or EQUAL).lower())
    source = str(given) if isinstance(given, str | os.PathLike) else "given"
    return Weighting(source, read_weights(given, catalogue.keys))


def _key_cells(catalogue: Catalogue, by: Sequence[str]) -> KeyCells:
    """Any grouping brings every key column, so that the rows can be regrouped in a spreadsheet."""
    groupings = [name for name in by if name != STEP]
    others = {name: catalogue.labels(name) for name in groupings if name not in catalogue.columns}
    return {
        name: {column: key.get(column) for column in catalogue.columns}
        | {column: labels[name] for column, labels in others.items()}
        for name, key in (catalogue.keys.items() if groupings else ())
    }


def _require_counted_series(board: Scoreboard) -> None:
    if board.counted.any():
        return
    if board.metric.scores_bounds and np.isnan(board.errors).any():
        raise InputError(
            "--metric quantile needs an origin with intervals from every model. Use later origins."
        )
    if board.metric.is_scaled:
        raise InputError(
            f"--metric {board.metric.name} divides by the changes in each series before its origins, and "
            "no series that has weight shows any. Use --metric rmse, or later origins."
        )
    raise InputError("--weights size gives no series any weight, since every actual value is 0. Drop it.")


def _hints_on_auto(saved_version: str | None) -> dict[str, str]:
    """What to say if auto's scores differ from saved ones. A CSV file does not name its version."""
    ways = [
        f'for version {version}\'s, add --auto {earlier}, or auto = "{earlier}" in a config'
        for version, earlier in AUTO_OF_VERSION.items()
        if saved_version in (None, version)
    ]
    hint = f"The model auto has changed: {'; '.join(ways)}. To take the new one, save the scores again."
    return {"auto": hint} if ways else {}


def gated_models(
    evaluation_options: EvaluationOptions, models: Sequence[str], baselines: Sequence[str]
) -> list[str]:
    """The models that --gate names. Refuses gates that contradict the run."""
    for detail, option in {"margin": "gate", "tolerance": "expect"}.items():
        if getattr(evaluation_options, detail) is not None and not getattr(evaluation_options, option):
            raise InputError(f"--{detail} belongs to --{option}. Add --{option}, or drop --{detail}.")
    if not -math.inf < (margin := evaluation_options.margin or 0) <= 100:
        raise InputError(
            f"--margin is {margin:g}. Give a percentage up to 100; below 0, how much worse will do."
        )
    gated = resolve_columns(evaluation_options.gate or "", models)
    for model in gated:
        if model not in models:
            raise InputError(f"--gate must name a model of this run. {unknown('model', model, models)}")
        if not set(baselines) - {model}:
            raise InputError(f"--gate {model} has no baseline to beat. Name one with --against.")
    return gated
