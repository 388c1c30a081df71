"""How often the verdict claims a difference, where the truth is known.

Run: python benchmarks/verdicts.py [RUNS]. It exits 1 if a bar is missed.

The highest of hundreds of noisy rates is too high by chance. So every cell gets RUNS runs (100 by default),
the worst eighth get four times as many, and the worst two of those get twenty times as many, as does the cell
with the least evidence. Each round has fresh random numbers, and the last gives the rate printed.
"""

import itertools
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from tabulate import tabulate

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import score_series
from kahouadji_cli.scoring.series_losses import Rules, tally
from kahouadji_cli.scoring.skill import lead_of_best
from kahouadji_cli.scoring.tallies import Tallies
from kahouadji_cli.series import Counter, Floats

MOST_FALSE_ALARMS, LEAST_POWER = 8, 70
LEVEL = 1000.0


class Case(NamedTuple):
    series: int
    origins: int
    persistence: float = 0
    """The errors' autocorrelation from one period to the next."""
    shared: float = 0
    """The share of their variance that all series have in common."""
    horizon: int = 1
    """There is an origin at every period, so longer horizons overlap."""
    models: int = 2
    saving: float = 0
    """How much less error the last model has. The first is the baseline."""


Errors = Callable[[Case, np.random.Generator], Floats]
"""Makes (models, series, periods) errors."""


def _noise(shape: tuple[int, int], case: Case, persistence: float, generator: np.random.Generator) -> Floats:
    """A stationary AR(1) process of variance 1."""
    values = generator.normal(size=(case.origins + case.horizon - 1, *shape))
    for before, row in itertools.pairwise(values):
        row[:] = persistence * before + (1 - persistence**2) ** 0.5 * row
    return np.moveaxis(values, 0, -1)


def _mixed(case: Case, generator: np.random.Generator, shocks: int, own: int, lasting: float) -> Floats:
    common = _noise((shocks, 1), case, lasting, generator)
    each = _noise((own, case.series), case, case.persistence, generator)
    return case.shared**0.5 * common + (1 - case.shared) ** 0.5 * each


def unrelated(case: Case, generator: np.random.Generator) -> Floats:
    """Each model has errors of its own, and shocks of its own that reach every series."""
    return _mixed(case, generator, case.models, case.models, case.persistence)


def same_shocks(case: Case, generator: np.random.Generator) -> Floats:
    """The shocks reach every model alike."""
    return _mixed(case, generator, 1, case.models, case.persistence)


def high_and_low(case: Case, generator: np.random.Generator) -> Floats:
    """Two forecasts stay a standard deviation apart, so one wins for as long as the actual runs high."""
    return _mixed(case, generator, 1, 1, case.persistence) + np.array([0.5, -0.5])[:, None, None]


def only_shocks_last(case: Case, generator: np.random.Generator) -> Floats:
    """Outside the bar: the shocks have persistence 0.9, and the series' own errors give no sign of it."""
    return _mixed(case, generator, case.models, case.models, 0.9)


def draw(case: Case, kind: Errors, generator: np.random.Generator) -> Floats:
    """(models, series, origins, horizon)"""
    errors = kind(case, generator)
    errors[-1] *= 1 - case.saving
    return np.lib.stride_tricks.sliding_window_view(errors, case.horizon, axis=2)


def scoreboard(errors: Floats) -> Scoreboard:
    """As `forecast score --against m0` makes it."""
    count, _, origins, horizon = errors.shape
    models, rules = tuple(f"m{number}" for number in range(count)), Rules(("m0",))
    cutoffs = np.arange(origins).repeat(horizon)
    periods, tallies = cutoffs + np.tile(np.arange(1, horizon + 1), origins), Tallies(rules)
    for number, each in enumerate(errors.swapaxes(0, 1)):
        values, actual = LEVEL + each.reshape(count, -1).T, np.full(len(periods), LEVEL)
        scores = score_series(Forecasts(f"s{number}", Counter(), 1, periods, cutoffs, actual, models, values))
        tallies.add(tally(scores, rules), scores)
    return tallies.board()


