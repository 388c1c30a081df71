"""Running the panel stage. A built-in model's origins are independent: each can be kept or sent away."""

import logging
import pickle
from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from kahouadji_cli.backtesting.global_fits import Wanted, fit_global
from kahouadji_cli.backtesting.history import GlobalFits, Subject
from kahouadji_cli.backtesting.machines.duration import Notice
from kahouadji_cli.backtesting.machines.executors import spread, usable_cores
from kahouadji_cli.backtesting.machines.outside_stage import outside_fits
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.resuming.store import Store
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.backtesting.timing import TimedFit, time_work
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
    """One series' part of a global fit, pickled. The coordinator passes it on unopened."""

    pickled: bytes


@dataclass(frozen=True, eq=False)
class _Parcels(GlobalFit):
    by_series: Mapping[str, bytes]
    notes: Sequence[str]

    def for_series(self, name: str) -> GlobalFit:
        return _Parcel(self.by_series[name]) if name in self.by_series else GlobalFit()

    def findings(self) -> Sequence[str]:
        return self.notes


def unpack_global_fits(subject: Subject) -> Subject:
    """The subject with its global fits as the models take them. Call this where the series runs."""
    global_fits, seconds = {}, defaultdict[str, float](float)
    for key, sent in subject.global_fits.items():
        fit = pickle.loads(sent.pickled) if isinstance(sent, _Parcel) else sent
        if isinstance(fit, TimedFit):
            seconds[key[0]] += fit.share
        global_fits[key] = fit.fit if isinstance(fit, TimedFit) else fit
    return replace(subject, global_fits=global_fits, global_seconds=seconds) if global_fits else subject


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

    def record(self, end: int) -> str:
        return f"global-fit-{self.column}-{end}"

    def at(self, dataset: Dataset, origin: Origin) -> _Fitted:
        work, kind = partial(fit_global, self.job, dataset, dict([origin])), ("global", *self.job.models)
        fits, seconds = time_work(work, kind, self.job.timing)
        (global_fit,) = fits.values()
        if self.job.timing:
            global_fit = TimedFit(global_fit, seconds / len(origin[1]))
        if self.store and seconds >= _SECONDS_WORTH_A_FILE:
            return _Fitted(global_fit, seconds, self.store.pack(self.record(origin[0]), global_fit))
        return _Fitted(global_fit, seconds, None)

    def on_worker(self, pickled_dataset: bytes, origins: Sequence[Origin]) -> list[_Fitted]:
        dataset, results = pickle.loads(pickled_dataset), []
        for origin in origins:
            fitted = self.at(dataset, origin)
            parcels = {name: pickle.dumps(fitted.global_fit.for_series(name)) for name in origin[1]}
            results.append(fitted._replace(global_fit=_Parcels(parcels, fitted.global_fit.findings())))
        return results


def all_global_fits(
    plan: Plan,
    by_model: Mapping[str, Wanted],
    jobs: int | None,
    scheduler: str | None,
    store: Store | None,
    notice: Notice,
) -> GlobalFits:
    """Every global model's fit at each origin."""
    # As on the workers: the last digits of a matrix product depend on its threads.
    with threadpool_limits(1):
        global_fits = dict(outside_fits(plan, by_model, jobs, scheduler, store, notice))
    for column, (name, model) in enumerate(plan.job.models.items()):
        if not model.is_global() or model.is_outside_code():
            continue
        wanted = by_model[name]
        fitter = _GlobalFitter(replace(plan.job, models={name: model}), column, store)
        found = {end: store and store.load(fitter.record(end)) for end in wanted}
        rest = [(end, names) for end, names in wanted.items() if not isinstance(found[end], GlobalFit)]
        # The longest fits come first, so that the workers finish together.
        rest.reverse()
        took = notice.pace(len(rest), is_all=False)
        with (
            threadpool_limits(1),
            closing(_each_origin(fitter, plan.dataset, rest, jobs, scheduler)) as results,
        ):
            for (end, _), fitted in zip(rest, results, strict=True):
                found[end] = fitted.global_fit
                took(fitted.seconds)
                if store:
                    store.write(fitter.record(end), fitted.record)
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
    """Here, until the pace shows that workers will pay."""
    has_workers = usable_cores(jobs, scheduler) != 1
    is_long = len(dataset.series) >= _LARGE_PANEL
    for index, origin in enumerate(origins):
        left = len(origins) - index
        if has_workers and is_long and left > 1:
            # Pickled once, not once a batch.
            yield from spread(
                partial(fitter.on_worker, pickle.dumps(dataset)), origins[index:], jobs, scheduler
            )
            return
        fitted = fitter.at(dataset, origin)
        yield fitted
        is_long = index > 0 and fitted.seconds * left > _SECONDS_WORTH_WORKERS
