"""A whole comparison, in the order in which it is read."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.scores import chance, tables
from kahouadji_cli.reporting.scores.gates import Gate
from kahouadji_cli.reporting.scores.records import summary_records
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.table import Block


@dataclass(frozen=True)
class View:
    label: Label
    further_scores: Sequence[str]
    with_tests: bool
    with_each_series: bool


def for_people(board: Scoreboard, view: View) -> list[Block]:
    label = view.label
    blocks: list[Block] = [tables.HINDSIGHT_WARNING] if board.hindsight else []
    if len(board.names) > 1:
        blocks.append(tables.summary(board, label))
        blocks += [chance.overall_tests(board, label)] if view.with_tests else []
    if not view.with_each_series:
        blocks.append("For each series' own scores, add --format csv, --series NAME or --all-tables.")
        return [*blocks, verdict(board, label)]
    blocks += [tables.winners(board, label)] if len(board.names) > 1 else []
    for scores in board.kept:
        blocks.append(tables.comparison(scores, label, view.further_scores))
        blocks += [chance.series_tests(scores, label)] if view.with_tests else []
    return [*blocks, tables.legend(board.baselines), verdict(board, label)]


def for_programs(board: Scoreboard, gates: Sequence[Gate], with_tests: bool) -> dict[str, Any]:
    """The fields of the JSON result that speak of all the series."""
    return {
        "hindsight": board.hindsight,
        "verdict": verdict(board),
        "gates": [asdict(gate) for gate in gates],
        "summary": records(summary_records(board, with_tests)),
    } | ({"rank_tests": chance.rank_tests(board)} if with_tests and len(board.names) > 1 else {})
