"""Where the series are run: here, on threads, in processes or on a cluster. Results come back in order."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from kahouadji_cli.backtesting.fitting import Mapper
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.errors import InputError, MachineError
from kahouadji_cli.threads import ONE_THREAD

Result = TypeVar("Result")
Task = TypeVar("Task")
Item = TypeVar("Item", bound=Subject)
Work = Callable[[Job, Item, Mapper], Result]
Spreader = Callable[[Callable[[Sequence[Any]], list[Any]], Sequence[Any]], Iterator[Any]]
"""From a function of a batch of tasks, and all the tasks, to their results in order."""

MOST_JOBS = 512
_LARGEST_BATCH = 25
_MOST_SERIES_ON_THREADS = 100
"""Threads start at once but share Python's lock; processes take a second to start and then share nothing."""
_FEWEST_SERIES_WITHOUT_TRIAL = 5000
"""So many are worth processes even with the cheapest model."""
_BRIEF = 300
"""Up to this length times season length, an origin's fits take about a millisecond."""
_SECONDS_WORTH_PROCESSES = 3.0
_SECONDS_OF_TRIAL = 1.0
_SECONDS_BETWEEN_LOOKS = 0.25


def run_each(
    work: Work[Item, Result],
    job: Job,
    subjects: Sequence[Item],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[Result, None, None]:
    """What `work` makes of each subject, in order, on at most `jobs` cores or on the cluster."""
    jobs = usable_cores(jobs, scheduler)
    if jobs is None:
        yield from spread(partial(_run_batch, work, job), subjects, None, scheduler)
        return
    with threadpool_limits(1):
        if jobs == 1:
            yield from (work(job, subject, map) for subject in subjects)
        elif len(subjects) >= _FEWEST_SERIES_WITHOUT_TRIAL:
            yield from spread(partial(_run_batch, work, job), subjects, jobs)
        elif len(subjects) <= _MOST_SERIES_ON_THREADS and all(
            model.thread_safe for model in job.models.values()
        ):
            yield from _on_threads(work, job, subjects, jobs)
        else:
            yield from _here_then_in_processes(work, job, subjects, jobs)


def usable_cores(jobs: int | None, scheduler: str | None) -> int | None:
    """None on a cluster."""
    if jobs is not None and not 1 <= jobs <= MOST_JOBS:
        raise InputError(f"--jobs is {jobs}. Give a number from 1 to {MOST_JOBS}.")
    if scheduler and jobs:
        raise InputError("--jobs is for this machine and --scheduler for a cluster. Drop one of them.")
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return None if scheduler else jobs or present


def sharing_the_compiling(job: Job, cores: int | None) -> AbstractContextManager[None]:
    # Asking would import numba, which a run without compiled models does not need.
    if cores in (1, None) or "kahouadji_cli.models.compiling" not in sys.modules:
        return nullcontext()
    from kahouadji_cli.models.compiling.ahead import compiling_ahead

    return compiling_ahead(job.models.values())


def _on_threads(work: Work[Item, Result], job: Job, subjects: Sequence[Item], jobs: int) -> Iterator[Result]:
    """Brief fits pass Python's lock about so often that two threads of them are slower than one.

    So they take turns, while the other threads get on with the 24 models' long compiled loops.
    """
    turn = threading.Lock()

    def in_turn(fit: Callable[[Any], Any], origins: Iterable[Any]) -> list[Any]:
        with turn:
            return list(map(fit, origins))

    are_brief = all(len(each.series.values) * each.series.season_length <= _BRIEF for each in subjects)
    if are_brief and (len(subjects) == 1 or not any(model.fast_path() for model in job.models.values())):
        yield from (work(job, subject, map) for subject in subjects)
        return
    pool = ThreadPoolExecutor(jobs)
    try:
        if len(subjects) < jobs and not are_brief:
            yield from (work(job, subject, pool.map) for subject in subjects)
        else:
            yield from pool.map(lambda subject: work(job, subject, in_turn if are_brief else map), subjects)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _here_then_in_processes(
    work: Work[Item, Result], job: Job, subjects: Sequence[Item], jobs: int
) -> Iterator[Result]:
    """The first few series show whether processes will pay, and fill the compile cache for them."""
    started = time.perf_counter()
    for done, subject in enumerate(subjects, 1):
        before = time.perf_counter()
        yield work(job, subject, map)
        now, left = time.perf_counter(), len(subjects) - done
        # The first series may have waited for the compiler, so only a long wait makes it count.
        is_telling = done > 1 or now - started > _SECONDS_OF_TRIAL
        if is_telling and left > 1 and are_processes_worth(now - started, now - before, left):
            yield from spread(partial(_run_batch, work, job), subjects[done:], jobs)
            return


def are_processes_worth(spent: float, pace: float, left: int, cost_of_sending: float = 0) -> bool:
    """After `spent` seconds of tasks here at `pace` seconds each, with `left` to go."""
    ahead = pace * left
    is_clear = spent > _SECONDS_OF_TRIAL or ahead > 10 * _SECONDS_WORTH_PROCESSES
    # Up to a second of sending is within the allowance for starting the processes.
    return is_clear and ahead > max(_SECONDS_WORTH_PROCESSES, cost_of_sending * left - 1)


def spread(
    run_batch: Callable[[Sequence[Task]], list[Result]],
    tasks: Sequence[Task],
    jobs: int | None,
    scheduler: str | None = None,
) -> Iterator[Result]:
    """The tasks' results in order, from workers that are started for them."""
    with workers(None if scheduler else min(usable_cores(jobs, None) or 1, len(tasks)), scheduler) as run:
        yield from run(run_batch, tasks)


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[Spreader]:
    """The cluster if there is one, and else up to `jobs` new processes."""
    if scheduler:
        from kahouadji_cli.backtesting.machines.cluster import connect

        with connect(scheduler) as cluster:
            yield partial(_in_batches, cluster.submit, cluster.wait, cluster.slots)
        return
    # Unlike multiprocessing, loky sends functions defined in a script or notebook, and needs no main guard.
    from loky import ProcessPoolExecutor

    jobs = jobs or 1
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(os.getpid(),), env=ONE_THREAD)
    try:
        yield partial(_in_batches, pool.submit, lambda future: future.result(), jobs)
    except BrokenExecutor as error:
        raise MachineError(
            "A worker process died, perhaps out of memory. Try again with --jobs 1."
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


def _start_worker(parent: int) -> None:
    """Ctrl-C is for the parent to handle, and stdout is for its results."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr
    if os.name == "posix":
        threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    """The workers of a run that was killed would wait for it for ever."""
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)


def _on_one_thread(
    run_batch: Callable[[Sequence[Task]], list[Result]], batch: Sequence[Task]
) -> list[Result]:
    with threadpool_limits(1):
        return run_batch(batch)


def _run_batch(work: Work[Item, Result], job: Job, batch: Sequence[Item]) -> list[Result]:
    return [work(job, subject, map) for subject in batch]


def _in_batches(
    submit: Callable[..., Any],
    wait: Callable[[Any], list[Result]],
    slots: int,
    run_batch: Callable[[Sequence[Task]], list[Result]],
    tasks: Sequence[Task],
) -> Iterator[Result]:
    """Only a few batches a worker are under way at once, which is what bounds the memory."""
    size = max(1, min(_LARGEST_BATCH, len(tasks) // (8 * slots)))
    waiting: deque[Any] = deque()
    for start in range(0, len(tasks), size):
        waiting.append(submit(partial(_on_one_thread, run_batch), tasks[start : start + size]))
        if len(waiting) > 3 * slots:
            yield from wait(waiting.popleft())
    while waiting:
        yield from wait(waiting.popleft())
