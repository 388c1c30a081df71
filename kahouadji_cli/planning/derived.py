"""Series made by formulas: their history, their forecasts, their ranges and their track record."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.planning.formulas import Formula, evaluate, needed_for, read_formulas
from kahouadji_cli.scoring.predicted import Predicted, TrackRecord, as_read, values_at
from kahouadji_cli.series import Dataset, Floats, Ints, Measure, Series

_LEAST_CHANGES = 4
"""With fewer yearly changes to correlate, the operands' errors are taken to add up in the worst way."""


def formulas_of(texts: Sequence[str], dataset: Dataset) -> list[Formula]:
    """The formulas of --derive, over the series of a file."""
    return read_formulas(texts, {**dataset.aliases, **{each.name: each.name for each in dataset.series}})


def with_formulas(dataset: Dataset, formulas: Sequence[Formula]) -> Dataset:
    """The dataset with each formula's history as a further series."""
    by_name = {each.name: each for each in dataset.series}
    for formula in formulas:
        chain, names = needed_for(formula.name, formulas) if formula.names else ([formula], [])
        inputs = [by_name[name] for name in names] or [min(dataset.series, key=lambda each: each.start)]
        ends = [each.start + len(each.values) for each in inputs if names and not each.measure.known_ahead]
        by_name[formula.name] = derived_history(formula, chain, inputs, max(ends, default=dataset.end))
    return replace(dataset, series=tuple(by_name.values()))


def derived_history(formula: Formula, chain: Sequence[Formula], inputs: Sequence[Series], end: int) -> Series:
    """The formula's values before the ordinal `end`. A period is abnormal if it is so in any input."""
    ordinals = np.arange(min(end - 1, *(each.start for each in inputs)), end)

    def past(values: Sequence[Floats]) -> Floats:
        placed = {
            one.name: values_at(own, one.start, ordinals) for one, own in zip(inputs, values, strict=True)
        }
        found = np.broadcast_to(evaluate(chain, placed)[formula.name], ordinals.shape)
        return np.where(np.isfinite(found), found, np.nan)

    usual, read = past([each.values for each in inputs]), past(list(map(as_read, inputs)))
    first, aside = int(np.isfinite(read).argmax()), np.isnan(usual) & ~np.isnan(read)
    return replace(
        inputs[0],
        name=formula.name,
        values=usual[first:],
        start=int(ordinals[first]),
        abnormal=dict(zip(ordinals[aside].tolist(), read[aside].tolist(), strict=True)),
        key={},
        measure=Measure(formula.name, additive=False),
        blank=None,
    )


def known_ahead(series: Series, like: Predicted, formula: str = "") -> Predicted:
    """A regressor or a constant as the prediction that it needs none of: its own values, without a range."""
    periods = like.forecasts.periods
    values = values_at(series.values, series.start, periods)[:, np.newaxis]
    bounds = {(like.model, level): values.repeat(2, axis=1) for level in like.forecasts.levels}
    table = _table(series, periods, like.model, values, bounds)
    record = like.record
    if record is not None:
        past = values_at(series.values, series.start, record.periods)
        before = values_at(series.values, series.start, record.year_before_cutoff(series.season_length))
        record = TrackRecord(record.cutoffs, record.periods, past, past, before)
    history = replace(
        series, values=values_at(series.values, series.start, np.arange(series.start, periods[0]))
    )
    return Predicted(history, table, like.model, record=record, formula=formula)


def constant_series(formula: Formula, like: Predicted) -> Predicted:
    """A formula that names no series, such as `Tuition=4200`, over the periods of `like`."""
    value = float(evaluate([formula], {})[formula.name])
    if not np.isfinite(value):
        raise InputError(f"--derive: {formula.name} = {formula} divides by zero. Correct the formula.")
    series = derived_history(formula, [formula], [like.series], int(like.forecasts.periods[-1]) + 1)
    return known_ahead(series, like, str(formula))


def derive(formula: Formula, formulas: Sequence[Formula], by_name: Mapping[str, Predicted]) -> Predicted:
    """One model's prediction of the formula, from its predictions of every series that leads to it."""
    chain, names = needed_for(formula.name, formulas)
    inputs = [by_name[name] for name in names]
    periods = _shared_periods(formula, inputs)
    steps = [np.searchsorted(each.forecasts.periods, periods) for each in inputs]

    def in_shared_periods(arrays: Sequence[Floats]) -> Floats:
        return np.array([own[kept] for own, kept in zip(arrays, steps, strict=True)])

    function = _FormulaFunction(formula.name, chain, names)
    centres, model = in_shared_periods([each.mean for each in inputs]), inputs[0].model
    mean = function(centres)
    series = derived_history(formula, chain, [each.series for each in inputs], int(periods[0]))
    if not np.isfinite(mean).all():
        label = series.calendar.label(int(periods[np.isfinite(mean).argmin()]))
        raise InputError(
            f"--derive: {formula.name} = {formula} divides by zero in {label}. Correct the formula."
        )
    correlations = _correlations([each.series for each in inputs], int(periods[0]))
    floor = -np.inf if (as_read(series) < 0).any() or (mean < 0).any() else 0
    bounds = {
        (model, level): np.maximum(
            _bounds(
                function,
                centres,
                in_shared_periods([each.forecasts.bounds[model, level] for each in inputs]),
                correlations,
            ),
            floor,
        )
        for level in inputs[0].forecasts.levels
    }
    in_scenario = any(each.plain is not None for each in inputs)
    return Predicted(
        series,
        _table(series, periods, model, mean[:, np.newaxis], bounds),
        model,
        record=_record(function, [each.record for each in inputs]),
        fallback=any(each.fallback for each in inputs),
        behind=min(each.behind for each in inputs),
        plain=function(in_shared_periods([each.baseline for each in inputs])) if in_scenario else None,
        formula=str(formula),
    )


