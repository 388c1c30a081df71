"""The backtest of one series, and its prediction."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from kahouadji_cli.backtesting.combining import Results, needing_record, with_combinations
from kahouadji_cli.backtesting.fitting import Fits, Mapper, fit_all, positions, targets
from kahouadji_cli.backtesting.history import Subject, last_years, naive_scales, squared_scales
from kahouadji_cli.backtesting.intervals import ORIGINS_REMEMBERED, all_bounds, only_own_bounds
from kahouadji_cli.backtesting.protocol import Protocol
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.base import Model
from kahouadji_cli.models.lineup import Combination
from kahouadji_cli.series import Bools, Floats, Ints


@dataclass(frozen=True)
class Job:
    """What is done to each series."""

    models: Mapping[str, Model]
    """Those that are fitted, the members of combinations included."""
    protocol: Protocol
    levels: tuple[float, ...] = ()
    combinations: Mapping[str, Combination] = field(default_factory=dict)
    listed: Sequence[str] = ()
    """The user's list, where there are combinations."""
    timing: bool = False

    @property
    def columns(self) -> Sequence[str]:
        """The names in the results."""
        return self.listed if self.combinations else list(self.models)

    @property
    def models_for_best(self) -> dict[str, Model]:
        """The models that a `best` chooses among, by their errors at earlier origins."""
        needed = needing_record(self.combinations)
        return {name: model for name, model in self.models.items() if name in needed}

    def members(self, name: str) -> list[str]:
        """The fitted models behind a column, each once."""
        if name not in self.combinations:
            return [name]
        return list(
            dict.fromkeys(each for one in self.combinations[name].members for each in self.members(one))
        )

    def revisions(self) -> dict[str, str]:
        """By model: which pretrained weights it uses."""
        found = {name: model.unwrap().weights_revision() for name, model in self.models.items()}
        return {name: revision for name, revision in found.items() if revision}

    def backtest_origins(self, subject: Subject) -> Ints:
        return self.protocol.origins(len(subject.series.values))

    def origins_for_best(self, subject: Subject) -> Ints:
        """The origins of a backtest, after up to 40 of those that --origins leaves out."""
        scored = self.backtest_origins(subject)
        earlier = np.arange(self.protocol.initial, scored[0], self.protocol.step)[-ORIGINS_REMEMBERED:]
        return np.append(earlier, scored)

    def prediction_origins(self, subject: Subject) -> Ints:
        """The end of the data, after the origins of the track record if it is shown or `best` needs it."""
        return self.record_origins(subject)[0 if subject.wants_record or self.models_for_best else -1 :]

    def record_origins(self, subject: Subject) -> Ints:
        """Whole steps back from the end of the data, which is the last of them."""
        length = len(subject.series.values)
        first = min(self.protocol.initial, length)
        return np.arange(length, first - 1, -self.protocol.step)[: ORIGINS_REMEMBERED + 1][::-1].copy()


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a backtest or a prediction makes of one series."""

    forecasts: Forecasts
    failures: Counter[tuple[str, str]]
    """By model and cause."""
    details: Mapping[tuple[int, str], str]
    """What was fitted, by cutoff and model."""
    record: Forecasts | None = None
    """For a prediction: the same models' backtest on this series, if it is long enough for one."""
    fallback: tuple[str, ...] = ()
    """For a prediction: the models whose final fit failed."""


def backtest_series(job: Job, subject: Subject, mapper: Mapper = map) -> Outcome:
    """The forecasts from every origin, as far as the series has periods to score them on."""
    origins = job.backtest_origins(subject)
    fits = fit_all(subject, job.models, origins, job.protocol, mapper, job.timing)
    bounds = all_bounds(subject, list(job.models), origins, fits, job.levels) if job.levels else None
    results = Results(list(job.models), origins, fits, bounds)
    earlier = _unscored_results(job, subject, len(origins), mapper)
    fits, bounds = _in_columns(job, subject, results, earlier)
    inside = positions(origins, job.protocol.horizon) < len(subject.series.values)
    forecasts = _table(job, subject, origins, fits, bounds, inside)
    if job.timing:
        parts = [fits.seconds, subject.global_seconds, earlier.fits.seconds if earlier else {}]
        seconds = {
            name: sum(part.get(each, 0) for part in parts for each in job.members(name))
            for name in job.columns
        }
        forecasts = replace(forecasts, seconds=seconds)
    return Outcome(forecasts, fits.failures, _details(subject, origins, fits))


