"""Writes statsforecast_intermittent.csv. Run it where statsforecast is installed."""

import csv
from pathlib import Path

import numpy as np
from statsforecast.models import ADIDA, IMAPA, TSB, CrostonClassic, CrostonSBA

MODELS = {
    "croston": CrostonClassic(),
    "croston(sba)": CrostonSBA(),
    "tsb": TSB(0.1, 0.1),
    "tsb(alpha_d=0.3,alpha_p=0.05)": TSB(0.3, 0.05),
    "adida": ADIDA(),
    "imapa": IMAPA(),
}
random = np.random.default_rng(0)
series = [[0, 0, 0], [4], [0, 0, 0, 0, 2], [3, 0, 0, 0, 0], [0, 1, 0, 0, 1, 0]] + [
    (random.random(length) < chance) * (1 + random.poisson(size, length))
    for length in (9, 30, 80)
    for chance in (0.1, 0.3, 0.6, 1)
    for size in (0.5, 6)
]
with Path(__file__).with_suffix(".csv").open("w", newline="") as file:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["values", *MODELS])
    for values in series:
        means = [model.forecast(np.array(values, dtype=float), 1)["mean"][0] for model in MODELS.values()]
        writer.writerow([" ".join(map(str, values)), *means])
