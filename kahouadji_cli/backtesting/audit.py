"""Does a model see the future? Alter the data after an origin, and see whether its forecasts move."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from kahouadji_cli.backtesting.fitting import Fits, Mapper, fit_all, targets
from kahouadji_cli.backtesting.global_fits import fit_global, forecast_from, with_global_fits
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.names import is_k24
from kahouadji_cli.series import Bools, Dataset, Floats, Ints, Series

CLEAN, UNTESTED, RANDOM, LEAKS = BY_SEVERITY = ("clean", "untested", "random", "leaks")
_RUNS, _MORE_RUNS_IF_RANDOM = 3, 6
_BEYOND_NOISE = 10
"""A random model leaks if it moves by this many times its range over unaltered runs."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Finding:
    series: str
    model: str
    result: str
    origins: int
    moved: int
    """At how many origins the forecasts depended on later data."""
    first_moved: str | None
    """The cutoff of the first of those."""
    hindsight: bool


@dataclass(frozen=True, eq=False)
class Trials(Subject):
    """A subject with what was learnt from the panel on each of the audit's runs."""

    repeats: Sequence[Subject] = ()
    """From the true data, learnt afresh each time."""
    altered: Mapping[int, Subject] = field(default_factory=dict)
    """By origin: every series was altered from there on. At 0, throughout."""


def with_trials(plan: Plan) -> list[Trials]:
    job, dataset, origins = plan.job, plan.dataset, plan.job.backtest_origins
    wanted = forecast_from(plan.subjects, origins)

    def with_own_fits(data: Dataset, ends: Iterable[int]) -> list[Subject]:
        global_fits = fit_global(job, data, {end: wanted[end] for end in ends})
        return with_global_fits(plan.subjects, origins, global_fits)

    def altered_from(end: int) -> Dataset:
        series = tuple(_altered_from(each, end) for each in dataset.series)
        return replace(dataset, series=series, regressors=_beyond(dataset.regressors, end, job))

    global_models = [model for model in job.models.values() if model.is_global()]
    is_outside_code = not all(model.thread_safe for model in global_models)
    repeats = [
        with_own_fits(dataset, wanted) for _ in range(_RUNS + _MORE_RUNS_IF_RANDOM if is_outside_code else 1)
    ]
    lasts = {subject.series.start + int(origins(subject)[-1]) for subject in plan.subjects}
    # The last origins come first, so that a model that keeps what it was shown holds the altered data.
    after = {
        end: with_own_fits(altered_from(end), sorted({end, *lasts}, reverse=True))
        if global_models
        else plan.subjects
        for end in wanted
    }
    throughout = with_own_fits(altered_from(min(series.start for series in dataset.series)), wanted)
    return [
        Trials(
            subject.series,
            repeats=[each[index] for each in repeats],
            altered={0: throughout[index]}
            | {origin: after[subject.series.start + origin][index] for origin in origins(subject).tolist()},
        )
        for index, subject in enumerate(plan.subjects)
    ]


def audit_series(job: Job, trials: Trials, mapper: Mapper = map) -> list[Finding]:
    series, origins = trials.series, job.backtest_origins(trials)
    repeats = itertools.cycle(trials.repeats)

    def run(data: Subject, at: Ints = origins) -> Fits:
        return fit_all(data, job.models, at, job.protocol, mapper)

    first = run(next(repeats))
    runs = [first.means, *(run(next(repeats)).means for _ in range(_RUNS - 1))]
    if np.ptp(runs, axis=0).any():
        runs += [run(next(repeats)).means for _ in range(_MORE_RUNS_IF_RANDOM)]
    size = np.abs(first.means).max(axis=1)
    noise = np.ptp(runs, axis=0).max(axis=1)
    # One origin's runs can agree by luck, so each is allowed the largest relative range of any.
    noise = np.maximum(noise, size * (noise / np.where(size > 0, size, np.inf)).max(axis=0))
    # The last origin runs too, so that a model that shares work between origins holds the altered data.
    altered = [
        run(_altered(trials.altered[origin], origin, job), np.unique([origin, origins[-1]])).means[0]
        for origin in origins
    ]
    moved = np.abs(np.array(altered) - first.means).max(axis=1) > _BEYOND_NOISE * noise + _ROUNDING * size
    moved |= _recites(
        run(_altered(trials.altered[0], 0, job)).means, targets(trials, origins, job.protocol.horizon)
    )
    findings = []
    for column, model in enumerate(job.models):
        where = np.flatnonzero(moved[:, column])
        failed = sum(count for (name, _), count in first.failures.items() if name == model)
        result = LEAKS if len(where) else UNTESTED if failed == len(origins) else CLEAN
        result = RANDOM if result == CLEAN and noise[:, column].any() else result
        cutoff = series.label(int(origins[where[0]]) - 1) if len(where) else None
        peeked = job.protocol.hindsight and is_k24(model)
        findings.append(Finding(series.name, model, result, len(origins), len(where), cutoff, peeked))
    return findings


def _recites(means: Floats, actual: Floats) -> Bools:
    """(origins, models): given false data, a model that still gives the true future has its own copy."""
    known = ~np.isnan(actual)
    exact = np.isclose(means, actual[:, :, np.newaxis], rtol=_ROUNDING, atol=0) | ~known[:, :, np.newaxis]
    hits = exact.all(axis=1) & known.any(axis=1, keepdims=True)
    # A model that always says the same number can be right by accident.
    varied = [len(np.unique(actual[rows][known[rows]])) > 2 for rows in hits.T]
    recited: Bools = hits & varied
    return recited


def _altered(subject: Subject, origin: int, job: Job) -> Subject:
    end = subject.series.start + origin
    related = {name: _altered_from(series, end) for name, series in subject.related.items()}
    return replace(
        subject,
        series=_altered_from(subject.series, end),
        related=related,
        regressors=_beyond(subject.regressors, end, job),
    )


def _beyond(regressors: Sequence[Series], end: int, job: Job) -> tuple[Series, ...]:
    """A regressor may be seen over the horizon, and no further."""
    return tuple(_altered_from(each, end + job.protocol.horizon) for each in regressors)


def _altered_from(series: Series, end: int) -> Series:
    """Alternate periods grow and shrink a thousandfold, far beyond any model's own noise."""
    values, later = series.values.copy(), slice(max(0, end - series.start), None)
    count = len(values[later])
    factors = np.where(np.arange(count) % 2, 1e-3, 1e3) * np.random.default_rng(0).uniform(1, 2, count)
    values[later] = (np.abs(values[later]) + (np.nanmean(np.abs(values)) or 1)) * factors
    return replace(series, values=values)