def p_values(case: Case, kind: Errors, runs: int, seed: int = 0) -> Iterator[float | None]:
    """The verdict's. Later runs put their losses into the first's scoreboard, which is much quicker."""
    generator, first = np.random.default_rng(seed), None
    for _ in range(runs):
        errors = draw(case, kind, generator)
        first, losses = first or scoreboard(errors), np.abs(errors).sum(axis=3)
        cells = replace(first.all_losses, values=losses.reshape(case.models, -1).T)
        lead = lead_of_best(replace(first, errors=losses.sum(axis=2).T, all_losses=cells, _pairings={}))
        yield lead and lead.p_value


def claims(case: Case, kind: Errors, runs: int, seed: int = 0) -> float:
    """In percent."""
    return 100 * sum(p is not None and p < 0.05 for p in p_values(case, kind, runs, seed)) / runs


def grid(series: list[int], origins: list[int], persistence: list[float], shared: list[float]) -> list[Case]:
    cases = itertools.starmap(Case, itertools.product(series, origins, persistence, shared))
    return [case for case in cases if case.series > 1 or case.shared == shared[0]]


GRID = grid([1, 3, 12, 200], [3, 4, 8, 16, 40], [0, 0.6, 0.9], [0, 0.3, 0.8])
SMALL_GRID = grid([1, 12], [8, 24], [0, 0.9], [0, 0.8])
EQUAL_MODELS = {
    "unrelated errors": (unrelated, GRID),
    "the same shocks": (same_shocks, [case for case in GRID if case.shared == 0.8]),
    "one high, one low": (high_and_low, GRID),
    "overlapping origins": (high_and_low, [case._replace(horizon=3) for case in SMALL_GRID]),
    "three settings": (unrelated, [case._replace(models=4) for case in SMALL_GRID]),
}
MUST_FIND = [case._replace(saving=0.6) for case in grid([30], [3, 4], [0, 0.8], [0, 0.1])]
OTHER_SAVINGS = [
    Case(12, 16, saving=0.25),
    Case(12, 24, 0.8, saving=0.4),
    Case(12, 16, 0, 0.8, saving=0.5),
    Case(1, 10, saving=0.6),
    Case(1, 24, saving=0.6),
    Case(1, 24, 0.8, saving=0.6),
]


def worst_cell(kind: Errors, cases: list[Case], runs: int) -> tuple[float, Case]:
    def rates(chosen: list[Case], times: int, seed: int) -> list[tuple[float, Case]]:
        return sorted(
            (claims(case, kind, times * runs, seed + place), case) for place, case in enumerate(chosen)
        )

    suspects = [case for _, case in rates(cases, 1, 0)[-max(3, len(cases) // 8) :]]
    suspects = [case for _, case in rates(suspects, 4, 1000)[-2:]]
    least_evidence = min(cases, key=lambda case: (case.series, case.origins, -case.persistence))
    return rates([*suspects, least_evidence], 20, 2000)[-1]


def main(runs: int) -> bool:
    worst = {
        name: (len(cases), *worst_cell(kind, cases, runs)) for name, (kind, cases) in EQUAL_MODELS.items()
    }
    beyond = grid([12, 200], [4, 16], [0], [0.3])
    unbarred = {
        "only the shocks last (no bar)": (len(beyond), *worst_cell(only_shocks_last, beyond, runs // 2))
    }
    rows = [[name, cells, rate, *case[:4]] for name, (cells, rate, case) in (worst | unbarred).items()]
    print(
        tabulate(
            rows,
            ["equal models", "cells", "worst: false alarms %", *Case._fields[:4]],
            "pipe",
            floatfmt=".1f",
        )
    )
    found = {case: claims(case, unrelated, 10 * runs) for case in MUST_FIND + OTHER_SAVINGS}
    rows = [[f"{case.saving:.0%}", *case[:4], rate] for case, rate in found.items()]
    print("\n" + tabulate(rows, ["less error", *Case._fields[:4], "found %"], "pipe", floatfmt=".1f"))
    alarms, power = max(rate for _, rate, _ in worst.values()), min(map(found.__getitem__, MUST_FIND))
    print(f"\nWorst false alarms: {alarms:.1f}% (bar {MOST_FALSE_ALARMS}%).")
    print(f"Least power on 30 series: {power:.1f}% (bar {LEAST_POWER}%).")
    return alarms <= MOST_FALSE_ALARMS and power >= LEAST_POWER


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else 100) else 1)
