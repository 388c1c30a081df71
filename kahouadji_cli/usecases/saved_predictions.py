"""Last year's prediction, with its actual values found in this year's file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.registry import resolve_columns
from kahouadji_cli.planning.derived import formulas_of, with_formulas
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.saved.labels import find_periods
from kahouadji_cli.reading.saved.predictions import SavedPredictions, SavedSeries
from kahouadji_cli.reading.selection import resolve_name
from kahouadji_cli.reading.structure import with_structure
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.usecases.requests import Saved
from kahouadji_cli.usecases.saved_forecasts import only_models, read_history, with_past
from kahouadji_cli.wording import counted, listed, quoted


@dataclass(frozen=True, eq=False)
class Matched:
    history: Dataset
    each: Sequence[Predicted]
    """One for each series and model. Their tables hold the periods that have an actual value."""
    notes: Sequence[str]
    omissions: Sequence[str]
    """What could not be checked."""


def match_predictions(predictions: SavedPredictions, saved: Saved, reading: ReadOptions) -> Matched:
    """The reading options are the history's: the predictions are in a form of our own."""
    if saved.history is None:
        raise InputError(
            "These are predictions, with no actual values. Name a file that has them with --history."
        )
    formulas = saved.derive or predictions.formulas
    derived = {name.strip(): body for name, _, body in (text.partition("=") for text in formulas)}
    own = replace(predictions, series=[each for each in predictions.series if each.name not in derived])
    history = _with_sums(read_history(saved, reading), saved, own)
    history = _add_derived_series(history, formulas, is_asked=bool(saved.derive))
    by_name = {each.name: each for each in predictions.series}
    wanted = [
        by_name[name] for name in dict.fromkeys(resolve_name(name, list(by_name)) for name in saved.series)
    ]
    wanted = wanted or list(predictions.series)
    known = _counterparts(predictions, history)
    if not any(each.name in known for each in wanted):
        names = [series.name for series in history.series]
        raise InputError(
            f"--history lacks the series that were forecast. {unknown('series', wanted[0].name, names)}"
        )
    ordinals = _ordinals(wanted, history)
    models = resolve_columns(saved.models, predictions.models) if saved.models else predictions.models
    each: list[Predicted] = []
    for one in wanted:
        if one.name in known and (table := _table(one, predictions.models, known[one.name], ordinals)):
            table = only_models(table, models)
            each += [
                Predicted(
                    replace(known[one.name], name=one.name),
                    table,
                    model,
                    fallback=model in one.fallback,
                    formula=derived.get(one.name, ""),
                )
                for model in models
            ]
    if not each:
        raise InputError(_nothing_to_check(wanted[0], history))
    return Matched(history, each, [*history.notes, *predictions.notes], _omissions(wanted, known, each))


def _with_sums(history: Dataset, saved: Saved, predictions: SavedPredictions) -> Dataset:
    """A total that the file lacks is added as declared, or if its forecast is the sum of the others."""
    if saved.structure or saved.sums:
        return history
    known = _counterparts(predictions, history)
    absent = [each for each in predictions.series if each.name not in known]
    parts = [each for each in predictions.series if each.name in known]
    if len(absent) != 1 or len(parts) < 2 or any(each.labels != absent[0].labels for each in parts):
        return history
    if not absent[0].values.any() or not np.allclose(
        absent[0].values, sum(each.values for each in parts), rtol=1e-9, atol=0
    ):
        return history
    sums = {absent[0].name: [known[each.name].name for each in parts]}
    return with_structure(history, sums=sums)


def _add_derived_series(history: Dataset, texts: Sequence[str], is_asked: bool) -> Dataset:
    """With the formulas' series, worked out from the actual values, unless the file has them itself."""
    present = {series.name.casefold() for series in history.series}
    lacking = [text for text in texts if text.partition("=")[0].strip().casefold() not in present]
    try:
        formulas = formulas_of(lacking, history)
    except InputError as error:
        if is_asked:
            raise
        return replace(history, notes=(*history.notes, f"The formulas cannot be worked out: {error}"))
    notes = [f"Worked out from the actual values: {listed(formulas, lambda each: f'{each.name} = {each}')}."]
    return replace(with_formulas(history, formulas), notes=(*history.notes, *notes)) if formulas else history


def _counterparts(predictions: SavedPredictions, history: Dataset) -> dict[str, Series]:
    """By the name in the predictions. Where each has one series, the names do not matter."""
    if len(predictions.series) == len(history.series) == 1:
        return {predictions.series[0].name: history.series[0]}
    exact = {series.name: series for series in history.series}
    folded = {name.casefold(): series for name, series in exact.items()}
    folded = folded if len(folded) == len(exact) else {}
    found = {
        each.name: exact.get(each.name) or folded.get(each.name.casefold()) for each in predictions.series
    }
    return {name: series for name, series in found.items() if series}


