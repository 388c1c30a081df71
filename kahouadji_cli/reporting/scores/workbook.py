"""What goes into the workbook of `backtest` and `score`."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.output.report.page import Report
from kahouadji_cli.output.workbook import Book, Chart, Entry, Line, Listing, listing
from kahouadji_cli.reporting.scores import tables
from kahouadji_cli.reporting.scores.groups import Breakdowns, group_table
from kahouadji_cli.reporting.scores.page import models_drawn
from kahouadji_cli.reporting.scores.records import key_heading
from kahouadji_cli.reporting.shared_worksheets import history_sheet, options_sheet
from kahouadji_cli.scoring import measures
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.series import Series

_MOST_SEASONS_APART = 4
_Labels = Mapping[str, Mapping[str, str | None]]
"""By series, its cell in each key column."""


def scores_book(
    board: Scoreboard,
    breakdowns: Breakdowns,
    labels: _Labels,
    page: Report,
    history: Sequence[Series],
) -> Book:
    """A workbook that opens as the report does. `board` must have kept every series."""
    table = tables.summary(board) if len(board.names) > 1 else tables.comparison(board)
    first = board.kept[0].forecasts
    chart = _chart(first, models_drawn(board), [each for each in history if each.name == first.name])
    opening = [text for text in (page.warning, page.verdict, *page.further) if text]
    sheets = [
        _with_keys(_forecasts([scores.forecasts for scores in board.kept]), labels),
        *([history_sheet(history)] if history else []),
        _with_keys(_scores(board), labels),
        options_sheet(page.provenance, page.method),
    ]
    summary: list[str | Listing | Chart] = [*opening, chart, listing("", table), *table.notes]
    for each in (group_table(board, *named) for named in breakdowns.items()):
        summary += [each.title, listing("", each), *each.notes]
    return Book(page.title, summary, sheets)


def _with_keys(sheet: Listing, labels: _Labels) -> Listing:
    """The key columns come last, so that the others stay in their places. A row begins with its series."""
    if not labels:
        return sheet
    headings = [key_heading(name, sheet.headings) for name in next(iter(labels.values()))]
    rows = ([*row, *labels[str(row[0])].values()] for row in sheet.rows)
    return Listing(sheet.name, [*sheet.headings, *headings], rows)


def _chart(forecasts: Forecasts, models: Sequence[str], history: Sequence[Series]) -> Chart:
    """Like term against like term. Of several forecasts of a period, the furthest ahead is drawn."""
    length, first, title = forecasts.season_length, int(forecasts.periods.min()), forecasts.name
    step = length if length <= _MOST_SEASONS_APART else 1
    periods = np.arange(first, forecasts.periods.max() + 1, step).tolist()
    row_of = dict(zip(*np.unique(forecasts.periods, return_index=True), strict=True))
    abnormal = history[0].abnormal if history else {}

    def along(values: Sequence[float]) -> list[float]:
        return [values[row_of[period]] if period in row_of else np.nan for period in periods]

    actual = list(map(abnormal.get, periods, along(forecasts.actual.tolist())))
    lines = [Line("Actual", actual, "actual")]
    lines += [Line(model, along(forecasts.column(model).tolist())) for model in models]
    if abnormal.keys() & set(periods):
        lines.append(Line("Abnormal", [1 if each in abnormal else np.nan for each in periods], "shade"))
    if step > 1 and (season := forecasts.calendar.season(first)):
        title += f", {season}"
    return Chart(f"{title}: forecasts against actuals", list(map(forecasts.calendar.label, periods)), lines)


def _forecasts(group: Sequence[Forecasts]) -> Listing:
    models, bounded = group[0].models, list(group[0].bounds)

    def rows() -> Iterator[list[Entry]]:
        for table in group:
            label = table.calendar.label
            figures = np.column_stack([table.actual, table.values, *map(table.bounds.__getitem__, bounded)])
            for period, cutoff, row in zip(
                table.periods.tolist(), table.cutoffs.tolist(), figures, strict=True
            ):
                yield [table.name, label(period), label(cutoff), *row.tolist()]

    names = [model + " (hindsight)" * group[0].saw_future(model) for model in models]
    bounds = [f"{model} {level:g}% {side}" for model, level in bounded for side in ("low", "high")]
    return Listing("Forecasts", ["Series", "Period", "Data up to", "Actual", *names, *bounds], rows())


def _scores(board: Scoreboard) -> Listing:
    names = list(board.kept[0].measures)

    def rows() -> Iterator[list[Entry]]:
        for scores in board.kept:
            table = scores.forecasts
            for index, model in enumerate(scores.models):
                figures = [float(scores.measures[name][index]) for name in names]
                marked = model + " (hindsight)" * table.saw_future(model)
                yield [table.name, marked, len(table.actual), *figures, (table.failures or {}).get(model)]

    headings = ["Series", "Model", "Forecasts", *map(measures.title, names), "Failed fits"]
    return Listing("Scores", headings, rows())
