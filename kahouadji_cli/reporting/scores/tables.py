"""Scores for people: the papers' comparison table, and the summary over many series."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.reporting.phrases import Label, first_of, near_zero
from kahouadji_cli.reporting.scores.records import Columns, standings
from kahouadji_cli.reporting.scores.verdict import last_year_name
from kahouadji_cli.scoring import measures
from kahouadji_cli.scoring.counts import TIE, Contest
from kahouadji_cli.scoring.metrics import SAE
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.table import Cell, Table, from_columns, suitable_decimals

HINDSIGHT_WARNING = (
    "HINDSIGHT: the 24 models chose their power on the very year being scored. They saw the future, "
    "so their figures are not forecast errors."
)
UNITS_NOTE = (
    "The 24 models' power mapping is not scale-free: in other units, such as thousands, "
    "another of them may win."
)
_SHORT_NAMES = {"hw": "HW", "arima": "AR"}
_LONG_NAMES = {"hw": "Holt-Winters", "arima": "ARIMA"}
_YARDSTICKS = {"snaive": "snaive repeats {last_year}", "auto": "auto is what predict uses"}


def mark_title(title: str, hindsight: bool) -> str:
    return f"{title} (with hindsight)" if hindsight else title


def mark(board: Scoreboard, model: str) -> str:
    return " (failed)" if model in board.failed else " (yardstick)" if model in board.rules.yardsticks else ""


def marked(board: Scoreboard, model: str, label: Label) -> str:
    return label(model) + mark(board, model)


def comparison(board: Scoreboard, label: Label = str, further: Sequence[str] = ()) -> Table:
    """Of one series: the baselines, then a row a model."""
    board, (scores,) = board.shown, board.kept
    forecasts = scores.forecasts
    columns: Columns = {"Model": [marked(board, model, label) for model in scores.models]}
    exact, notes = scores.sae <= TIE * np.abs(forecasts.actual).sum(), _failure_note(board)
    for name in dict.fromkeys(["sae", board.metric.name, *further]):
        figures = scores.measures[name]
        columns[measures.title(name)] = np.where(
            exact & ~np.isnan(figures) & (name != "quantile"), 0.0, figures
        ).tolist()
    is_defined = forecasts.actual.all()
    if "mape" in further and is_defined and near_zero(forecasts.actual, np.median(scores.measures["mae"])):
        del columns[measures.title("mape")]
        notes.append("MAPE is left out: some actual values are too near zero for percentages.")
    columns |= {measures.title(name): each.tolist() for name, each in scores.measures.items() if "_" in name}
    span = " to ".join(
        forecasts.calendar.label(int(end)) for end in (forecasts.periods.min(), forecasts.periods.max())
    )
    title = f"{forecasts.name}: {len(forecasts.actual):,} forecasts, {span}"
    if scores.closest:
        columns |= _count_columns("Closest", scores.closest, scores)
    if scores.yearly and scores.yearly.rounds and forecasts.season_length > 1:
        columns |= _count_columns("Yearly", scores.yearly, scores)
    if forecasts.failures and any(forecasts.failures.values()):
        columns["Failed fits"] = [forecasts.failures.get(model, 0) for model in scores.models]
    columns |= {"Seconds": list(board.seconds.values())} if board.seconds else {}
    order = [scores.models.index(model) for model in dict.fromkeys([*scores.baselines, *scores.models])]
    ordered = {name: [cells[row] for row in order] for name, cells in columns.items()}
    return from_columns(
        mark_title(title, forecasts.hindsight), ordered, _coverage_decimals(list(ordered)), notes
    )


def _failure_note(board: Scoreboard) -> list[str]:
    note = (
        f"A model marked failed had over {board.rules.failures_allowed:g}% of its fits fail. The naive "
        "forecast that stood in is in its figures, so it cannot be best."
    )
    return [note] if board.failed else []


def _coverage_decimals(titles: Sequence[str]) -> dict[str, int]:
    return {title: 1 for title in titles if title.startswith("Inside")}


def _count_columns(kind: str, contest: Contest, scores: Scores) -> Columns:
    """K is the row's model, so a baseline's row has its count under each other baseline's heading."""
    short = [_SHORT_NAMES.get(name, name) for name in scores.baselines]
    columns: Columns = {}
    if 1 < len(short) < len(scores.models):
        together = np.column_stack([contest.baselines, contest.own]).tolist()
        columns[f"{kind} {'/'.join(short)}/K"] = [
            None if model in scores.baselines else "/".join(map(str, wins))
            for wins, model in zip(together, scores.models, strict=True)
        ]
    for name, baseline, wins in zip(short, scores.baselines, contest.head_to_head.T.tolist(), strict=True):
        columns[f"{kind} {name}/K"] = [
            None if model == baseline else f"{contest.rounds - won}/{won}"
            for won, model in zip(wins, scores.models, strict=True)
        ]
    return columns if len(scores.models) > 1 else {}


