"""What `backtest` and `score` both do with forecasts: score them, apply the gates and write the report."""

import logging
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.output.spool import Spool, render_rows
from kahouadji_cli.reading.saved.scores import read_saved_sae
from kahouadji_cli.reporting.scores import gates
from kahouadji_cli.reporting.scores.records import score_records
from kahouadji_cli.reporting.scores.tables import HINDSIGHT_WARNING
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import choose_baselines, score_series
from kahouadji_cli.series import Series
from kahouadji_cli.table import Table
from kahouadji_cli.usecases.requests import FRAME, MOST_IN_REPORT, MOST_TABLES, Judging, Output

_log = logging.getLogger(__name__)
_USUAL_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class Judgement:
    board: Scoreboard
    gates: Sequence[gates.Gate]
    provenance: Mapping[str, Any]
    rows: Spool
    """Each series' scores, as CSV or JSON if either was asked for."""
    tables: Sequence[Table]
    """The same for a frame."""


class Judge:
    def __init__(
        self, judging: Judging, output: Output, models: Sequence[str], declares_sums: bool = False
    ) -> None:
        """Refuses contradictory options, so make it before the work starts."""
        self._judging, self._output = judging, output
        against = None if judging.against is None else resolve_columns(judging.against, models)
        self._baselines = choose_baselines(models, against)
        self._gated = _gated_models(judging, models, self._baselines)
        self._saved = read_saved_sae(judging.expect) if judging.expect else None
        self._rows = Spool(output.format)
        self._tables: list[Table] = []
        shows_all = output.workbook or (output.all_tables and not output.is_for_programs)
        kept = sys.maxsize if shows_all else MOST_IN_REPORT if output.report else MOST_TABLES
        self._board = Scoreboard(kept, declares_sums)

    def add(self, forecasts: Forecasts) -> None:
        scores = score_series(forecasts, self._baselines)
        self._board.add(scores)
        if self._output.format == FRAME:
            self._tables.append(score_records(scores, self._judging.significance))
        elif self._output.is_for_programs:
            self._rows.add(
                render_rows(score_records(scores, self._judging.significance), self._output.format)
            )

    def finish(
        self, provenance: Mapping[str, Any], method: Sequence[str], history: Sequence[Series] = ()
    ) -> Judgement:
        """`method` says, a sentence an item, where the forecasts came from."""
        checks = self._gates()
        if self._output.report or self._output.workbook:
            self._write_files(provenance, [*method, *map(str, checks)], history)
        if self._board.hindsight:
            _log.warning(HINDSIGHT_WARNING)
        return Judgement(self._board, checks, provenance, self._rows, self._tables)

    def _write_files(
        self, provenance: Mapping[str, Any], method: Sequence[str], history: Sequence[Series]
    ) -> None:
        from kahouadji_cli.output.report.page import write_report
        from kahouadji_cli.output.workbook import write_workbook
        from kahouadji_cli.reporting.scores.page import scores_page
        from kahouadji_cli.reporting.scores.workbook import scores_book

        output = self._output
        page = scores_page(self._board, method, provenance)
        page = replace(page, title=output.title or page.title)
        if output.report:
            write_report(output.report, page)
        if output.workbook:
            write_workbook(output.workbook, scores_book(self._board, page, history))

    def _gates(self) -> list[gates.Gate]:
        margin, tolerance = self._judging.margin or 0, self._judging.tolerance
        checks = [
            gates.beats(self._board, model, baseline, margin)
            for model in self._gated
            for baseline in self._baselines
            if baseline != model
        ]
        if self._saved:
            checks.append(
                gates.matches(self._board, self._saved, _USUAL_TOLERANCE if tolerance is None else tolerance)
            )
        return checks


def _gated_models(judging: Judging, models: Sequence[str], baselines: Sequence[str]) -> list[str]:
    for detail, option in {"margin": "gate", "tolerance": "expect"}.items():
        if getattr(judging, detail) is not None and not getattr(judging, option):
            raise InputError(f"--{detail} belongs to --{option}. Add --{option}, or drop --{detail}.")
    gated = resolve_columns(judging.gate or "", models)
    for model in gated:
        if model not in models:
            raise InputError(f"--gate must name a model of this run. {unknown('model', model, models)}")
        if not set(baselines) - {model}:
            raise InputError(f"--gate {model} has no baseline to beat. Name one with --against.")
    return gated
