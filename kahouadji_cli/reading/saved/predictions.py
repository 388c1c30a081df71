"""Reads what `forecast predict` wrote: CSV, JSON or a workbook, or the API's frame."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.names import bound_column, fallback_column, guard_text
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import CellGrid, grid_of_rows
from kahouadji_cli.reading.cells.read import Source, read_sheet
from kahouadji_cli.reading.cells.workbooks import XLSX, as_cell
from kahouadji_cli.reading.files.decoding import decode, load_bytes
from kahouadji_cli.reading.options import DEFAULTS, ReadOptions
from kahouadji_cli.reading.saved.table import FlatTable, find_table, model_columns, read_figures, series_names
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Floats
from kahouadji_cli.wording import quoted

_BOUND_HEADING = re.compile(r"([0-9]+(?:\.[0-9]+)?)% (low|high)")
_SCENARIO = "These are a scenario's values, made with --assume."
_Record = Mapping[str, object]


@dataclass(frozen=True, eq=False)
class SavedSeries:
    """One series' part of a saved prediction."""

    name: str
    labels: Sequence[str]
    values: Floats
    """(labels, models)"""
    bounds: Mapping[tuple[str, float], Floats]
    fallback: tuple[str, ...]
    """The models whose values are a fallback's."""


@dataclass(frozen=True, eq=False)
class SavedPredictions:
    """What an earlier `predict` printed or wrote, read back for scoring."""

    models: tuple[str, ...]
    series: Sequence[SavedSeries]
    notes: Sequence[str]
    formulas: Sequence[str] = ()
    """The texts of --derive, which JSON and workbooks record."""


def read_predictions(source: Source) -> SavedPredictions | None:
    """None if the source is something else."""
    data = load_bytes(Path(source)) if isinstance(source, str | os.PathLike) else b""
    is_scenario, formulas = False, list[str]()
    if b"{" in data[:8] and (text := decode(data, None)[0].lstrip()).startswith("{"):
        grid, is_scenario, formulas = _from_json(text)
    elif data.startswith(XLSX) and (sheet := _sheet_of_forecasts(source)):
        (grid, is_scenario), formulas = _from_workbook(sheet), _formulas_in_workbook(source)
    else:
        try:
            grid = read_sheet(source, DEFAULTS).grid
        except InputError:
            return None
    if not any(
        {"unique_id", "ds"} <= set(map(plain, _row(grid, row))) for row in range(min(len(grid.codes), 100))
    ):
        return None
    table = find_table(grid, ("unique_id", "ds"))
    if table.reserved.keys() & {"y", "cutoff"}:
        return None
    return replace(_from_table(table, [_SCENARIO] * is_scenario), formulas=formulas)


def _row(grid: CellGrid, row: int) -> list[str]:
    return [grid.text(row, column) for column in range(grid.width)]


def _from_table(table: FlatTable, notes: Sequence[str]) -> SavedPredictions:
    models, bounds, skipped = model_columns(table)
    values, limits, number_notes = read_figures(table, list(models.values()), bounds, None)
    if np.isnan(values).any():
        row, model = np.argwhere(np.isnan(values))[0]
        raise InputError(
            f"{quoted(list(models)[model])} has no forecast in {table.place(row)}. "
            "Fill it in, or remove the row."
        )
    series_of, names = series_names(table)
    labels = table.texts(table.reserved["ds"])
    marks = {
        model: [plain(text) == "true" for text in table.texts(table.names.index(fallback_column(model)))]
        for model in models
        if fallback_column(model) in table.names
    }
    order = np.argsort(series_of, kind="stable")
    series = [
        SavedSeries(
            names[series_of[rows[0]]],
            [labels[row] for row in rows],
            values[rows],
            {key: limits[rows, index] for index, key in enumerate(bounds)},
            tuple(model for model, marked in marks.items() if marked[rows[0]]),
        )
        for rows in np.split(order, np.flatnonzero(np.diff(series_of[order])) + 1)
    ]
    return SavedPredictions(tuple(models), series, [*notes, *number_notes, *skipped])


def _from_json(text: str) -> tuple[CellGrid, bool, list[str]]:
    try:
        document = json.loads(text)
        options = document.get("options", {})
        return (
            _grid(document["predictions"]),
            bool(options.get("assume")),
            list(map(str, options.get("derive", []))),
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "The JSON holds no forecasts. Give what 'forecast predict --format json' printed, "
            "or the file of 'forecast backtest --forecasts'."
        ) from None


def _grid(records: Sequence[_Record]) -> CellGrid:
    """As the same rows in CSV would give it."""
    names = list(dict.fromkeys(name for record in records for name in record))
    if not {"unique_id", "ds"} <= set(names):
        raise InputError("The file holds no forecasts. Give what 'forecast predict' wrote.")

    def cell(value: object) -> Cell:
        return guard_text(value) if isinstance(value, str) else as_cell(value)

    rows = ([cell(record.get(name)) for name in names] for record in records)
    return grid_of_rows([list(map(cell, names)), *rows], ())


def _sheet_of_forecasts(source: Source) -> CellGrid | None:
    try:
        grid = read_sheet(source, ReadOptions(sheet="Forecasts")).grid
    except InputError:
        return None
    headings = set(_row(grid, 0))
    if {"Series", "Data up to"} <= headings:
        raise InputError(
            "This is a backtest's workbook, which has its scores already. Give the workbook of "
            "'forecast predict', or the file of 'forecast backtest --forecasts'."
        )
    return grid if {"Series", "Period", "Model"} <= headings and headings & {"Forecast", "Scenario"} else None


def _formulas_in_workbook(source: Source) -> list[str]:
    try:
        grid = read_sheet(source, ReadOptions(sheet="Options")).grid
    except InputError:
        return []
    rows = (_row(grid, row) for row in range(len(grid.codes)))
    return [text for row in rows if row[0] == "--derive" for cell in row[1:2] for text in cell.split("; ")]


def _from_workbook(grid: CellGrid) -> tuple[CellGrid, bool]:
    """The sheet has a row for each series, period and model."""
    headings, rows = _row(grid, 0), np.arange(1, len(grid.codes))
    value = "Scenario" if "Scenario" in headings else "Forecast"
    sides = list(filter(None, map(_BOUND_HEADING.fullmatch, headings)))
    columns = [headings.index(heading) for heading in (value, *(side[0] for side in sides))]
    figures = read_values(grid, rows, columns, headings, "point")[0].tolist() if len(rows) else []
    records: dict[tuple[str, str], dict[str, object]] = {}
    for row, (mean, *limits) in zip(rows.tolist(), figures, strict=True):
        cells = dict(zip(headings, _row(grid, row), strict=True))
        name, period, model = cells["Series"], cells["Period"], cells["Model"]
        if not model:
            continue
        record = records.setdefault((name, period), {"unique_id": name, "ds": period})
        if model in record or np.isnan(mean):
            fault = "repeats an earlier one" if model in record else "has no forecast"
            raise InputError(f"On the sheet Forecasts, {grid.place(row)} {fault}. Correct it, or remove it.")
        record |= {model: mean, fallback_column(model): "fallback" in cells.get("Note", "")}
        record |= {
            bound_column(model, side[2][:2], float(side[1])): each
            for side, each in zip(sides, limits, strict=True)
        }
    return _grid(list(records.values())), value == "Scenario"
