"""What goes into the report of `backtest` and `score`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from kahouadji_cli.models.registry import MODELS
from kahouadji_cli.names import is_k24, with_symbol
from kahouadji_cli.output import plots
from kahouadji_cli.output.report.page import Folded, Item, Picture, Report, picture
from kahouadji_cli.reporting.phrases import first_of
from kahouadji_cli.reporting.scores import chance, groups, tables
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring import breakdown
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.scoring.skill import skills
from kahouadji_cli.scoring.steps import StepErrors
from kahouadji_cli.scoring.tallies import board_of
from kahouadji_cli.series import Floats, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MODELS_DRAWN = 3
_SERIES_UNFOLDED = 2
_FURTHEST_BAR = 2


def scores_page(
    board: Scoreboard,
    breakdowns: groups.Breakdowns,
    method: Sequence[str],
    provenance: Mapping[str, Any],
    notes: Sequence[str] = (),
    history: Sequence[Series] = (),
) -> Report:
    """The report of `backtest` and `score`: the verdict, the charts, and the tables."""
    drawn, models = board.kept[: plots.MOST_PANELS], models_drawn(board)
    sections = {
        **{f"By {by}": _breakdown(board, by, each, models) for by, each in breakdowns.items()},
        "Forecasts against actuals": [
            *_glossary(models),
            *first_of(len(drawn), len(board.names), "drawn"),
            *_unfold_first([[_against_actuals(scores, models, history)] for scores in drawn]),
        ],
        "Errors by year and season": _unfold_first([_error_pictures(scores, models) for scores in drawn]),
        "The ranking, and how sure it is": _ranking(board.shown),
        "The comparison table": _comparisons(board, notes),
    }
    subject = board.names[0] if len(board.names) == 1 else f"{len(board.names):,} series"
    title = tables.mark_title(f"Which forecast to trust: {subject}", board.hindsight)
    warning = tables.HINDSIGHT_WARNING if board.hindsight else ""
    method = [
        *method,
        f"The verdict compares {board.metric.meaning}. Its test allows for errors that persist from one "
        "origin to the next and for shocks that series share. Its p allows for every model tried (Holm).",
    ]
    return Report(title, verdict(board, with_symbol).text, sections, method, provenance, warning)


def models_drawn(board: Scoreboard) -> list[str]:
    ranking = board.shown.ranking()
    leading = [
        ranking[0],
        board.contest.ranking()[0],
        *board.rules.yardsticks[:1],
        *board.baselines,
        *ranking,
    ]
    return list(dict.fromkeys(leading))[:_MOST_MODELS_DRAWN]


def scores_figure(board: Scoreboard, history: Sequence[Series]) -> "Figure":
    """The report's first pictures, as one."""
    drawn, models = board.kept[: plots.MOST_PANELS], models_drawn(board)
    with plots.plot_style():
        figure, panels = plots.panels(len(drawn))
    for scores, axes in zip(drawn, panels, strict=True):
        _against_actuals(scores, models, history, axes)
    return figure


def _glossary(models: Sequence[str]) -> list[Item]:
    known = [f"{with_symbol(model)}: {MODELS[model].summary}." for model in models if model in MODELS]
    return [" ".join(known)] if known else []


def _unfold_first(by_series: Sequence[Sequence[Item]]) -> list[Item]:
    items = [item for group in by_series[:_SERIES_UNFOLDED] for item in group]
    rest = [item for group in by_series[_SERIES_UNFOLDED:] for item in group]
    return [*items, Folded(f"{len(by_series) - _SERIES_UNFOLDED} more series", rest)] if rest else items


def _by_name(scores: Scores, models: Sequence[str], rows: Floats) -> dict[str, Floats]:
    """At a figure's size ♯, ♭ and ♮ look alike, so the name goes with the symbol."""
    names = {model: f"{with_symbol(model)} {model}" if is_k24(model) else model for model in models}
    marks = {model: ", hindsight" if scores.forecasts.saw_future(model) else "" for model in models}
    return {names[model] + marks[model]: rows[scores.models.index(model)] for model in models}


