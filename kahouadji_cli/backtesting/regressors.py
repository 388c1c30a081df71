"""--regressor: the series that are known ahead, and which of them go with which series to forecast."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.base import Model
from kahouadji_cli.names import K24
from kahouadji_cli.reading.selection import find_series, select
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import JOINT, Dataset, Series
from kahouadji_cli.wording import listed


def with_regressors(
    dataset: Dataset, names: Sequence[str], models: Mapping[str, Model], predicting: bool
) -> Dataset:
    """The data set, totals included, with each series given its regressors, and notes that say so."""
    dataset = mark_regressors(dataset, names)
    for name in names:
        if not _column(dataset, name) and not _series_named(dataset, name):
            columns = {one.measure.name: None for one in dataset.series if one.key and one.measure.name}
            known = columns if len(columns) > 1 else [one.name for one in dataset.series]
            raise unknown("regressor", name, known)
    dataset = _assign_regressors(dataset)
    return replace(dataset, notes=(*dataset.notes, *_notes(dataset, models, predicting)))


def mark_regressors(dataset: Dataset, names: Sequence[str]) -> Dataset:
    """Marks what each name stands for: a column with values for each key, or one series for the whole file.

    The latter loses its key, since it goes with every series. A name that is not found is passed over, as
    it may be that of a total yet to be made.
    """
    marked: dict[str, Series] = {}
    for name in names:
        column, only = _column(dataset, name), _series_named(dataset, name)
        if only and len(column) < 2:
            measure = replace(only.measure, name=only.name, known_ahead=True)
            marked[only.name] = replace(only, key={}, measure=measure)
        else:
            marked |= {
                one.name: replace(one, measure=replace(one.measure, known_ahead=True)) for one in column
            }
    series = tuple(marked.get(one.name, one) for one in dataset.series)
    if all(one.measure.known_ahead for one in series):
        raise InputError("Every series is a --regressor, so none is left to forecast. Drop one of them.")
    return replace(dataset, series=series)


def _column(dataset: Dataset, name: str) -> list[Series]:
    """The series under that heading. The reader may have added a unit to it, such as a percent sign."""
    measures = {
        measure
        for measure in {one.measure for one in dataset.series}
        if plain(name) in map(plain, [measure.name, *(measure.name.split(JOINT) * measure.known_ahead)])
    }
    return [one for one in dataset.series if one.measure in measures and one.measure.name]


def _series_named(dataset: Dataset, name: str) -> Series | None:
    try:
        return find_series(dataset, name)
    except InputError:
        return None


def regressors_named(dataset: Dataset, name: str) -> list[Series]:
    """All the series of a regressor's column, or the one regressor of that name. Empty for anything else."""
    found = _column(dataset, name) or list(filter(None, [_series_named(dataset, name)]))
    return [one for one in found if one.measure.known_ahead]


def _assign_regressors(dataset: Dataset) -> Dataset:
    """Gives each series its regressors, once the totals are there.

    Of each column, a series has the values under its own key. Failing that, a total has those of its parts
    taken together, and any other series has those of the narrowest key that it falls under.
    """
    given = [one for one in dataset.series if one.measure.known_ahead]
    targets = [one for one in dataset.series if not one.measure.known_ahead]
    columns: defaultdict[str, list[Series]] = defaultdict(list)
    for one in given:
        columns[one.measure.name].append(one)
    names: dict[str, dict[str, str]] = {one.name: {} for one in targets}
    derived: list[Series] = []
    for label, column in columns.items():
        own = _by_key(targets, column)
        if any(one.key for one in column):
            of_totals = _of_totals(dataset, targets, own, label)
            own |= of_totals
            derived += of_totals.values()
        for name, regressor in own.items():
            names[name][label] = regressor.name
    return replace(dataset, regressors=tuple(dict.fromkeys([*given, *derived])), regressor_names=names)


def _by_key(targets: Sequence[Series], column: Sequence[Series]) -> dict[str, Series]:
    by_key = {frozenset(one.key.items()): one for one in column}
    shapes = sorted({tuple(one.key) for one in column}, key=lambda shape: (-len(shape), shape))
    found = {}
    for target in targets:
        keys = (frozenset((name, target.key.get(name, "")) for name in shape) for shape in shapes)
        if regressor := next(filter(None, map(by_key.get, keys)), None):
            found[target.name] = regressor
    return found


