"""The public Python API: pandas frames in and out. Notes go to the `kahouadji_cli` logger."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from kahouadji_cli.backtesting.choices import BACKTEST_ONLY, Choices
from kahouadji_cli.errors import unknown
from kahouadji_cli.output.flat import forecast_columns, series_columns
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.selection import select
from kahouadji_cli.reporting.predictions.records import flat_predictions
from kahouadji_cli.series import Dataset
from kahouadji_cli.table import Cell
from kahouadji_cli.usecases.backtest import backtest as run_backtest
from kahouadji_cli.usecases.predict import predict as run_predict
from kahouadji_cli.usecases.requests import (
    FRAME,
    Invocation,
    Judging,
    Machines,
    Output,
    Request,
    Saved,
    Scenario,
)
from kahouadji_cli.usecases.score import score as run_score
from kahouadji_cli.usecases.steps import read_dataset

Source = str | os.PathLike[str] | pd.DataFrame | pd.Series
Models = str | Callable[..., Any] | Sequence[str | Callable[..., Any]]

_READING = [field.name for field in fields(ReadOptions)]
_CHOICES = [field.name for field in fields(Choices) if field.name != "models"]
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def read(source: Source, *, series: str | Sequence[str] = (), **reading: Any) -> pd.DataFrame:
    """The series of a file, a bundled name or a frame, as `unique_id, ds, y`. A missing period has NaN.

    `reading` takes the command line's reading options, such as `period=3` or `sheet="Fall"`.
    """
    _check_names(reading, _READING)
    dataset = read_dataset(_request("read", source, reading))
    frame = _frame(series_columns(each) for each in select(dataset, _several(series)))
    return _like_source(frame, source, dataset)


def backtest(
    source: Source,
    models: Models = "k24,hw,arima",
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A rolling-origin backtest, as `unique_id, ds, cutoff, y` and then a column a model.

    `models` holds names, as on the command line, or functions of (history, horizon). `options` are those of
    `forecast backtest` that choose the data, the protocol and the models' settings, such as `horizon=1`.
    """
    _check_names(options, [*_CHOICES, *_READING])
    request = _request("backtest", source, options)
    result = run_backtest(request, _choices(models, options), Judging(), Machines(jobs, scheduler))
    frame = _frame(map(forecast_columns, result.forecasts))
    frame.attrs["failures"] = {table.name: table.failures for table in result.forecasts}
    return _like_source(frame, source, result.dataset)


def predict(
    source: Source,
    models: Models = "auto",
    *,
    level: float | Sequence[float] = (80, 95),
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The next periods, as `unique_id, ds` and then `MODEL, MODEL-lo-80, MODEL-hi-80, …`."""
    _check_names(options, [name for name in (*_CHOICES, *_READING) if name not in BACKTEST_ONLY])
    choices = _choices(models, options | {"level": level})
    result = run_predict(_request("predict", source, options), choices, Scenario(), Machines(jobs, scheduler))
    frame = _frame(flat_predictions(result.outlook.each))
    return _like_source(frame, source, result.dataset)


def score(
    forecasts: Source,
    *,
    against: str | Sequence[str] | None = None,
    history: Source | None = None,
    significance: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """A row a series and model: `series, model, n, sae, sse`, further errors, and counts against baselines.

    MASE is NaN unless `history` gives the series themselves. `significance` adds the tests' columns.
    """
    _check_names(reading, _READING)
    judging = Judging(against, significance=significance)
    result = run_score(_request("score", forecasts, reading), Saved(history=history), judging)
    return _frame(table.by_column() for table in result.tables)


def _request(command: str, source: Source, options: Mapping[str, Any]) -> Request:
    # A frame made here remembers its season length, which its labels may not tell.
    reading: dict[str, Any] = {"period": getattr(source, "attrs", {}).get("season_length")}
    reading |= {name: value for name, value in options.items() if name in _READING}
    return Request(source, ReadOptions(**reading), Output(FRAME), Invocation(command))


def _choices(models: Models, options: Mapping[str, Any]) -> Choices:
    given = {name: value for name, value in options.items() if name in _CHOICES and value is not None}
    repeatable = [field.name for field in fields(Choices) if field.default == () and field.name in given]
    given |= {name: _several(given[name]) for name in repeatable}
    return Choices(models, **given)


def _like_source(frame: pd.DataFrame, source: Source, dataset: Dataset) -> pd.DataFrame:
    """Periods that came as timestamps go back as timestamps, so that the two frames can be merged."""
    frame.attrs["season_length"] = dataset.series[0].season_length
    if isinstance(source, pd.DataFrame | pd.Series) and _ISO_DATE.match(dataset.series[0].label(0)):
        given = pd.DataFrame(source)
        kinds = [*given.dtypes, *given.index.to_frame().dtypes]
        if any(kind.kind == "M" for kind in kinds):
            for column in frame.columns.intersection(["ds", "cutoff"]):
                frame[column] = pd.to_datetime(frame[column], format="ISO8601")
    return frame


def _check_names(given: Mapping[str, Any], known: Sequence[str]) -> None:
    for name in given:
        if name not in known:
            raise unknown("option", name, known)


def _several(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | int | float) else list(value)


def _frame(parts: Iterable[Mapping[str, Sequence[Cell]]]) -> pd.DataFrame:
    columns: dict[str, list[Cell]] = {}
    for part in parts:
        for name, cells in part.items():
            columns.setdefault(name, []).extend(np.nan if cell is None else cell for cell in cells)
    return pd.DataFrame(columns)
