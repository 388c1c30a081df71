"""A backtest that was run elsewhere, made ready for scoring."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.abnormal import set_aside
from kahouadji_cli.backtesting.history import last_years, naive_scales, squared_scales
from kahouadji_cli.backtesting.regressors import mark_regressors
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.timeline import Timeline
from kahouadji_cli.reading.saved.forecasts import read_forecasts
from kahouadji_cli.reading.saved.labels import find_periods
from kahouadji_cli.reading.selection import resolve_name
from kahouadji_cli.reading.source import read_series
from kahouadji_cli.reading.structure import with_structure
from kahouadji_cli.scoring.scores import with_models
from kahouadji_cli.series import Dataset, Series, Structure
from kahouadji_cli.usecases.requests import Saved
from kahouadji_cli.wording import listed

_NO_HISTORY = "MASE needs the training data, so it is undefined. Give them with --history."


@dataclass(frozen=True, eq=False)
class SavedBacktest:
    """The chosen series and models of a Forecasts table."""

    tables: Sequence[Forecasts]
    notes: Sequence[str]
    history: Sequence[Series] = ()
    """One for each table, if --history is given."""
    structure: Structure = field(default_factory=Structure)


def load_backtest(source: Any, saved: Saved, reading: ReadOptions, keys: Sequence[str]) -> SavedBacktest:
    """The reading options are the table's, or else the history's: they cannot be expected to fit both."""
    plain = ReadOptions(period=reading.period)
    if _is_for_history(reading):
        return _load(source, plain, saved, reading, keys)
    try:
        return _load(source, reading, saved, plain, keys)
    except InputError as error:
        if saved.history is None or reading == plain:
            raise
        try:
            return _load(source, plain, saved, reading, keys)
        except InputError:
            raise error from None


def _is_for_history(reading: ReadOptions) -> bool:
    return bool(
        reading.aggregate
        or reading.student_column
        or reading.unfinished
        or reading.add_total
        or reading.subtotals
        or reading.absent
    )


def _load(
    source: Any, reading: ReadOptions, saved: Saved, history_reading: ReadOptions, keys: Sequence[str]
) -> SavedBacktest:
    if saved.history is None:
        every, read_notes = read_forecasts(source, reading, keys)
        if history_reading.unfinished:
            last = max(table.periods[~np.isnan(table.actual)].max(initial=0) for table in every)
            every = _without_actuals_from(every, int(last))
        tables, notes = _choose(every, read_notes, saved)
        return SavedBacktest(tables, [*notes, _NO_HISTORY])
    # Read only once the source has proved to be a Forecasts table.
    history = functools.cache(lambda: read_history(saved, history_reading))
    every, read_notes = read_forecasts(source, reading, keys, lambda labels: _timeline(labels, history()))
    every = _without_actuals_from(every, history().end) if history_reading.unfinished else every
    tables, notes = _choose(every, read_notes, saved)
    known = {each.name: each for each in history().series if not each.measure.known_ahead}
    if len(known) == len(every) == 1:
        known = {every[0].name: next(iter(known.values()))}
    for table in tables:
        if table.name not in known:
            lack = unknown("series", table.name, known)
            raise InputError(f"--history lacks a series that was forecast. {lack}")
    past = [
        replace(known[each.name], name=each.name, key={**known[each.name].key, **each.key}) for each in tables
    ]
    for table, series in zip(tables, past, strict=True):
        _require_match(table, series)
    return SavedBacktest(list(map(with_past, tables, past)), notes, past, history().structure)


def _without_actuals_from(tables: Sequence[Forecasts], ordinal: int) -> list[Forecasts]:
    return [replace(each, actual=np.where(each.periods < ordinal, each.actual, np.nan)) for each in tables]


def _choose(
    tables: list[Forecasts], notes: Sequence[str], saved: Saved
) -> tuple[list[Forecasts], Sequence[str]]:
    by_name = {table.name: table for table in tables}
    names = dict.fromkeys(resolve_name(name, list(by_name)) for name in saved.series)
    tables = [by_name[name] for name in names] or tables
    if unscored := [table.name for table in tables if np.isnan(table.actual).all()]:
        notes = [*notes, f"Skipped, since y is empty throughout: {listed(unscored)}."]
        tables = [table for table in tables if not np.isnan(table.actual).all()]
    if not tables:
        raise InputError("There is nothing to score: y is empty throughout. Fill in the actual values.")
    if saved.models:
        models = resolve_columns(saved.models, tables[0].models)
        tables = [only_models(table, models) for table in tables]
    return tables, notes


def _timeline(labels: Sequence[str], history: Dataset) -> Timeline | None:
    """The labels in the history's calendar. Those of rows still to be filled in may lie beyond its end."""
    like, first = history.series[0], min(series.start for series in history.series)
    found = find_periods(labels, like.calendar, range(first - 1, history.end + len(labels)))
    return None if None in found else Timeline(like.calendar, np.array(found), like.season_length, "period")


def read_history(saved: Saved, reading: ReadOptions) -> Dataset:
    """The series of --history, with the totals that a run with the same options had."""
    history = mark_regressors(read_series(saved.history, reading, saved.regressors), saved.regressors)
    history = with_structure(history, reading, saved.structure, saved.sums, saved.continues)
    return set_aside(history, saved.abnormal, may_precede=True) if saved.abnormal else history


def only_models(table: Forecasts, names: Sequence[str]) -> Forecasts:
    """The table with just the models that the user named."""
    for name in names:
        if name not in table.models:
            raise unknown("model", name, table.models)
    return with_models(table, names)


def _require_match(table: Forecasts, series: Series) -> None:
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


def with_past(table: Forecasts, series: Series) -> Forecasts:
    """The table with what a backtest takes from before each cutoff: the scales, and last year's value."""
    series = replace(series, season_length=table.season_length)
    origins, steps = table.cutoffs - series.start + 1, table.periods - table.cutoffs - 1
    distinct, rows = np.unique(origins, return_inverse=True)
    return replace(
        table,
        scale=naive_scales(series, origins),
        squared_scale=squared_scales(series, origins),
        last_year=last_years(series, distinct, int(steps.max()) + 1)[rows, steps],
    )
