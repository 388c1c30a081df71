"""The manual's LightGBM model on the orange-juice data: its error, and the time that the harness adds.

    python benchmarks/frame_overhead.py path/to/orange-juice.csv

The file has the columns store, brand, week, units, price, deal and feature. This needs lightgbm and
scikit-learn. The model is run by `forecast backtest` and by a bare loop over the same origins, in turn, each
in a new process. A wrapper clocks the model's imports and calls, which are the same work in both and would
only add noise. What the command takes beyond them, less what the bare loop does, is the harness's.
"""

import re
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

REPEATS = 5
PAGE = Path(__file__).parent.parent / "docs/plug-ins.md"
OPTIONS = "--regressor price --regressor deal --regressor feature --initial 72 --horizon 4 --step 4 --jobs 1"
WRAPPER = """
import time
from kahouadji_cli import frame_model

def note(started):
    with open("seconds", "a") as file:
        print(time.process_time() - started, file=file)

started = time.process_time()
import boosted
note(started)

@frame_model
def clocked(history, future):
    started = time.process_time()
    found = boosted.boosted(history, future)
    note(started)
    return found
"""
BARE_LOOP = """
import sys, numpy
from wrapper import clocked
import pandas as pd

rows = pd.read_csv(sys.argv[1], dtype={"store": str, "brand": str})
rows = rows.rename(columns={"week": "ds", "units": "y"}).assign(unique_id=rows.store + " / " + rows.brand)
rows, errors = rows.sort_values(["unique_id", "ds"]), 0
for origin in range(rows.ds.min() + 72, rows.ds.max() + 1, 4):
    history, future = rows[rows.ds < origin], rows[rows.ds.between(origin, origin + 3)]
    errors += (clocked(history, future.drop(columns="y")).y - future.y).abs().sum()
"""


def cpu_seconds(arguments: list[str], folder: Path) -> tuple[float, float, float]:
    """Of the model's imports, of its calls, and of the rest of the process."""
    (folder / "seconds").write_text("")
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
    whole = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    imports, *calls = map(float, (folder / "seconds").read_text().split())
    return imports, sum(calls), whole - imports - sum(calls)


def main(source: str, folder: Path) -> None:
    model = re.search(r"# boosted\.py\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    (folder / "boosted.py").write_text(model)
    (folder / "wrapper.py").write_text(WRAPPER)
    command = ["-m", "kahouadji_cli", "backtest", source, *OPTIONS.split(), "--format", "csv", "--models"]
    cpu_seconds([*command, "wrapper.py:clocked,naive", "--forecasts", "table.csv"], folder)
    table = pd.read_csv(folder / "table.csv")
    errors = table[["clocked", "naive"]].sub(table.y, axis=0).abs().sum()
    print(f"Pooled SAE over naive's: {errors['clocked'] / errors['naive']:.3f}")
    runs = [
        (
            *cpu_seconds(["-c", BARE_LOOP, source], folder),
            cpu_seconds([*command, "wrapper.py:clocked"], folder)[2],
        )
        for _ in range(REPEATS)
    ]
    imports, calls, bare, ours = map(statistics.median, zip(*runs, strict=True))
    own, added = imports + calls + bare, ours - bare
    print(
        f"CPU seconds, medians of {REPEATS}. The bare loop: {own:.2f}, with {calls:.2f} in the model's calls."
    )
    print(f"Outside the model's imports and calls: the bare loop {bare:.2f}, the command {ours:.2f}.")
    print(
        f"The harness adds {added:.2f}: {added / own:.1%} of the bare loop, {added / calls:.1%} of the calls."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(sys.argv[1]).resolve()), Path(scratch))
