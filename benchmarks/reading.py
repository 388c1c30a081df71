"""Reads tables of a million values, beside pandas.read_csv. Run: python benchmarks/reading.py [ROW ...]

Rows go by number, from 1. pandas only splits the cells and parses plain numbers; it does not find the layout
or the calendar.
Each reader runs in a process of its own, imports included, so that its peak memory is its own.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tabulate import tabulate

SERIES, MONTHS = 10_000, 100
OURS = (
    "from kahouadji_cli.reading.options import ReadOptions; "
    "from kahouadji_cli.reading.source import read_source; "
    "read = len(read_source(path, ReadOptions({})).series)"
)
PANDAS = "import pandas; read = len(pandas.read_csv(path, {}){})"
MEASURE = """
import sys, time
path = sys.argv[1]
if len(sys.argv) > 2:
    sys.modules[sys.argv[2]] = None
{}
try:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
except ImportError:
    peak = float("nan")
print(read, time.process_time(), peak)
"""


def months() -> list[str]:
    return [f"{2000 + month // 12}-{month % 12 + 1:02}-01" for month in range(MONTHS)]


def long_lines(european: bool) -> Iterator[str]:
    random, labels = np.random.default_rng(1), months()
    yield "unique_id;ds;y" if european else "unique_id,ds,y"
    for series in range(SERIES):
        for label, value in zip(labels, random.lognormal(10, 1, MONTHS).tolist(), strict=True):
            if european:
                yield f"s{series};{label};" + f"{value:_.2f}".replace(".", ",").replace("_", ".")
            else:
                yield f"s{series},{label},{value!r}"


def wide_lines() -> Iterator[str]:
    random = np.random.default_rng(1)
    yield ",".join(["month", *(f"s{series}" for series in range(SERIES))])
    for label in months():
        yield ",".join([label, *map(str, random.integers(0, 50_000, SERIES).tolist())])


def register_lines() -> Iterator[str]:
    random = np.random.default_rng(1)
    yield "student_id,term,programme,hours"
    for row in random.integers(0, (300_000, 2, 20, SERIES, 18), (SERIES * MONTHS, 5)).tolist():
        yield f"S{row[0]},{('Spring', 'Fall')[row[1]]} {2000 + row[2]},p{row[3]},{row[4]}"


def measure(code: str, path: Path, hidden: list[str]) -> tuple[int, float, float]:
    """The median of three runs, as if any `hidden` package were not installed."""
    return sorted((_once(code, path, hidden) for _ in range(3)), key=lambda cost: cost[1])[1]


def _once(code: str, path: Path, hidden: list[str]) -> tuple[int, float, float]:
    command = [sys.executable, "-c", MEASURE.format(code), str(path), *hidden]
    read, seconds, peak = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return int(read), float(seconds), float(peak)


def main() -> None:
    tables = {
        "long, full precision": (long_lines(european=False), "", "", ""),
        "the same without pyarrow": (long_lines(european=False), "", "", ""),
        "long, 1.234,56": (long_lines(european=True), "", "sep=';', decimal=',', thousands='.'", ""),
        "wide, whole numbers": (wide_lines(), "", "", ""),
        "a row per student, distinct ids": (
            register_lines(),
            "aggregate='distinct', key_columns='programme', value_columns='student_id'",
            "",
            ".groupby(['programme', 'term'])['student_id'].nunique()",
        ),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for number in sys.argv[1:] or range(1, len(tables) + 1):
            name, (lines, options, *settings) = list(tables.items())[int(number) - 1]
            hidden = ["pyarrow"] if "without pyarrow" in name else []
            with path.open("w", encoding="utf-8") as file:
                file.writelines(f"{line}\n" for line in lines)
            read, *ours = measure(OURS.format(options), path, hidden)
            assert read == SERIES
            theirs = measure(PANDAS.format(*settings), path, hidden)[1:]
            rows.append([name, *ours, *theirs, ours[0] / theirs[0]])
    headers = [
        f"{SERIES:,} series of {MONTHS}",
        "CPU s",
        "peak MB",
        "pandas CPU s",
        "pandas peak MB",
        "CPU ÷ pandas'",
    ]
    print(tabulate(rows, headers, "github", floatfmt=("", ".2f", ".0f", ".2f", ".0f", ".1f")))


if __name__ == "__main__":
    main()