def _ordinals(wanted: Sequence[SavedSeries], history: Dataset) -> dict[str, int]:
    """Of the labels that lie in the history, or a horizon to either side of it."""
    labels = list(dict.fromkeys(label for each in wanted for label in each.labels))
    reach = max(len(each.labels) for each in wanted)
    first = min(series.start for series in history.series) - reach
    end = max(series.start + len(series.values) for series in history.series) + reach
    found = find_periods(labels, history.series[0].calendar, range(first, end))
    return {label: ordinal for label, ordinal in zip(labels, found, strict=True) if ordinal is not None}


def _table(
    saved: SavedSeries, models: tuple[str, ...], series: Series, ordinals: Mapping[str, int]
) -> Forecasts | None:
    found = sorted((ordinals[label], row) for row, label in enumerate(saved.labels) if label in ordinals)
    if not found:
        return None
    periods, rows = np.array(found).T
    if (twice := np.flatnonzero(np.diff(periods) == 0)).size:
        raise InputError(
            f"{saved.name} is forecast twice for {quoted(saved.labels[rows[twice[0]]])}. Keep one."
        )
    places = periods - series.start
    actual = np.where(
        (places >= 0) & (places < len(series.values)), series.values.take(places, mode="clip"), np.nan
    )
    if np.isnan(actual).all():
        return None
    table = Forecasts(
        saved.name,
        series.calendar,
        series.season_length,
        periods,
        np.full(len(periods), periods[0] - 1),
        actual,
        models,
        saved.values[rows],
        {key: pair[rows] for key, pair in saved.bounds.items()},
        failures={model: int(model in saved.fallback) for model in models} if saved.fallback else None,
    ).rows(~np.isnan(actual))
    return with_past(table, series) if places[0] >= series.season_length else table


def _nothing_to_check(saved: SavedSeries, history: Dataset) -> str:
    series = max(history.series, key=lambda each: each.start + len(each.values))
    span = " to ".join(dict.fromkeys([saved.labels[0], saved.labels[-1]]))
    return (
        f"--history has no value for the periods that were forecast ({span}): it runs from {series.label(0)} "
        f"to {series.label(len(series.values) - 1)}. Give a file with the later periods."
    )


def _omissions(
    wanted: Sequence[SavedSeries], known: Mapping[str, Series], each: Sequence[Predicted]
) -> list[str]:
    tables = {one.forecasts.name: one.forecasts for one in each}
    notes = []
    if absent := [one.name for one in wanted if one.name not in known]:
        notes.append(
            f"Not checked, since --history has no such series: {listed(absent)}. --sum adds a total, "
            "and --derive a formula."
        )
    checked = {name: len(table.periods) for name, table in tables.items()}
    waiting = {one.name: len(one.labels) - checked.get(one.name, 0) for one in wanted if one.name in known}
    if count := sum(waiting.values()):
        names = listed([name for name, left in waiting.items() if left])
        notes.append(
            f"Not checked, since --history has no value for the period: "
            f"{counted(count, 'forecast')} of {names}."
        )
    if recent := [name for name, table in tables.items() if table.last_year is None]:
        notes.append(f"--history starts too late to give the year before the forecasts of {listed(recent)}.")
    return notes


def comparable_tables(each: Sequence[Predicted], with_yardstick: bool) -> list[Forecasts]:
    """A table a series, all with the same columns. The yardstick, snaive, is last year's value."""
    by_name = {one.forecasts.name: one for one in each}.values()
    tables = [one.forecasts for one in by_name]
    if any(table.last_year is not None for table in tables):
        # The file reaches back a year, so a series that does not is new. Its last value serves.
        tables = [
            with_past(table, one.series)
            if table.last_year is None and table.cutoffs[0] >= one.series.start
            else table
            for table, one in zip(tables, by_name, strict=True)
        ]
    if any(table.failures for table in tables):
        tables = [
            replace(table, failures=table.failures or dict.fromkeys(table.models, 0)) for table in tables
        ]
    if any(table.last_year is None for table in tables):
        return [replace(table, last_year=None) for table in tables]
    if "snaive" in tables[0].models or not with_yardstick:
        return tables
    return [
        replace(table, models=(*table.models, "snaive"), values=np.c_[table.values, table.last_year])
        for table in tables
    ]
