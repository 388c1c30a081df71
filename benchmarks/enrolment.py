"""Regenerates the enrolment and hourly tables of docs/auto.md, from files that are not shipped.

python benchmarks/enrolment.py FOLDER [--hourly FILE] [--only NAME]

`chronos` takes part where its extra is installed, and downloads its weights.
"""

import argparse
import importlib.util
from pathlib import Path

import numpy as np
import pandas as pd
from tabulate import tabulate

import kahouadji_cli
from kahouadji_cli.names import K24

THREE_YEARS = {"initial": 8, "horizon": 3}
PROTOCOLS = {
    "us-colleges": THREE_YEARS,
    "singapore": THREE_YEARS,
    "hbcu": THREE_YEARS,
    "nh-grades": {"initial": 6, "horizon": 3},
    "waterloo": {},
    "ut-dallas": {},
    "grand-rapids": {},
    "neiu": {},
    "neiu, nothing declared": {},
}
PRETRAINED = ["chronos"] if importlib.util.find_spec("chronos") else []


def over_naive(table, models):
    """Each model's SAE over the seasonal naive forecast's: the geometric mean over the series."""
    errors = table[[*models, "snaive"]].sub(table.y, axis=0).abs().groupby(table.unique_id).sum()
    return np.exp(np.log(errors[models].div(errors.snaive, axis=0)).mean())


def covered(table, level):
    scored = table.dropna(subset="y")
    return scored.y.between(scored[f"auto-lo-{level}"], scored[f"auto-hi-{level}"])


def source(name, folder):
    if name.startswith("neiu"):
        return "neiu" if name == "neiu" else kahouadji_cli.read("neiu")
    return folder / f"{name}.csv"


def enrolment(folder, names):
    models, rows, hits = ["auto", "structural", "hw", "arima", *PRETRAINED], [], []
    for name in names:
        data, protocol = source(name, folder), PROTOCOLS[name]
        table = kahouadji_cli.backtest(data, [*models, "k24", "snaive"], level=[80, 95], **protocol)
        ratios = over_naive(table, [*models, *K24])
        counted = pd.concat([covered(table, 80), covered(table, 95)], axis=1)
        hits += [] if name.startswith("neiu") else [counted]
        rows.append(
            [name, table.unique_id.nunique(), *ratios[models], ratios[list(K24)].min(), *100 * counted.mean()]
        )
    headings = ["file", "series", *models, "best of the 24", "80% covers", "95% covers"]
    print(tabulate(rows, headings, "pipe", ["", "", *[".3f"] * (len(models) + 1), ".0f", ".0f"]))
    if hits:
        print("\nAll but NEIU together, auto covers {:.1%} and {:.1%}.".format(*pd.concat(hits).mean()))


def one_at_a_time(folder):
    """Without pooling or finding, each series is forecast as if it were the only one."""
    model = "auto(pool=no,find=no)"
    table = kahouadji_cli.backtest(folder / "us-colleges.csv", [model, "snaive"], **THREE_YEARS)
    print(f"\nus-colleges, one series at a time: {over_naive(table, [model]).item():.3f}")


def cohort_survival(folder):
    path, model = folder / "nh-grades.csv", "cohort(years=5)"
    names = kahouadji_cli.read(path).unique_id.unique()
    grades = ["K", *map(str, range(1, 13))]
    below = dict(zip(grades[1:], grades, strict=False))
    split = {name: name.rpartition(" / ") for name in names}
    continues = {
        name: f"{district} / {below[grade]}" for name, (district, _, grade) in split.items() if grade in below
    }
    table = kahouadji_cli.backtest(path, [model, "snaive"], continues=continues, **PROTOCOLS["nh-grades"])
    print(f"\nnh-grades, {model} with every grade declared: {over_naive(table, [model]).item():.3f}")


def hourly(path):
    models = ["auto", "structural", "snaive", *PRETRAINED]
    table = kahouadji_cli.backtest(path, models, initial=700, horizon=48, step=48, level=[80, 95])
    means = kahouadji_cli.score(table, history=path).groupby("model", sort=False).mase.mean()
    print(f"\nHourly, mean MASE:\n{means.round(3).to_string()}")
    print(f"auto covers {covered(table, 80).mean():.1%} and {covered(table, 95).mean():.1%}.")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="holds a CSV file for each name but neiu")
    parser.add_argument("--hourly", type=Path, help="hourly series of the M4 competition, test part included")
    parser.add_argument("--only", action="append", choices=list(PROTOCOLS), help="all by default")
    options = parser.parse_args()
    names = options.only or list(PROTOCOLS)
    enrolment(options.folder, names)
    if "us-colleges" in names:
        one_at_a_time(options.folder)
    if "nh-grades" in names:
        cohort_survival(options.folder)
    if options.hourly:
        hourly(options.hourly)


if __name__ == "__main__":
    main()
