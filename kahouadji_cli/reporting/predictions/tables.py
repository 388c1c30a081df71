"""Predictions for people: the figures, the change on a year ago, and the model's record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reporting.scores.records import Columns
from kahouadji_cli.reporting.scores.verdict import Label
from kahouadji_cli.scoring.scores import score_series
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.table import Table, cell_text, from_columns, json_cell, suitable_decimals


@dataclass(frozen=True, eq=False)
class Outlook:
    """One model's prediction of one series."""

    series: Series
    forecasts: Forecasts
    model: str
    detail: str
    past_forecasts: int
    mae: float
    mape: float

    @property
    def mean(self) -> Floats:
        return self.forecasts.column(self.model)

    def changes(self) -> Floats:
        """In percent, on the value or forecast a year earlier. NaN where that is zero or missing."""
        lag = self.series.season_length
        path = np.concatenate([np.full(lag, np.nan), self.series.values, self.mean])
        before = path[-len(self.mean) - lag : -lag]
        changes: Floats = 100 * (self.mean - before) / np.where(before == 0, np.nan, np.abs(before))
        return changes

    def as_record(self) -> dict[str, Any]:
        """For JSON, where what is undefined is null."""
        mae, mape, *changes = map(json_cell, [self.mae, self.mape, *self.changes().tolist()])
        return {
            "series": self.series.name,
            "model": self.model,
            "fit": self.detail,
            "change_percent": changes,
            "past_forecasts": self.past_forecasts,
            "past_mae": mae,
            "past_mape": mape,
        }


def outlooks(
    series: Series, forecasts: Forecasts, record: Forecasts | None, details: Sequence[str]
) -> list[Outlook]:
    count = 0 if record is None else int((~np.isnan(record.actual)).sum())
    measures = score_series(record).measures if record and count else {}
    unknown = np.full(len(forecasts.models), np.nan)
    errors = zip(measures.get("mae", unknown).tolist(), measures.get("mape", unknown).tolist(), strict=True)
    return [
        Outlook(series, forecasts, model, detail, count, *error)
        for model, detail, error in zip(forecasts.models, details, errors, strict=True)
    ]


def outlook_table(outlook: Outlook, label: Label = str) -> Table:
    forecasts = outlook.forecasts
    columns: Columns = {"Period": [forecasts.calendar.label(period) for period in forecasts.periods.tolist()]}
    columns["Forecast"] = outlook.mean.tolist()
    for level in forecasts.levels:
        columns[f"{level:g}% low"], columns[f"{level:g}% high"] = forecasts.bounds[
            outlook.model, level
        ].T.tolist()
    decimals = dict.fromkeys(columns, _decimals(outlook))
    earlier = (forecasts.periods - forecasts.season_length).tolist()
    columns["Change"] = [
        change if math.isnan(change) else f"{change:+z.1f}%" for change in outlook.changes().tolist()
    ]
    columns["Since"] = [forecasts.calendar.label(period) for period in earlier]
    notes = [track_record(outlook, label)] + ([f"Fitted: {outlook.detail}."] if outlook.detail else [])
    return from_columns(f"{forecasts.name}, by {label(outlook.model)}", columns, decimals, notes)


def _decimals(outlook: Outlook) -> int:
    """Counts, unless they are very small, are forecast in whole units."""
    values = outlook.series.values[~np.isnan(outlook.series.values)]
    decimals = suitable_decimals(outlook.mean.tolist())
    return 0 if decimals <= 2 and (values == values.round()).all() else decimals


def track_record(outlook: Outlook, label: Label = str) -> str:
    if not outlook.past_forecasts:
        return f"The series is too short to show how far off {label(outlook.model)} has been."
    error = cell_text(outlook.mae, _decimals(outlook) if outlook.mae >= 10 else None)
    share = "" if math.isnan(outlook.mape) else f" ({outlook.mape:.1f}%)"
    return (
        f"Over {outlook.past_forecasts:,} past forecasts of this series, {label(outlook.model)} was "
        f"typically off by {error}{share}."
    )


def headline(outlook: Outlook, label: Label = str) -> str:
    """The next period, in a sentence."""
    forecasts, decimals = outlook.forecasts, _decimals(outlook)
    text = f"{forecasts.name} is forecast at {cell_text(float(outlook.mean[0]), decimals)} "
    text += f"for {forecasts.calendar.label(int(forecasts.periods[0]))}"
    if not math.isnan(change := outlook.changes()[0]):
        year_ago = forecasts.calendar.label(int(forecasts.periods[0]) - forecasts.season_length)
        text += f", {'up' if change >= 0 else 'down'} {abs(change):.1f}% on {year_ago}"
    for level in forecasts.levels[:1]:
        low, high = (
            cell_text(bound, decimals) for bound in forecasts.bounds[outlook.model, level][0].tolist()
        )
        text += f" ({level:g}% interval {low} to {high})"
    return f"{text}. {track_record(outlook, label)}"


def next_periods(all_outlooks: Sequence[Outlook], label: Label = str) -> Table:
    """A row a series and model: the first period of its own table."""
    firsts = [outlook_table(outlook, label) for outlook in all_outlooks]
    columns: Columns = {
        "Series": [outlook.series.name for outlook in all_outlooks],
        "Model": [label(outlook.model) for outlook in all_outlooks],
    }
    rows = [table.text_rows()[0] for table in firsts]
    columns |= {column.name: [row[index] for row in rows] for index, column in enumerate(firsts[0].columns)}
    return from_columns("", columns)
