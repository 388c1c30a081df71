"""Forecasts in the flat layout that statsforecast uses: in memory, or streamed to CSV or Parquet."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import bound_column
from kahouadji_cli.series import Calendar, Counter, Ints, Series
from kahouadji_cli.table import Cell

Columns = Mapping[str, Sequence[Cell]]


def forecast_columns(forecasts: Forecasts) -> dict[str, Sequence[Cell]]:
    """One series' part of the Forecasts table: `unique_id, ds, cutoff, y`, then each model and its bounds."""
    rows = len(forecasts.periods)
    columns: dict[str, Sequence[Cell]] = {"unique_id": [forecasts.name] * rows}
    columns["ds"] = period_labels(forecasts.calendar, forecasts.periods)
    columns["cutoff"] = period_labels(forecasts.calendar, forecasts.cutoffs)
    columns["y"] = forecasts.actual.tolist()
    for model in forecasts.models:
        columns[model] = forecasts.column(model).tolist()
        for level in forecasts.levels:
            lower, upper = forecasts.bounds[model, level].T.tolist()
            columns |= {bound_column(model, "lo", level): lower, bound_column(model, "hi", level): upper}
    return columns | ({"hindsight": [True] * rows} if forecasts.hindsight else {})


def series_columns(series: Series) -> Columns:
    """A series as `unique_id, ds, y`, with NaN for a missing period."""
    periods = period_labels(series.calendar, series.start + np.arange(len(series.values)))
    return {"unique_id": [series.name] * len(periods), "ds": periods, "y": series.values.tolist()}


def fit_columns(forecasts: Forecasts, details: Mapping[tuple[int, str], str]) -> Columns:
    """What each model fitted at each origin."""
    keys = sorted(details, key=lambda key: (key[0], forecasts.models.index(key[1])))
    return {
        "unique_id": [forecasts.name] * len(keys),
        "cutoff": [forecasts.calendar.label(cutoff) for cutoff, _ in keys],
        "model": [model for _, model in keys],
        "fit": [details[key] for key in keys],
    }


def period_labels(calendar: Calendar, ordinals: Ints) -> list[Cell]:
    """Years and counters stay numbers."""
    numbers = ordinals.tolist()
    return numbers if isinstance(calendar, Counter) else list(_labels(calendar, tuple(numbers)))


@lru_cache(maxsize=16)
def _labels(calendar: Calendar, ordinals: tuple[int, ...]) -> tuple[str, ...]:
    """The series of a panel mostly share their periods."""
    return tuple(map(calendar.label, ordinals))
