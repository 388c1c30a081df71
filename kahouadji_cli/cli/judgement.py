"""Printing what `backtest` and `score` found."""

import logging
import shlex
import sys
from typing import TYPE_CHECKING

import click

from kahouadji_cli.cli import printing
from kahouadji_cli.usecases.requests import MOST_TABLES, Judging, Output

if TYPE_CHECKING:
    from kahouadji_cli.usecases.judging import Judgement

_log = logging.getLogger(__name__)


def show_judgement(judgement: "Judgement", judging: Judging, output: Output, *next_steps: str) -> None:
    from kahouadji_cli.reporting.scores import document

    board = judgement.board
    if output.is_for_programs:
        fields = document.for_programs(board, judgement.gates, judging.significance)
        judgement.rows.write(printing.for_programs(), {**judgement.provenance, **fields}, "scores")
        _log.info(fields["verdict"])
    else:
        every = output.all_tables or len(board.names) <= MOST_TABLES
        wants_all = output.all_tables or judging.scores or judging.significance
        is_brief = output.format == "table" and len(board.names) > 1 and not wants_all
        steps = [_how_to_see_more(board.names[0])] * is_brief + list(next_steps)
        view = document.View(
            printing.model_label(output.format),
            judging.scores,
            judging.significance,
            every,
            is_brief,
            judgement.notes,
            [" ".join(steps)] if steps and output.format == "table" else [],
        )
        printing.show(document.for_people(board, view), output.format)
    sys.stdout.flush()
    for gate in judgement.gates:
        _log.info(str(gate))
    if not all(gate.passed for gate in judgement.gates):
        raise click.exceptions.Exit(1)


def _how_to_see_more(series: str) -> str:
    return f"For one series' full table, add --series {shlex.quote(series)}; for every table, --all-tables."
