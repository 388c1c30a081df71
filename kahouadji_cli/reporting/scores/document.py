"""A whole comparison, in the order in which it is read."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.scores import chance, tables
from kahouadji_cli.reporting.scores.gates import Gate
from kahouadji_cli.reporting.scores.groups import Breakdowns, group_records, group_table
from kahouadji_cli.reporting.scores.records import summary_records, superseded_fields
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.tallies import EQUAL, board_of
from kahouadji_cli.table import Block

_LEADERS = 3
_SERIES_SAMPLED = 10


@dataclass(frozen=True)
class View:
    """How much people are shown."""

    label: Label
    further_scores: Sequence[str]
    with_tests: bool
    with_each_series: bool
    is_brief: bool = False
    """One screen, for several series."""
    notes: Sequence[str] = ()
    next_steps: Sequence[str] = ()


def for_people(board: Scoreboard, gates: Sequence[Gate], breakdowns: Breakdowns, view: View) -> list[Block]:
    """The verdict and the gates, then the summary, the groups, and each series."""
    label, several = view.label, len(board.names) > 1
    opening: list[Block] = [tables.HINDSIGHT_WARNING] if board.hindsight else []
    blocks = [*opening, verdict(board, label).text, *map(str, gates)]
    groups = [group_table(board, by, each, label) for by, each in breakdowns.items()]
    if several and view.is_brief:
        each = tables.winners(board, label, None if view.with_each_series else _SERIES_SAMPLED)
        note = " ".join([*each.notes, *view.notes])
        each = replace(each, notes=[note] if note else [])
        return [*blocks, tables.summary(board, label, _LEADERS), *groups, each, *view.next_steps]
    if several:
        blocks.append(tables.summary(board, label))
        blocks += [tables.mean_scores(board, label)] if view.further_scores else []
        blocks += [chance.tests_table(board, label)] if view.with_tests else []
    blocks += groups
    if not view.with_each_series:
        more = "For each series' own scores, add --format csv, --series NAME or --all-tables."
        return [*blocks, *tables.choosing_note(board, label), *view.notes, more]
    blocks += [tables.winners(board, label)] if several else []
    for scores in board.kept:
        own = board_of(scores, board.rules)
        blocks.append(tables.comparison(own, label, view.further_scores))
        blocks += [chance.tests_table(own, label)] if view.with_tests else []
    return [*blocks, " ".join([tables.legend(board), *view.notes]), *view.next_steps]


def for_programs(
    board: Scoreboard, gates: Sequence[Gate], breakdowns: Breakdowns, with_tests: bool
) -> dict[str, Any]:
    """The fields of the JSON result that speak of all the series. They never mention the yardsticks."""
    said, summary = verdict(board.without_yardsticks), summary_records(board.contest, with_tests)
    fields = {
        "hindsight": board.hindsight,
        "metric": board.metric.name,
        "weights": board.weighted_by or EQUAL,
        "verdict": said.text,
        "verdict_p": said.p_value,
        "verdict_skill": (lead := said.lead)
        and {
            "model": lead.model,
            "against": lead.baseline,
            "skill": lead.skill,
            "lo": lead.low,
            "hi": lead.high,
        },
        "gates": [asdict(gate) for gate in gates],
        "summary": records(summary),
    }
    if superseded := superseded_fields(summary):
        fields["superseded"] = superseded
    if breakdowns:
        fields["by"] = {by: group_records(board, by, groups) for by, groups in breakdowns.items()}
    if with_tests and len(board.names) > 1:
        fields["rank_tests"] = chance.rank_tests(board.contest)
    return fields
