"""A suite's leaderboard and its table of models by task, for people and for programs."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kahouadji_cli.names import TASK_PREFIX
from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.phrases import Label, p_text, percent
from kahouadji_cli.reporting.scores.gates import Gate
from kahouadji_cli.scoring.leaderboard import LEVEL, Leaderboard
from kahouadji_cli.table import Block, Cell, Column, Table, from_columns
from kahouadji_cli.wording import counted

_ALPHA = 1 - LEVEL / 100
_MOST_TASKS_ACROSS = 4


def for_people(board: Leaderboard, gates: Sequence[Gate], notes: Sequence[str], label: Label) -> list[Block]:
    """Any failed gate and the verdict, and then the two tables."""
    failed = [str(gate) for gate in gates if not gate.passed]
    return [
        *failed,
        verdict(board, label),
        *notes,
        standings(board, label),
        by_task(board, label, may_turn=True),
    ]


def verdict(board: Leaderboard, label: Label = str) -> str:
    """Which model leads, by how much, and whether the tasks are enough to say so."""
    baseline, over = board.baselines[0], counted(len(board.tasks), "task")
    place = board.ranking()[0]
    if board.unreliable[:, place].any():
        return f"No model can be ranked over {over}: too many fits of each failed."
    if board.models[place] == baseline:
        return f"No reliable model had less error than {label(baseline)} over {over}."
    name = label(board.models[place]) + " (with hindsight)" * bool(board.saw_future[place])
    wins = int((board.ratios()[:, place] < 1).sum())
    return (
        f"{name} leads over {over}: its error is typically {percent(board.skill()[place])} less than "
        f"{label(baseline)}'s, and is the smaller on {wins} of them. "
        f"{_certainty(board.p_value(board.models[place]), label(baseline))}"
    )


def _certainty(p_value: float, baseline: str) -> str:
    if math.isnan(p_value):
        return "One task cannot tell that from chance; forecast backtest tests it over the origins."
    shown = p_text(p_value)
    if p_value < _ALPHA:
        return f"That gain on {baseline} is more than chance ({shown}, allowing for the models tried)."
    return f"These tasks cannot tell that from chance ({shown}, allowing for the models tried)."


def standings(board: Leaderboard, label: Label = str) -> Table:
    """A row a model, best first."""
    figures = _figures(board)
    rivals = [model != board.baselines[0] for model in figures["model"]]

    def spans(name: str) -> list[Cell]:
        pairs = zip(figures[f"{name}_lo"], figures[f"{name}_hi"], strict=True)
        return [
            None if math.isnan(low) else f"{100 * low:z,.0f} to {100 * high:z,.0f}" for low, high in pairs
        ]

    columns: dict[str, list[Cell]] = {
        "Model": list(marked_names(board, label)),
        "Skill, %": [100 * each for each in figures["skill"]],
        "Skill's range": [
            span if is_rival else None for span, is_rival in zip(spans("skill"), rivals, strict=True)
        ],
        "Win rate, %": [100 * each for each in figures["win_rate"]],
        "Win rate's range": spans("win_rate"),
        "Failed fits": figures["failures"],
    }
    if "seconds" in figures:
        columns["Seconds"] = figures["seconds"]
    notes = [
        f"Skill is how much less error a model makes than {label(board.baselines[0])}: the geometric mean "
        "over the tasks, each counted once. The win rate is how often it has less error than another model "
        f"on a task. The ranges are {LEVEL}% intervals."
    ]
    if board.unreliable.any():
        notes.append("Where too many of its fits failed, a model has no skill and wins nothing.")
    return from_columns("Leaderboard", columns, {"Skill, %": 1, "Win rate, %": 0, "Seconds": 2}, notes)


def by_task(board: Leaderboard, label: Label = str, may_turn: bool = False) -> Table:
    """Each model's skill on each task. With `may_turn`, many tasks go down the page, to fit a terminal."""
    skills, models = 100 * (1 - board.ratios())[:, board.ranking()], marked_names(board, label)
    tasks = [task.name for task in board.tasks]
    is_turned = may_turn and len(tasks) > max(_MOST_TASKS_ACROSS, len(models))
    corner, across, down = ("Task", models, tasks) if is_turned else ("Model", tasks, models)
    rows = [
        [name, *row] for name, row in zip(down, (skills if is_turned else skills.T).tolist(), strict=True)
    ]
    sizes = "; ".join(f"{task.name}, {task.series:,} series by {task.metric.upper()}" for task in board.tasks)
    columns = [Column(corner), *(Column(name, 1) for name in across)]
    return Table("Skill on each task, %", columns, rows, [f"The tasks: {sizes}."])


def marked_names(board: Leaderboard, label: Label) -> list[str]:
    """The models in the order of the ranking, each marked if it saw the future or failed."""
    marks = np.where(board.unreliable.any(axis=0), " (failed)", "")
    return [
        label(board.models[place]) + " (hindsight)" * bool(board.saw_future[place]) + str(marks[place])
        for place in board.ranking()
    ]


def _figures(board: Leaderboard) -> dict[str, list[Any]]:
    (skill_lo, skill_hi), (win_rate_lo, win_rate_hi) = board.skill_interval(), board.win_rate_interval()
    figures = {
        "model": np.array(board.models),
        "skill": board.skill(),
        "skill_lo": skill_lo,
        "skill_hi": skill_hi,
        "win_rate": board.win_rate(),
        "win_rate_lo": win_rate_lo,
        "win_rate_hi": win_rate_hi,
        "failures": sum(task.failures for task in board.tasks),
        "failed_tasks": board.unreliable.sum(axis=0),
        "hindsight": board.saw_future,
    }
    if timed := [task.seconds for task in board.tasks if task.seconds is not None]:
        figures["seconds"] = sum(timed)
    return {name: np.asarray(values)[board.ranking()].tolist() for name, values in figures.items()}


def flat_table(board: Leaderboard) -> Table:
    """For CSV: the leaderboard, and then a column a task."""
    skills = (1 - board.ratios())[:, board.ranking()].tolist()
    on_tasks = {TASK_PREFIX + task.name: row for task, row in zip(board.tasks, skills, strict=True)}
    return from_columns("", _figures(board) | on_tasks)


def json_fields(board: Leaderboard, gates: Sequence[Gate]) -> dict[str, Any]:
    """The leaderboard, and a record for each task and model."""
    cells: list[list[Cell]] = [
        [task.name, model, task.metric, task.series, float(1 - ratios[place]), int(task.failures[place])]
        for task, ratios in zip(board.tasks, board.ratios(), strict=True)
        for place, model in enumerate(board.models)
    ]
    names = ("task", "model", "metric", "series", "skill", "failures")
    return {
        "against": board.baselines[0],
        "verdict": verdict(board),
        "gates": [{"passed": gate.passed, "message": gate.message} for gate in gates],
        "leaderboard": records(from_columns("", _figures(board))),
        "tasks": records(Table("", list(map(Column, names)), cells)),
    }
