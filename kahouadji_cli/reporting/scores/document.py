"""A whole comparison, in the order in which it is read."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.scores import chance, tables
from kahouadji_cli.reporting.scores.gates import Gate
from kahouadji_cli.reporting.scores.records import summary_records
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring.scoreboard import Scoreboard, board_of
from kahouadji_cli.table import Block

_LEADERS = 3
_SERIES_SAMPLED = 10


@dataclass(frozen=True)
class View:
    label: Label
    further_scores: Sequence[str]
    with_tests: bool
    with_each_series: bool
    is_brief: bool = False
    """One screen, for several series."""
    notes: Sequence[str] = ()
    next_steps: Sequence[str] = ()


def for_people(board: Scoreboard, view: View) -> list[Block]:
    label, several = view.label, len(board.names) > 1
    opening: list[Block] = [tables.HINDSIGHT_WARNING] if board.hindsight else []
    blocks = [*opening, verdict(board, label).text]
    if several and view.is_brief:
        each = tables.winners(board, label, None if view.with_each_series else _SERIES_SAMPLED)
        note = " ".join([*each.notes, *view.notes])
        each = replace(each, notes=[note] if note else [])
        return [*blocks, tables.summary(board, label, _LEADERS), each, *view.next_steps]
    if several:
        blocks.append(tables.summary(board, label))
        blocks += [chance.tests_table(board, label)] if view.with_tests else []
    if not view.with_each_series:
        more = "For each series' own scores, add --format csv, --series NAME or --all-tables."
        return [*blocks, *tables.choosing_note(board, label), *view.notes, more]
    blocks += [tables.winners(board, label)] if several else []
    for scores in board.kept:
        own = board_of(scores, board.rules)
        blocks.append(tables.comparison(own, label, view.further_scores))
        blocks += [chance.tests_table(own, label)] if view.with_tests else []
    return [*blocks, " ".join([tables.legend(board), *view.notes]), *view.next_steps]


def for_programs(board: Scoreboard, gates: Sequence[Gate], with_tests: bool) -> dict[str, Any]:
    """The fields of the JSON result that speak of all the series. They never mention the yardsticks."""
    contest = board.contest
    said = verdict(board.only([model for model in board.models if model not in board.rules.yardsticks]))
    return {
        "hindsight": board.hindsight,
        "verdict": said.text,
        "verdict_p": said.p_value,
        "gates": [asdict(gate) for gate in gates],
        "summary": records(summary_records(contest, with_tests)),
    } | ({"rank_tests": chance.rank_tests(contest)} if with_tests and len(board.names) > 1 else {})
