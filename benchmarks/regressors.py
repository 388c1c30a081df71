"""The figures of docs/regressors.md and of intermittent demand in docs/models.md.

python benchmarks/regressors.py FOLDER, which holds demand/ and enrolment/ with the files named below.
Without a folder, only the simulation of useless regressors is run.
"""

import logging
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import kahouadji_cli

EARLIER = "auto(without=regression,intermittent)"
CASES = {
    "enrolment/ccsf-registration.csv": ("snaive", 1, [], {"regressors": "registered", "initial": 3}),
    "demand/electricity.csv": (
        "snaive",
        1,
        [],
        {"regressors": ["temperature", "holiday"], "initial": 760, "horizon": 42, "step": 42},
    ),
    "demand/orange-juice.csv": (
        "naive",
        1,
        [],
        {"regressors": ["price", "deal", "feature"], "initial": 72, "horizon": 4, "step": 4},
    ),
    "demand/car-parts.csv": (
        "snaive",
        2,
        ["croston", "croston(sba)", "tsb", "adida", "imapa"],
        {"initial": 27, "horizon": 6, "step": 6},
    ),
}
"""By file: the baseline, the power of the errors, further models, and the protocol."""


def real_files(folder: Path) -> None:
    for file, (baseline, power, others, options) in CASES.items():
        models = ["auto", EARLIER, *others]
        table = kahouadji_cli.backtest(folder / file, [*models, baseline], level=[80, 95], jobs=1, **options)
        table = table.dropna(subset="y")
        errors = table[[*models, baseline]].sub(table.y, axis=0).abs().pow(power).sum() ** (1 / power)
        covered = [table.y.between(table[f"auto-lo-{at}"], table[f"auto-hi-{at}"]).mean() for at in (80, 95)]
        ratios = ", ".join(f"{model} {errors[model] / errors[baseline]:.3f}" for model in models)
        print(f"{file}: {ratios}; auto covers {covered[0]:.1%} and {covered[1]:.1%}", flush=True)


def useless_regressor(series: int, is_shared: bool, files: int) -> float:
    """The SAE with an unrelated, trending regressor over that without, on short series that move together."""
    random, years, errors = np.random.default_rng(0), 14, np.zeros(2)
    keys = {"unique_id": np.repeat(np.arange(series), years), "ds": np.tile(2000 + np.arange(years), series)}
    for _ in range(files):
        growth = random.normal(0.01, 0.03, (series, years)) + random.normal(0, 0.03, years)
        walks = random.normal(0.02, 0.05, (1 if is_shared else series, years)).cumsum(axis=1)
        plain = pd.DataFrame(keys | {"y": 1000 * np.exp(growth.cumsum(axis=1)).ravel()})
        given = plain.assign(cpi=np.broadcast_to(100 * np.exp(walks), growth.shape).ravel())
        for index, (frame, names) in enumerate([(given, ["cpi"]), (plain, [])]):
            table = kahouadji_cli.backtest(frame, "auto", regressors=names, initial=5, horizon=2, step=3)
            errors[index] += (table.y - table.auto).abs().sum()
    return errors[0] / errors[1]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for folder in sys.argv[1:]:
        real_files(Path(folder))
    for series, is_shared, files in ((1, True, 100), (20, True, 25), (20, False, 10)):
        ratio = useless_regressor(series, is_shared, files)
        print(f"useless regressor, {series} series, {'shared' if is_shared else 'own'}: {ratio:.3f}")
