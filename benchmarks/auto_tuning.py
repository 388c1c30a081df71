"""Halves and doubles each of auto's constants, and prints as CSV by how many percent scores move.

python benchmarks/auto_tuning.py FOLDER [--only NAME]

FOLDER holds enrolment/, demand/ and m4-hourly.csv.gz, which are not shipped. A constant is tried only on
the cases that read it, until it matters in one. For a memory, what is forgotten is halved and doubled.
"""

import argparse
import dataclasses
import logging
import os
from contextlib import contextmanager
from pathlib import Path

from kahouadji_cli.threads import ONE_THREAD

os.environ.update(ONE_THREAD)

import numpy as np

import kahouadji_cli
from kahouadji_cli.models.auto.tuning import TUNING, Tuning

CASES = Path(__file__).parents[1] / "tests/data/inputs/cases"
MATTERS = 0.25
"""In percent of a case's error or Winkler score."""
YEARS = {"initial": 8, "horizon": 3, "step": 6}


def sample(source, every):
    """Of the series that begin when most do, since each further origin costs a global fit."""
    frame = kahouadji_cli.read(source).dropna(subset="y")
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
        "colleges": (colleges, YEARS),
        "neiu": ("neiu", {"step": 24}),
        "subjects": (sample(enrolment / "ut-dallas.csv", 2), {"step": 6}),
        "grades": ("new-hampshire", YEARS),
        "courses with zeros": (courses, terms | {"absent": "zero"}),
        "courses": (courses, terms),
        "majors": (sample(enrolment / "sfu-majors.csv", 2), YEARS | {"step": 12}),
        "shocked colleges": (shocked, YEARS | {"step": 30, "initial": 14}),
        "lone colleges": (colleges, YEARS | {"models": "auto(pool=no,find=no)"}),
        "odd one out": (CASES / "odd-one-out.csv", {"initial": 2, "horizon": 3, "step": 9}),
        "airline": ("airline", {"step": 48}),
        "hourly": (sample(folder / "m4-hourly.csv.gz", 20), {"initial": 700, "horizon": 96, "step": 480}),
        "car parts": (sample(demand / "car-parts.csv", 8), {"initial": 27, "horizon": 6, "step": 12}),
        "registration": (enrolment / "ccsf-registration.csv", yields),
        "electricity": (demand / "electricity.csv", weather | {"step": 150}),
        "electricity by 0.2": (demand / "electricity.csv", weather | old | {"step": 150}),
        "neiu by 0.2": ("neiu", old | {"step": 30}),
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


def sensitivity(field, runs, usual):
    """The first case in which the constant matters, or else that which it moves most, with the changes:
    of the error and of the Winkler score when halved, and then when doubled."""
    found = "", [0, 0, 0, 0]
    for name, run in runs.items():
        changes = []
        for factor in 0.5, 2:
            with patched(field.name, scaled(field, factor)):
                changes += change(usual[name], losses(*run)).tolist()
        found = max(found, (name, changes), key=lambda each: np.abs(each[1]).max())
        if np.abs(changes).max() > MATTERS:
            break
    return found


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", action="append", metavar="NAME", help="the constants that begin so")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    runs, usual, read = cases(options.folder), {}, {}
    for name, run in runs.items():
        with recording(read.setdefault(name, set())):
            usual[name] = losses(*run)
    print("constant,case,error halved,winkler halved,error doubled,winkler doubled")
    for field in dataclasses.fields(Tuning):
        if field.name.startswith(tuple(options.only or [""])):
            using = {name: run for name, run in runs.items() if field.name in read[name]}
            name, changes = sensitivity(field, using, usual)
            print(field.name, name, *np.round(changes, 2), sep=",", flush=True)


if __name__ == "__main__":
    main()
