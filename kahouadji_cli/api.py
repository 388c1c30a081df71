"""The public Python API: pandas frames in and out. Notes go to the `kahouadji_cli` logger."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from kahouadji_cli.backtesting.run_options import BACKTEST_ONLY, PAPERS_MODELS, RunOptions
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.output.flat import forecast_columns, series_columns
from kahouadji_cli.polars_frames import from_polars
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.selection import select
from kahouadji_cli.reporting.predictions.budget import target_record
from kahouadji_cli.reporting.predictions.check import miss_columns
from kahouadji_cli.reporting.predictions.records import flat_predictions
from kahouadji_cli.reporting.scores.comparison import Comparison as Comparison
from kahouadji_cli.reporting.scores.comparison import comparison_of
from kahouadji_cli.series import Dataset
from kahouadji_cli.table import Cell
from kahouadji_cli.usecases.backtest import backtest as run_backtest
from kahouadji_cli.usecases.predict import predict as run_predict
from kahouadji_cli.usecases.prepare import read_dataset
from kahouadji_cli.usecases.requests import (
    FRAME,
    EvaluationOptions,
    Invocation,
    Machines,
    Output,
    Request,
    Saved,
    Scenario,
)
from kahouadji_cli.usecases.score import Scoring
from kahouadji_cli.usecases.score import score as run_score


class _PolarsFrame(Protocol):
    def lazy(self) -> Any: ...


Source = str | os.PathLike[str] | pd.DataFrame | pd.Series | _PolarsFrame
Models = Any
"""Names as on the command line, a function, a peer's object, a list of any of those, or a dict by name."""
_Options = Mapping[str, Any]

_READING = [field.name for field in fields(ReadOptions)]
_CHOICES = [field.name for field in fields(RunOptions) if field.name != "models"]
_SCENARIO = [field.name for field in fields(Scenario)]
_FILES = ("report", "workbook", "title")
_RUN_PATHS = (*_FILES, "plot", "resume")
_JUDGING = ("metric", "weights", "by")
_SAVED = [field.name for field in fields(Saved) if field.name != "history"]
_IDS = "integer_ids"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_OFFSET = re.compile(r":\d\d[-+]\d\d:\d\d$")
_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


def read(source: Source, *, series: str | Sequence[str] = (), **reading: Any) -> pd.DataFrame:
    """The series of a file, a bundled name or a frame, as `unique_id, ds, y`. A missing period has NaN.

    `reading` takes the command line's reading options, such as `period=3` or `sheet="Fall"`. Here and in the
    other functions, names come back as text; with `integer_ids=True`, whole numbers come back as integers.
    """
    _check_names(reading, [])
    source = from_polars(source)
    dataset = read_dataset(_request("read", source, reading))
    frame = _frame((series_columns(each) for each in select(dataset, _texts(series))), reading)
    return _like_source(frame, source, dataset)


