"""Predictions for people: the figures, the change on a year ago, and the model's record."""

import math
from collections.abc import Sequence

from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.predictions import sentences
from kahouadji_cli.reporting.predictions.figures import decimals, figure, signed
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.scoring.predicted import Predicted, as_read
from kahouadji_cli.table import Block, Cell, Table, cell_text, from_columns

_Columns = dict[str, Sequence[Cell]]
ENDED = "Series that have ended"
WITHOUT = "Plain forecast"


def for_people(ordered: OrderedPredictions, label: Label, most_series: int | None) -> list[Block]:
    """For a terminal, markdown and LaTeX. With no limit, the series that have ended get their tables too."""
    groups = ordered.groups if most_series is None else ordered.current
    blocks: list[Block] = [*sentences.preamble(ordered), *sentences.opening(ordered)]
    blocks += [prediction_table(each, label) for group in groups[:most_series] for each in group]
    blocks += filter(None, [ordered.retention])
    if most_series is not None and ordered.ended:
        blocks.append(ended_table(ordered.ended[:most_series], ENDED))
    if most_series is not None and max(len(groups), len(ordered.ended)) > most_series:
        shown = min(len(groups), most_series) + min(len(ordered.ended), most_series)
        blocks.append(
            f"The first {shown} of {len(ordered.groups):,} series. For all, add --format csv or --all-tables."
        )
    return blocks


def prediction_table(predicted: Predicted, label: Label = str) -> Table:
    table = predicted.forecasts
    columns = _forecast_columns(predicted)
    for level in table.levels:
        for side, bounds in zip(
            ("low", "high"), table.bounds[predicted.model, level].T.tolist(), strict=True
        ):
            pairs = zip(table.periods.tolist(), bounds, strict=True)
            columns[f"{level:g}% {side}"] = [
                None if period in predicted.assumed else bound for period, bound in pairs
            ]
    columns["Change"] = _changes(predicted)
    if not predicted.is_moved:
        columns["Since"] = [
            table.calendar.label(period - table.season_length) for period in table.periods.tolist()
        ]
    places = dict.fromkeys(columns, decimals(predicted))
    title = f"{table.name}, by {label(predicted.model)}{mark(predicted)}"
    return from_columns(title, columns, places, [*sentences.cautions(predicted), *_notes(predicted, label)])


def narrow_table(predicted: Predicted, title: str) -> Table:
    """With an interval in one cell, and what matters most to the left, so that a phone shows it."""
    columns, ranges = _forecast_columns(predicted), list(_ranges(predicted).items())
    columns |= dict(ranges[:1]) | {"Change": _changes(predicted)} | dict(ranges[1:])
    return from_columns(title, columns, dict.fromkeys(columns, decimals(predicted)))


def marks(predicted: Predicted) -> list[str]:
    ended = f"ended in {sentences.last_period(predicted.series)}"
    return ["fallback"] * predicted.fallback + [ended] * predicted.has_ended


def mark(predicted: Predicted) -> str:
    return f" ({', '.join(found)})" if (found := marks(predicted)) else ""


def _notes(predicted: Predicted, label: Label) -> list[str]:
    assumed = ", ".join(map(predicted.series.calendar.label, sorted(predicted.assumed)))
    return [
        *sentences.basis(predicted),
        sentences.track_record(predicted, label),
        *([f"Assumed, and so without a range: {assumed}."] if assumed else []),
    ]


def _forecast_columns(predicted: Predicted) -> _Columns:
    table = predicted.forecasts
    columns: _Columns = {"Period": [table.calendar.label(period) for period in table.periods.tolist()]}
    if predicted.plain is None or not predicted.is_moved:
        return columns | {"Forecast": predicted.mean.tolist()}
    places = decimals(predicted)
    differences = [signed(each, places) for each in (predicted.mean - predicted.plain).tolist()]
    return columns | {
        "Scenario": predicted.mean.tolist(),
        WITHOUT: predicted.plain.tolist(),
        "Difference": differences,
    }


def _ranges(predicted: Predicted) -> _Columns:
    table, places = predicted.forecasts, decimals(predicted)
    return {
        f"{level:g}% range": [
            "(assumed)"
            if period in predicted.assumed
            else f"{cell_text(low, places)}\u00a0to {cell_text(high, places)}"
            for period, (low, high) in zip(
                table.periods.tolist(), table.bounds[predicted.model, level].tolist(), strict=True
            )
        ]
        for level in table.levels
    }


def _changes(predicted: Predicted) -> list[Cell]:
    """On a value near zero, in units."""
    differences, places = (predicted.mean - predicted.year_before()).tolist(), decimals(predicted)
    return [
        None
        if math.isnan(difference)
        else signed(difference, places)
        if math.isnan(share)
        else f"{share:+z.1f}%"
        for difference, share in zip(differences, sentences.shown_changes(predicted).tolist(), strict=True)
    ]


def overview(predictions: Sequence[Predicted], label: Label = str) -> Table:
    """A row a series and model: its next period, and its record beside the yardstick's."""
    rows = [_overview_row(each, label) for each in predictions]
    columns: _Columns = {name: [row[name] for row in rows] for name in rows[0]}
    same = {name: str(columns.pop(name)[0]) for name in ("Period", "Model") if len(set(columns[name])) == 1}
    title = ", by ".join(same.values()) if "Period" in same else ""
    return from_columns(title, columns)


def _overview_row(predicted: Predicted, label: Label) -> dict[str, Cell]:
    table, record = predicted.forecasts, predicted.record
    row: dict[str, Cell] = {
        "Series": table.name + mark(predicted),
        "Model": label(predicted.model),
        "Period": table.calendar.label(int(table.periods[0])),
        "Forecast" if predicted.plain is None else "Scenario": figure(predicted, predicted.mean[0]),
    }
    if predicted.plain is not None:
        row[WITHOUT] = figure(predicted, predicted.plain[0])
    row |= {name: cells[0] for name, cells in list(_ranges(predicted).items())[:1]}
    row["Change"] = _changes(predicted)[0]
    errors = (record.mae, record.last_years_mae) if record else (None, None)
    names = ("Typically off by", f"{sentences.yardstick(table).capitalize()} off by")
    places = sentences.error_decimals(predicted)
    return row | {name: cell_text(error, places) for name, error in zip(names, errors, strict=True)}


def ended_table(groups: Sequence[Sequence[Predicted]], title: str) -> Table:
    firsts = [group[0] for group in groups]
    columns: _Columns = {
        "Series": [each.series.name for each in firsts],
        "Ended in": [sentences.last_period(each.series) for each in firsts],
        "Last value": [figure(each, as_read(each.series)[-1]) for each in firsts],
    }
    note = "Their forecasts would be for periods that are already past. --series or --all-tables shows them."
    return from_columns(title, columns, notes=[note])
