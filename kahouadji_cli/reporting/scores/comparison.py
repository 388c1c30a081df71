"""The verdict and the summary as a Python caller is given them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.scores.gates import Gate
from kahouadji_cli.reporting.scores.groups import Breakdowns, group_records
from kahouadji_cli.reporting.scores.records import summary_records
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.table import Cell


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare` found. Printed, it is the verdict and the gates."""

    verdict: str
    p_value: float | None
    """Of `best` against `rival`, allowing for every model tried. None where there can be no test."""
    best: str | None
    """None if every model had too many failed fits."""
    rival: str | None
    """The strongest baseline, or the runner-up if a baseline won or there is none."""
    skill: float | None
    """The share of the rival's error that the best saves."""
    interval: tuple[float, float] | None
    """95%, for the skill. It leaves out zero just when the p-value is below 0.05."""
    summary: pd.DataFrame
    """A row a model, best first, with the fields of the JSON result's summary."""
    by: Mapping[str, pd.DataFrame]
    """For each name given as `by`, the summary within each group."""
    gates: Sequence[str]
    passed: bool
    """Whether every gate passed. True if there are none."""

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.gates])


def comparison_of(board: Scoreboard, gates: Sequence[Gate], breakdowns: Breakdowns) -> Comparison:
    """What `compare` gives: the figures of the JSON result, as a typed record."""
    said = verdict(board)
    lead = said.lead
    return Comparison(
        verdict=said.text,
        p_value=said.p_value,
        best=said.best,
        rival=lead.baseline if lead else None,
        skill=lead.skill if lead else None,
        interval=lead.interval if lead else None,
        summary=_frame(records(summary_records(board.contest))),
        by={name: _frame(group_records(board, name, each)) for name, each in breakdowns.items()},
        gates=list(map(str, gates)),
        passed=all(each.passed for each in gates),
    )


def _frame(rows: Sequence[Mapping[str, Cell]]) -> pd.DataFrame:
    """With NaN for what is undefined, so that a column of figures stays one."""
    return pd.DataFrame(
        [{name: float("nan") if cell is None else cell for name, cell in row.items()} for row in rows]
    )
