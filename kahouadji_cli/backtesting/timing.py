"""--timing: the seconds that each model takes."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from kahouadji_cli.models.base import GlobalFit

Result = TypeVar("Result")

_has_run: set[Hashable] = set()


def time_work(work: Callable[[], Result], kind: Hashable, is_wanted: bool) -> tuple[Result, float]:
    """The result of a built-in model's work, and its seconds of CPU. Waiting for a busy core does not count.

    Where the seconds are wanted, a process does its first work of each `kind` twice, since the first time
    includes importing and compiling.
    """
    if is_wanted and kind not in _has_run:
        work()
        _has_run.add(kind)
    started = time.thread_time()
    return work(), time.thread_time() - started


@dataclass(frozen=True, eq=False)
class TimedFit(GlobalFit):
    """A global fit, with an equal share of its seconds for each series that it was made for."""

    fit: GlobalFit
    share: float

    def for_series(self, name: str) -> "TimedFit":
        return TimedFit(self.fit.for_series(name), self.share)

    def findings(self) -> Sequence[str]:
        return self.fit.findings()
