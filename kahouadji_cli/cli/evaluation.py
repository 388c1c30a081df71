"""Printing what `backtest` and `score` found."""

import logging
import shlex
import sys
from typing import TYPE_CHECKING

import click

from kahouadji_cli.cli import printing
from kahouadji_cli.usecases.requests import MOST_TABLES, EvaluationOptions, Output

if TYPE_CHECKING:
    from kahouadji_cli.usecases.evaluation import Evaluation

_log = logging.getLogger(__name__)


def show_evaluation(
    evaluation: "Evaluation", evaluation_options: EvaluationOptions, output: Output, *next_steps: str
) -> None:
    from kahouadji_cli.reporting.scores import document

    board = evaluation.board
    if output.is_for_programs:
        fields = document.for_programs(
            board, evaluation.gates, evaluation.breakdowns, evaluation_options.significance
        )
        evaluation.rows.write(printing.for_programs(), {**evaluation.provenance, **fields}, "scores")
        _log.info(fields["verdict"])
    else:
        every = output.all_tables or len(board.names) <= MOST_TABLES
        wants_all = output.all_tables or evaluation_options.scores or evaluation_options.significance
        is_brief = output.format == "table" and len(board.names) > 1 and not wants_all
        steps = [_how_to_see_more(board.names[0])] * is_brief + list(next_steps)
        view = document.View(
            printing.model_label(output.format),
            evaluation_options.scores,
            evaluation_options.significance,
            every,
            is_brief,
            evaluation.notes,
            [" ".join(steps)] if steps and output.format == "table" else [],
        )
        printing.show(
            document.for_people(board, evaluation.gates, evaluation.breakdowns, view), output.format
        )
    sys.stdout.flush()
    # On a terminal, people have just seen the gates on stdout.
    for gate in evaluation.gates if output.is_for_programs or not sys.stdout.isatty() else ():
        _log.info(str(gate))
    if not all(gate.passed for gate in evaluation.gates):
        raise click.exceptions.Exit(1)


def _how_to_see_more(series: str) -> str:
    return f"For one series' full table, add --series {shlex.quote(series)}; for every table, --all-tables."
