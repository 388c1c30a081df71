"""What `backtest` and `score` both do with forecasts: score them, apply the gates and write the report."""

import logging
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.output.spool import Rows, Spool, render_rows
from kahouadji_cli.reading.saved.scores import read_saved_scores
from kahouadji_cli.reporting.scores import gates
from kahouadji_cli.reporting.scores.records import score_records
from kahouadji_cli.reporting.scores.tables import HINDSIGHT_WARNING
from kahouadji_cli.scoring.scoreboard import Scoreboard, Tallies
from kahouadji_cli.scoring.scores import Scores, choose_baselines, score_series, with_models
from kahouadji_cli.scoring.series_losses import USUAL_FAILURES_ALLOWED, Rules, Tally, tally
from kahouadji_cli.series import Series
from kahouadji_cli.table import Table
from kahouadji_cli.usecases.requests import (
    AUTO_OF_VERSION,
    FRAME,
    MOST_IN_REPORT,
    MOST_TABLES,
    EvaluationOptions,
    Output,
)

_log = logging.getLogger(__name__)
_USUAL_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class Evaluation:
    board: Scoreboard
    gates: Sequence[gates.Gate]
    provenance: Mapping[str, Any]
    rows: Spool
    """Each series' scores, as CSV or JSON if either was asked for."""
    tables: Sequence[Table]
    """The same for a frame."""
    notes: Sequence[str]
    """Cautions to go with the tables."""


@dataclass(frozen=True, eq=False)
class Scored:
    tally: Tally
    whole: Scores | None
    rows: Rows | Table | None
    """For programs."""


@dataclass(frozen=True)
class Scorer:
    """The part of judging that needs only one series, and so can travel to where it ran."""

    models: tuple[str, ...]
    """Without the yardsticks."""
    rules: Rules
    format: str | None
    """Of the rows for programs, if there are any."""
    with_tests: bool
    kept: frozenset[str] | None = None
    """The series whose whole scores are wanted. None is all."""

    def __call__(self, forecasts: Forecasts) -> Scored:
        scores = asked = score_series(forecasts, self.rules.baselines)
        rows: Rows | Table | None = None
        if self.format:
            if self.rules.yardsticks:
                asked = score_series(with_models(forecasts, self.models), self.rules.baselines)
            table = score_records(asked, self.rules, self.with_tests)
            rows = table if self.format == FRAME else render_rows(table, self.format)
        is_kept = self.kept is None or forecasts.name in self.kept
        return Scored(tally(scores, self.rules), scores if is_kept else None, rows)


class Evaluator:
    def __init__(
        self,
        evaluation_options: EvaluationOptions,
        output: Output,
        models: Sequence[str],
        declares_sums: bool = False,
        yardsticks: tuple[str, ...] = (),
    ) -> None:
        """Refuses contradictory options, so make it before the work starts."""
        self._judging, self._output = evaluation_options, output
        against = (
            None
            if evaluation_options.against is None
            else resolve_columns(evaluation_options.against, models)
        )
        self._baselines = choose_baselines(models, against)
        self._gated = _gated_models(evaluation_options, models, self._baselines)
        self._saved = read_saved_scores(evaluation_options.expect) if evaluation_options.expect else None
        allowed = (
            USUAL_FAILURES_ALLOWED
            if evaluation_options.allow_failures is None
            else evaluation_options.allow_failures
        )
        if math.isnan(allowed):
            raise InputError("--allow-failures is nan. Give a percentage from 0 to 100.")
        rules = Rules(self._baselines, yardsticks, allowed)
        format = output.format if output.is_for_programs else None
        self._scorer = Scorer(tuple(models), rules, format, evaluation_options.significance)
        self._rows = Spool(output.format)
        self._tables: list[Table] = []
        shows_all = output.workbook or (output.all_tables and not output.is_for_programs)
        self._room = sys.maxsize if shows_all else MOST_IN_REPORT if output.report else MOST_TABLES
        self._tallies = Tallies(rules, declares_sums)

    def scorer(self, names: Sequence[str]) -> Scorer:
        """For scoring these series elsewhere. Give what it returns to `take`, in their order."""
        return replace(self._scorer, kept=frozenset(names[: self._room]) if len(names) > self._room else None)

    def add(self, forecasts: Forecasts) -> None:
        self.take(self._scorer(forecasts))

    def take(self, scored: Scored) -> None:
        self._tallies.add(scored.tally, scored.whole if self._room > 0 else None)
        self._room -= 1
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
        board = self._tallies.board()
        checks = self._gates(board.contest, auto_is_new)
        evaluation = Evaluation(board, checks, provenance, self._rows, self._tables, notes)
        if self._output.plot:
            from kahouadji_cli.output import plots
            from kahouadji_cli.reporting.scores.page import scores_figure

            plots.save(scores_figure(board, history), self._output.plot)
        if self._output.report or self._output.workbook:
            self._write_files(evaluation, [*method, *map(str, checks)], history)
        if board.hindsight:
            _log.warning(HINDSIGHT_WARNING)
        return evaluation

    def _write_files(self, evaluation: Evaluation, method: Sequence[str], history: Sequence[Series]) -> None:
        from kahouadji_cli.output.report.page import write_report
        from kahouadji_cli.output.workbook import write_workbook
        from kahouadji_cli.reporting.scores.page import scores_page
        from kahouadji_cli.reporting.scores.workbook import scores_book

        output = self._output
        page = scores_page(evaluation.board, method, evaluation.provenance, evaluation.notes, history)
        page = replace(page, title=output.title or page.title)
        if output.report:
            write_report(output.report, page)
        if output.workbook:
            write_workbook(output.workbook, scores_book(evaluation.board, page, history))

    def _gates(self, board: Scoreboard, auto_is_new: bool) -> list[gates.Gate]:
        margin, tolerance = self._judging.margin or 0, self._judging.tolerance
        checks = [
            gates.beats(board, model, baseline, margin)
            for model in self._gated
            for baseline in self._baselines
            if baseline != model
        ]
        if self._saved:
            hints = _hints_on_auto(self._saved.version) if auto_is_new else {}
            tolerance = _USUAL_TOLERANCE if tolerance is None else tolerance
            checks.append(gates.matches(board, self._saved.sae, tolerance, hints))
        return checks


def _hints_on_auto(saved_version: str | None) -> dict[str, str]:
    """What to say if auto's scores differ from saved ones. A CSV file does not name its version."""
    ways = [
        f'for version {version}\'s, add --auto {earlier}, or auto = "{earlier}" in a config'
        for version, earlier in AUTO_OF_VERSION.items()
        if saved_version in (None, version)
    ]
    hint = f"The model auto has changed: {'; '.join(ways)}. To take the new one, save the scores again."
    return {"auto": hint} if ways else {}


def _gated_models(
    evaluation_options: EvaluationOptions, models: Sequence[str], baselines: Sequence[str]
) -> list[str]:
    for detail, option in {"margin": "gate", "tolerance": "expect"}.items():
        if getattr(evaluation_options, detail) is not None and not getattr(evaluation_options, option):
            raise InputError(f"--{detail} belongs to --{option}. Add --{option}, or drop --{detail}.")
    gated = resolve_columns(evaluation_options.gate or "", models)
    for model in gated:
        if model not in models:
            raise InputError(f"--gate must name a model of this run. {unknown('model', model, models)}")
        if not set(baselines) - {model}:
            raise InputError(f"--gate {model} has no baseline to beat. Name one with --against.")
    return gated
