"""Running a plan, and telling the user about it on the way."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from kahouadji_cli.backtesting import notes
from kahouadji_cli.backtesting.fitting import Mapper
from kahouadji_cli.backtesting.global_fits import wanted_by_model, with_global_fits
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.machines.duration import Notice
from kahouadji_cli.backtesting.machines.executors import Work, run_each, sharing_the_compiling, usable_cores
from kahouadji_cli.backtesting.machines.panel_stage import all_global_fits, unpack_global_fits
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.resuming.store import Blocks, Store, open_store, series_record
from kahouadji_cli.backtesting.run import Job, Outcome, backtest_series, predict_series
from kahouadji_cli.wording import listed

_log = logging.getLogger(__name__)

Result = TypeVar("Result")


class _Done(NamedTuple):
    result: Any
    failures: Counter[tuple[str, str]]
    fallback: list[str]
    seconds: float
    record: bytes | None
    """To be kept, from a worker that cannot reach the folder."""


@dataclass(frozen=True)
class _Task:
    """All that is done to one series, wherever it runs."""

    work: Work[Subject, Outcome]
    finish: Callable[[Outcome], Any]
    store: Store | None
    is_local: bool

    def __call__(self, job: Job, subject: Subject, mapper: Mapper) -> _Done:
        started, subject = time.perf_counter(), unpack_global_fits(subject)
        name = series_record(subject) if self.store else ""
        if self.store and self.is_local:
            blocks = Blocks(self.store, name, mapper)
            outcome = self.work(job, subject, blocks)
            self.store.save(name, outcome)
            blocks.discard()
            return self.done(outcome, started)
        outcome = self.work(job, subject, mapper)
        return self.done(outcome, started, self.store.pack(name, outcome) if self.store else None)

    def done(self, outcome: Outcome, started: float, record: bytes | None = None) -> _Done:
        fallback = [f"{outcome.forecasts.name} by {model}" for model in outcome.fallback]
        result = self.finish(outcome)
        return _Done(result, outcome.failures, fallback, time.perf_counter() - started, record)


def outcomes(
    plan: Plan,
    jobs: int | None = None,
    scheduler: str | None = None,
    predicting: bool = False,
    resume: Path | None = None,
) -> Generator[Outcome, None, None]:
    """One a series, in order."""
    return run_plan(plan, _as_it_is, jobs, scheduler, predicting, resume)


def _as_it_is(outcome: Outcome) -> Outcome:
    return outcome


def run_plan(
    plan: Plan,
    finish: Callable[[Outcome], Result],
    jobs: int | None = None,
    scheduler: str | None = None,
    predicting: bool = False,
    resume: Path | None = None,
) -> Generator[Result, None, None]:
    """What `finish` makes of each outcome, where it ran. Failed fits are told at the end, once a cause."""
    notice = Notice(usable_cores(jobs, scheduler), predicting, resume is not None)
    for note in notes.awkward_data(plan, predicting):
        _log.info(note)
    store = open_store(resume, plan, predicting) if resume else None
    kept = {subject for subject in plan.subjects if store and store.holds(series_record(subject))}
    if kept:
        _log.info("Resuming: %s of %s series are done.", f"{len(kept):,}", f"{len(plan.subjects):,}")
    failures: Counter[tuple[str, str]] = Counter()
    fallback: list[str] = []
    task = _Task(predict_series if predicting else backtest_series, finish, store, not scheduler)
    origins = plan.job.record_origins if predicting else plan.job.origins_for_best
    with (
        sharing_the_compiling(plan.job, usable_cores(jobs, scheduler)),
        notice.probing(plan, [subject for subject in plan.subjects if subject not in kept]),
    ):
        global_fits = all_global_fits(
            plan, wanted_by_model(plan.job, plan.subjects, predicting), jobs, scheduler, store, notice
        )
        subjects = with_global_fits(plan.subjects, origins, global_fits)
        are_kept = {ready: subject in kept for subject, ready in zip(plan.subjects, subjects, strict=True)}
        rest = [subject for subject in subjects if not are_kept[subject]]
        with closing(run_each(task, plan.job, rest, jobs, scheduler)) as fresh:
            for done in _in_order(task, plan.job, are_kept, fresh, notice.pace(len(rest))):
                failures.update(done.failures)
                fallback += done.fallback
                yield done.result
    _report_failures(failures, fallback, predicting)


def _in_order(
    task: _Task,
    job: Job,
    are_kept: Mapping[Subject, bool],
    fresh: Iterator[_Done],
    took: Callable[[float], None],
) -> Iterator[_Done]:
    for subject, is_kept in are_kept.items():
        if not is_kept:
            done = next(fresh)
            took(done.seconds)
        elif task.store and isinstance(outcome := task.store.load(series_record(subject)), Outcome):
            done = task.done(outcome, time.perf_counter())
        else:
            done = task(job, subject, map)
        if task.store:
            task.store.write(series_record(subject), done.record)
        yield done


def _report_failures(failures: Counter[tuple[str, str]], fallback: Sequence[str], predicting: bool) -> None:
    for line in notes.failed_fits(failures):
        _log.warning(line)
    if fallback:
        _log.warning("That includes the prediction itself of %s.", listed(fallback))
    elif failures and predicting:
        _log.warning("Those fits were at past origins: they touch the track record and the intervals only.")
