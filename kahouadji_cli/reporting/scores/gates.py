"""Conditions that a scripted run must meet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from kahouadji_cli.reporting.phrases import percent
from kahouadji_cli.scoring.scoreboard import Scoreboard

_MOST_NAMED = 10
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Gate:
    passed: bool
    message: str

    def __str__(self) -> str:
        return f"Gate {'passed' if self.passed else 'FAILED'}: {self.message}"


def beats(board: Scoreboard, model: str, baseline: str, margin: float) -> Gate:
    """`margin` is in percent of the baseline's SAE; over several series, of the geometric mean ratio."""
    for name in filter(board.failed.__contains__, (model, baseline)):
        role = name if name == model else f"the baseline {name}"
        return Gate(
            False,
            f"{model} cannot be compared with {baseline}: {percent(board.failed[name])} of the fits of "
            f"{role} failed, and --allow-failures is {board.rules.failures_allowed:g}%.",
        )
    gain = 1 - board.ratio(model, baseline)
    gap = f"{percent(abs(gain))} {'below' if gain > 0 else 'above'}" if gain else "the same as"
    needed = f"at least {margin:g}% below" if margin else "below"
    message = f"{model}'s error is {gap} {baseline}'s; it must be {needed}."
    if board.kept[0].forecasts.saw_future(model):
        message += " It ran with hindsight."
    return Gate(bool(gain > 0 and 100 * gain >= margin), message)


def matches(
    board: Scoreboard, saved: Mapping[tuple[str, str], float], tolerance: float, hints: Mapping[str, str]
) -> Gate:
    """Every saved SAE, by series and model, must come out again within `tolerance` percent, either way.

    `hints` says, by model, what to add if that model's have moved.
    """
    rows, sae = {name: row for row, name in enumerate(board.names)}, board.sae
    faults, moved = [], set()
    for (series, model), expected in saved.items():
        if series not in rows or model not in board.models:
            faults.append(f"{model} on {series} did not run")
            continue
        found = float(sae[rows[series], board.models.index(model)])
        reach = (tolerance / 100 + _ROUNDING) * abs(expected) + board.slack[rows[series], 0]
        if not math.fabs(found - expected) <= reach:
            moved.add(model)
            faults.append(f"{model} on {series} was {expected:.8g} and is {found:.8g}")
    if not faults:
        return Gate(True, f"all {len(saved):,} saved SAE are matched within {tolerance:g}%.")
    message = (
        f"{len(faults):,} of {len(saved):,} saved SAE are not matched within {tolerance:g}%: "
        f"{'; '.join(faults[:_MOST_NAMED])}."
    )
    return Gate(False, " ".join([message, *(hint for model, hint in hints.items() if model in moved)]))
