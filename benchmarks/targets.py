"""Regenerates the table of docs/planning.md on how well --target's chances hold, from files not shipped.

python benchmarks/targets.py FOLDER

At each origin of a backtest, every series is given three targets: last year's value, and 5% either side.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from tabulate import tabulate

import kahouadji_cli
from kahouadji_cli.planning.targets import LEVELS, chance_of_at_least

THREE_YEARS = {"initial": 8, "horizon": 3}
PROTOCOLS = {
    **dict.fromkeys(["us-colleges", "singapore", "hbcu", "swiss", "sfu-majors", "sfu-ages"], THREE_YEARS),
    **{name: {"initial": 6, "horizon": 3} for name in ("nh-grades", "springfield-grades")},
    **{name: {} for name in ("waterloo", "ut-dallas", "grand-rapids", "sfu-new", "utah-departments")},
}
BANDS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]


def outcomes(path, protocol):
    """A row a target: the chance given, whether it was met, and whether the 80% safe number was."""
    table = kahouadji_cli.backtest(path, ["auto", "snaive"], level=LEVELS, **protocol).dropna(subset="y")
    table = table[table.snaive > 0]
    sides = [table[[f"auto-{side}-{level:g}" for level in LEVELS]] for side in ("lo", "hi")]
    rows = [
        (chance_of_at_least(factor * last, LEVELS, pairs), actual >= factor * last, actual >= safe)
        for pairs, last, actual, safe in zip(
            np.stack(sides, axis=2), table.snaive, table.y, table["auto-lo-60"], strict=True
        )
        for factor in (0.95, 1, 1.05)
    ]
    return pd.DataFrame(rows, columns=["chance", "met", "safe"]).assign(file=path.stem, weight=1 / len(rows))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="holds a CSV file for each name")
    folder = parser.parse_args().folder
    every = pd.concat([outcomes(folder / f"{name}.csv", protocol) for name, protocol in PROTOCOLS.items()])
    bands = every.groupby(pd.cut(every.chance, BANDS, include_lowest=True), observed=True)
    rows = [
        [
            f"{low:.0%} to {high:.0%}",
            len(own),
            *np.average(own[["chance", "met"]].astype(float), 0, own.weight),
        ]
        for (_, own), low, high in zip(bands, BANDS, BANDS[1:], strict=False)
    ]
    print(tabulate(rows, ["chance given", "targets", "mean chance", "met"], "pipe", ".0%", ","))
    safe = every.groupby("file", sort=False).safe.mean()
    print(f"\nThe 80% safe number was reached in {safe.mean():.1%}, each file counting alike:")
    print(safe.round(2).to_string())


if __name__ == "__main__":
    main()