def _unscored_results(job: Job, subject: Subject, scored: int, mapper: Mapper) -> Results | None:
    """So that `best` has a record at the first of the --origins."""
    if not (models := job.models_for_best) or not len(origins := job.origins_for_best(subject)[:-scored]):
        return None
    return Results(list(models), origins, fit_all(subject, models, origins, job.protocol, mapper))


def _in_columns(
    job: Job, subject: Subject, results: Results, earlier: Results | None = None
) -> tuple[Fits, Floats | None]:
    """The fits and bounds of `job.columns`, from those of `job.models`."""
    shown = with_combinations(results, job.combinations, subject.series.values, earlier).of(job.columns)
    return shown.fits, shown.bounds


def predict_series(job: Job, subject: Subject, mapper: Mapper = map) -> Outcome:
    """The periods after the data."""
    length, origins = len(subject.series.values), job.prediction_origins(subject)
    fits, bounds = _floored_fits(job, subject, origins, mapper), None
    if job.levels and len(origins) > 1:
        bounds = all_bounds(subject, list(job.models), origins, fits, job.levels)
    elif job.levels:
        bounds = _bounds_at_end(job, subject, fits, mapper)
    fits, bounds = _in_columns(job, subject, Results(list(job.models), origins, fits, bounds))
    places = positions(origins, job.protocol.horizon)
    ahead = np.broadcast_to(origins[:, np.newaxis] == length, places.shape)
    record = _table(job, subject, origins, fits, bounds, places < length) if len(origins) > 1 else None
    forecasts = replace(_table(job, subject, origins, fits, bounds, ahead), failures=None)
    fallback = tuple(
        model for index, model in fits.causes if origins[index] == length and model in job.columns
    )
    return Outcome(forecasts, fits.failures, _details(subject, origins, fits), record, fallback)


def _floored_fits(job: Job, subject: Subject, origins: Ints, mapper: Mapper) -> Fits:
    """No forecast is below zero until the series has been."""
    fits = fit_all(subject, job.models, origins, job.protocol, mapper)
    floored = np.fmin.accumulate(subject.series.values)[origins - 1] >= 0
    fits.means[floored] = np.maximum(fits.means[floored], 0)
    return fits


def _bounds_at_end(job: Job, subject: Subject, fits: Fits, mapper: Mapper) -> Floats:
    """Only a model without intervals of its own is run at earlier origins, for its errors there."""
    names = list(job.models)
    bounds = only_own_bounds(subject, names, fits, job.levels)
    if len(columns := np.flatnonzero(np.isnan(bounds[0, 0, :, 0, 0]))):
        needy = {names[column]: job.models[names[column]] for column in columns}
        origins = job.record_origins(subject)
        means = [fits.means[:, :, columns]]
        if len(origins) > 1:
            means.insert(0, _floored_fits(replace(job, models=needy), subject, origins[:-1], mapper).means)
        bounds[0][:, columns] = all_bounds(
            subject, list(needy), origins, Fits(np.concatenate(means)), job.levels
        )[-1]
    return bounds


def _table(
    job: Job, subject: Subject, origins: Ints, fits: Fits, bounds: Floats | None, kept: Bools
) -> Forecasts:
    """The rows that `kept` (origins, horizon) marks."""
    series, horizon = subject.series, job.protocol.horizon
    row_origins = origins[np.nonzero(kept)[0]]
    failed = Counter(model for _, model in fits.causes)
    return Forecasts(
        name=series.name,
        calendar=series.calendar,
        season_length=series.season_length,
        periods=series.start + positions(origins, horizon)[kept],
        cutoffs=series.start + row_origins - 1,
        actual=targets(subject, origins, horizon)[kept],
        models=tuple(job.columns),
        values=fits.means[kept],
        bounds={
            (model, level): bounds[:, :, column, index][kept]
            for column, model in enumerate(job.columns)
            for index, level in enumerate(job.levels)
            if bounds is not None
        },
        hindsight=job.protocol.hindsight,
        scale=naive_scales(series, row_origins) if row_origins[0] < len(series.values) else None,
        failures={model: failed[model] for model in job.columns},
        last_year=last_years(series, origins, horizon)[kept],
        key=series.key,
        squared_scale=squared_scales(series, row_origins),
    )


def _details(subject: Subject, origins: Ints, fits: Fits) -> dict[tuple[int, str], str]:
    cutoffs = (subject.series.start + origins - 1).tolist()
    return {(cutoffs[index], model): detail for (index, model), detail in fits.details.items()}
