"""How often the smoothing models' 80% and 95% intervals cover, on simulated series.

    python benchmarks/interval_coverage.py [--series 2000]

Each cell is "80% / 95%" one step ahead, then over steps 1 to 6. On random walks the bar is 72 to 88% and at
least 89%, and a miss exits 1. The other processes show that the intervals do not suit random walks alone.
"""

import argparse
import sys

import numpy as np

from kahouadji_cli.models.base import History
from kahouadji_cli.models.registry import build

MODELS, LEVELS, HORIZON = build("holt,damped,ses,theta,local-level"), (80, 95), 6


def correlated(shocks):
    for time in range(1, len(shocks)):
        shocks[time] += 0.5 * shocks[time - 1]
    return shocks


def walk(random, size):
    return random.normal(size=size).cumsum()


def with_seasons(random, size):
    return (walk(random, size) + 0.5 * random.normal(size=size) + 100) * np.resize(
        [1.2, 1, 0.7, 1.1], size
    ) - 100


PROCESSES = {
    "random walk": walk,
    "with drift": lambda random, size: walk(random, size) + 0.5 * np.arange(size),
    "with noise": lambda random, size: walk(random, size) + random.normal(size=size),
    "steps correlated at 0.5": lambda random, size: correlated(random.normal(size=size)).cumsum(),
    "line and noise": lambda random, size: 0.5 * np.arange(size) + random.normal(size=size),
    "with noise and four seasons": with_seasons,
}


def coverage(model, paths, length, season_length):
    """(levels, horizon), in percent."""
    hits = np.zeros((len(LEVELS), HORIZON))
    for path in paths:
        bounds = model.forecast(History(path[:length], season_length), HORIZON).bounds
        hits += [(lower <= path[length:]) & (path[length:] <= upper) for lower, upper in map(bounds, LEVELS)]
    return 100 * hits / len(paths)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=2000, help="for each process and length")
    count, random, missed = parser.parse_args().series, np.random.default_rng(0), False
    print(f"{'process':28}{'length':>7}", *(f"{name:>13}" for name in MODELS))
    for name, process in PROCESSES.items():
        for length in (8, 15, 40):
            paths = [100 + process(random, length + HORIZON) for _ in range(count)]
            seasons = 4 if process is with_seasons else 1
            found = np.array([coverage(model, paths, length, seasons) for model in MODELS.values()])
            cells = ("{:.0f}/{:.0f} {:.0f}/{:.0f}".format(*each[:, 0], *each.mean(axis=1)) for each in found)
            print(f"{name:28}{length:7}", *(f"{cell:>13}" for cell in cells), flush=True)
            if process is walk:
                print(
                    f"{'  least and most, of any step':35}",
                    *(
                        f"{each[0].min():.0f}–{each[0].max():.0f}/{each[1].min():.0f}".rjust(13)
                        for each in found
                    ),
                )
                missed |= bool((np.abs(found[:, 0] - 80) > 8).any() or (found[:, 1] < 89).any())
    sys.exit(missed)


if __name__ == "__main__":
    main()
