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
    gain = 1 - board.ratios(baseline)[board.models.index(model)]
    message = (
        f"{model}'s error is {percent(abs(gain))} {'below' if gain > 0 else 'above'} {baseline}'s; "
        f"it must be {f'at least {margin:g}% ' if margin else ''}below."
    )
    if board.kept[0].forecasts.saw_future(model):
        message += " It ran with hindsight."
    return Gate(bool(gain > 0 and 100 * gain >= margin), message)


def matches(board: Scoreboard, saved: Mapping[tuple[str, str], float], tolerance: float) -> Gate:
    """Every saved SAE, by series and model, must come out again within `tolerance` percent, either way."""
    rows, sae = {name: row for row, name in enumerate(board.names)}, board.sae
    faults = []
    for (series, model), expected in saved.items():
        if series not in rows or model not in board.models:
            faults.append(f"{model} on {series} did not run")
            continue
        found = float(sae[rows[series], board.models.index(model)])
        if not math.fabs(found - expected) <= (tolerance / 100 + _ROUNDING) * abs(expected):
            faults.append(f"{model} on {series} was {expected:.8g} and is {found:.8g}")
    if not faults:
        return Gate(True, f"all {len(saved):,} saved SAE are matched within {tolerance:g}%.")
    listed = "; ".join(faults[:_MOST_NAMED])
    return Gate(
        False, f"{len(faults):,} of {len(saved):,} saved SAE are not matched within {tolerance:g}%: {listed}."
    )
