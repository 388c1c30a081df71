"""Feeds the reader damaged and jumbled tables. Run: python benchmarks/fuzz_reading.py [SECONDS] [SEED]

Anything but a sound result or an InputError is a fault. The smallest input of each fault is printed.
"""

import contextlib
import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import CHOICES, ReadOptions
from kahouadji_cli.reading.saved.forecasts import read_forecasts
from kahouadji_cli.reading.source import read_source

INPUTS = Path(__file__).parents[1] / "tests" / "data" / "inputs"
SLOWEST = 2.0
WORDS = [
    "",
    "",
    "",
    "",
    "year",
    "term",
    "month",
    "week",
    "date",
    "ds",
    "y",
    "cutoff",
    "unique_id",
    "id",
    "unitid",
    "grade",
    "FY",
    "Total",
    "a Total",
    "2004 Total",
    "All",
    "2007 YTD",
    "Okt 2004",
    "2004013113",
    "(1)",
    "measure",
    "N",
    "%",
    "K",
    "V1",
    "V2",
    "d_1",
    "a",
    "b",
    "x",
    "NA",
    "<5",
    "0",
    "1",
    "2",
    "3",
    "12",
    "53",
    "-1",
    "1.5",
    "1,234",
    "1e400",
    "9485 b",
    "11.0701",
    "2004",
    "2005",
    "2006",
    "200510",
    "2004.5",
    "38017",
    "2004-05",
    "2004-06",
    "1-01",
    "Fall",
    "Spring",
    "Q1",
    "Jan",
    "1st",
    "2nd",
    "Summer II",
    "Lent",
    "Fall 2004",
    "Lent 2005",
    "Red 2004",
    "Red 2005",
    "2004 Q1",
    "2014-W53",
    "Y1 Jan",
    "2004 (p)",
    "POP2004",
    "POP2005",
    "2004 %",
    "1/2/2004",
    "2004-01-31",
    "2999-12-31",
    "2023-11-05 01:00-05:00",
    "2023-11-05 24:00Z",
    "{0} 2004",
    "²",
    "٢٠٠٤",
    "=A1",
    '"',
    ":",
    "@data",
    "@frequency hourly",
    "T9:0001-01-01 00-00-00:1",
]
SETTINGS: dict[str, tuple[Any, ...]] = {
    **CHOICES,
    **dict.fromkeys(
        ("key_columns", "value_columns", "label_columns"), ("1", "2", "3", "college", ("1", "2"))
    ),
    **dict.fromkeys(("add_total", "subtotals", "keep_totals"), (True,)),
    "terms": ("Fall,Spring", "Lent,Red", "1,2", "Jul,Jan", "Summer I", "{"),
    "header_row": (0, 1, 2),
    "period": (1, "2,4"),
}


def seeds() -> list[list[list[str]]]:
    paths = [path for path in sorted(INPUTS.glob("*/*")) if path.suffix in (".csv", ".tsf", ".json")]
    texts = [path.read_text("utf-8", "replace") for path in paths if ".clean" not in path.name]
    return [[line.split(",") for line in text.splitlines()] for text in texts]


def damage(rows: list[list[str]], chance: random.Random) -> list[list[str]]:
    row = chance.choice(rows[:3] if chance.random() < 0.3 else rows)
    at, word = chance.randrange(len(row) or 1), chance.choice(WORDS)
    match chance.randrange(10):
        case 0:
            return rows[: chance.randint(1, len(rows))]
        case 1:
            return [rows[0], *chance.sample(rows, chance.randint(1, len(rows)))]
        case 2:
            return [list(column) for column in zip(*rows, strict=False)] or rows
        case 3:
            return [each[:at] + each[at + 1 :] for each in rows]
        case 4:
            return [[*each[:at], word or chance.choice(WORDS), *each[at:]] for each in rows]
        case 5:
            rows.insert(chance.randrange(len(rows)), chance.choice([[word], list(row)]))
        case 6 if row:
            cut = chance.randint(0, len(row[at]))
            row[at] = row[at][:cut] + chance.choice("0123456789-/ .(") + row[at][cut + chance.randrange(2) :]
        case 7:
            return [
                [word if index == at and each is not rows[0] else cell for index, cell in enumerate(each)]
                for each in rows
            ]
        case _:
            row[at : at + 1] = [word]
    return rows


def invent(tables: list[list[list[str]]], chance: random.Random) -> tuple[str, dict[str, Any]]:
    if chance.random() < 0.3:
        words, width = chance.sample(WORDS, 10), chance.randint(1, 8)
        rows = [chance.choices(words, k=width) for _ in range(chance.randint(1, 8))]
    else:
        rows = [list(row) for row in chance.choice(tables)[: chance.choice([8, 30, 300])]]
        for _ in range(chance.randint(0, 4)):
            rows = damage(rows, chance)
    names = chance.sample(sorted(SETTINGS), chance.choice([0, 0, 1, 1, 2, 3]))
    return "\n".join(map(",".join, rows)), {name: chance.choice(SETTINGS[name]) for name in names}


def check(path: Path, settings: dict[str, Any]) -> None:
    started = time.process_time()
    with contextlib.suppress(InputError):
        read_forecasts(path)
    with contextlib.suppress(InputError):
        dataset = read_source(path, ReadOptions(**settings))
        assert len({series.name for series in dataset.series}) == len(dataset.series) > 0
        for series in dataset.series:
            assert series.name and series.label(len(series.values) + 60)
            assert np.isfinite(series.values[[0, -1]]).all() and not np.isinf(series.values).any()
    assert time.process_time() - started < SLOWEST


def main(seconds: int = 300, seed: int = 1) -> int:
    warnings.simplefilter("error")
    tables, chance, tried = seeds(), random.Random(seed), 0
    faults: dict[str, tuple[str, dict[str, Any]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        while time.process_time() < seconds:
            text, settings = case = invent(tables, chance)
            path.write_text(text, encoding="utf-8")
            tried += 1
            try:
                check(path, settings)
            except Exception as error:
                ours = [
                    frame
                    for frame in traceback.extract_tb(error.__traceback__)
                    if "site-packages" not in frame.filename
                ]
                places = " < ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in ours[:-3:-1])
                fault = f"{type(error).__name__} at {places}"
                faults[fault] = min(faults.get(fault, case), case, key=lambda each: len(each[0]))
    for fault, (text, settings) in faults.items():
        print(f"{fault}\n  {text[:600]!r} {settings}")
    print(f"{tried:,} inputs, {len(faults)} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
