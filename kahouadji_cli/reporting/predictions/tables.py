"""Predictions for people: the figures, the change on a year ago, and the model's record."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.scores.records import Columns
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.table import Table, cell_text, from_columns, json_cell, suitable_decimals


def prediction_table(predicted: Predicted, label: Label = str) -> Table:
    forecasts = predicted.forecasts
    columns: Columns = {"Period": [forecasts.calendar.label(period) for period in forecasts.periods.tolist()]}
    columns["Forecast"] = predicted.mean.tolist()
    for level in forecasts.levels:
        columns[f"{level:g}% low"], columns[f"{level:g}% high"] = forecasts.bounds[
            predicted.model, level
        ].T.tolist()
    decimals = dict.fromkeys(columns, _decimals(predicted))
    earlier = (forecasts.periods - forecasts.season_length).tolist()
    columns["Change"] = [
        change if math.isnan(change) else f"{change:+z.1f}%" for change in predicted.changes().tolist()
    ]
    columns["Since"] = [forecasts.calendar.label(period) for period in earlier]
    notes = [track_record(predicted, label)] + ([f"Fitted: {predicted.detail}."] if predicted.detail else [])
    return from_columns(f"{forecasts.name}, by {label(predicted.model)}", columns, decimals, notes)


def _decimals(predicted: Predicted) -> int:
    """Counts, unless they are very small, are forecast in whole units."""
    values = predicted.series.values[~np.isnan(predicted.series.values)]
    decimals = suitable_decimals(predicted.mean.tolist())
    return 0 if decimals <= 2 and (values == values.round()).all() else decimals


def track_record(predicted: Predicted, label: Label = str) -> str:
    if not predicted.past_forecasts:
        return f"The series is too short to show how far off {label(predicted.model)} has been."
    error = cell_text(predicted.mae, _decimals(predicted) if predicted.mae >= 10 else None)
    share = "" if math.isnan(predicted.mape) else f" ({predicted.mape:.1f}%)"
    return (
        f"Over {predicted.past_forecasts:,} past forecasts of this series, {label(predicted.model)} was "
        f"typically off by {error}{share}."
    )


def headline(predicted: Predicted, label: Label = str) -> str:
    """The next period, in a sentence."""
    forecasts, decimals = predicted.forecasts, _decimals(predicted)
    text = f"{forecasts.name} is forecast at {cell_text(float(predicted.mean[0]), decimals)} "
    text += f"for {forecasts.calendar.label(int(forecasts.periods[0]))}"
    if not math.isnan(change := predicted.changes()[0]):
        year_ago = forecasts.calendar.label(int(forecasts.periods[0]) - forecasts.season_length)
        text += f", {'up' if change >= 0 else 'down'} {abs(change):.1f}% on {year_ago}"
    for level in forecasts.levels[:1]:
        low, high = (
            cell_text(bound, decimals) for bound in forecasts.bounds[predicted.model, level][0].tolist()
        )
        text += f" ({level:g}% interval {low} to {high})"
    return f"{text}. {track_record(predicted, label)}"


def next_periods(predictions: Sequence[Predicted], label: Label = str) -> Table:
    """A row a series and model: the first period of its own table."""
    firsts = [prediction_table(predicted, label) for predicted in predictions]
    columns: Columns = {
        "Series": [predicted.series.name for predicted in predictions],
        "Model": [label(predicted.model) for predicted in predictions],
    }
    rows = [table.text_rows()[0] for table in firsts]
    columns |= {column.name: [row[index] for row in rows] for index, column in enumerate(firsts[0].columns)}
    return from_columns("", columns)


def prediction_record(predicted: Predicted) -> dict[str, Any]:
    """For JSON, where what is undefined is null."""
    mae, mape, *changes = map(json_cell, [predicted.mae, predicted.mape, *predicted.changes().tolist()])
    return {
        "series": predicted.series.name,
        "model": predicted.model,
        "fit": predicted.detail,
        "change_percent": changes,
        "past_forecasts": predicted.past_forecasts,
        "past_mae": mae,
        "past_mape": mape,
    }
