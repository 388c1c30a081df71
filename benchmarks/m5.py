"""M5-sized work beside pandas, in fresh processes. Run: python benchmarks/m5.py [ROW ...] [--folder DIR]

A row is WORK:FORM:ONE_IN, such as backtest:parquet:10 for a tenth of M5 as Parquet.

    WORK    backtest (snaive at M5's one origin), verdict (three models and subtotals, as markdown),
            predict (auto with subtotals, on two cores), dask (the backtest, and a worker killed in it)
    FORM    parquet, long.csv or wide.csv; subtotals need the keys of wide.csv

The generated files take 2.3 GB. --folder keeps them for the next run.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from m5_data import m5_file
from measure import FORECAST, HEADINGS, measure
from tabulate import tabulate

ROWS = [
    *(f"backtest:{form}:{one_in}" for form in ("parquet", "long.csv", "wide.csv") for one_in in (10, 1)),
    *("verdict:wide.csv:10", "verdict:wide.csv:1", "predict:wide.csv:10", "predict:wide.csv:1"),
    "dask:parquet:1",
]
ONE_ORIGIN = ["--initial", 1913, "--horizon", 28, "--step", 28]
SUBTOTALS = ["--subtotals"]
BY_ID = "{name: rows.to_numpy() for name, rows in frame.groupby('unique_id', sort=False)['y']}"
PANDAS = {
    "parquet": f"frame = pandas.read_parquet(path); {BY_ID}",
    "long.csv": f"frame = pandas.read_csv(path); {BY_ID}",
    "wide.csv": "frame = pandas.read_csv(path); dict(zip(frame['id'], frame.iloc[:, 6:].to_numpy(float)))",
}
"""Reads the file and splits it into an array a series, and does no more."""


def command(work: str, path: Path) -> list:
    source = [path, *(["--period", 7] if path.name.endswith("wide.csv") else [])]
    if work == "predict":
        return [*FORECAST, "predict", *source, *SUBTOTALS, "--horizon", 28, "--jobs", 2, "--format", "csv"]
    if work == "verdict":
        models = ["--models", "snaive,naive,croston"]
        return [*FORECAST, "backtest", *source, *SUBTOTALS, *models, *ONE_ORIGIN, "--jobs", 1]
    return [*FORECAST, "backtest", *source, "--models", "snaive", *ONE_ORIGIN, "--format", "csv"]


def timed_row(work: str, form: str, path: Path) -> list[str]:
    if work != "backtest":
        return measure(command(work, path)).cells()
    ours = measure([*command(work, path), "--jobs", 1])
    theirs = measure([sys.executable, "-c", f"import sys, pandas; path = sys.argv[1]; {PANDAS[form]}", path])
    return [*ours.cells(), *theirs.cells()[1:], f"{ours.cpu / theirs.cpu:.1f}"]


def start_backtest(path: Path, folder: Path, *options: object) -> subprocess.Popen:
    folder.mkdir()
    arguments = [*command("backtest", path), "--forecasts", folder / "forecasts.csv", *options]
    with (folder / "scores.csv").open("wb") as scores:
        return subprocess.Popen(list(map(str, arguments)), stdout=scores)


def bytes_in(folder: Path) -> int:
    return sum(each.stat().st_size for each in folder.iterdir())


def killed_worker(path: Path) -> str:
    """Two workers on loopback. One is killed for good once a third of the output has been written."""
    from distributed import Client, LocalCluster

    with (
        tempfile.TemporaryDirectory() as scratch,
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        alone, shared = Path(scratch, "alone"), Path(scratch, "shared")
        status = start_backtest(path, alone, "--jobs", 1).wait()
        run = start_backtest(path, shared, "--scheduler", cluster.scheduler_address)
        while (share := bytes_in(shared) / bytes_in(alone)) < 1 / 3 and run.poll() is None:
            time.sleep(0.05)
        # So that its nanny does not start it again.
        cluster.workers[0].process.on_exit = None
        psutil.Process(cluster.workers[0].pid).kill()
        if status or run.wait():
            raise SystemExit("A backtest failed.")
        if any(each.read_bytes() != (shared / each.name).read_bytes() for each in alone.iterdir()):
            raise SystemExit("The cluster's output differs.")
        left = len(client.nthreads())
        return f"killed a worker at {share:.0%}, leaving {left}; the same {bytes_in(alone):,} bytes came out"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rows", nargs="*", default=ROWS)
    parser.add_argument("--folder", type=Path)
    arguments, results = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        for row in arguments.rows:
            work, form, one_in = row.split(":")
            path = m5_file(arguments.folder or Path(scratch), form, int(one_in))
            if work == "dask":
                print(row, killed_worker(path), flush=True)
            else:
                results.append([row, *timed_row(work, form, path)])
                print(*results[-1], file=sys.stderr)
    headings = ["", *HEADINGS, "pandas CPU s", "pandas peak MB", "CPU ÷ pandas'"]
    print(tabulate(results, headings, "pipe", disable_numparse=True))


if __name__ == "__main__":
    main()