def _against_actuals(
    scores: Scores, models: Sequence[str], history: Sequence[Series], axes: "Axes | None" = None
) -> Picture:
    """Where a period was forecast from several origins, the furthest ahead is drawn."""
    forecasts = scores.forecasts
    periods, rows = np.unique(forecasts.periods, return_index=True)
    lines = _by_name(scores, models, forecasts.values[rows].T)
    abnormal = next((series.abnormal for series in history if series.name == forecasts.name), {})
    figure = plots.over_time(
        forecasts.name, forecasts, periods, lines, forecasts.actual[rows], abnormal, axes
    )
    return picture(figure, f"{forecasts.name}: the actual values and the forecasts of {', '.join(lines)}")


def _error_pictures(scores: Scores, models: Sequence[str]) -> list[Item]:
    forecasts = scores.forecasts
    starts, means = breakdown.errors_by_year(scores)
    title = f"{forecasts.name}: mean error by {'year' if forecasts.season_length > 1 else 'period'}"
    lines = _by_name(scores, models, means)
    pictures: list[Item] = [picture(plots.over_time(title, forecasts, starts, lines), title)]
    if forecasts.season_length > 1:
        seasons, means = breakdown.errors_by_season(scores)
        title = f"{forecasts.name}: mean error by season"
        pictures.append(picture(plots.grouped_bars(title, seasons, _by_name(scores, models, means)), title))
    return pictures


def _breakdown(board: Scoreboard, by: str, found: groups.Breakdown, models: Sequence[str]) -> list[Item]:
    table = groups.group_table(board, by, found, with_symbol)
    if not isinstance(found, StepErrors):
        return [table]
    lines = _by_name(board.kept[0], models, np.array(list(found.errors.values())))
    figure = plots.by_step(table.title, found.steps.tolist(), lines)
    return [picture(figure, table.title), table]


def _ranking(board: Scoreboard) -> list[Item]:
    if len(board.models) == 1:
        return []
    reference, ranked = board.contest.reference(), board.ranking()
    each = list(map(skills(board, reference).__getitem__, ranked))
    intervals = 1 - np.array([[one.high, one.low] for one in each], dtype=float).T
    ratios = _by_name(board.kept[0], ranked, board.ratios(reference))
    marks = [tables.mark(board, model) for model in ranked]
    title = f"{board.metric.title} as a multiple of {with_symbol(reference)}'s"
    figure = plots.ranking(
        title,
        [name + mark for name, mark in zip(ratios, marks, strict=True)],
        np.array(list(ratios.values())),
        np.minimum(intervals, _FURTHEST_BAR * max(ratios.values())),
    )
    caption = f"Left of the line, a model did better than {with_symbol(reference)}. " + (
        "Each bar is a 95% interval by the verdict's test, so it allows for trying every model. One that "
        f"reaches {_FURTHEST_BAR} times the largest ratio is cut short there."
        if any(one.evidence for one in each)
        else "There are too few origins with errors to say how sure that is."
    )
    details: list[Item] = [tables.summary(board, with_symbol)] if len(board.names) > 1 else []
    details += [tables.mean_scores(board, with_symbol)] if details and board.rules.further else []
    details.append(chance.tests_table(board, with_symbol))
    return [caption, picture(figure, f"{title}, best first"), Folded("The tests in full", details)]


def _comparisons(board: Scoreboard, notes: Sequence[str]) -> list[Item]:
    legend = " ".join([tables.legend(board), *notes])
    each = [
        tables.comparison(board_of(scores, board.rules), with_symbol, board.rules.further)
        for scores in board.kept
    ]
    if len(board.names) == 1:
        return [legend, *each]
    folded: list[Item] = [Folded(name, [table]) for name, table in zip(board.names, each, strict=False)]
    winners = tables.winners(board, with_symbol)
    if len(board.names) <= plots.MOST_PANELS:
        return [legend, winners, *folded]
    more = first_of(len(each), len(board.names), "given in full")
    return [legend, Folded(winners.title, [winners]), Folded("Each series' table", [*more, *folded])]
