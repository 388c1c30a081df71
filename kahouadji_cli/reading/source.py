"""From whatever the user names to a Dataset."""

import csv
import os
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.reading.bundled import catalogue
from kahouadji_cli.reading.calendars import Months, Yearly
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.series import Counter, Dataset, Series


def read_source(source: str | os.PathLike[str] | Any, options: ReadOptions = ReadOptions()) -> Dataset:
    """Read a bundled name or a clean wide CSV."""
    entry = next((entry for entry in catalogue() if entry.name == source), None)
    header, *rows = csv.reader((entry.path if entry else Path(source)).read_text().splitlines())
    first = rows[0][0]
    if first.startswith("Fall"):
        names = ("Spring", "Summer", "Fall")
        calendar, length, start = (
            Yearly(tuple(n + " {year}" for n in names), names),
            3,
            int(first[-4:]) * 3 + 2,
        )
    elif "Q" in first:
        names = ("Q1", "Q2", "Q3", "Q4")
        calendar, length, start = Yearly(tuple("{year}" + n for n in names), names), 4, int(first[:4]) * 4
    elif "-" in first:
        calendar, length, start = Months(tuple(range(1, 13))), 12, int(first[:4]) * 12 + int(first[5:7]) - 1
    else:
        calendar, length, start = Counter(), 1, int(first)
    dataset = Dataset(
        tuple(
            Series(
                name,
                np.array([float(row[i] or "nan") for row in rows]),
                options.period or length,
                calendar,
                start,
            )
            for i, name in enumerate(header)
            if i
        )
    )
    return entry.complete(dataset) if entry else dataset