def legend(board: Scoreboard) -> str:
    """For the tables of single series."""
    sentences = [f"{each.title} is {each.meaning}." for each in dict.fromkeys([SAE, board.metric])]
    if board.baselines and len(board.shown.models) > 1:
        short = "".join(
            f"{_SHORT_NAMES[name]} is {_LONG_NAMES[name]} ({name}), "
            for name in board.baselines
            if name in _SHORT_NAMES
        )
        sentences.append(
            "Closest counts the periods, and Yearly the whole years, on which each came nearest: "
            f"{short}K is the row's model. A tie goes to the baseline."
        )
    return " ".join(sentences + _yardstick_note(board))


def _yardstick_note(board: Scoreboard) -> list[str]:
    meanings = " and ".join(_YARDSTICKS[name] for name in board.rules.yardsticks)
    last_year = last_year_name(board.kept[0].forecasts)
    return [f"Yardsticks: {meanings.format(last_year=last_year)}."] if meanings else []


def summary(board: Scoreboard, label: Label = str, leaders: int | None = None) -> Table:
    """With `leaders`, a long ranking keeps that many, beside the baselines and the yardsticks."""
    contest, shown = board.contest, board.shown
    references, metric = board.baselines or (contest.reference(),), board.metric
    records = standings(shown, references)
    models = list(map(str, records["model"]))
    columns: Columns = {"Model": [marked(shown, model, label) for model in models]}
    columns |= {f"Mean {metric.title}": records[metric.name]} if metric.is_scaled else {}
    for name in references:
        columns[f"{metric.title} / {label(name)}"] = records[f"ratio_to_{name}"]
        beats = zip(models, records[f"beats_{name}"], strict=True)
        columns[f"Beats {label(name)} on"] = [None if model == name else count for model, count in beats]
    # The yardsticks take no win or rank from the others.
    within = standings(contest, ())
    for heading, field in {"Best on": "best_on", "Mean rank": "mean_rank"}.items():
        columns[heading] = list(map(dict(zip(within["model"], within[field], strict=True)).get, models))
    columns |= {measures.title(name): records[name] for name in board.coverage}
    if any(records["failures"]):
        columns["Failed fits"] = records["failures"]
    columns |= {"Seconds": records[measures.SECONDS]} if board.seconds else {}
    decimals = {name: 3 for name in columns if metric.title in name} | {"Mean rank": 1}
    note = [*_how_averaged(shown, references[0], label), *_yardstick_note(board)]
    if leaders is not None and len(models) > 3 * leaders:
        stay = {*contest.ranking()[:leaders], *references, *board.rules.yardsticks, *list(shown.failed)[:1]}
        ratios = [shown.ratio(model, references[0]) for model in models if model not in stay]
        note += (
            [f"Not listed: {len(ratios)} more models, from {min(ratios):.3f} to {max(ratios):.3f}."]
            if ratios
            else []
        )
        columns = {
            name: [cell for cell, model in zip(cells, models, strict=True) if model in stay]
            for name, cells in columns.items()
        }
    title = mark_title(f"Summary of {board.counted.sum():,} series", board.hindsight)
    notes = [" ".join(note), *_failure_note(shown)]
    return from_columns(title, columns, decimals | _coverage_decimals(list(columns)), notes)


