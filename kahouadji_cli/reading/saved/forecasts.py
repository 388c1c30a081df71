"""Reads a table of forecasts: unique_id, ds, cutoff, y, then a column a model."""

import re
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import Grid
from kahouadji_cli.reading.cells.read import Source, read_sheet
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.limits import MOST_PERIODS, too_many_periods
from kahouadji_cli.reading.numbering import first_repeat, numbered
from kahouadji_cli.reading.options import DEFAULTS, ReadOptions
from kahouadji_cli.reading.periods.read import read_timeline
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.keys import read_key, refuse_blank_key
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.wording import counted, listed, quoted

_REQUIRED = ("ds", "cutoff", "y")
_RESERVED = ("unique_id", *_REQUIRED, "hindsight")
_INDEX = re.compile(r"|index|unnamed: [0-9]+")
_BOUND = re.compile(r"(.+)-(lo|hi)-([0-9]+(?:\.[0-9]+)?)")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True, eq=False)
class _Table:
    grid: Grid
    rows: Ints
    names: list[str]
    reserved: dict[str, int]

    def place(self, index: int) -> str:
        return self.grid.place(self.rows[index])


def read_forecasts(
    source: Source, options: ReadOptions = DEFAULTS
) -> tuple[list[Forecasts], tuple[str, ...]]:
    """Each series' forecasts, and notes on what was understood."""
    sheet = read_sheet(source, options)
    grid = sheet.grid
    table = _find_table(grid)
    models, bounds, skipped = _model_columns(table)
    columns = [
        table.reserved["y"],
        *models.values(),
        *(column for pair in bounds.values() for column in pair),
    ]
    # Programs write these tables, and between commas they write decimal points.
    decimal = options.decimal or ("point" if grid.delimiter == "," else None)
    numbers, number_notes = read_values(grid, table.rows, columns, table.names, decimal)
    actual, values = numbers[:, 0], numbers[:, 1 : 1 + len(models)]
    _refuse_missing_forecasts(table, actual, values, list(models))
    timeline, periods, cutoffs = _read_periods(table, options)
    series_of, names = _series(table)
    _refuse_repeats(table, series_of, periods, cutoffs)
    _refuse_two_actuals(table, series_of, periods, actual)
    hindsight = _hindsight(table)
    limits = numbers[:, 1 + len(models) :].reshape(len(actual), len(bounds), 2)
    if (crossed := (limits[..., 0] > limits[..., 1]).any(axis=1)).any():
        raise InputError(
            f"In {table.place(int(crossed.argmax()))}, a lower bound is above its upper. Swap them."
        )
    order = np.lexsort((periods, cutoffs, series_of))
    found = [
        Forecasts(
            names[series_of[rows[0]]],
            timeline.calendar,
            timeline.season_length,
            periods[rows],
            cutoffs[rows],
            actual[rows],
            tuple(models),
            values[rows],
            {key: limits[rows, index] for index, key in enumerate(bounds)},
            hindsight=bool(hindsight[rows].any()),
        )
        for rows in np.split(order, np.flatnonzero(np.diff(series_of[order])) + 1)
    ]
    models_read = f"{counted(len(models), 'model')} ({listed(list(models), quoted)})"
    first, last = (timeline.calendar.label(int(ordinal)) for ordinal in (periods.min(), periods.max()))
    summary = (
        f"Read {counted(len(actual), 'row')} of {models_read} for {len(names):,} series: "
        f"{first} to {last}, season length {timeline.season_length}."
    )
    return found, (summary, *timeline.notes, *sheet.notes, *number_notes, *skipped)


def _find_table(grid: Grid) -> _Table:
    best: dict[str, int] = {}
    for row in range(min(len(grid.codes), 100)):
        names = [grid.text(row, column) for column in range(grid.width)]
        reserved = {plain(name): column for column, name in enumerate(names) if plain(name) in _RESERVED}
        best = max(best, reserved, key=len)
        if reserved.keys() >= set(_REQUIRED):
            break
    else:
        raise InputError(
            f"The table has no column {listed([name for name in _REQUIRED if name not in best], repr)}. "
            "A table of forecasts has unique_id, ds, cutoff and y, then a column for each model."
        )
    spelt = [plain(name) if plain(name) in _RESERVED else name for name in names if name]
    if twice := next((name for name in spelt if spelt.count(name) > 1), None):
        raise InputError(f"Two columns are named {quoted(twice)}. Rename or remove one.")
    # A note under the table has a single cell.
    rows = row + 1 + np.flatnonzero((grid.kinds[row + 1 :] != EMPTY).sum(axis=1) > 1)
    if not rows.size:
        raise InputError("The table has a header but no forecasts. Add a row for each period forecast.")
    return _Table(grid, rows, names, reserved)


