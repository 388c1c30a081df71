"""How often the verdict claims a difference, where the truth is known. Run: python benchmarks/verdicts.py"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from tabulate import tabulate

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring.scores import score_series
from kahouadji_cli.scoring.series_losses import Rules, tally
from kahouadji_cli.scoring.tallies import Tallies
from kahouadji_cli.series import Counter, Floats

WARM_UP = 8


class Case(NamedTuple):
    series: int
    correlation: float
    origins: int
    horizon: int = 1


CASES = [
    Case(12, 0.5, 16),
    Case(8, 0.8, 16),
    Case(8, 0.8, 6),
    Case(12, 0, 16),
    Case(1, 0, 16),
    Case(1, 0, 12, 3),
    Case(1, 0, 40, 6),
    Case(8, 0.8, 13, 3),
]
Pair = Callable[[Floats, Floats, np.random.Generator], tuple[Floats, Floats]]
"""From each origin's past (series, origins, WARM_UP) and future, two models' forecasts."""


def drifting(past: Floats, future: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """One expects a rise and the other an equal fall, so a shared shock favours one on every series."""
    drift = 0.3 * np.arange(1, future.shape[2] + 1)
    return past[..., -1:] + drift, past[..., -1:] - drift


def following(past: Floats, future: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """One follows the recent trend and the other goes against it."""
    trend = 0.1 * (past[..., -1:] - past[..., -6:-5]) * np.arange(1, future.shape[2] + 1)
    return past[..., -1:] + trend, past[..., -1:] - trend


def better(past: Floats, future: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """The first has 25% less error."""
    first, second = generator.normal(size=(2, *future.shape))
    return future + 0.75 * first, future + second


def verdict_p(case: Case, pair: Pair, generator: np.random.Generator) -> float | None:
    """On random walks whose steps share a shock, with an origin at every step."""
    span = WARM_UP + case.horizon
    shared, own = np.split(generator.normal(size=(1 + case.series, case.origins + span - 1)), [1])
    walks = 100 + (case.correlation**0.5 * shared + (1 - case.correlation) ** 0.5 * own).cumsum(axis=1)
    past, future = np.split(np.lib.stride_tricks.sliding_window_view(walks, span, axis=1), [WARM_UP], axis=2)
    values = np.stack(pair(past, future, generator), axis=3).reshape(case.series, -1, 2)
    cutoffs = np.arange(case.origins).repeat(case.horizon)
    periods = cutoffs + np.tile(np.arange(1, case.horizon + 1), case.origins)
    tallies = Tallies(Rules())
    for actual, made in zip(future, values, strict=True):
        scores = score_series(
            Forecasts("s", Counter(), 1, periods, cutoffs, actual.ravel(), ("a", "b"), made)
        )
        tallies.add(tally(scores, Rules()), scores)
    return verdict(tallies.board()).p_value


def claims(case: Case, pair: Pair, runs: int) -> float:
    """In percent."""
    generator = np.random.default_rng(0)
    found = [verdict_p(case, pair, generator) for _ in range(runs)]
    return 100 * sum(p is not None and p < 0.05 for p in found) / runs


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 2000
    rows = [[*case, *(claims(case, pair, runs) for pair in (drifting, following, better))] for case in CASES]
    headings = [*Case._fields, "false alarms %, drifting", "false alarms %, following", "25% better found %"]
    print(tabulate(rows, headings, "pipe", floatfmt=".1f"))
