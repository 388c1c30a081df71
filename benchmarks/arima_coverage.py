"""How often `arima`'s intervals cover, by the length of the history.

    python benchmarks/arima_coverage.py

Each series is a normal random walk plus a fixed seasonal pattern. The horizon is a year, or 3 steps.
"""

import numpy as np

from kahouadji_cli.models.arima.model import Arima
from kahouadji_cli.models.base import History
from kahouadji_cli.output.formats import markdown
from kahouadji_cli.table import Column, Table

LENGTHS = {1: (8, 15, 20, 25, 30, 40, 60), 3: (9, 15, 21, 27, 38, 45), 12: (36, 52, 74, 96)}
LEVELS = (80, 95)
RUNS = 1000


def coverage(length: int, season_length: int) -> list[float]:
    random, horizon = np.random.default_rng(length), max(3, season_length)
    covered = np.zeros(len(LEVELS))
    for _ in range(RUNS):
        pattern = np.resize(10 * random.normal(size=season_length), length + horizon)
        past, actual = np.split(100 + random.normal(size=length + horizon).cumsum() + pattern, [length])
        prediction = Arima().forecast(History(past, season_length), horizon)
        bounds = map(prediction.bounds, LEVELS)
        covered += [np.mean((low <= actual) & (actual <= high)) for low, high in bounds]
    return (100 * covered / RUNS).tolist()


if __name__ == "__main__":
    rows = [
        [seasons, length, *coverage(length, seasons)] for seasons in LENGTHS for length in LENGTHS[seasons]
    ]
    columns = [Column(name, 0) for name in ("season length", "values", "80% covers", "95% covers")]
    print(markdown([Table(f"{RUNS:,} random walks each", columns, rows)]))
