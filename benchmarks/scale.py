"""The default backtest on many NEIU-sized series. Run: python benchmarks/scale.py [SERIES:JOBS ...]"""

import hashlib
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import FORECAST, HEADINGS, measure
from tabulate import tabulate

import kahouadji_cli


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


def main(runs: list[str]) -> None:
    measure([*FORECAST, "backtest", "neiu", "--series", "X2"])
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        data, forecasts = Path(folder, "data.csv"), Path(folder, "forecasts.csv")
        for count, jobs in (map(int, run.split(":")) for run in runs):
            write_series(data, count)
            cost = measure([*FORECAST, "backtest", data, "--jobs", jobs, "--forecasts", forecasts])
            with forecasts.open("rb") as file:
                rows.append([count, jobs, *cost.cells(), hashlib.file_digest(file, "sha256").hexdigest()[:8]])
    print(tabulate(rows, ["series", "jobs", *HEADINGS, "forecasts' hash"], "pipe", disable_numparse=True))


if __name__ == "__main__":
    # In turns, so that a machine that speeds up or slows down favours neither.
    main(sys.argv[1:] or [*["1000:1", "1000:2"] * 3, "10000:2"])
