"""Reads a table of forecasts: unique_id, ds, cutoff, y, then a column a model."""

from collections.abc import Callable, Sequence

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reading.cells.read import Source, read_sheet
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.limits import MOST_PERIODS, too_many_periods
from kahouadji_cli.reading.numbering import first_repeat, number_rows
from kahouadji_cli.reading.options import DEFAULTS, ReadOptions
from kahouadji_cli.reading.periods.read import read_timeline
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.saved.table import (
    FlatTable,
    find_table,
    model_columns,
    read_figures,
    read_series_keys,
    series_names,
    with_keys_reserved,
)
from kahouadji_cli.reading.series.keys import read_key
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.wording import counted, listed, quoted

Locator = Callable[[Sequence[str]], Timeline | None]
"""Finds labels in a calendar that is known already. None unless it has them all."""
_REQUIRED = ("ds", "cutoff", "y")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_forecasts(
    source: Source, options: ReadOptions = DEFAULTS, keys: Sequence[str] = (), locate: Locator | None = None
) -> tuple[list[Forecasts], tuple[str, ...]]:
    """Each series' forecasts, and notes on what was understood.

    Columns named in `keys` are keys, not models. The labels of a few scattered periods may not show their
    calendar, so `locate` is asked first.
    """
    sheet = read_sheet(source, options)
    table = find_table(sheet.grid, _REQUIRED)
    table, key_columns = with_keys_reserved(table, keys)
    models, bounds, skipped = model_columns(table)
    numbers, limits, number_notes = read_figures(
        table, [table.reserved["y"], *models.values()], bounds, options.decimal
    )
    actual, values = numbers[:, 0], numbers[:, 1:]
    _refuse_missing_forecasts(table, actual, values, list(models))
    timeline, periods, cutoffs = _read_periods(table, options, locate)
    series_of, names = series_names(table)
    _refuse_repeats(table, series_of, periods, cutoffs)
    _refuse_two_actuals(table, series_of, periods, actual)
    hindsight = _hindsight(table)
    series_keys = read_series_keys(table, key_columns, series_of, names)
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
            key=series_keys[series_of[rows[0]]],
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


def _refuse_missing_forecasts(table: FlatTable, actual: Floats, values: Floats, models: list[str]) -> None:
    lacking = np.isnan(values) & ~np.isnan(actual)[:, None]
    if lacking.any():
        row, model = np.argwhere(lacking)[0]
        raise InputError(
            f"{quoted(models[model])} has no forecast in {table.place(row)}, which has a y. Every model is "
            "scored on the same rows: fill it in, or remove the row or the column."
        )


def _read_periods(
    table: FlatTable, options: ReadOptions, locate: Locator | None
) -> tuple[Timeline, Ints, Ints]:
    """One calendar for ds and cutoff together, and the ordinals of each."""
    grid = table.grid
    codes = grid.codes[np.ix_(table.rows, np.array([table.reserved["cutoff"], table.reserved["ds"]]))].ravel()
    label_of, firsts = number_rows(codes)
    if len(firsts) > 2 * MOST_PERIODS:
        raise too_many_periods()
    texts = [grid.cells.text(code) for code in codes[firsts].tolist()]
    neighbours = _neighbours(*label_of.reshape(-1, 2).T)
    column = LabelColumn(
        texts, lambda index: table.place(firsts[index] // 2), options, sparse=True, neighbours=neighbours
    )
    timeline = (locate and locate(texts)) or read_timeline(column)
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


def _refuse_repeats(table: FlatTable, series_of: Ints, periods: Ints, cutoffs: Ints) -> None:
    if repeat := first_repeat(series_of, periods - periods.min(), cutoffs - cutoffs.min()):
        raise InputError(
            f"The same unique_id, ds and cutoff are in {table.place(repeat[0])} and "
            f"{table.place(repeat[1])}. Remove the duplicate."
        )


def _refuse_two_actuals(table: FlatTable, series_of: Ints, periods: Ints, actual: Floats) -> None:
    numbers, firsts = number_rows(series_of, periods - periods.min())
    differs = np.abs(actual - actual[firsts[numbers]]) > 0
    if differs.any():
        later = int(differs.argmax())
        raise InputError(
            f"The same unique_id and ds have one y in {table.place(firsts[numbers[later]])} and another in "
            f"{table.place(later)}. Correct one of them."
        )


def _hindsight(table: FlatTable) -> Bools:
    if "hindsight" not in table.reserved:
        return np.zeros(len(table.rows), dtype=bool)
    key = read_key(table.grid, table.rows, table.reserved["hindsight"])
    for index, text in enumerate(key.texts):
        if plain(text) not in _TRUTH:
            place = table.place(int((key.numbers == index).argmax()))
            raise InputError(f"hindsight is {quoted(text)} in {place}. Write true or false.")
    return np.array([_TRUTH[plain(text)] for text in key.texts])[key.numbers]


def _neighbours(origins: Ints, targets: Ints) -> Ints:
    """Each target after the one before it, or after its origin. A lone one may be far ahead."""
    follows = np.r_[False, origins[1:] == origins[:-1]]
    known = follows | np.r_[follows[1:], False] | np.isin(origins, targets)
    pairs: Ints = np.column_stack([np.where(follows, np.roll(targets, 1), origins), targets])[known]
    return pairs
