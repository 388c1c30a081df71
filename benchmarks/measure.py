"""Timing a whole process, and its children."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace

import psutil

from kahouadji_cli.threads import ONE_THREAD

FORECAST = [sys.executable, "-m", "kahouadji_cli"]


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    """The peak of the resident memory of the process and its children together."""

    def cells(self) -> list[str]:
        return [f"{self.wall:.2f}", f"{self.cpu:.2f}", f"{self.megabytes:.0f}"]


HEADINGS = ["wall s", "CPU s", "peak MB"]


def measure(command: list, repeats: int = 1, status: int = 0, **environment: str) -> Cost:
    """The run with the median wall time.

    Watching memory closely takes CPU from a process that uses every core, so a short command, which is
    repeated, has it watched in one more run of its own.
    """
    if repeats == 1:
        return _once(command, status, environment, seconds_between_looks=0.2)
    costs = sorted(
        (_once(command, status, environment, None) for _ in range(repeats)), key=lambda cost: cost.wall
    )
    return replace(costs[repeats // 2], megabytes=_once(command, status, environment, 0.01).megabytes)


def _once(
    command: list, status: int, environment: dict[str, str], seconds_between_looks: float | None
) -> Cost:
    before, started, sizes, ended = os.times(), time.perf_counter(), [0], threading.Event()

    def watch() -> None:
        while not ended.wait(seconds_between_looks):
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                sizes.append(
                    sum(each.memory_info().rss for each in [parent, *parent.children(recursive=True)])
                )

    variables = os.environ | ONE_THREAD | environment
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=variables
    ) as process:
        threading.Thread(target=watch, daemon=True).start()
        errors = process.communicate()[1]
    wall, after = time.perf_counter() - started, os.times()
    ended.set()
    if process.returncode != status:
        raise SystemExit(f"{command} failed:\n{errors.decode()}")
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(wall, cpu, max(sizes) / 1e6)
