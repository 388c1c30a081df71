"""Scores for people: the papers' comparison table, and the summary over many series."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.scores.records import Columns, summary_records
from kahouadji_cli.scoring import measures
from kahouadji_cli.scoring.counts import Contest
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.table import Cell, Table, from_columns

HINDSIGHT_WARNING = (
    "HINDSIGHT: the 24 models chose their power on the very year being scored. They saw the future, "
    "so their figures are not forecast errors."
)
_SHORT_NAMES = {"hw": "HW", "arima": "AR"}


def titled(title: str, hindsight: bool) -> str:
    return f"{title} (with hindsight)" if hindsight else title


def comparison(scores: Scores, label: Label = str, further: Sequence[str] = ()) -> Table:
    """The baselines with their counts against each other, then a row a model."""
    forecasts = scores.forecasts
    columns: Columns = {"Model": [label(model) for model in scores.models]}
    shown = ["sae", *further, *(name for name in scores.measures if "_" in name)]
    columns |= {measures.title(name): scores.measures[name].tolist() for name in shown}
    span = " to ".join(
        forecasts.calendar.label(int(end)) for end in (forecasts.periods.min(), forecasts.periods.max())
    )
    title = f"{forecasts.name}: {len(forecasts.actual):,} forecasts, {span}"
    if scores.closest:
        columns |= _count_columns("Closest", scores.closest, scores)
    if scores.yearly and scores.yearly.rounds and forecasts.season_length > 1:
        columns |= _count_columns("Yearly", scores.yearly, scores)
    if forecasts.failures and any(forecasts.failures.values()):
        columns["Failed fits"] = [forecasts.failures[model] for model in scores.models]
    order = [scores.models.index(model) for model in dict.fromkeys([*scores.baselines, *scores.models])]
    ordered = {name: [cells[row] for row in order] for name, cells in columns.items()}
    return from_columns(titled(title, forecasts.hindsight), ordered, _coverage_decimals(list(ordered)))


def _coverage_decimals(titles: Sequence[str]) -> dict[str, int]:
    return {title: 1 for title in titles if title.startswith("Inside")}


def _count_columns(kind: str, contest: Contest, scores: Scores) -> Columns:
    short = [_SHORT_NAMES.get(name, name) for name in scores.baselines]
    is_baseline = [model in scores.baselines for model in scores.models]
    columns: Columns = {}
    if len(short) > 1:
        together = np.column_stack([contest.baselines, contest.own]).tolist()
        columns[f"{kind} {'/'.join(short)}/K"] = [
            "/".join(map(str, wins[:-1] if baseline else wins))
            for wins, baseline in zip(together, is_baseline, strict=True)
        ]
    for name, wins in (
        zip(short, contest.head_to_head.T.tolist(), strict=True) if not all(is_baseline) else ()
    ):
        columns[f"{kind} {name}/K"] = [
            None if baseline else f"{contest.rounds - won}/{won}"
            for won, baseline in zip(wins, is_baseline, strict=True)
        ]
    return columns


def legend(baselines: Sequence[str]) -> str:
    text = "SAE is the sum of absolute errors."
    if not baselines:
        return text
    short = "".join(f"{_SHORT_NAMES[name]} is {name}, " for name in baselines if name in _SHORT_NAMES)
    return (
        f"{text} Closest counts the periods, and Yearly the whole years, on which each came nearest: "
        f"{short}K is the row's model. A tie goes to the baseline."
    )


def summary(board: Scoreboard, label: Label = str) -> Table:
    records = summary_records(board).by_column()
    columns: Columns = {"Model": [label(str(model)) for model in records["model"]]}
    references = board.baselines or (board.reference(),)
    for name in references:
        columns[f"SAE / {label(name)}"] = records[f"ratio_to_{name}"]
        beats = zip(records["model"], records[f"beats_{name}"], strict=True)
        columns[f"Beats {label(name)} on"] = [None if model == name else count for model, count in beats]
    columns |= {"Best on": records["best_on"], "Mean rank": records["mean_rank"]}
    columns |= {measures.title(name): records[name] for name in board.coverage()}
    if any(board.failures.values()):
        columns["Failed fits"] = records["failures"]
    decimals = {f"SAE / {label(name)}": 3 for name in references} | {"Mean rank": 1}
    note = f"SAE / {label(references[0])} is the geometric mean, over the series, of the ratio of their SAE."
    title = titled(f"Summary of {len(board.names):,} series", board.hindsight)
    return from_columns(title, columns, decimals | _coverage_decimals(list(columns)), [note])


def winners(board: Scoreboard, label: Label = str) -> Table:
    """A row a series."""
    priority = board.baselines_first()
    sae = board.sae[:, [board.models.index(model) for model in priority]]
    best = sae.argmin(axis=1)
    columns: Columns = {"Series": list(board.names), "Best": [label(priority[column]) for column in best]}
    columns["Its SAE"] = sae.min(axis=1).tolist()
    for place, name in enumerate(board.baselines):
        cells: list[Cell] = sae[:, place].tolist()
        columns[f"{label(name)} SAE"] = cells
    return from_columns(titled("Best on each series", board.hindsight), columns)
