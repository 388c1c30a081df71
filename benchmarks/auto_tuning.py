"""Halves and doubles each of auto's constants, and shows how far any small case's scores then move.

python benchmarks/auto_tuning.py FOLDER [--only NAME]

FOLDER holds enrolment/, demand/ and m4-hourly.csv.gz, which are not shipped. A constant is tried only on
the cases that read it. For a memory, it is what is forgotten that is halved and doubled.
"""

import argparse
import dataclasses
import logging
import os
import sys
from contextlib import contextmanager
from pathlib import Path

from kahouadji_cli.threads import ONE_THREAD

os.environ.update(ONE_THREAD)

import numpy as np
from tabulate import tabulate

import kahouadji_cli
from kahouadji_cli.models.auto.tuning import TUNING, Tuning

CASES = Path(__file__).parents[1] / "tests/data/inputs/cases"
YEARS = {"initial": 8, "horizon": 3, "step": 6}


def sample(source, every):
    """Of the series that begin when most do, since each further origin costs a global fit."""
    frame = kahouadji_cli.read(source)
    firsts = frame.groupby("unique_id").ds.first()
    return frame[frame.unique_id.isin(firsts.index[firsts == firsts.mode()[0]][::every])]


def cases(folder):
    """By name: a source and the options of its backtest. They are small, since each is run many times."""
    enrolment, demand = folder / "enrolment", folder / "demand"
    courses, colleges = sample(enrolment / "utah-courses.csv", 3), sample(enrolment / "us-colleges.csv", 8)
    shocked = colleges.assign(y=(colleges.y * np.where(colleges.ds.astype(int) == 2014, 0.88, 1)).round())
    terms, old = {"initial": 12, "step": 14}, {"auto": "0.2"}
    yields = {"regressors": ["registered"], "initial": 5, "step": 3}
    weather = {"series": "demand", "regressors": ["temperature", "holiday"], "initial": 900, "horizon": 42}
    return {
        "courses": (courses, terms),
        "courses with zeros": (courses, terms | {"absent": "zero"}),
        "subjects": (sample(enrolment / "ut-dallas.csv", 2), {"step": 6}),
        "majors": (sample(enrolment / "sfu-majors.csv", 2), YEARS | {"step": 12}),
        "colleges": (colleges, YEARS),
        "colleges, shocked": (shocked, YEARS | {"step": 30, "initial": 14}),
        "colleges, one at a time": (colleges, YEARS | {"models": "auto(pool=no,find=no)"}),
        "grades": ("new-hampshire", YEARS),
        "neiu": ("neiu", {"step": 24}),
        "airline": ("airline", {"step": 48}),
        "odd one out": (CASES / "odd-one-out.csv", {"initial": 2, "horizon": 3, "step": 9}),
        "hourly": (sample(folder / "m4-hourly.csv.gz", 20), {"initial": 700, "horizon": 96, "step": 480}),
        "car parts": (sample(demand / "car-parts.csv", 8), {"initial": 27, "horizon": 6, "step": 12}),
        "registration": (enrolment / "ccsf-registration.csv", yields),
        "electricity": (demand / "electricity.csv", weather | {"step": 150}),
        "electricity, 0.2": (demand / "electricity.csv", weather | old | {"step": 150}),
        "neiu, 0.2": ("neiu", old | {"step": 30}),
    }


def losses(source, options):
    """The absolute errors, and the Winkler scores of the 80% and 95% intervals: (series, 2)."""
    options = {"models": "auto"} | options
    table, name = kahouadji_cli.backtest(source, level=[80, 95], jobs=1, **options), options["models"]
    winkler = 0
    for level in 80, 95:
        lower, upper = table[f"{name}-lo-{level}"], table[f"{name}-hi-{level}"]
        winkler += upper - lower + (table.y - table.y.clip(lower, upper)).abs() / ((100 - level) / 200)
    table = table.assign(error=(table[name] - table.y).abs(), winkler=winkler)
    return table.groupby("unique_id")[["error", "winkler"]].sum()


def change(before, after):
    """In percent, of the geometric means. A series without error is left out."""
    ratios = (after / before).where((before > 0) & (after > 0))
    return 100 * np.expm1(np.log(ratios).mean().fillna(0).to_numpy())


@contextmanager
def recording(names):
    """Adds to `names` each constant that is read."""

    class Recorded(Tuning):
        def __getattribute__(self, name):
            names.add(name)
            return super().__getattribute__(name)

    with patched("__class__", Recorded):
        yield


@contextmanager
def patched(name, value):
    usual = getattr(TUNING, name)
    object.__setattr__(TUNING, name, value)
    try:
        yield
    finally:
        object.__setattr__(TUNING, name, usual)


def scaled(field, factor):
    if isinstance(field.default, tuple):
        return tuple(each * factor for each in field.default)
    if field.name.endswith(("_memory", "_fading")):
        return 1 - (1 - field.default) * factor
    return max(1, round(field.default * factor)) if field.type is int else field.default * factor


def trial(field, factor, runs, usual):
    """The mean change of the error over the cases, and the largest change of error or Winkler score."""
    with patched(field.name, scaled(field, factor)):
        changes = np.array([change(usual[name], losses(*run)) for name, run in runs.items()])
    return changes[:, 0].mean(), np.abs(changes).max()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", action="append", metavar="NAME", help="the constants that begin so")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    runs, usual, read, rows = cases(options.folder), {}, {}, []
    for name, run in runs.items():
        with recording(read.setdefault(name, set())):
            usual[name] = losses(*run)
    for field in dataclasses.fields(Tuning):
        if field.name.startswith(tuple(options.only or [""])):
            using = {name: run for name, run in runs.items() if field.name in read[name]}
            (halved, first), (doubled, second) = (
                trial(field, factor, using, usual) if using else (0, 0) for factor in (0.5, 2)
            )
            rows.append([field.name, str(field.default), len(using), halved, doubled, max(first, second)])
            print(*rows[-1], file=sys.stderr)
    headings = ["constant", "value", "cases", "error if halved, %", "if doubled, %", "largest change, %"]
    print(tabulate(rows, headings, "pipe", ".2f", disable_numparse=[1]))


if __name__ == "__main__":
    main()
