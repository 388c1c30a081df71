"""The panel stage of an audit: the global fits on the true data, and on data with a false future."""

import filecmp
import pickle
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from kahouadji_cli.backtesting.global_fits import (
    Wanted,
    fit_global,
    forecast_from,
    panel_at,
    with_global_fits,
)
from kahouadji_cli.backtesting.history import GlobalFits, Subject
from kahouadji_cli.backtesting.machines.executors import spread
from kahouadji_cli.backtesting.machines.watching import watching_files
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.series import Dataset, Floats, Series

RUNS, MORE_RUNS_IF_RANDOM = 3, 6

_Alteration = Literal["none", "after each origin", "throughout"]


@dataclass(frozen=True, eq=False)
class Trials(Subject):
    """A subject with its global fits on each of the audit's runs."""

    repeats: Sequence[Subject] = ()
    """From the true data, fitted afresh each time."""
    altered: Mapping[int, Subject] = field(default_factory=dict)
    """By origin: every series was altered from there on. At 0, throughout."""
    opened: Mapping[str, str] = field(default_factory=dict)
    """By model: the source file, or a copy of it, if the model opened one."""


class _Rerun(NamedTuple):
    fits: GlobalFits
    opened: dict[str, str]


def with_trials(plan: Plan, source: Path | None = None) -> list[Trials]:
    """`source` is the file that the data came from, if they came from one."""
    job, dataset, origins = plan.job, plan.dataset, plan.job.backtest_origins
    wanted = forecast_from(plan.subjects, origins)
    outside = {name: model for name, model in job.models.items() if model.is_outside_code()}
    ours = replace(job, models={name: job.models[name] for name in job.models if name not in outside})
    repeats, false, true_past = _outside_runs(replace(job, models=outside), dataset, wanted, source)

    def with_fits(data: Dataset, ends: Iterable[int], more: GlobalFits) -> list[Subject]:
        fits = fit_global(ours, data, {end: wanted[end] for end in ends})
        return with_global_fits(plan.subjects, origins, {**fits, **more})

    true_fits = fit_global(ours, dataset, wanted)
    repeated = [with_global_fits(plan.subjects, origins, {**true_fits, **run.fits}) for run in repeats]
    lasts = {subject.series.start + int(origins(subject)[-1]) for subject in plan.subjects}
    has_global = any(model.is_global() for model in ours.models.values())
    # The last origins come first, so that a built-in model that keeps what it was shown holds false data.
    after = {
        end: with_fits(
            _altered_dataset(dataset, end, job) if has_global else dataset,
            sorted({end, *lasts}, reverse=True),
            {(name, end): true_past.fits[name, end] for name in outside},
        )
        for end in wanted
    }
    throughout = with_fits(_altered_dataset(dataset, _first_period(dataset), job), wanted, false.fits)
    opened = {name: file for run in (*repeats, false, true_past) for name, file in run.opened.items()}
    return [
        Trials(
            subject.series,
            repeats=[each[index] for each in repeated],
            altered={0: throughout[index]}
            | {origin: after[subject.series.start + origin][index] for origin in origins(subject).tolist()},
            opened=opened,
        )
        for index, subject in enumerate(plan.subjects)
    ]


def _outside_runs(
    job: Job, dataset: Dataset, wanted: Wanted, source: Path | None
) -> tuple[list[_Rerun], _Rerun, _Rerun]:
    """The runs on the true data, on wholly false data, and on data that are false after each origin.

    Each is in time order, in a new process, so that a memory is as honest here as in a backtest. They come
    in that order, so that what outlasts a process, such as a cache on disk, holds false data in the last.
    """
    if not job.models:
        return [_Rerun({}, {})], _Rerun({}, {}), _Rerun({}, {})

    def in_new_process(alteration: _Alteration) -> _Rerun:
        (run,) = spread(partial(_run_each, job, dataset, wanted, source), [alteration], 1)
        return run

    repeats = [in_new_process("none") for _ in range(RUNS)]
    if len({pickle.dumps(run.fits) for run in repeats}) > 1:
        repeats += [in_new_process("none") for _ in range(MORE_RUNS_IF_RANDOM)]
    return repeats, in_new_process("throughout"), in_new_process("after each origin")


def _run_each(
    job: Job, dataset: Dataset, wanted: Wanted, source: Path | None, alterations: Sequence[_Alteration]
) -> list[_Rerun]:
    (alteration,) = alterations
    fits, opened = {}, {}
    if alteration == "throughout":
        # No value shrinks, so that any one of them that is kept lies far beyond the model's own noise.
        false = _altered_dataset(dataset, _first_period(dataset), job)
        dataset = replace(
            false, series=tuple(replace(each, values=each.values * 1e6) for each in false.series)
        )

    def note(model: str, file: Path, is_write: bool) -> None:
        if source and model not in opened and file.is_file() and filecmp.cmp(file, source, shallow=False):
            opened[model] = source.name if file.samefile(source) else f"{file.name} (a copy of {source.name})"

    for end, names in wanted.items():
        data = _altered_dataset(dataset, end, job) if alteration == "after each origin" else dataset
        panel = panel_at(job, data, end, names)
        for name, model in job.models.items():
            # A model's file is loaded at its first call, so what it reads on import is seen too.
            with watching_files(partial(note, name)), np.errstate(all="ignore"):
                fits[name, end] = model.fit_global(panel, job.protocol.horizon)
    return [_Rerun(fits, opened)]


def _first_period(dataset: Dataset) -> int:
    return min(series.start for series in dataset.series)


def _altered_dataset(dataset: Dataset, end: int, job: Job) -> Dataset:
    series = tuple(_altered_series(each, end) for each in dataset.series)
    return replace(dataset, series=series, regressors=_altered_regressors(dataset.regressors, end, job))


def altered_subject(subject: Subject, origin: int, job: Job) -> Subject:
    """The subject with every value that is unknown at `origin` altered."""
    end = subject.series.start + origin
    return replace(
        subject,
        series=_altered_series(subject.series, end),
        related={name: _altered_series(series, end) for name, series in subject.related.items()},
        regressors=_altered_regressors(subject.regressors, end, job),
    )


def _altered_regressors(regressors: Sequence[Series], end: int, job: Job) -> tuple[Series, ...]:
    """A regressor may be seen over the horizon, and no further."""
    return tuple(_altered_series(each, end + job.protocol.horizon) for each in regressors)


def _altered_series(series: Series, end: int) -> Series:
    """Alternate periods grow and shrink a thousandfold, far beyond any model's own noise."""
    values, later = series.values.copy(), slice(max(0, end - series.start), None)
    factors = _factors(len(values[later]))
    values[later] = (np.abs(values[later]) + (np.nanmean(np.abs(values)) or 1)) * factors
    return replace(series, values=values)


@lru_cache(maxsize=64)
def _factors(count: int) -> Floats:
    return np.where(np.arange(count) % 2, 1e-3, 1e3) * np.random.default_rng(0).uniform(1, 2, count)
