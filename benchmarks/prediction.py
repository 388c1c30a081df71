"""`forecast predict` as users run it, beside statsforecast's AutoETS on the same cores.

python benchmarks/prediction.py [yearly|counted|monthly|hourly ...] [--peer-python PYTHON_WITH_STATSFORECAST]
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import FORECAST, measure
from speed import PEERS, from_m3, show

REPEATS = 3
TITLES = {
    "yearly": "1,000 yearly series of 21 values",
    "counted": "the same with counters for labels",
    "monthly": "100 monthly M3 series",
    "hourly": "an hourly series of 750 values",
}


def labelled(series, labels):
    return pd.concat(
        pd.DataFrame({"unique_id": name, "ds": labels(len(y)), "y": y}) for name, y in series.items()
    )


def workloads():
    """By name: the table, and its season length. No two series are alike, so nothing can be reused."""
    generator = np.random.default_rng(0)
    growth = generator.normal(0.01, 0.05, (1000, 21)).cumsum(axis=1)
    yearly = {
        f"s{n}": y for n, y in enumerate((generator.lognormal(8, 1, (1000, 1)) * np.exp(growth)).round())
    }
    hours = np.arange(750)
    load = (
        (2 + np.sin(hours * np.pi / 12))
        * np.where(hours // 24 % 7 < 5, 500, 300)
        * generator.lognormal(0, 0.05, 750)
    )
    return {
        "yearly": (labelled(yearly, lambda n: 2001 + np.arange(n)), 1),
        "counted": (labelled(yearly, lambda n: 1 + np.arange(n)), 1),
        "monthly": (
            labelled(from_m3(12, 100), lambda n: pd.date_range("1990", periods=n, freq="MS")),
            12,
        ),
        "hourly": (
            labelled({"load": load.round()}, lambda n: pd.date_range("2024", periods=n, freq="h")),
            24,
        ),
    }


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rows", nargs="*", default=list(TITLES))
    parser.add_argument("--peer-python", help="an interpreter that has statsforecast")
    parser.add_argument("--repeats", type=int, default=REPEATS)
    arguments, tables, rows = parser.parse_args(), workloads(), []
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.rows:
            table, season_length = tables[name]
            table.to_csv(data := Path(folder, "data.csv"), index=False)
            ours = [*FORECAST, "predict", data, "--period", season_length, "--jobs", 1, "--format"]
            seconds = [measure([*ours, format], arguments.repeats).cpu for format in ("csv", "markdown")]
            rows.append([TITLES[name], *(f"{each:.2f}" for each in seconds)])
            if peer := arguments.peer_python:
                theirs = measure([peer, PEERS / "auto_ets.py", data, season_length, 1], arguments.repeats).cpu
                rows[-1] += [f"{theirs:.2f}", *(f"{theirs / each:.1f}" for each in seconds)]
    beside = ["AutoETS", "÷ CSV", "÷ markdown"] if arguments.peer_python else []
    show("predict on one core, in CPU seconds", rows, ["", "as CSV", "as markdown", *beside])


if __name__ == "__main__":
    main()
