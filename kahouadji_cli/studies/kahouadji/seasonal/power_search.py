"""The seasonal search for the power, by which years choose it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.kahouadji.kernel import MODELS
from kahouadji_cli.models.kahouadji.years import Years
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.studies.kahouadji.readings import Reading

FIRST_ORIGIN = 2
"""In years."""


def forecast_years(years: Floats, powers: Floats, reading: Reading, mapped: bool = True) -> Floats:
    """(draws, origins, seasons, 24) for `years` (years, seasons), from the third year on."""
    ends = np.arange(FIRST_ORIGIN, len(years))
    cut = Years(years, years, mapped, plus_one=reading.plus_one, variants=reading.variants)
    return cut.next_year(powers, ends, ends).transpose(1, 2, 0, 3)


class Rule(NamedTuple):
    """How a draw is chosen for each year after the first."""

    choose: Callable[[Floats], Ints]
    """From the losses (draws, origins, 24) to a draw for each of (origins − 1, 24)."""
    sees_future: bool


def _two_years_before(losses: Floats) -> Ints:
    return np.asarray(losses[:, np.maximum(np.arange(losses.shape[1] - 1) - 1, 0)].argmin(axis=0))


AS_DEFINED, HINDSIGHT = "the year before (as defined)", "the year scored (hindsight)"
RULES = {
    "no search: the first draw": Rule(lambda losses: losses[:1, 1:].argmin(axis=0), False),
    "two years before": Rule(_two_years_before, False),
    "all earlier years": Rule(lambda losses: losses.cumsum(axis=1)[:, :-1].argmin(axis=0), False),
    AS_DEFINED: Rule(lambda losses: losses[:, :-1].argmin(axis=0), False),
    "the year after": Rule(lambda losses: np.roll(losses, -1, axis=1)[:, 1:].argmin(axis=0), True),
    "all years, one power": Rule(
        lambda losses: losses[:, 1:].sum(axis=1, keepdims=True).argmin(axis=0), True
    ),
    "all years up to the one scored": Rule(lambda losses: losses.cumsum(axis=1)[:, 1:].argmin(axis=0), True),
    "the year before and the year scored": Rule(
        lambda losses: (losses[:, :-1] + losses[:, 1:]).argmin(axis=0), True
    ),
    "the year scored, 10 draws": Rule(lambda losses: losses[:10, 1:].argmin(axis=0), True),
    "the year scored, 100 draws": Rule(lambda losses: losses[:100, 1:].argmin(axis=0), True),
    HINDSIGHT: Rule(lambda losses: losses[:, 1:].argmin(axis=0), True),
}


@dataclass(frozen=True, eq=False)
class Search:
    """Every draw's forecasts of every year."""

    first: Floats
    """(seasons, 24): the first year, which has a power of 1."""
    tried: Floats
    """(draws, origins, seasons, 24)"""
    losses: Floats
    """(draws, origins, 24)"""

    def forecasts(self, rule: str) -> Floats:
        """(targets, 24)"""
        best = RULES[rule].choose(self.losses)[np.newaxis, :, np.newaxis]
        later = np.take_along_axis(self.tried[:, 1:], best, axis=0)
        return np.vstack([self.first, later.reshape(-1, MODELS)])


def search(years: Floats, draws: int, seed: int, reading: Reading) -> Search:
    """The draws are those of `forecast backtest --seed`."""
    seasons = years.shape[1]
    tried = forecast_years(years, np.random.default_rng(seed).random((draws, seasons)), reading)
    losses = np.zeros_like(tried[:, :, 0])
    for season in range(seasons):
        losses += np.abs(tried[:, :, season] - years[FIRST_ORIGIN:, season, np.newaxis])
    first = forecast_years(years[: FIRST_ORIGIN + 1], np.ones((1, seasons)), reading)[0, 0]
    return Search(first, tried, losses)
