"""The public Python API: pandas frames in and out. Notes go to the `kahouadji_cli` logger."""

import logging
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from kahouadji_cli.backtesting.elsewhere import load_forecasts
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import Choices, make_plan
from kahouadji_cli.errors import unknown
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.output.flat import forecast_columns, series_columns
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.selection import select
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.reporting.scores.records import score_records
from kahouadji_cli.scoring.scores import choose_baselines, score_series
from kahouadji_cli.series import Dataset
from kahouadji_cli.table import Cell

Source = str | os.PathLike[str] | pd.DataFrame | pd.Series
Models = str | Callable[..., Any] | Sequence[str | Callable[..., Any]]

_log = logging.getLogger(__name__)
_READING = [field.name for field in fields(ReadOptions)]
_CHOICES = [field.name for field in fields(Choices) if field.name != "models"]
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_BACKTEST_ONLY = ("initial", "step", "hindsight")


def read(source: Source, *, series: str | Sequence[str] = (), **reading: Any) -> pd.DataFrame:
    """The series of a file, a bundled name or a frame, as `unique_id, ds, y`. A missing period has NaN.

    `reading` takes the command line's reading options, such as `period=3` or `sheet="Fall"`.
    """
    _check_names(reading, _READING)
    dataset = _read(source, reading)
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
    return _run(source, models, options, jobs, scheduler, predicting=False)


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
    _check_names(options, [name for name in (*_CHOICES, *_READING) if name not in _BACKTEST_ONLY])
    return _run(source, models, options | {"level": level}, jobs, scheduler, predicting=True)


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
    tables, notes = load_forecasts(forecasts, _read_options(forecasts, reading), history=history)
    for note in notes:
        _log.info(note)
    models = tables[0].models
    baselines = choose_baselines(models, None if against is None else resolve_columns(against, models))
    failures = getattr(forecasts, "attrs", {}).get("failures", {})
    scored = (score_series(replace(table, failures=failures.get(table.name)), baselines) for table in tables)
    return _frame(score_records(scores, significance).by_column() for scores in scored)


def _run(
    source: Source,
    models: Models,
    options: dict[str, Any],
    jobs: int | None,
    scheduler: str | None,
    predicting: bool,
) -> pd.DataFrame:
    chosen = {name: value for name, value in options.items() if name in _CHOICES and value is not None}
    chosen |= {
        name: _several(chosen[name]) for name in ("series", "level", "sums", "continues") if name in chosen
    }
    dataset = _read(source, {name: value for name, value in options.items() if name in _READING})
    plan = make_plan(dataset, Choices(models, **chosen), predicting)
    tables = [outcome.forecasts for outcome in outcomes(plan, jobs, scheduler, predicting)]
    frame = _frame(forecast_columns(table, scored=not predicting) for table in tables)
    if not predicting:
        frame.attrs["failures"] = {table.name: table.failures for table in tables}
    return _like_source(frame, source, dataset)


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


def _read(source: Source, reading: dict[str, Any]) -> Dataset:
    dataset = read_source(source, _read_options(source, reading))
    for note in dataset.notes:
        _log.info(note)
    return dataset


def _read_options(source: Source, reading: dict[str, Any]) -> ReadOptions:
    """A frame made here remembers its season length, which its labels may not tell."""
    remembered: dict[str, Any] = {"period": getattr(source, "attrs", {}).get("season_length")}
    return ReadOptions(**remembered | reading)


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
