"""What saved forecasts and predictions share: a row a period, and columns for each model."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.names import fallback_column
from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.series.keys import read_key, refuse_blank_key
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Floats, Ints, Key
from kahouadji_cli.wording import listed, quoted

_RESERVED = ("unique_id", "ds", "cutoff", "y", "hindsight")
_INDEX = re.compile(r"|index|unnamed: [0-9]+")
_BOUND = re.compile(r"(.+)-(lo|hi)-([0-9]+(?:\.[0-9]+)?)")


@dataclass(frozen=True, eq=False)
class FlatTable:
    grid: CellGrid
    rows: Ints
    names: list[str]
    reserved: dict[str, int]

    def place(self, index: int) -> str:
        return self.grid.place(self.rows[index])

    def texts(self, column: int) -> list[str]:
        return [self.grid.text(row, column) for row in self.rows.tolist()]


def find_table(grid: CellGrid, required: Sequence[str]) -> FlatTable:
    best: dict[str, int] = {}
    for row in range(min(len(grid.codes), 100)):
        names = [grid.text(row, column) for column in range(grid.width)]
        reserved = {plain(name): column for column, name in enumerate(names) if plain(name) in _RESERVED}
        best = max(best, reserved, key=len)
        if reserved.keys() >= set(required):
            break
    else:
        raise InputError(
            f"The table has no column {listed([name for name in required if name not in best], repr)}. "
            "A table of forecasts has unique_id, ds, cutoff and y, then a column for each model."
        )
    spelt = [plain(name) if plain(name) in _RESERVED else name for name in names if name]
    if twice := next((name for name in spelt if spelt.count(name) > 1), None):
        raise InputError(f"Two columns are named {quoted(twice)}. Rename or remove one.")
    # A note under the table has a single cell.
    rows = row + 1 + np.flatnonzero((grid.kinds[row + 1 :] != EMPTY).sum(axis=1) > 1)
    if not rows.size:
        raise InputError("The table has a header but no forecasts. Add a row for each period forecast.")
    return FlatTable(grid, rows, names, reserved)


def model_columns(
    table: FlatTable,
) -> tuple[dict[str, int], dict[tuple[str, float], tuple[int, int]], list[str]]:
    """The models' columns, the columns of their lower and upper bounds, and a note on the rest."""
    grid = table.grid
    is_remark = (grid.kinds[table.rows] == TEXT).any(axis=0) & ~grid.is_number[table.rows].any(axis=0)
    is_remark &= ["inf" not in plain(grid.text(table.rows[0], column))[:4] for column in range(grid.width)]
    marks = set(map(fallback_column, table.names))
    free = [
        column
        for column, name in enumerate(table.names)
        if column not in table.reserved.values() and name not in marks
    ]
    used = [
        column for column in free if not (is_remark[column] or _INDEX.fullmatch(plain(table.names[column])))
    ]
    named = {table.names[column]: column for column in used}
    models = {name: column for name, column in named.items() if not _BOUND.fullmatch(name)}
    if not models:
        raise InputError("The table has no column of forecasts. Add one for each model, after y.")
    bounds = {}
    for match in filter(None, map(_BOUND.fullmatch, named)):
        model, level = match[1], match[3]
        sides = (f"{model}-lo-{level}", f"{model}-hi-{level}")
        if lacking := [name for name in (model, *sides) if name not in named]:
            raise InputError(
                f"{quoted(match[0])} needs a column {quoted(lacking[0])}. Add that, or remove it."
            )
        bounds[model, float(level)] = (named[sides[0]], named[sides[1]])
    unused = [
        f"{grid.column_place(column)} ({quoted(table.names[column])})"
        for column in free
        if column not in used
    ]
    return models, bounds, [f"Skipped {listed(unused)}."] if unused else []


def series_names(table: FlatTable) -> tuple[Ints, list[str]]:
    if "unique_id" not in table.reserved:
        return np.zeros(len(table.rows), np.int64), ["y"]
    refuse_blank_key(table.grid, table.rows, table.reserved["unique_id"])
    key = read_key(table.grid, table.rows, table.reserved["unique_id"])
    return key.numbers, key.texts


def with_keys_reserved(table: FlatTable, wanted: Sequence[str]) -> tuple[FlatTable, dict[str, int]]:
    """The table with the wanted key columns set aside, so that no store number is taken for a forecast."""
    folded = {part.strip().casefold() for text in wanted for part in (text, *text.split(","))}
    free = (pair for pair in enumerate(table.names) if pair[0] not in table.reserved.values())
    columns = {name: column for column, name in free if name and name.casefold() in folded}
    return replace(table, reserved=table.reserved | columns), columns


def read_series_keys(
    table: FlatTable, columns: Mapping[str, int], series_of: Ints, names: Sequence[str]
) -> list[Key]:
    """One a series. An empty cell makes the series a total over that column."""
    keys: list[dict[str, str]] = [{} for _ in names]
    for heading, column in columns.items():
        for row, (series, text) in enumerate(zip(series_of.tolist(), table.texts(column), strict=True)):
            if keys[series].setdefault(heading, text) != text:
                raise InputError(
                    f"--by {heading} needs one value for each series, and {quoted(names[series])} has a "
                    f"second in {table.place(row)}. Correct it, or choose another column."
                )
    return [{heading: text for heading, text in key.items() if text} for key in keys]


def read_figures(
    table: FlatTable,
    columns: Sequence[int],
    bounds: Mapping[tuple[str, float], tuple[int, int]],
    decimal: str | None,
) -> tuple[Floats, Floats, list[str]]:
    """(rows, columns) values, (rows, bounds, 2) lower and upper bounds, and notes."""
    # Programs write these tables, and between commas they write decimal points.
    decimal = decimal or ("point" if table.grid.delimiter == "," else None)
    every = [*columns, *(column for pair in bounds.values() for column in pair)]
    numbers, notes = read_values(table.grid, table.rows, every, table.names, decimal)
    limits = numbers[:, len(columns) :].reshape(len(numbers), len(bounds), 2)
    if (crossed := (limits[..., 0] > limits[..., 1]).any(axis=1)).any():
        raise InputError(
            f"In {table.place(int(crossed.argmax()))}, a lower bound is above its upper. Swap them."
        )
    return numbers[:, : len(columns)], limits, notes
