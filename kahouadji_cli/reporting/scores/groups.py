"""--by: the standing in each group of series, and at each step ahead."""

from collections.abc import Mapping, Sequence

import numpy as np

from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.scores import tables
from kahouadji_cli.reporting.scores.records import Columns, key_heading, summary_records
from kahouadji_cli.scoring.groups import ALL, STEP, Groups
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.skill import lead_of_best
from kahouadji_cli.series import Floats
from kahouadji_cli.table import Cell, Table, from_columns, suitable_decimals

_MOST_MODELS = 6


def group_tables(board: Scoreboard, breakdowns: Mapping[str, Groups], label: Label = str) -> list[Table]:
    """For people: one for each name given to --by, with a row a group and a column a model."""
    return [
        _step_table(board, groups, label) if by == STEP else _key_table(board, by, groups, label)
        for by, groups in breakdowns.items()
    ]


def group_records(board: Scoreboard, by: str, groups: Groups) -> list[dict[str, Cell]]:
    """For programs: each group's summary, with a row a model."""
    references, rows = board.baselines or (board.contest.reference(),), []
    for name, group in groups.items():
        summary = records(summary_records(group.contest, references=references))
        opening = {key_heading(by, ["series", *summary[0]]): name, "series": int(group.counted.sum())}
        rows += [opening | row for row in summary]
        if by == STEP and group.metric.is_sum:
            for row in rows[-len(summary) :]:
                row["mae"] = error_by_step({name: group}, str(row["model"])).item()
    return rows


def error_by_step(steps: Groups, model: str) -> Floats:
    """(steps,): the metric's weighted mean over series. Steps differ in their counts, so a sum is a mean."""
    return np.array(
        [
            each.weights @ (each.errors_of(model) / (each.targets if each.metric.is_sum else 1))
            for each in steps.values()
        ]
    )


def step_measure(board: Scoreboard) -> str:
    """What `error_by_step` gives, in words."""
    name = "MAE" if board.metric.is_sum else board.metric.title
    return name if len(board.names) == 1 else f"{name}, averaged over the series,"


def _step_table(board: Scoreboard, steps: Groups, label: Label) -> Table:
    models, notes = _models_listed(board)
    columns: Columns = {"Step": list(steps)}
    columns["Forecasts"] = [int(each.targets @ each.counted) for each in steps.values()]
    errors: Columns = {
        _heading(board, model, label): error_by_step(steps, model).tolist() for model in models
    }
    decimals = dict.fromkeys(errors, suitable_decimals(next(iter(errors.values()))))
    if len(board.names) > 1 and not board.metric.is_scaled and len(board.contest.models) > 1:
        notes.append("Large series count for most in these means. Best is by the summary's ratios instead.")
    title = tables.titled(f"{step_measure(board)} at each step ahead", board.hindsight)
    return from_columns(
        title, columns | errors | _best(board, steps, label), decimals, [" ".join(notes)] * bool(notes)
    )


def _key_table(board: Scoreboard, by: str, groups: Groups, label: Label) -> Table:
    (models, notes), reference, metric = _models_listed(board), board.contest.reference(), board.metric
    columns: Columns = {key_heading(by, ["Series", "Best", "p"]): list(groups)}
    columns["Series"] = [int(each.counted.sum()) for each in groups.values()]
    figures: Columns = {
        _heading(board, model, label): [
            each.mean_error(model) if metric.is_scaled else each.ratio(model, reference)
            for each in groups.values()
        ]
        for model in models
    }
    best = _best(board, groups, label)
    if best:
        leads = [lead_of_best(each) for each in groups.values()]
        best["p"] = [lead.p_value if lead else None for lead in leads]
        notes.append("p is the verdict's within that row. It allows for the models tried, not for the rows.")
    notes += [f"{ALL} holds the totals over {by}."] * (ALL in groups)
    what = f"Mean {metric.title}" if metric.is_scaled else f"{metric.title} / {label(reference)}"
    title = tables.titled(f"{what}, by {by}", board.hindsight)
    return from_columns(
        title, columns | figures | best, dict.fromkeys([*figures, "p"], 3), [" ".join(notes)] * bool(notes)
    )


def _heading(board: Scoreboard, model: str, label: Label) -> str:
    """A trailing space keeps a model that is named like another column from replacing it."""
    return f"{label(model)}{' (failed)' * (model in board.failed)} "


def _best(board: Scoreboard, groups: Groups, label: Label) -> Columns:
    if len(board.contest.models) < 2:
        return {}
    best = [each.contest.ranking()[0] if each.contest.sound else None for each in groups.values()]
    return {"Best": [label(model) if model else "all failed" for model in best]}


def _models_listed(board: Scoreboard) -> tuple[Sequence[str], list[str]]:
    """The baselines, the yardsticks and the leaders, best first; and a note if others are left out."""
    ranking = board.shown.ranking()
    wanted = dict.fromkeys([board.contest.ranking()[0], *board.baselines, *board.rules.yardsticks, *ranking])
    models = [model for model in ranking if model in list(wanted)[:_MOST_MODELS]]
    more = len(ranking) - len(models)
    return models, [f"{more} more models can be best, and are in --format json."] * (more > 0)
