"""--by: the standing in each group of series, and the error at each step ahead."""

from collections.abc import Callable, Mapping, Sequence

from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.scores import tables
from kahouadji_cli.reporting.scores.records import Columns, key_heading, summary_records
from kahouadji_cli.scoring.groups import ALL, Groups
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.skill import lead_of_best
from kahouadji_cli.scoring.steps import StepErrors
from kahouadji_cli.table import Cell, Table, from_columns, suitable_decimals

Breakdown = Groups | StepErrors
Breakdowns = Mapping[str, Breakdown]
"""For each name given to --by."""
_MOST_MODELS = 6
_OWN_HEADINGS = ("Step", "Forecasts", "Series", "Best", "p")


def group_table(board: Scoreboard, by: str, breakdown: Breakdown, label: Label = str) -> Table:
    """For people: a row a group or a step, and a column a model."""
    if isinstance(breakdown, StepErrors):
        return _step_table(board, breakdown, label)
    return _key_table(board, by, breakdown, label)


def group_records(board: Scoreboard, by: str, breakdown: Breakdown) -> list[dict[str, Cell]]:
    """For programs: a row for each group or step, and model."""
    if isinstance(breakdown, StepErrors):
        return _step_records(board, breakdown)
    references = board.baselines or (board.contest.reference(),)
    rows: list[dict[str, Cell]] = []
    for name, group in breakdown.items():
        summary = records(summary_records(group.contest, references=references))
        opening: dict[str, Cell] = {
            key_heading(by, ["series", *summary[0]]): name,
            "series": int(group.counted.sum()),
        }
        rows += [opening | row for row in summary]
    return rows


def _step_records(board: Scoreboard, found: StepErrors) -> list[dict[str, Cell]]:
    name = "mae" if board.metric.is_sum else board.metric.name
    return [
        {"step": step, "model": model, "n": int(found.forecasts[row]), name: float(found.errors[model][row])}
        for row, step in enumerate(found.steps.tolist())
        for model in board.contest.models
    ]


def _step_table(board: Scoreboard, found: StepErrors, label: Label) -> Table:
    columns: Columns = {"Step": found.steps.tolist(), "Forecasts": found.forecasts.tolist()}
    errors, notes = _by_model(board, lambda model: found.errors[model].tolist(), label)
    contest, best = board.contest, {}
    if len(sound := [model for model in contest.baselines_first() if model in contest.sound]) > 1:
        least = (min(sound, key=lambda model: found.errors[model][row]) for row in range(len(found.steps)))
        best["Best"] = list(map(label, least))
    if len(board.names) > 1:
        notes.append(f"The series are averaged{' before the root is taken' * (board.metric.power == 2)}.")
        notes += ["Large ones count for most; --metric mase evens that out."] * (not board.metric.is_scaled)
    title = f"{'MAE' if board.metric.is_sum else board.metric.title} at each step ahead"
    decimals = dict.fromkeys(errors, suitable_decimals(next(iter(errors.values()))))
    return from_columns(
        tables.mark_title(title, board.hindsight), {**columns, **errors, **best}, decimals, _join(notes)
    )


def _key_table(board: Scoreboard, by: str, groups: Groups, label: Label) -> Table:
    reference, metric, boards = board.contest.reference(), board.metric, groups.values()

    def figure(group: Scoreboard, model: str) -> Cell:
        if model in group.failed:
            return "failed"
        return group.mean_error(model) if metric.is_scaled else group.ratio(model, reference)

    figures, notes = _by_model(board, lambda model: [figure(each, model) for each in boards], label)
    columns: Columns = {key_heading(by, [*_OWN_HEADINGS, *figures]): list(groups)}
    columns["Series"] = [int(each.counted.sum()) for each in boards]
    columns |= figures
    if len(board.contest.models) > 1:
        contests, leads = [each.contest for each in boards], map(lead_of_best, boards)
        columns["Best"] = [label(each.ranking()[0]) if each.sound else "all failed" for each in contests]
        columns["p"] = [lead.p_value if lead else None for lead in leads]
        notes.append("p is the verdict's within that row. It allows for the models tried, not for the rows.")
    notes += [f"{ALL} holds the series that have no {by}, such as totals."] * (ALL in groups)
    what = f"Mean {metric.title}" if metric.is_scaled else f"{metric.title} / {label(reference)}"
    title = tables.mark_title(f"{what}, by {by}", board.hindsight)
    return from_columns(title, columns, dict.fromkeys([*figures, "p"], 3), _join(notes))


def _by_model(
    board: Scoreboard, figures_of: Callable[[str], list[Cell]], label: Label
) -> tuple[Columns, list[str]]:
    """A column for the baselines, the yardsticks and the leaders, best first; and notes on the others."""
    ranking, yardsticks = board.shown.ranking(), board.rules.yardsticks
    wanted = list(dict.fromkeys([board.contest.ranking()[0], *board.baselines, *yardsticks, *ranking]))
    columns = {
        key_heading(label(model) + " (failed)" * (model in board.failed), _OWN_HEADINGS): figures_of(model)
        for model in ranking
        if model in wanted[:_MOST_MODELS]
    }
    notes = ["Best leaves the yardsticks aside."] * bool(yardsticks)
    if more := len(ranking) - len(columns):
        notes.append(f"--format json has the other {more} too.")
    return columns, notes


def _join(notes: Sequence[str]) -> list[str]:
    return [" ".join(notes)] if notes else []
