"""Running outside code in time order, so that nothing it keeps between calls can be its future.

No call at an origin starts until every call at the origins before it has ended, whichever model, series or
worker they belong to.
"""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.fitting import Mapper
from kahouadji_cli.backtesting.global_fits import Wanted, panel_at
from kahouadji_cli.backtesting.history import GlobalFits
from kahouadji_cli.backtesting.machines import executors
from kahouadji_cli.backtesting.machines.duration import Notice
from kahouadji_cli.backtesting.machines.memories import guarding_memories
from kahouadji_cli.backtesting.machines.watching import watching_files
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.resuming.inputs import InputsRead
from kahouadji_cli.backtesting.resuming.store import Blocks, Store
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.backtesting.timing import TimedFit
from kahouadji_cli.models.base import GlobalFit, Model, Panel
from kahouadji_cli.models.outside.batch import BatchModel, OneAtATime

_log = logging.getLogger(__name__)

_SECONDS_TO_SEND_A_CALL = 0.0002
_SECONDS_BETWEEN_LINES = 15


class _Calls:
    """A mapper for the calls of one origin: here, until their pace shows that workers will pay."""

    def __init__(self, expected: int, jobs: int | None, scheduler: str | None, stack: ExitStack) -> None:
        self._expected, self._cores = expected, executors.usable_cores(jobs, scheduler)
        self._workers = cache(lambda: stack.enter_context(executors.workers(self._cores, scheduler)))
        self._done, self._seconds, self._beyond_waiting = 0, 0.0, 0.0
        self._finished, self._last_said = 0, time.monotonic()

    def __call__(self, fit: Callable[[Any], Any], batches: Iterable[Any]) -> Iterator[Any]:
        for result in self._results(fit, list(batches)):
            self._finished += 1
            if (
                time.monotonic() - self._last_said > _SECONDS_BETWEEN_LINES
                and self._finished < self._expected
            ):
                _log.info("%s of %s fits of your models done.", f"{self._finished:,}", f"{self._expected:,}")
                self._last_said = time.monotonic()
            yield result

    def _results(self, fit: Callable[[Any], Any], waiting: Sequence[Any]) -> Iterator[Any]:
        for index, batch in enumerate(waiting):
            if self._cores is None or (len(waiting) - index > 1 and self._workers_would_pay()):
                yield from self._on_workers(fit, waiting[index:])
                return
            ((result, seconds),) = _each(fit, [batch])
            # The first call may import or compile.
            self._seconds += seconds * bool(self._done)
            self._done += 1
            yield result

    def clock(self) -> float:
        """Wall time, with each wait for workers replaced by the seconds of their calls."""
        return time.perf_counter() + self._beyond_waiting

    def _on_workers(self, fit: Callable[[Any], Any], batches: Sequence[Any]) -> Iterator[Any]:
        started = time.perf_counter()
        for result, seconds in self._workers()(partial(_each, fit), batches):
            self._beyond_waiting += seconds
            yield result
        self._beyond_waiting -= time.perf_counter() - started

    def _workers_would_pay(self) -> bool:
        if self._cores == 1 or self._done < 2:
            return False
        return executors.are_processes_worth(
            self._seconds,
            self._seconds / (self._done - 1),
            self._expected - self._done,
            _SECONDS_TO_SEND_A_CALL,
        )


def _each(fit: Callable[[Any], Any], batches: Sequence[Any]) -> list[tuple[Any, float]]:
    """Each result, and its seconds by the clock: outside code may wait for a graphics card or a server."""
    results = []
    for batch in batches:
        started = time.perf_counter()
        results.append((fit(batch), time.perf_counter() - started))
    return results


def outside_fits(
    plan: Plan,
    by_model: Mapping[str, Wanted],
    jobs: int | None,
    scheduler: str | None,
    store: Store | None,
    notice: Notice,
) -> GlobalFits:
    """The forecasts of every model of outside code."""
    models = {name: model.for_new_run() for name, model in plan.job.models.items() if model.is_outside_code()}
    fits: dict[tuple[str, int], GlobalFit] = {}
    if not models:
        return fits
    panel_for = _panels(plan, {name: by_model[name] for name in models})
    ends = sorted({end for name in models for end in by_model[name]})
    took, columns = notice.pace(len(ends), is_spread=False, is_all=False), list(plan.job.models)
    with ExitStack() as stack:
        if store:
            stack.enter_context(watching_files(InputsRead(store.folder).note))
        stack.enter_context(guarding_memories(models))
        apart = [name for name, model in models.items() if isinstance(model.unwrap(), OneAtATime)]
        expected = sum(len(names) for name in apart for names in by_model[name].values())
        calls = _Calls(expected, jobs, scheduler, stack)
        for end in ends:
            started, panel = time.perf_counter(), cache(partial(panel_for, end))
            for name in (name for name in models if end in by_model[name]):
                fit = partial(_fit, plan.job, models[name], panel, by_model[name][end], calls.clock)
                record = f"answers-{columns.index(name)}-{end}"
                fits[name, end] = _kept_or_made(store, record, fit, calls) if store else fit(calls)
            took(time.perf_counter() - started)
    for finding in dict.fromkeys(each for name in models for each in fits[name, ends[-1]].findings()):
        _log.info(finding)
    return fits


def _panels(plan: Plan, by_model: Mapping[str, Wanted]) -> Callable[[int], Panel]:
    """Where no model looks across series, only those that are needed at an origin are cut."""
    job, dataset = plan.job, plan.dataset
    inner = [job.models[name].unwrap() for name in by_model]
    if not all(isinstance(model, BatchModel) and model.is_independent() for model in inner):
        return lambda end: panel_at(job, dataset, end, ())
    subjects = {subject.series.name: subject for subject in plan.subjects}

    def panel_for(end: int) -> Panel:
        needed = [subjects[name] for wanted in by_model.values() for name in wanted.get(end, ())]
        series = dict.fromkeys(one for each in needed for one in (each.series, *each.related.values()))
        regressors = dict.fromkeys(one for each in needed for one in each.regressors)
        return panel_at(job, replace(dataset, series=tuple(series), regressors=tuple(regressors)), end, ())

    return panel_for


def _fit(
    job: Job,
    model: Model,
    panel: Callable[[], Panel],
    wanted: Sequence[str],
    clock: Callable[[], float],
    mapper: Mapper,
) -> GlobalFit:
    given, started = replace(panel(), wanted=wanted, mapper=mapper), clock()
    with np.errstate(all="ignore"):
        fit = model.fit_global(given, job.protocol.horizon)
    return TimedFit(fit, (clock() - started) / len(wanted)) if job.timing else fit


def _kept_or_made(store: Store, record: str, fit: Callable[[Mapper], GlobalFit], mapper: Mapper) -> GlobalFit:
    if isinstance(kept := store.load(record), GlobalFit):
        return kept
    blocks = Blocks(store, record, mapper)
    made = fit(blocks)
    store.save(record, made)
    blocks.discard()
    return made
