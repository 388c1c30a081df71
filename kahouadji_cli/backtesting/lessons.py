"""Running the panel stage. Its origins are independent, so each can be kept on disk or sent to a worker."""

import logging
import pickle
import time
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from kahouadji_cli.backtesting.duration import Notice
from kahouadji_cli.backtesting.executors import spread, usable_cores
from kahouadji_cli.backtesting.history import Lessons
from kahouadji_cli.backtesting.learning import learn
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.resuming.store import Store
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.models.base import Lesson
from kahouadji_cli.series import Dataset

_log = logging.getLogger(__name__)

Origin = tuple[int, Sequence[str]]
"""The ordinal of the first period forecast, and the series wanted."""
_LARGE_PANEL = 2000
_SECONDS_WORTH_WORKERS = 6.0
_SECONDS_WORTH_A_FILE = 0.0005


def all_lessons(
    plan: Plan,
    wanted: Mapping[int, Sequence[str]],
    jobs: int | None,
    scheduler: str | None,
    store: Store | None,
    notice: Notice,
) -> Lessons:
    lessons: dict[tuple[str, int], Lesson] = {}
    for column, (name, model) in enumerate(plan.job.models.items()):
        if not model.learns():
            continue
        found = {end: store and store.load(f"lesson-{column}-{end}") for end in wanted}
        rest = [(end, names) for end, names in wanted.items() if not isinstance(found[end], Lesson)]
        job = replace(plan.job, models={name: model})
        # Outside code may hold a network that should be loaded once.
        machines = (jobs, scheduler) if model.thread_safe else (1, None)
        took = notice.pace(len(rest), model.thread_safe, is_all=False)
        with closing(_learnt(job, plan.dataset, rest, *machines)) as results:
            for (end, _), (lesson, seconds) in zip(rest, results, strict=True):
                found[end] = lesson
                took(seconds)
                if store and (seconds > _SECONDS_WORTH_A_FILE or not model.thread_safe):
                    store.save(f"lesson-{column}-{end}", lesson)
        lessons |= {(name, end): lesson for end, lesson in found.items() if isinstance(lesson, Lesson)}
        for finding in lessons[name, max(wanted)].findings():
            _log.info(finding)
    return lessons


def _learnt(
    job: Job, dataset: Dataset, origins: Sequence[Origin], jobs: int | None, scheduler: str | None
) -> Generator[tuple[Lesson, float], None, None]:
    """Here, until the pace shows that workers will pay."""
    has_workers = usable_cores(jobs, scheduler) != 1
    is_long = len(dataset.series) >= _LARGE_PANEL
    for index, origin in enumerate(origins):
        left = len(origins) - index
        if has_workers and is_long and left > 1:
            # Pickled once, not once a batch.
            yield from spread(
                partial(_learn_batch, job, pickle.dumps(dataset)), origins[index:], jobs, scheduler
            )
            return
        lesson, seconds = _learn_one(job, dataset, origin)
        yield lesson, seconds
        is_long = index > 0 and seconds * left > _SECONDS_WORTH_WORKERS


def _learn_one(job: Job, dataset: Dataset, origin: Origin) -> tuple[Lesson, float]:
    started = time.perf_counter()
    (lesson,) = learn(job, dataset, dict([origin])).values()
    return lesson, time.perf_counter() - started


def _learn_batch(job: Job, pickled: bytes, origins: Sequence[Origin]) -> list[tuple[Lesson, float]]:
    dataset = pickle.loads(pickled)
    return [_learn_one(job, dataset, origin) for origin in origins]
