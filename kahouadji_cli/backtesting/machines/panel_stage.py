"""Running the panel stage. Its origins are independent, so each can be kept on disk or sent to a worker."""

import logging
import pickle
import time
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from kahouadji_cli.backtesting.global_fits import fit_global
from kahouadji_cli.backtesting.history import GlobalFits, Subject
from kahouadji_cli.backtesting.machines.duration import Notice
from kahouadji_cli.backtesting.machines.executors import spread, usable_cores
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.resuming.store import Store
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.models.base import GlobalFit
from kahouadji_cli.series import Dataset

_log = logging.getLogger(__name__)

Origin = tuple[int, Sequence[str]]
"""The ordinal of the first period forecast, and the series wanted."""
_LARGE_PANEL = 2000
_SECONDS_WORTH_WORKERS = 6.0
_SECONDS_WORTH_A_FILE = 0.0005


@dataclass(frozen=True, eq=False)
class _Parcel(GlobalFit):
    """One series' part of a lesson, pickled. The coordinator passes it on unopened."""

    pickled: bytes


@dataclass(frozen=True, eq=False)
class _Parcels(GlobalFit):
    by_series: Mapping[str, bytes]
    notes: Sequence[str]

    def for_series(self, name: str) -> GlobalFit:
        return _Parcel(self.by_series[name])

    def findings(self) -> Sequence[str]:
        return self.notes


def opened(subject: Subject) -> Subject:
    """Call this where the series runs."""
    global_fits = {
        key: pickle.loads(global_fit.pickled) if isinstance(global_fit, _Parcel) else global_fit
        for key, global_fit in subject.global_fits.items()
    }
    return replace(subject, global_fits=global_fits) if global_fits else subject


class _Fitted(NamedTuple):
    global_fit: GlobalFit
    seconds: float
    record: bytes | None


@dataclass(frozen=True)
class _GlobalFitter:
    job: Job
    """With one model."""
    column: int
    store: Store | None

    @property
    def is_ours(self) -> bool:
        return all(model.thread_safe for model in self.job.models.values())

    def record(self, end: int) -> str:
        return f"lesson-{self.column}-{end}"

    def at(self, dataset: Dataset, origin: Origin) -> _Fitted:
        # Waiting for a busy core is no reason to start workers. Outside code may wait for other things.
        clock = time.thread_time if self.is_ours else time.perf_counter
        started = clock()
        (global_fit,) = fit_global(self.job, dataset, dict([origin])).values()
        seconds = clock() - started
        if self.store and (seconds >= _SECONDS_WORTH_A_FILE or not self.is_ours):
            return _Fitted(global_fit, seconds, self.store.pack(self.record(origin[0]), global_fit))
        return _Fitted(global_fit, seconds, None)

    def on_worker(self, pickled_dataset: bytes, origins: Sequence[Origin]) -> list[_Fitted]:
        dataset, results = pickle.loads(pickled_dataset), []
        for origin in origins:
            learnt = self.at(dataset, origin)
            parcels = {name: pickle.dumps(learnt.global_fit.for_series(name)) for name in origin[1]}
            results.append(learnt._replace(global_fit=_Parcels(parcels, learnt.global_fit.findings())))
        return results


def all_global_fits(
    plan: Plan,
    wanted: Mapping[int, Sequence[str]],
    jobs: int | None,
    scheduler: str | None,
    store: Store | None,
    notice: Notice,
) -> GlobalFits:
    global_fits: dict[tuple[str, int], GlobalFit] = {}
    for column, (name, model) in enumerate(plan.job.models.items()):
        if not model.is_global():
            continue
        fitter = _GlobalFitter(replace(plan.job, models={name: model}), column, store)
        found = {end: store and store.load(fitter.record(end)) for end in wanted}
        rest = [(end, names) for end, names in wanted.items() if not isinstance(found[end], GlobalFit)]
        took = notice.pace(len(rest), fitter.is_ours, is_all=False)
        # As on the workers: the last digits of a matrix product depend on its threads.
        with (
            threadpool_limits(1),
            closing(_each_origin(fitter, plan.dataset, rest, jobs, scheduler)) as results,
        ):
            for (end, _), learnt in zip(rest, results, strict=True):
                found[end] = learnt.global_fit
                took(learnt.seconds)
                if store:
                    store.write(fitter.record(end), learnt.record)
        global_fits |= {
            (name, end): global_fit for end, global_fit in found.items() if isinstance(global_fit, GlobalFit)
        }
        for finding in global_fits[name, max(wanted)].findings():
            _log.info(finding)
    return global_fits


def _each_origin(
    fitter: _GlobalFitter,
    dataset: Dataset,
    origins: Sequence[Origin],
    jobs: int | None,
    scheduler: str | None,
) -> Generator[_Fitted, None, None]:
    """Here, until the pace shows that workers will pay. Outside code stays: it may load a network once."""
    has_workers = fitter.is_ours and usable_cores(jobs, scheduler) != 1
    is_long = len(dataset.series) >= _LARGE_PANEL
    for index, origin in enumerate(origins):
        left = len(origins) - index
        if has_workers and is_long and left > 1:
            # Pickled once, not once a batch.
            yield from spread(
                partial(fitter.on_worker, pickle.dumps(dataset)), origins[index:], jobs, scheduler
            )
            return
        learnt = fitter.at(dataset, origin)
        yield learnt
        is_long = index > 0 and learnt.seconds * left > _SECONDS_WORTH_WORKERS