def _of_totals(
    dataset: Dataset, targets: Sequence[Series], own: Mapping[str, Series], label: str
) -> dict[str, Series]:
    """A regressor for each total that the file gives none of its own."""
    found = {}
    for total in (one for one in targets if one.name in dataset.structure.totals):
        parts = list(dict.fromkeys(own[leaf] for leaf in dataset.structure.leaves(total.name) if leaf in own))
        given = own.get(total.name)
        if parts and not (given and given.key == total.key and given not in parts):
            found[total.name] = parts[0] if len(parts) == 1 else _combine(parts, f"{label} of {total.name}")
    return found


def _combine(parts: Sequence[Series], name: str) -> Series:
    """Admits are added. Prices are averaged, and so are yes/no columns, which gives the share of yes."""
    start, end = min(one.start for one in parts), max(one.start + len(one.values) for one in parts)
    sums, counts = np.zeros((2, end - start))
    for one in parts:
        span = slice(one.start - start, one.start - start + len(one.values))
        sums[span] += np.nan_to_num(one.values)
        counts[span] += ~np.isnan(one.values)
    divisors = np.where(counts > 0, 1 if parts[0].measure.additive else counts, np.nan)
    return replace(parts[0], name=name, values=sums / divisors, start=start, blank=None)


def with_changed_regressors(dataset: Dataset, values: Mapping[tuple[str, int], float]) -> Dataset:
    """`values` is by a regressor's name and a period's ordinal. The totals' regressors follow."""
    changed = {one.name: one for one in dataset.series}
    for (name, ordinal), value in values.items():
        one = changed[name] = replace(changed[name], values=changed[name].values.copy())
        one.values[ordinal - one.start] = value
    assigned = _assign_regressors(replace(dataset, series=tuple(changed.values())))
    holidays = dataset.regressors[-1:] if dataset.holidays else ()
    return replace(dataset, series=assigned.series, regressors=(*assigned.regressors, *holidays))


def regressor_labels(dataset: Dataset) -> list[str]:
    """What the user called each regressor: a column's heading, or a series' name."""
    return list(dict.fromkeys(one.measure.name for one in dataset.series if one.measure.known_ahead))


def _notes(dataset: Dataset, models: Mapping[str, Model], predicting: bool) -> list[str]:
    """What is known ahead, which series lack it, and which models ignore it."""
    labels = regressor_labels(dataset)
    notes = [f"Known ahead, and not forecast: {listed(labels)}."] if predicting else foresight(dataset)
    for label in labels:
        if lacking := [name for name, own in dataset.regressor_names.items() if label not in own]:
            notes.append(f"Forecast without {label}, which has no value for them: {listed(lacking)}.")
    return notes + models_ignoring(labels, models)


def models_ignoring(labels: Sequence[str], models: Mapping[str, Model]) -> list[str]:
    """A note, if any of the models cannot use these regressors."""
    ignoring = [name for name, model in models.items() if not model.takes_regressors]
    if set(K24) <= set(ignoring):
        ignoring = ["the 24 models", *(name for name in ignoring if name not in K24)]
    note = f"These models ignore {listed(labels)}: {listed(ignoring)}. auto and arima can use a regressor."
    return [note] * bool(ignoring)


def foresight(dataset: Dataset) -> list[str]:
    """What a backtest must say of itself."""
    named = listed(regressor_labels(dataset))
    return [
        f"The backtest uses the actual values of {named} in the periods forecast, as if known at each origin."
    ] * bool(named)


def to_forecast(dataset: Dataset, names: Sequence[str]) -> list[Series]:
    """The named series, or all but the regressors."""
    chosen = [each for each in select(dataset, names) if not each.measure.known_ahead]
    if not chosen:
        raise InputError(
            "--series names only regressors, which are not forecast. Name the series that follow them."
        )
    return chosen


def horizon_known(dataset: Dataset, chosen: Sequence[Series], horizon: int | None) -> int:
    """The rows at the end that have a regressor and no other series are the periods to forecast.

    A series that stopped before the end of the file, as a closed store has, needs no such rows.
    """
    end = dataset.end
    current = [one for one in chosen if one.start + len(one.values) == end]
    wanted = {name for one in current for name in dataset.regressor_names[one.name].values()}
    needed = [one for one in dataset.regressors if one.name in wanted]
    horizon = horizon or max([1, *(each.start + len(each.values) - end for each in needed)])
    for each in needed:
        if each.start >= end:
            raise InputError(f"The regressor {each.name} has no past to learn from. Add its earlier values.")
        known = int(np.argmax(np.isnan(np.append(each.values[end - each.start :], np.nan))))
        if known < horizon:
            shorter = f", or give --horizon {known}" if known else ""
            raise InputError(
                f"The regressor {each.name} has no value for {each.calendar.label(end + known)}, which is to "
                f"be forecast. Add a row with that value and the other series left empty{shorter}."
            )
    return horizon
