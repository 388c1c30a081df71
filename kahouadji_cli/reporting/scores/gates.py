"""Conditions that a scripted run must meet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.reporting.phrases import percent
from kahouadji_cli.reporting.scores.caveats import error_noun, on_the_average
from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.scoring.scoreboard import Scoreboard

_MOST_NAMED = 10
ROUNDING = 1e-9


@dataclass(frozen=True)
class Gate:
    """Whether a condition was met, and the figures that say so."""

    passed: bool
    message: str

    def __str__(self) -> str:
        return f"Gate {'passed' if self.passed else 'FAILED'}: {self.message}"


def meets(skill: float, margin: float) -> bool:
    """`margin` is in percent. Below zero it is how much worse a model may be; otherwise it must be better."""
    return 100 * skill >= margin - ROUNDING and (margin < 0 or skill > 0)


def beats(board: Scoreboard, model: str, baseline: str, margin: float) -> Gate:
    """Whether the model's skill, by the board's metric and weights, meets the margin."""
    for name in filter(board.failed.__contains__, (model, baseline)):
        role = name if name == model else f"the baseline {name}"
        return Gate(
            False,
            f"{model} cannot be compared with {baseline}: {percent(board.failed[name])} of the fits of "
            f"{role} failed, and --allow-failures is {board.rules.failures_allowed:g}%.",
        )
    skill = 1 - board.ratio(model, baseline)
    sentences = [against_margin(f"{model}'s {error_noun(board)}", baseline, skill, margin)]
    sentences += on_the_average(board, model, baseline)
    is_carried = meets(skill, margin) and _rests_on_one_series(board, model, baseline, margin)
    sentences += ["One series cannot carry a gate, unless --weights says so."] * is_carried
    sentences += ["It ran with hindsight."] * board.kept[0].forecasts.saw_future(model)
    return Gate(meets(skill, margin) and not is_carried, " ".join(sentences))


def against_margin(error: str, baseline: str, skill: float, margin: float) -> str:
    """A gate's first sentence. `error` is its subject, such as `hw's error`."""
    gap = f"{percent(abs(skill))} {'below' if skill > 0 else 'above'}" if skill else "the same as"
    needed = f"at least {margin:g}% below" if margin > 0 else "below"
    needed = f"no more than {-margin:g}% above" if margin < 0 else needed
    return f"{error} is {gap} {baseline}'s; it must be {needed}."


def _rests_on_one_series(board: Scoreboard, model: str, baseline: str, margin: float) -> bool:
    """Whether the model loses on most series, and meets the margin only by its gain on a single one."""
    pairing = board.pairing(model, baseline)
    if board.weighted_by or pairing.ratio >= 1 or len(carriers := pairing.carriers()) != 1:
        return False
    others = board.among(np.arange(len(board.names)) != carriers[0])
    return not meets(1 - others.ratio(model, baseline), margin)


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
        rounding = TIE * board.sizes[rows[series]] * board.targets[rows[series]]
        if not math.fabs(found - expected) <= (tolerance / 100 + ROUNDING) * abs(expected) + rounding:
            moved.add(model)
            faults.append(f"{model} on {series} was {expected:.8g} and is {found:.8g}")
    if not faults:
        return Gate(True, f"all {len(saved):,} saved SAE are matched within {tolerance:g}%.")
    message = (
        f"{len(faults):,} of {len(saved):,} saved SAE are not matched within {tolerance:g}%: "
        f"{'; '.join(faults[:_MOST_NAMED])}."
    )
    return Gate(False, " ".join([message, *(hint for model, hint in hints.items() if model in moved)]))
