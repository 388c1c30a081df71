"""Forecasts in the flat layout that statsforecast uses: in memory, or streamed to CSV or Parquet."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.errors import InputError, import_extra
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import bound_column
from kahouadji_cli.output.files import replacing
from kahouadji_cli.output.formats import csv_lines
from kahouadji_cli.series import Calendar, Counter, Ints, Series
from kahouadji_cli.table import Cell

Columns = Mapping[str, Sequence[Cell]]
_PARQUET = (".parquet", ".pq")
_OTHER_FORMATS = (".xlsx", ".xls", ".gz", ".zip", ".json", ".html")
_CELLS_PER_ROW_GROUP = 500_000


def forecast_columns(forecasts: Forecasts) -> dict[str, Sequence[Cell]]:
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
    return numbers if isinstance(calendar, Counter) else [calendar.label(each) for each in numbers]


@contextmanager
def table_writer(path: Path | None) -> Iterator[Callable[[Columns], None] | None]:
    """Takes rows a series at a time. The file appears only if the block succeeds."""
    if path is None:
        yield None
    elif path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"Cannot write {path}: tables are written as CSV or Parquet. End the name in .csv or .parquet."
        )
    else:
        write = _parquet_writer if path.suffix.lower() in _PARQUET else _csv_writer
        with replacing(path) as scratch, write(scratch) as append:
            yield append


@contextmanager
def _csv_writer(path: Path) -> Iterator[Callable[[Columns], None]]:
    with path.open("w", encoding="utf-8", newline="") as file:

        def append(columns: Columns) -> None:
            header = [] if file.tell() else [list(columns)]
            file.write(csv_lines([*header, *zip(*columns.values(), strict=True)]))

        yield append


@contextmanager
def _parquet_writer(path: Path) -> Iterator[Callable[[Columns], None]]:
    parquet = import_extra("pyarrow.parquet", "parquet", "Writing Parquet")
    import pyarrow

    waiting: dict[str, list[Cell]] = {}
    writer: Any = None

    def flush() -> None:
        nonlocal writer
        table = pyarrow.table(waiting)
        writer = writer or parquet.ParquetWriter(path, table.schema)
        writer.write_table(table.cast(writer.schema))
        for cells in waiting.values():
            cells.clear()

    def append(columns: Columns) -> None:
        for name, cells in columns.items():
            waiting.setdefault(name, []).extend(cells)
        if sum(map(len, waiting.values())) >= _CELLS_PER_ROW_GROUP:
            flush()

    try:
        yield append
        flush()
    finally:
        if writer:
            writer.close()