def backtest(
    source: Source,
    models: Models = PAPERS_MODELS,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A rolling-origin backtest, as `unique_id, ds, cutoff, y` and then a column a model.

    `models` holds names as on the command line, functions, and objects of statsforecast, sktime or
    mlforecast; a dict gives functions and objects other names. `options` are those of `forecast backtest`
    that choose the data, the protocol and the models' settings, such as `horizon=1`, and the files to write
    as well: `plot`, `report` and `workbook`, with their `title`. `metric`, `weights` and `by` are for those.
    """
    _check_names(options, [*_CHOICES, *_RUN_PATHS, *_JUDGING])
    source = from_polars(source)
    request = _request("backtest", source, {"models": models} | options)
    run_options, machines = (
        _choices(models, options),
        Machines(jobs, scheduler, _path("resume", options.get("resume"))),
    )
    result = run_backtest(
        request, run_options, _judging(options), machines, models_chosen=models is not PAPERS_MODELS
    )
    frame = _frame(map(forecast_columns, result.forecasts), options)
    frame.attrs["failures"] = {table.name: table.failures for table in result.forecasts}
    if run_options.timing:
        frame.attrs["seconds"] = {table.name: table.seconds for table in result.forecasts}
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
    """The next periods, as `unique_id, ds` and then `MODEL, MODEL-lo-80, MODEL-hi-80, …`.

    `options` are as for `backtest`, and `assume`, `derive` and `target`. Each is text as on the command line,
    a list of such, or a dict such as `{"New:Fall 2025": 1500}`. The targets' chances are in the frame's
    `attrs["targets"]`. Where a fit fails, a warning is logged and a column `MODEL-fallback` marks the rows.
    """
    _check_names(
        options, [*(name for name in _CHOICES if name not in BACKTEST_ONLY), *_RUN_PATHS, *_SCENARIO]
    )
    options |= {"level": level} | {name: _equations(options.get(name)) for name in _SCENARIO}
    source = from_polars(source)
    request = _request("predict", source, {"models": models} | options)
    result = run_predict(
        request,
        _choices(models, options),
        Scenario(*(options[name] for name in _SCENARIO)),
        Machines(jobs, scheduler, _path("resume", options.get("resume"))),
    )
    frame = _frame(flat_predictions(result.ordered.each), options)
    frame.attrs["targets"] = list(map(target_record, result.ordered.budget.odds))
    return _like_source(frame, source, result.dataset)


def score(
    forecasts: Source,
    *,
    against: str | Sequence[str] | None = None,
    history: Source | None = None,
    significance: bool = False,
    misses: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """A row a series and model: `series, model, n, sae, sse`, further errors, and counts against baselines.

    `history` gives the series themselves: MASE's scale, and the actual values for what `predict` made.
    `significance` adds the tests' columns. For predictions, `misses` gives a row a forecast instead.
    `metric="rmsse"` or `"quantile"` adds that column; `by` adds the keys, or with `"step"` a row for each.
    """
    forecasts = from_polars(forecasts)
    options = replace(_judging(reading), against=against, significance=significance)
    result = _score(forecasts, history, options, reading, FRAME)
    if not misses:
        return _frame((table.by_column() for table in result.evaluation.tables), reading)
    if result.check is None:
        raise InputError("misses=True is for predictions. A backtest's table has y beside each forecast.")
    return _with_timestamps(_frame(map(miss_columns, result.check.each), reading), forecasts)


def compare(
    forecasts: Source,
    *,
    against: str | Sequence[str] | None = None,
    history: Source | None = None,
    metric: str = "sae",
    weights: Source | Mapping[Any, float] = "equal",
    by: str | Sequence[str] = (),
    gate: str | None = None,
    margin: float | None = None,
    allow_failures: float | None = None,
    **reading: Any,
) -> Comparison:
    """Which model did best, and whether that is more than chance: the answer of `forecast score`.

    `forecasts` is what `backtest` or `predict` returned, or any such frame or file. The arguments are the
    command's options. The metrics mase and rmsse need `history`, and `weights` may be a dict by series.
    """
    judging = {"metric": metric, "weights": weights, "by": by}
    options = replace(
        _judging(judging), against=against, gate=gate, margin=margin, allow_failures=allow_failures
    )
    # A format for people, since the rows for programs would take time and are not wanted.
    found = _score(from_polars(forecasts), history, options, reading | judging, "markdown").evaluation
    return comparison_of(found.board, found.gates, found.breakdowns)


def _score(
    forecasts: Source, history: Source | None, judging: EvaluationOptions, options: _Options, format: str
) -> Scoring:
    _check_names(options, [*_SAVED, *_FILES, *_JUDGING])
    lists: dict[str, Any] = {name: _texts(options.get(name)) for name in _SAVED if name != "structure"}
    lists["models"] = ",".join(lists["models"]) or None
    lists["derive"] = _equations(options.get("derive"))
    saved = Saved(history=from_polars(history), structure=options.get("structure"), **lists)
    request = _request("score", forecasts, options)
    return run_score(replace(request, output=replace(request.output, format=format)), saved, judging)


def _judging(options: _Options) -> EvaluationOptions:
    metric, weights = options.get("metric"), from_polars(options.get("weights"))
    if isinstance(weights, Mapping | pd.Series):
        weights = pd.DataFrame(
            [(str(name), each) for name, each in weights.items()], columns=["series", "weight"]
        )
    return EvaluationOptions(
        metric=metric and str(metric).lower(), weights=weights, by=_texts(options.get("by"))
    )


def _request(command: str, source: Source, options: _Options) -> Request:
    # A frame made here remembers its season length, which its labels may not tell.
    reading: dict[str, Any] = {"period": getattr(source, "attrs", {}).get("season_length")}
    reading |= {name: value for name, value in options.items() if name in _READING}
    files: dict[str, Any] = {name: _path(name, options.get(name)) for name in ("report", "workbook", "plot")}
    output = Output(FRAME, title=str(options.get("title") or ""), **files)
    return Request(
        source, ReadOptions(**reading), output, Invocation(command, _recorded_options(source, options))
    )


def _path(name: str, value: Any) -> Path | None:
    if not isinstance(value, str | os.PathLike | None):
        raise InputError(f"{name} is {value!r}. Give the name of a file to write.")
    return None if value is None else Path(value)


def _recorded_options(source: Source, options: _Options) -> dict[str, Any]:
    """For the report and the workbook, under the names that the command line has for them."""
    flags = {each.name: each.metadata["option"].flag for each in (*fields(RunOptions), *fields(ReadOptions))}
    recorded: dict[str, Any] = {
        "source": source if isinstance(source, str | os.PathLike) else "a pandas object"
    }
    for name, value in options.items():
        if (
            name not in (*_RUN_PATHS, _IDS)
            and value is not None
            and not (isinstance(value, list) and not value)
        ):
            recorded[(flags.get(name) or name).removeprefix("--")] = (
                "given" if isinstance(value, pd.DataFrame | pd.Series) else value
            )
    return recorded


def _choices(models: Models, options: _Options) -> RunOptions:
    given = {name: value for name, value in options.items() if name in _CHOICES and value is not None}
    repeatable = [field.name for field in fields(RunOptions) if field.default == () and field.name in given]
    given |= {name: (_several if name == "level" else _texts)(given[name]) for name in repeatable}
    return RunOptions(models, **given)


def _equations(given: Any) -> list[str]:
    """A dict's key is what stands before the equals sign, or a name and a period as a pair."""
    if not isinstance(given, Mapping):
        return list(_texts(given))
    return [f"{':'.join(_texts(target))}={value}" for target, value in given.items()]


def _like_source(frame: pd.DataFrame, source: Source, dataset: Dataset) -> pd.DataFrame:
    frame.attrs["season_length"] = dataset.series[0].season_length
    return _with_timestamps(frame, source)


def _with_timestamps(frame: pd.DataFrame, source: Source) -> pd.DataFrame:
    """Periods that came as timestamps go back as timestamps, so that the two frames can be merged."""
    if isinstance(source, pd.DataFrame | pd.Series) and _ISO_DATE.match(str(frame["ds"].iloc[0])):
        given = pd.DataFrame(source)
        kinds = [*given.dtypes, *given.index.to_frame().dtypes]
        if dated := [kind for kind in kinds if kind.kind == "M"]:
            zone = getattr(dated[0], "tz", None) if _OFFSET.search(frame["ds"].iloc[0]) else None
            for column in frame.columns.intersection(["ds", "cutoff"]):
                moments = pd.to_datetime(frame[column], format="ISO8601", utc=zone is not None)
                frame[column] = moments if zone is None else moments.dt.tz_convert(zone)
    return frame


def _check_names(given: _Options, own: Sequence[str]) -> None:
    known = [*own, *_READING, _IDS]
    for name in given:
        if name not in known:
            raise unknown("option", name, known)


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _texts(value: Any) -> Any:
    """Names and years may be given as numbers. A dict stays a dict."""
    return [] if value is None else value if isinstance(value, Mapping) else list(map(str, _several(value)))


def _frame(parts: Iterable[Mapping[str, Sequence[Cell]]], options: _Options) -> pd.DataFrame:
    columns: dict[str, list[Cell]] = {}
    for part in parts:
        for name, cells in part.items():
            columns.setdefault(name, []).extend(np.nan if cell is None else cell for cell in cells)
    if options.get(_IDS):
        key = next(iter(columns))
        ids = {name: int(name) if _INTEGER.fullmatch(name) else name for name in map(str, set(columns[key]))}
        columns[key] = [ids[str(name)] for name in columns[key]]
    return pd.DataFrame(columns)
