"""`forecast predict` as users run it, beside statsforecast's AutoETS on the same cores.

python benchmarks/prediction.py [--peer-python PYTHON_WITH_STATSFORECAST]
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


def labelled(series, labels):
    return pd.concat(
        pd.DataFrame({"unique_id": name, "ds": labels(len(y)), "y": y}) for name, y in series.items()
    )


def workloads():
    """By title: the table, and its season length. No two series are alike, so nothing can be reused."""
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
        "1,000 yearly series of 21 values": (labelled(yearly, lambda n: 2001 + np.arange(n)), 1),
        "the same with counters for labels": (labelled(yearly, lambda n: 1 + np.arange(n)), 1),
        "100 monthly M3 series": (
            labelled(from_m3(12, 100), lambda n: pd.date_range("1990", periods=n, freq="MS")),
            12,
        ),
        "an hourly series of 750 values": (
            labelled({"load": load.round()}, lambda n: pd.date_range("2024", periods=n, freq="h")),
            24,
        ),
    }


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer-python", help="an interpreter that has statsforecast")
    peer, rows = parser.parse_args().peer_python, []
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as folder:
        for title, (table, season_length) in workloads().items():
            table.to_csv(data := Path(folder, "data.csv"), index=False)
            ours = [*FORECAST, "predict", data, "--period", season_length, "--jobs", 1, "--format"]
            as_csv, for_people = (measure([*ours, format], REPEATS) for format in ("csv", "markdown"))
            rows.append([title, f"{as_csv.wall:.2f}", f"{as_csv.megabytes:.0f}", f"{for_people.wall:.2f}"])
            if peer:
                theirs = measure([peer, PEERS / "auto_ets.py", data, season_length, 1], REPEATS)
                rows[-1] += [f"{theirs.wall:.2f}", f"{theirs.wall / as_csv.wall:.1f}"]
    headings = ["", "CSV s", "peak MB", "markdown s", *(["AutoETS s", "times ours"] if peer else [])]
    show("predict on one core", rows, headings)


if __name__ == "__main__":
    main()
