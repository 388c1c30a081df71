"""The audit of one series: whose forecasts moved, by more than they move on the same data."""

import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.backtesting.auditing.trials import MORE_RUNS_IF_RANDOM, RUNS, Trials, altered_subject
from kahouadji_cli.backtesting.fitting import Fits, Mapper, fit_all, targets
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.names import is_k24
from kahouadji_cli.series import Bools, Floats, Ints

CLEAN, UNTESTED, RANDOM, LEAKS = BY_SEVERITY = ("clean", "untested", "random", "leaks")
_BEYOND_NOISE = 10
"""A random model leaks if it moves by this many times its range over unaltered runs."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Finding:
    """What the audit found of one model on one series."""

    series: str
    model: str
    result: str
    origins: int
    moved: int
    """At how many origins the forecasts depended on later data."""
    first_moved: str | None
    """The cutoff of the first of those."""
    hindsight: bool
    opened: str | None = None
    """The source file, or a copy of it, if the model opened one."""


def audit_series(job: Job, trials: Trials, mapper: Mapper = map) -> list[Finding]:
    """A finding for each of the job's columns."""
    series, origins = trials.series, job.backtest_origins(trials)
    repeats = itertools.cycle(trials.repeats)

    def run(data: Subject, at: Ints = origins) -> Fits:
        return fit_all(data, job.models, at, job.protocol, mapper)

    first = run(next(repeats))
    runs = [first.means, *(run(next(repeats)).means for _ in range(RUNS - 1))]
    if np.ptp(runs, axis=0).any():
        runs += [run(next(repeats)).means for _ in range(MORE_RUNS_IF_RANDOM)]
    size = np.abs(first.means).max(axis=1)
    noise = np.ptp(runs, axis=0).max(axis=1)
    # One origin's runs can agree by luck, so each is allowed the largest relative range of any.
    noise = np.maximum(noise, size * (noise / np.where(size > 0, size, np.inf)).max(axis=0))
    # The last origin runs too, so that a model that shares work between origins holds the altered data.
    altered = [
        run(altered_subject(trials.altered[origin], origin, job), np.unique([origin, origins[-1]])).means[0]
        for origin in origins
    ]
    moved = np.abs(np.array(altered) - first.means).max(axis=1) > _BEYOND_NOISE * noise + _ROUNDING * size
    moved |= _recites(
        run(altered_subject(trials.altered[0], 0, job)).means, targets(trials, origins, job.protocol.horizon)
    )
    failed = Counter(model for _, model in first.causes)
    findings = []
    for model in job.columns:
        # A combination has the worst result of its members.
        members = job.members(model)
        columns = [column for column, name in enumerate(job.models) if name in members]
        where = np.flatnonzero(moved[:, columns].any(axis=1))
        opened = next((trials.opened[name] for name in members if name in trials.opened), None)
        if len(where) or opened:
            result = LEAKS
        elif any(failed[name] == len(origins) for name in members):
            result = UNTESTED
        else:
            result = RANDOM if (noise > _ROUNDING * size)[:, columns].any() else CLEAN
        cutoff = series.label(int(origins[where[0]]) - 1) if len(where) else None
        peeked = job.protocol.hindsight and is_k24(model)
        findings.append(Finding(series.name, model, result, len(origins), len(where), cutoff, peeked, opened))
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
