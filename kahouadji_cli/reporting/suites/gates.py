"""Conditions that a scripted run of a suite must meet."""

import math
from collections.abc import Mapping

from kahouadji_cli.reporting.scores.gates import ROUNDING, Gate, against_margin, meets
from kahouadji_cli.scoring.leaderboard import Leaderboard
from kahouadji_cli.wording import counted, listed


def beats(board: Leaderboard, model: str, baseline: str, margin: float) -> Gate:
    """Whether the model's skill over all the tasks meets the margin, in percent."""
    for name in (model, baseline):
        flags = board.unreliable[:, board.models.index(name)]
        if failed := [task.name for task, flag in zip(board.tasks, flags, strict=True) if flag]:
            cause = f"more fits of {name} failed on {listed(failed)} than --allow-failures permits"
            return Gate(False, f"{model} cannot be compared with {baseline}: {cause}.")
    place = board.models.index(model)
    skill, subject = (
        float(board.skill(baseline)[place]),
        f"over {counted(len(board.tasks), 'task')}, {model}'s error",
    )
    message = against_margin(subject, baseline, skill, margin)
    return Gate(meets(skill, margin), message + " It ran with hindsight." * bool(board.saw_future[place]))


def matches(board: Leaderboard, saved: Mapping[tuple[str, str], float], tolerance: float) -> Gate:
    """Every saved skill, by task and model, must give the same error ratio within `tolerance` percent."""
    found = {
        (task.name, model): ratio
        for task, ratios in zip(board.tasks, board.ratios().tolist(), strict=True)
        for model, ratio in zip(board.models, ratios, strict=True)
    }
    faults = [
        f"{model} on {task} "
        + (
            f"was {1 - skill:.6g} and is {found[task, model]:.6g}"
            if (task, model) in found
            else "did not run"
        )
        for (task, model), skill in saved.items()
        if not abs(found.get((task, model), math.nan) / (1 - skill or math.nan) - 1)
        <= tolerance / 100 + ROUNDING
    ]
    if not faults:
        return Gate(True, f"all {len(saved):,} saved error ratios are matched within {tolerance:g}%.")
    counts = f"{len(faults):,} of {len(saved):,}"
    return Gate(
        False, f"{counts} saved error ratios are not matched within {tolerance:g}%: {listed(faults)}."
    )
