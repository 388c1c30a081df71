"""Reads the file that --weights names: a row for each series, with its name and its weight."""

import math
from collections.abc import Collection
from pathlib import Path

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.cells.read import Source, read_sheet
from kahouadji_cli.reading.options import DEFAULTS
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import counted, listed, quoted

_FORM = "Give two columns: each series' name, as the output spells it, and its weight."
_NAME_HEADINGS = ("series", "unique_id", "name")
_ROWS_SEARCHED = 20


def read_weights(source: Source, names: Collection[str]) -> dict[str, float]:
    """The weight of each named series. A header is optional, and rows for other series are ignored."""
    if isinstance(source, str | Path) and not Path(source).is_file():
        raise InputError(f"--weights is {quoted(str(source))}. Give equal, size, or a file that exists.")
    try:
        found = _rows(source)
    except InputError as error:
        raise InputError(f"--weights: {error}") from error
    folded = {name.casefold(): weight for name, weight in found.items()}
    weights = {name: found.get(name, folded.get(name.casefold(), math.nan)) for name in names}
    if lacking := [name for name, weight in weights.items() if math.isnan(weight)]:
        raise InputError(f"--weights has no weight for {listed(lacking, quoted)}. {_FORM} 0 leaves one out.")
    if wrong := [name for name, weight in weights.items() if not 0 <= weight < math.inf]:
        raise InputError(f"--weights gives {quoted(wrong[0])} {weights[wrong[0]]:g}. Give 0 or more.")
    if not (largest := max(weights.values())):
        raise InputError("--weights gives every series 0. Give at least one a weight above that.")
    return {name: weight / largest for name, weight in weights.items()}


def _rows(source: Source) -> dict[str, float]:
    grid = read_sheet(source, DEFAULTS).grid
    first, name_column, weight_column = _layout(grid)
    rows = np.arange(first, len(grid.codes))
    if not len(rows):
        return {}
    decimal = "point" if grid.delimiter == "," else None
    values = read_values(grid, rows, [weight_column], ["weight"] * grid.width, decimal)[0][:, 0]
    found: dict[str, float] = {}
    for row, weight in zip(rows.tolist(), values.tolist(), strict=True):
        if (name := grid.text(row, name_column)) in found:
            raise InputError(f"{quoted(name)} is there twice, again in {grid.place(row)}. Keep one.")
        found[name] = weight
    return found


def _layout(grid: CellGrid) -> tuple[int, int, int]:
    """The first row of weights, the column of names and the column of weights."""
    for row in range(min(len(grid.codes), _ROWS_SEARCHED)):
        headings = [plain(grid.text(row, column)) for column in range(grid.width)]
        others = [column for column, text in enumerate(headings) if text and text != "weight"]
        names = [column for column in others if headings[column] in _NAME_HEADINGS or len(others) == 1]
        if "weight" in headings and names:
            return row + 1, names[0], headings.index("weight")
    if grid.width != 2:
        raise InputError(
            f"it has {counted(grid.width, 'column')}, and no series and weight among them. {_FORM}"
        )
    return 0 if grid.is_number[0, 1] else 1, 0, 1