class _FormulaFunction:
    """A formula as a function of the series that it starts from, which lie along the first axis."""

    def __init__(self, name: str, chain: Sequence[Formula], inputs: Sequence[str]) -> None:
        self._name, self._chain, self._inputs = name, chain, inputs

    def __call__(self, values: Floats) -> Floats:
        return evaluate(self._chain, dict(zip(self._inputs, values, strict=True)))[self._name]


def _table(
    series: Series, periods: Ints, model: str, values: Floats, bounds: Mapping[tuple[str, float], Floats]
) -> Forecasts:
    cutoffs, actual = np.full(len(periods), periods[0] - 1), np.full(len(periods), np.nan)
    calendar, length = series.calendar, series.season_length
    return Forecasts(series.name, calendar, length, periods, cutoffs, actual, (model,), values, bounds)


def _shared_periods(formula: Formula, inputs: Sequence[Predicted]) -> Ints:
    known = [each.forecasts.periods[~np.isnan(each.mean)] for each in inputs]
    periods: Ints = reduce(np.intersect1d, known)
    if not len(periods):
        short = min(inputs, key=lambda each: (not np.isnan(each.mean).all(), each.forecasts.periods[0]))
        label = short.series.calendar.label(max(int(each.forecasts.periods[0]) for each in inputs))
        raise InputError(
            f"--derive: {formula.name} needs {short.series.name} in {label}, but that series ends too early. "
            "Add its latest values, or leave it out of the formula."
        )
    return periods


def _bounds(
    function: _FormulaFunction, centres: Floats, pairs: Floats, correlations: Floats | None
) -> Floats:
    """(periods, 2), from the inputs' `centres` (inputs, periods) and bounds (inputs, periods, 2).

    Each input in turn is put at its bounds, and the formula's movements are added as correlated errors are:
    the delta method, with secants for slopes. For one input that is exact. NaN where a divisor may be zero.
    """
    mean, moves = function(centres), np.empty(pairs.shape)
    for index, side in np.ndindex(len(centres), 2):
        values = centres.copy()
        values[index] = pairs[index, :, side]
        moves[index, :, side] = function(values) - mean
    moves[~np.isfinite(moves)] = np.nan
    slopes = np.where(moves[..., 1] < moves[..., 0], -1, 1)
    ordered = np.where(slopes[..., np.newaxis] < 0, moves[..., ::-1], moves)
    if correlations is None:
        return np.asarray(mean[:, np.newaxis] + ordered.sum(axis=0))
    signed = np.abs(ordered) * slopes[..., np.newaxis]
    widths = np.sqrt(np.einsum("ips,ij,jps->ps", signed, correlations, signed).clip(0))
    return np.asarray(mean[:, np.newaxis] + np.sign(ordered.sum(axis=0)) * widths)


def _correlations(inputs: Sequence[Series], end: int) -> Floats | None:
    """Of the series' changes on a year before, which stand in for their forecasts' errors."""
    ordinals, year = np.arange(max(each.start for each in inputs), end), inputs[0].season_length
    values = np.array([values_at(each.values, each.start, ordinals) for each in inputs])
    changes = values[:, year:] - values[:, :-year]
    changes = changes[:, ~np.isnan(changes).any(axis=0)]
    if changes.shape[1] < _LEAST_CHANGES:
        return None
    changes = changes - changes.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(changes, axis=1, keepdims=True)
    units = changes / np.where(lengths > 0, lengths, np.inf)
    correlations: Floats = units @ units.T
    np.fill_diagonal(correlations, 1)
    return correlations


def _record(function: _FormulaFunction, records: Sequence[TrackRecord | None]) -> TrackRecord | None:
    """Over the past forecasts that all the inputs have."""
    known = [each for each in records if each is not None]
    places = [
        {pair: row for row, pair in enumerate(zip(each.cutoffs.tolist(), each.periods.tolist(), strict=True))}
        for each in known
    ]
    shared = sorted(set.intersection(*map(set, places))) if len(known) == len(records) else []
    columns = np.array(
        [
            np.array([each.actuals, each.forecasts, each.last_years])[:, [rows[pair] for pair in shared]]
            for each, rows in zip(known, places, strict=True)
        ]
    )
    if not shared or not (kept := np.isfinite(found := function(columns))[:2].all(axis=0)).any():
        return None
    cutoffs, periods = np.array(shared)[kept].T
    return TrackRecord(cutoffs, periods, *np.where(np.isfinite(found), found, np.nan)[:, kept])