def _model_columns(
    table: _Table,
) -> tuple[dict[str, int], dict[tuple[str, float], tuple[int, int]], list[str]]:
    """The models' columns, the columns of their lower and upper bounds, and a note on the rest."""
    grid = table.grid
    is_remark = (grid.kinds[table.rows] == TEXT).any(axis=0) & ~grid.is_number[table.rows].any(axis=0)
    is_remark &= ["inf" not in plain(grid.text(table.rows[0], column))[:4] for column in range(grid.width)]
    free = [column for column in range(grid.width) if column not in table.reserved.values()]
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


def _refuse_missing_forecasts(table: _Table, actual: Floats, values: Floats, models: list[str]) -> None:
    lacking = np.isnan(values) & ~np.isnan(actual)[:, None]
    if lacking.any():
        row, model = np.argwhere(lacking)[0]
        raise InputError(
            f"{quoted(models[model])} has no forecast in {table.place(row)}, which has a y. Every model is "
            "scored on the same rows: fill it in, or remove the row or the column."
        )


def _read_periods(table: _Table, options: ReadOptions) -> tuple[Timeline, Ints, Ints]:
    """One calendar for ds and cutoff together, and the ordinals of each."""
    grid = table.grid
    codes = grid.codes[np.ix_(table.rows, np.array([table.reserved["cutoff"], table.reserved["ds"]]))].ravel()
    label_of, firsts = numbered(codes)
    if len(firsts) > 2 * MOST_PERIODS:
        raise too_many_periods()
    texts = [grid.cells.text(code) for code in codes[firsts].tolist()]
    column = LabelColumn(texts, lambda index: table.place(firsts[index] // 2), options, sparse=True)
    timeline = read_timeline(column)
    if (left_out := timeline.ordinals == SKIPPED).any():
        raise InputError(f"--terms lacks the term of {column.cite(int(left_out.argmax()))}. Add it.")
    cutoffs, periods = timeline.ordinals[label_of].reshape(-1, 2).T
    if (early := periods <= cutoffs).any():
        row = int(early.argmax())
        raise InputError(
            f"In {table.place(row)}, ds {quoted(texts[label_of[2 * row + 1]])} is not after the cutoff "
            f"{quoted(texts[label_of[2 * row]])}. The cutoff is the last period that the models were given."
        )
    return timeline, periods, cutoffs


def _series(table: _Table) -> tuple[Ints, list[str]]:
    if "unique_id" not in table.reserved:
        return np.zeros(len(table.rows), np.int64), ["y"]
    refuse_blank_key(table.grid, table.rows, table.reserved["unique_id"])
    key = read_key(table.grid, table.rows, table.reserved["unique_id"])
    return key.numbers, key.texts


def _refuse_repeats(table: _Table, series_of: Ints, periods: Ints, cutoffs: Ints) -> None:
    if repeat := first_repeat(series_of, periods - periods.min(), cutoffs - cutoffs.min()):
        raise InputError(
            f"The same unique_id, ds and cutoff are in {table.place(repeat[0])} and "
            f"{table.place(repeat[1])}. Remove the duplicate."
        )


def _refuse_two_actuals(table: _Table, series_of: Ints, periods: Ints, actual: Floats) -> None:
    numbers, firsts = numbered(series_of, periods - periods.min())
    differs = np.abs(actual - actual[firsts[numbers]]) > 0
    if differs.any():
        later = int(differs.argmax())
        raise InputError(
            f"The same unique_id and ds have one y in {table.place(firsts[numbers[later]])} and another in "
            f"{table.place(later)}. Correct one of them."
        )


def _hindsight(table: _Table) -> Bools:
    if "hindsight" not in table.reserved:
        return np.zeros(len(table.rows), dtype=bool)
    key = read_key(table.grid, table.rows, table.reserved["hindsight"])
    for index, text in enumerate(key.texts):
        if plain(text) not in _TRUTH:
            place = table.place(int((key.numbers == index).argmax()))
            raise InputError(f"hindsight is {quoted(text)} in {place}. Write true or false.")
    return np.array([_TRUTH[plain(text)] for text in key.texts])[key.numbers]
