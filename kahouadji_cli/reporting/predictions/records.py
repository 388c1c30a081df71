"""Predictions for programs, under names that do not change."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from kahouadji_cli.names import bound_column, fallback_column
from kahouadji_cli.output.flat import Columns, period_labels
from kahouadji_cli.reporting.predictions.sentences import last_period, yearly_records
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.table import Cell, json_cell


def flat_predictions(predictions: Sequence[Predicted]) -> Iterator[Columns]:
    """A series at a time. A model that fell back on any series has a last column that says on which."""
    failing = dict.fromkeys(each.model for each in predictions if each.fallback)
    for name, group in groupby(predictions, lambda each: each.series.name):
        by_model = {each.model: each for each in group}
        table = next(iter(by_model.values())).forecasts
        rows = len(table.periods)
        columns: dict[str, Sequence[Cell]] = {"unique_id": [name] * rows}
        columns["ds"] = period_labels(table.calendar, table.periods)
        for model, each in by_model.items():
            columns[model] = each.mean.tolist()
            for level in table.levels:
                sides = (bound_column(model, side, level) for side in ("lo", "hi"))
                columns |= zip(sides, each.forecasts.bounds[model, level].T.tolist(), strict=True)
        yield columns | {fallback_column(model): [by_model[model].fallback] * rows for model in failing}


def prediction_record(predicted: Predicted) -> dict[str, Any]:
    """For JSON, where what is undefined is null."""
    record = predicted.record
    errors = (record.mae, record.mape, record.last_years_mae) if record else (math.nan,) * 3
    return {
        "series": predicted.series.name,
        "model": predicted.model,
        "fit": predicted.detail or predicted.formula,
        "change_percent": list(map(json_cell, predicted.changes().tolist())),
        "past_forecasts": len(record.actuals) if record else 0,
        **dict(zip(("past_mae", "past_mape", "past_mae_last_year"), map(json_cell, errors), strict=True)),
        "past_by_years_ahead": [
            {
                "years": years,
                "forecasts": len(each.actuals),
                "mae": json_cell(each.mae),
                "mape": json_cell(each.mape),
                "mae_last_year": json_cell(each.last_years_mae),
            }
            for years, each in yearly_records(predicted).items()
        ],
        "fallback": predicted.fallback,
        "ended": last_period(predicted.series) if predicted.behind else None,
    } | (
        {} if predicted.plain is None else {"plain_forecast": list(map(json_cell, predicted.plain.tolist()))}
    )
