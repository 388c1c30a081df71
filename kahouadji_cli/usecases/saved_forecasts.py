"""A backtest that was run elsewhere, made ready for scoring."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.history import naive_scales
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.saved.forecasts import read_forecasts
from kahouadji_cli.reading.selection import resolve_name
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.series import Series
from kahouadji_cli.wording import listed


def load_forecasts(
    source: Any,
    reading: ReadOptions,
    series: Sequence[str] = (),
    models: str | Sequence[str] | None = None,
    history: Any = None,
) -> tuple[list[Forecasts], list[str]]:
    """The chosen series and models, and notes for the user."""
    tables, read_notes = read_forecasts(source, reading)
    notes, by_name = list(read_notes), {table.name: table for table in tables}
    tables = [
        by_name[name] for name in dict.fromkeys(resolve_name(name, list(by_name)) for name in series)
    ] or tables
    if unscored := [table.name for table in tables if np.isnan(table.actual).all()]:
        notes.append(f"Skipped, since y is empty throughout: {listed(unscored)}.")
        tables = [table for table in tables if not np.isnan(table.actual).all()]
    if not tables:
        raise InputError("There is nothing to score: y is empty throughout. Fill in the actual values.")
    if models:
        names = resolve_columns(models, tables[0].models)
        tables = [_only(table, names) for table in tables]
    if history is None:
        return tables, [*notes, "MASE needs the training data, so it is undefined. Give them with --history."]
    known = {each.name: each for each in read_source(history, ReadOptions(period=reading.period)).series}
    only = next(iter(known.values())) if len(known) == len(by_name) == 1 else None
    for table in tables if only is None else ():
        if table.name not in known:
            raise InputError(
                f"--history lacks a series that was forecast. {unknown('series', table.name, known)}"
            )
    return [_with_scale(table, only or known[table.name]) for table in tables], notes


def _only(table: Forecasts, names: Sequence[str]) -> Forecasts:
    for name in names:
        if name not in table.models:
            raise unknown("model", name, table.models)
    return replace(
        table,
        models=tuple(names),
        values=table.values[:, [table.models.index(name) for name in names]],
        bounds={key: pair for key, pair in table.bounds.items() if key[0] in names},
    )


def _with_scale(table: Forecasts, series: Series) -> Forecasts:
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
    return replace(table, scale=naive_scales(replace(series, season_length=table.season_length), origins))
