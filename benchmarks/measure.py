"""Timing a whole process, and its children."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from kahouadji_cli.threads import ONE_THREAD

FORECAST = [sys.executable, "-m", "kahouadji_cli"]
_SECONDS_BETWEEN_LOOKS = 0.02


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
    """The run with the median wall time."""
    costs = sorted((_once(command, status, environment) for _ in range(repeats)), key=lambda cost: cost.wall)
    return costs[len(costs) // 2]


def _once(command: list, status: int, environment: dict[str, str]) -> Cost:
    before, started, peak = os.times(), time.perf_counter(), 0
    with tempfile.TemporaryFile() as errors:
        process = psutil.Popen(
            list(map(str, command)),
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env=os.environ | ONE_THREAD | environment,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(
                    peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
                )
            # Looking costs CPU that the process could use, so a long run is looked at less often.
            with suppress(psutil.TimeoutExpired):
                process.wait(min(0.5, max(_SECONDS_BETWEEN_LOOKS, (time.perf_counter() - started) / 50)))
        wall, after = time.perf_counter() - started, os.times()
        if process.returncode != status:
            errors.seek(0)
            raise SystemExit(f"{command} failed:\n{errors.read().decode()}")
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(wall, cpu, peak / 1e6)
