"""Saying early that a run will be long, about how long, and what would shorten it."""

import logging
import math
import statistics
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from kahouadji_cli.backtesting.fitting import fit_all
from kahouadji_cli.backtesting.global_fits import fit_global, with_global_fits
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.models.base import Model
from kahouadji_cli.names import is_k24
from kahouadji_cli.wording import counted

_log = logging.getLogger(__name__)

_SECONDS_WORTH_SAYING = 20.0
_SECONDS_BEFORE_PROBING = 1.0
_SECONDS_OF_SAMPLE = 0.5
_SECONDS_TO_SHOW_PACE = 2.0
_FEWEST_TO_SHOW_PACE, _MOST_TO_SHOW_PACE = 3, 50
_LONG = 300_000
"""In origins times length times season length. One such series may take too long to wait for."""
_SAMPLED_AT = (1 / 6, 1 / 2, 5 / 6)


class Notice:
    """Speaks at most once of the panel stage, and once of the rest. `cores` is None on a cluster."""

    def __init__(self, cores: int | None, predicting: bool, is_kept: bool) -> None:
        self._cores, self._predicting, self._is_kept = cores, predicting, is_kept
        self._once = threading.Lock()

    def pace(self, count: int, is_spread: bool = True, is_all: bool = True) -> Callable[[float], None]:
        """Takes the seconds of each of so many like tasks. A worker's first one loads compiled code too."""
        cores = (self._cores or 1) if is_spread else 1
        seen: list[float] = []
        done, total, is_judged = 0, 0.0, False

        def took(seconds: float) -> None:
            nonlocal done, total, is_judged
            done += 1
            if is_judged or done <= cores:
                return
            seen.append(seconds)
            total += seconds
            wanted = _FEWEST_TO_SHOW_PACE if total > 3 * _SECONDS_WORTH_SAYING else count // 20
            is_enough = len(seen) >= min(max(wanted, _FEWEST_TO_SHOW_PACE), _MOST_TO_SHOW_PACE)
            if is_judged := is_enough and total > _SECONDS_TO_SHOW_PACE:
                ahead = statistics.median(seen) * (count - done) / cores
                if is_all:
                    self._say(ahead, "")
                elif ahead >= _SECONDS_WORTH_SAYING and not self._once.locked():
                    _log.info(
                        "Global models and outside code need about %s first.",
                        self._duration_text(ahead) if is_spread else _rough_duration(ahead),
                    )

        return took

    @contextmanager
    def probing(self, plan: Plan, subjects: Sequence[Subject]) -> Iterator[None]:
        """If a backtest of long series is still going after a moment, time samples of it on the side."""
        sizes = [] if self._predicting else [_size(plan, subject) for subject in subjects]
        if not self._cores or max(sizes, default=0) < _LONG:
            yield
            return
        ended = threading.Event()

        def probe() -> None:
            # Whatever goes wrong here goes wrong in the run too, and is reported there.
            with suppress(Exception):
                if not ended.wait(_SECONDS_BEFORE_PROBING):
                    longest = subjects[int(np.argmax(sizes))]
                    self._estimate(plan, longest, sum(sizes) / max(sizes), len(sizes), ended)

        thread = threading.Thread(target=probe, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
        thread.join()

    def _estimate(
        self, plan: Plan, subject: Subject, copies: float, count: int, ended: threading.Event
    ) -> None:
        groups: dict[object, dict[str, Model]] = {}
        # Outside code may count its calls, or not bear a second thread.
        for name, model in plan.job.models.items():
            if model.thread_safe:
                groups.setdefault((model.fast_path() or [name])[0], {})[name] = model
        seconds = {}
        for key, models in groups.items():
            if ended.is_set():
                return
            name = "k24" if all(map(is_k24, models)) else next(iter(models))
            if isinstance(key, str):
                seconds[name] = _seconds_origin_by_origin(plan, subject, models, copies) / (self._cores or 1)
            else:
                seconds[name] = (
                    _fast_path_seconds(plan, subject, models) * copies / min(self._cores or 1, count)
                )
        if seconds and not ended.is_set():
            is_whole = sum(map(len, groups.values())) == len(plan.job.models)
            slowest = max(seconds, key=seconds.__getitem__) if len(seconds) > 1 else ""
            self._say(sum(seconds.values()), "" if is_whole else "at least", slowest)

    def _duration_text(self, seconds: float) -> str:
        return _rough_duration(seconds) + ("" if self._cores else " of one core's time")

    def _say(self, seconds: float, bound: str, slowest: str = "") -> None:
        if seconds < _SECONDS_WORTH_SAYING or not self._once.acquire(blocking=False):
            return
        fewer = "" if self._predicting else "raise --step or --initial, "
        _log.info(
            "This will take %s %s. To shorten it, %sgive a --window, or name fewer --models%s.%s",
            bound or "about",
            self._duration_text(seconds),
            fewer,
            f" (the slowest is {slowest})" if slowest else "",
            "" if self._is_kept else " --resume DIR keeps finished work.",
        )


def _rough_duration(seconds: float) -> str:
    """To a digit or two, which is all that such an estimate has."""
    size, unit = next(
        (size, unit)
        for size, unit in ((86_400, "day"), (3600, "hour"), (60, "minute"), (1, "second"))
        if seconds >= 1.5 * size or size == 1
    )
    return counted(
        int(float(f"{seconds / size:.1g}")) if seconds > 15 * size else round(seconds / size), unit
    )


def _size(plan: Plan, subject: Subject) -> int:
    length = len(subject.series.values)
    origins = len(plan.job.protocol.origins(length))
    return origins * length * subject.series.season_length


def _seconds_of(work: Callable[[], object]) -> float:
    """In this thread's own time, since the run goes on beside it."""
    started = time.thread_time()
    work()
    return time.thread_time() - started


def _seconds_origin_by_origin(
    plan: Plan, subject: Subject, models: Mapping[str, Model], copies: float
) -> float:
    job, origins = replace(plan.job, models=models), plan.job.backtest_origins(subject)

    def cost(share: float) -> float:
        sample = origins[int(share * len(origins)) :][:1]
        started = time.thread_time()
        global_fits = fit_global(
            job, plan.dataset, {subject.series.start + int(sample[0]): [subject.series.name]}
        )
        (ready,) = with_global_fits([subject], lambda _: sample, global_fits)
        learning = time.thread_time() - started
        return learning + copies * _seconds_of(lambda: fit_all(ready, models, sample, job.protocol))

    cost(0.01)
    return float(np.mean(list(map(cost, _SAMPLED_AT)))) * len(origins)


def _fast_path_seconds(plan: Plan, subject: Subject, models: Mapping[str, Model]) -> float:
    """Work shared between origins cannot be sampled, so run ever more of the first, and follow the growth."""
    origins = plan.job.backtest_origins(subject)

    def cost(count: int) -> float:
        return _seconds_of(lambda: fit_all(subject, models, origins[:count], plan.job.protocol))

    cost(1)
    count = max(2, len(origins) // 256)
    before, seconds = cost(count // 2), cost(count)
    while seconds < _SECONDS_OF_SAMPLE and 2 * count < len(origins):
        count *= 2
        before, seconds = seconds, cost(count)
    growth = min(max(math.log2(max(seconds, 1e-6) / max(before, 1e-6)), 1), 3)
    return float(seconds * (len(origins) / count) ** growth)