def mean_scores(board: Scoreboard, label: Label = str) -> Table:
    """The further scores of --scores, as weighted means over the series on which they are defined."""
    board = board.shown
    models, notes = board.ranking(), []
    order = [board.models.index(model) for model in models]
    columns: Columns = {"Model": [marked(board, model, label) for model in models]}
    for name in board.rules.further:
        figures, heading = board.measures[name][:, order], measures.title(name)
        defined = board.counted & ~np.isnan(figures).any(axis=1)
        weights = board.weights[defined]
        means = weights @ figures[defined] / weights.sum() if defined.any() else np.full(len(order), np.nan)
        columns[heading] = means.tolist()
        if defined.any() and (lacking := board.counted.sum() - defined.sum()):
            notes.append(f"{heading} leaves out {lacking:,} series, on which it is undefined.")
    title = f"{'Weighted mean' if board.weighted_by else 'Mean'} scores over the series"
    return from_columns(mark_title(title, board.hindsight), columns, notes=[" ".join(notes)] * bool(notes))


def _how_averaged(board: Scoreboard, reference: str, label: Label) -> list[str]:
    metric, name, weighted = board.metric, label(reference), "weighted " if board.weighted_by else ""
    if metric.is_scaled:
        sentence = f"{metric.title} is {metric.meaning}. Its {weighted}mean over the series is compared."
    else:
        is_held = any(board.pairing(model, reference).held.any() for model in board.models)
        sentence = (
            f"{metric.title} / {name} is {metric.meaning} over {name}'s, as a {weighted}geometric mean "
            f"over the series{', with outliers held in' if is_held else ''}."
        )
    return [
        sentence,
        *["Totals count beside their parts; --by hierarchy sets them apart."] * board.mixes_levels,
    ]


def winners(board: Scoreboard, label: Label = str, most: int | None = None) -> Table:
    """A row a series."""
    contest, errors, measure = board.contest, board.errors[:most], board.metric.title
    best = [contest.models[column] if column >= 0 else None for column in contest.winners[:most]]
    columns: Columns = {"Series": list(board.names[:most])}
    reasons = np.where(np.isnan(errors[:, 0]), "not scored", "all failed").tolist()
    columns["Best"] = [label(model) if model else reason for model, reason in zip(best, reasons, strict=True)]
    own: list[Cell] = [
        model and float(row[board.models.index(model)]) for model, row in zip(best, errors, strict=True)
    ]
    columns[f"Its {measure}"] = own
    for name in (*board.baselines, *board.rules.yardsticks):
        columns[f"{label(name)} {measure}"] = errors[:, board.models.index(name)].tolist()
    decimals = dict.fromkeys(columns, suitable_decimals(own))
    title = "Best on each series" + (", yardsticks aside" if board.rules.yardsticks else "")
    notes = [*first_of(len(best), len(board.names), "listed"), *choosing_note(board, label)]
    return from_columns(mark_title(title, board.hindsight), columns, decimals, notes)


def choosing_note(board: Scoreboard, label: Label) -> list[str]:
    contest = board.contest
    if len(contest.sound) < 2:
        return []
    if (found := contest.choosing_by_series()) is None:
        return ["Each best was chosen on the very errors that score it, so it looks better than it will be."]
    return [
        f"Taking each series' best would give {found[1]:.3f} of {label(contest.reference())}'s error, with "
        "each origin left out of its own choice. Chosen on the very errors that score it, it seems to give "
        f"{found[0]:.3f}."
    ]
