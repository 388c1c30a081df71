"""A backtest that was run elsewhere, made ready for scoring."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.history import last_years, naive_scales
from kahouadji_cli.backtesting.regressors import mark_regressors
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.saved.forecasts import read_forecasts
from kahouadji_cli.reading.selection import resolve_name
from kahouadji_cli.reading.source import read_series
from kahouadji_cli.reading.structure import with_structure
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.usecases.requests import Saved
from kahouadji_cli.wording import listed


def read_backtest(source: Any, reading: ReadOptions) -> tuple[list[Forecasts], tuple[str, ...]]:
    """With --aggregate or --add-total the reading options are the history's, since those fit only it."""
    return read_forecasts(source, ReadOptions(period=reading.period) if _is_for_history(reading) else reading)


def _is_for_history(reading: ReadOptions) -> bool:
    return bool(
        reading.aggregate
        or reading.student_column
        or reading.add_total
        or reading.subtotals
        or reading.absent
    )


def load_forecasts(
    tables: list[Forecasts], read_notes: Sequence[str], saved: Saved, reading: ReadOptions
) -> tuple[list[Forecasts], list[Series], list[str]]:
    """The chosen series and models, their history if it is given, and notes for the user."""
    notes, by_name = list(read_notes), {table.name: table for table in tables}
    tables = [
        by_name[name] for name in dict.fromkeys(resolve_name(name, list(by_name)) for name in saved.series)
    ] or tables
    if unscored := [table.name for table in tables if np.isnan(table.actual).all()]:
        notes.append(f"Skipped, since y is empty throughout: {listed(unscored)}.")
        tables = [table for table in tables if not np.isnan(table.actual).all()]
    if not tables:
        raise InputError("There is nothing to score: y is empty throughout. Fill in the actual values.")
    if saved.models:
        names = resolve_columns(saved.models, tables[0].models)
        tables = [only_models(table, names) for table in tables]
    if saved.history is None:
        return (
            tables,
            [],
            [*notes, "MASE needs the training data, so it is undefined. Give them with --history."],
        )
    dataset = read_history(saved, reading if _is_for_history(reading) else ReadOptions(period=reading.period))
    known = {each.name: each for each in dataset.series}
    only = next(iter(known.values())) if len(known) == len(by_name) == 1 else None
    for table in tables if only is None else ():
        if table.name not in known:
            raise InputError(
                f"--history lacks a series that was forecast. {unknown('series', table.name, known)}"
            )
    history = [replace(only or known[table.name], name=table.name) for table in tables]
    return list(map(_with_past, tables, history)), history, notes


def read_history(saved: Saved, reading: ReadOptions) -> Dataset:
    """The series of --history, with the totals that a run with the same options had."""
    history = mark_regressors(read_series(saved.history, reading, saved.regressors), saved.regressors)
    return with_structure(history, reading, saved.structure, saved.sums, saved.continues)


def only_models(table: Forecasts, names: Sequence[str]) -> Forecasts:
    for name in names:
        if name not in table.models:
            raise unknown("model", name, table.models)
    return replace(
        table,
        models=tuple(names),
        values=table.values[:, [table.models.index(name) for name in names]],
        bounds={key: pair for key, pair in table.bounds.items() if key[0] in names},
    )


def _with_past(table: Forecasts, series: Series) -> Forecasts:
    """The two files may spell their periods differently, so the actuals must show that they line up."""
    positions = table.periods - series.start
    inside = (positions >= 0) & (positions < len(series.values)) & ~np.isnan(table.actual)
    origins = table.cutoffs - series.start + 1
    same = np.allclose(series.values[positions[inside]], table.actual[inside], rtol=1e-6, atol=0)
    if not same or origins.min() < 1 or origins.max() > len(series.values):
        raise InputError(
            f"--history does not match the forecasts of {table.name}: it must cover every cutoff, "
            "with the same periods and values. Give the data that were forecast."
        )
    series, steps = replace(series, season_length=table.season_length), table.periods - table.cutoffs - 1
    distinct, rows = np.unique(origins, return_inverse=True)
    last_year = last_years(series, distinct, int(steps.max()) + 1)[rows, steps]
    return replace(table, scale=naive_scales(series, origins), last_year=last_year)
