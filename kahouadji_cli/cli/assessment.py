"""What `backtest` and `score` both do with forecasts: score them, print, report and apply the gates."""

import logging
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import click

from kahouadji_cli.cli import printing
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.output.formats import records
from kahouadji_cli.reading.saved.scores import read_saved_sae
from kahouadji_cli.reporting.scores import chance, gates, tables
from kahouadji_cli.reporting.scores.records import score_records, summary_records
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import choose_baselines, score_series
from kahouadji_cli.table import Block

_log = logging.getLogger(__name__)
_USUAL_TOLERANCE = 0.1


class Assessment:
    def __init__(self, arguments: dict[str, Any], models: Sequence[str], declares_sums: bool = False) -> None:
        """Refuses contradictory options, so make it before the work starts."""
        self._arguments = arguments
        self._format = printing.chosen_format(arguments["format"])
        against = arguments["against"]
        self._baselines = choose_baselines(
            models, None if against is None else resolve_columns(against, models)
        )
        self._gated = self._gated_models(models)
        self._saved = read_saved_sae(arguments["expect"]) if arguments["expect"] else None
        self._spool = printing.Spool(self._format) if self._format in ("csv", "json") else None
        kept = printing.MOST_IN_REPORT if arguments["report"] else printing.MOST_TABLES
        self._board = Scoreboard(
            sys.maxsize if arguments["all_tables"] and not self._spool else kept, declares_sums
        )

    def _gated_models(self, models: Sequence[str]) -> list[str]:
        for detail, option in {"margin": "gate", "tolerance": "expect"}.items():
            if self._arguments[detail] is not None and not self._arguments[option]:
                raise InputError(f"--{detail} belongs to --{option}. Add --{option}, or drop --{detail}.")
        gated = resolve_columns(self._arguments["gate"] or "", models)
        for model in gated:
            if model not in models:
                raise InputError(f"--gate must name a model of this run. {unknown('model', model, models)}")
            if not set(self._baselines) - {model}:
                raise InputError(f"--gate {model} has no baseline to beat. Name one with --against.")
        return gated

    def add(self, forecasts: Forecasts) -> None:
        scores = score_series(forecasts, self._baselines)
        self._board.add(scores)
        if self._spool:
            self._spool.add(score_records(scores, self._arguments["significance"]))

    def finish(self, provenance: dict[str, Any], method: Sequence[str]) -> None:
        """`method` says, a sentence an item, where the forecasts came from."""
        board, checks = self._board, self._gates()
        if self._arguments["report"]:
            from kahouadji_cli.cli.reports import write_scores_report

            write_scores_report(self._arguments["report"], board, [*method, *map(str, checks)], provenance)
        if board.hindsight:
            _log.warning(tables.HINDSIGHT_WARNING)
        if self._spool:
            document = {
                "hindsight": board.hindsight,
                "verdict": verdict(board),
                "gates": [asdict(check) for check in checks],
                "summary": records(summary_records(board, self._arguments["significance"])),
            }
            self._spool.print(provenance | document | self._overall_tests(), "scores")
            _log.info(document["verdict"])
        else:
            printing.show(self._blocks(printing.model_label(self._format)), self._format)
        sys.stdout.flush()
        for check in checks:
            _log.info(str(check))
        if not all(check.passed for check in checks):
            raise click.exceptions.Exit(1)

    def _overall_tests(self) -> dict[str, Any]:
        wanted = self._arguments["significance"] and len(self._board.names) > 1
        return {"rank_tests": chance.rank_tests(self._board)} if wanted else {}

    def _gates(self) -> list[gates.Gate]:
        margin, tolerance = self._arguments["margin"] or 0, self._arguments["tolerance"]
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

    def _blocks(self, label: Callable[[str], str]) -> list[Block]:
        board, with_tests = self._board, self._arguments["significance"]
        blocks: list[Block] = [tables.HINDSIGHT_WARNING] if board.hindsight else []
        if len(board.names) > 1:
            blocks.append(tables.summary(board, label))
            blocks += [chance.overall_tests(board, label)] if with_tests else []
        if len(board.names) > printing.MOST_TABLES and not self._arguments["all_tables"]:
            blocks.append("For each series' own scores, add --format csv, --series NAME or --all-tables.")
            return [*blocks, verdict(board, label)]
        blocks += [tables.winners(board, label)] if len(board.names) > 1 else []
        for scores in board.kept:
            blocks.append(tables.comparison(scores, label, self._arguments["scores"]))
            blocks += [chance.series_tests(scores, label)] if with_tests else []
        return [*blocks, tables.legend(self._baselines), verdict(board, label)]
