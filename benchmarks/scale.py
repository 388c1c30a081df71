"""The default backtest on many NEIU-sized series. Run: python benchmarks/scale.py [SERIES:JOBS[:FORMAT] ...]

The serial share is all the CPU time of the coordinating process, from Python's start to the last line of
output, over that of all the processes. The markdown format adds the yardsticks, and with them auto.
"""

import hashlib
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import FORECAST, HEADINGS, measure
from tabulate import tabulate

import kahouadji_cli

TIMING_ITSELF = """
import atexit, pathlib, sys, time
atexit.register(lambda file=pathlib.Path(sys.argv.pop(1)): file.write_text(str(time.process_time())))
from kahouadji_cli.__main__ import main
main()
"""


def write_series(path: Path, count: int) -> None:
    """NEIU's series in turn, each rescaled and given noise of its own."""
    originals = [rows for _, rows in kahouadji_cli.read("neiu").groupby("unique_id", sort=False)]
    generator = np.random.default_rng(0)
    copies = []
    for index in range(count):
        rows = originals[index % len(originals)]
        factors = generator.uniform(0.5, 2) * generator.lognormal(0, 0.02, len(rows))
        copies.append(rows.assign(unique_id=f"programme {index}", y=(rows.y * factors).round()))
    pd.concat(copies).to_csv(path, index=False)


def one_run(folder: Path, count: str, jobs: str, format: str = "csv") -> list[str]:
    data, forecasts, own_time = folder / "data.csv", folder / "forecasts.csv", folder / "seconds"
    write_series(data, int(count))
    options = ["--jobs", jobs, "--format", format, "--forecasts", forecasts]
    cost = measure([sys.executable, "-c", TIMING_ITSELF, own_time, "backtest", data, *options])
    serial = float(own_time.read_text())
    with forecasts.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:8]
    return [count, jobs, format, *cost.cells(), f"{serial:.2f}", f"{serial / cost.cpu:.2%}", digest]


def main(runs: list[str]) -> None:
    measure([*FORECAST, "backtest", "neiu"])
    with tempfile.TemporaryDirectory() as folder:
        rows = [one_run(Path(folder), *run.split(":")) for run in runs]
    headings = [
        "series",
        "jobs",
        "format",
        *HEADINGS,
        "coordinator's CPU s",
        "serial share",
        "forecasts' hash",
    ]
    print(tabulate(rows, headings, "pipe", disable_numparse=True))


if __name__ == "__main__":
    # In turns, so that a machine that speeds up or slows down favours neither.
    main(sys.argv[1:] or [*["1000:1", "1000:2"] * 3, "10000:2", "10000:2:markdown"])
