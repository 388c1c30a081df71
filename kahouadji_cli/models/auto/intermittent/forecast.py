"""The expected counts of intermittent series, with intervals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.intermittent.detection import is_count, is_intermittent
from kahouadji_cli.models.auto.intermittent.rates import (
    DemandPrior,
    exposures,
    learn_prior,
    memory,
    rate_weights,
    running_rates,
    season_factors,
)
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.base import Panel, Prediction
from kahouadji_cli.series import Floats

EXPECTED_COUNT = (
    "its recent rate of demand: with so many zeros, the forecast is the expected count, not the likeliest one"
)

_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class DemandBounds:
    """A period has no demand, or one of a size that the series has seen."""

    mean: Floats
    chances: Floats
    """(horizon,) of any demand."""
    sizes: Floats
    """Evenly spaced quantiles of a demand's size, from the least to the greatest."""
    stretches: Floats
    """(horizon,) how much larger demands are in each step's season."""
    is_whole: bool

    def __call__(self, level: float) -> tuple[Floats, Floats]:
        """What the lower tail cannot leave out, since it is all zeros, the upper tail leaves out instead."""
        tail, zeros = (1 - level / 100) / 2, 1 - self.chances
        lower, upper = (
            self._quantile(np.array(tail)),
            self._quantile(self.chances.clip(1 - 2 * tail, 1 - tail)),
        )
        return np.minimum(lower * (zeros < tail), self.mean), np.maximum(upper, self.mean)

    def _quantile(self, shares: Floats) -> Floats:
        """Of counts, the one whose share comes nearest: the next one up would cover far too much."""
        among = (shares - 1 + self.chances) / np.maximum(self.chances, 1e-12)
        places = np.linspace(0, 1, len(self.sizes))
        if not self.is_whole:
            return np.interp(among, places, self.sizes) * (among > 0) * self.stretches
        counts, lasts = np.unique(self.sizes[::-1], return_index=True)
        reached = np.append(0, places[::-1][lasts])
        nearest = np.abs(among[:, np.newaxis] - reached).argmin(axis=1)
        sizes: Floats = np.append(0, counts)[nearest]
        return np.round(sizes * self.stretches)


def intermittent_forecast(values: Floats, season_length: int, horizon: int) -> Prediction | None:
    """Of one series with NaN for gaps. None if it is not intermittent."""
    if not (values == 0).any():
        return None
    table = values[np.newaxis, -TUNING.demand_most_periods :]
    if not is_intermittent(table, season_length)[0]:
        return None
    return _predictions(table, season_length, horizon, DemandPrior())[0]


def intermittent_forecasts(
    panel: Panel, names: Sequence[str], horizon: int, pool: bool
) -> dict[str, Prediction]:
    """Of those among `names` that are intermittent. The whole panel is learnt from, whichever are named."""
    priors: dict[str, DemandPrior] = {}
    found: dict[str, Prediction] = {}
    by_measure: dict[str, list[str]] = {}
    for name in names:
        by_measure.setdefault(_measure(panel, name), []).append(name)
    for measure, group in by_measure.items():
        for batch, table in _intermittent_tables(panel, group):
            if measure not in priors:
                priors[measure] = _prior(panel, measure) if pool else DemandPrior()
            found |= zip(
                batch, _predictions(table, panel.season_length, horizon, priors[measure]), strict=True
            )
    return found


def _measure(panel: Panel, name: str) -> str:
    return panel.measures[name].name if name in panel.measures else ""


def _prior(panel: Panel, measure: str) -> DemandPrior:
    """From an even sample of the measure's series, in order of content so that no name has a say."""
    names = [name for name in panel.pasts if _measure(panel, name) == measure]
    names.sort(key=lambda name: panel.pasts[name][-TUNING.demand_most_periods :].tobytes())
    tables = [
        table
        for _, table in _intermittent_tables(panel, names[:: -(-len(names) // TUNING.demand_most_series)])
    ]
    if sum(map(len, tables)) < TUNING.demand_least_series:
        return DemandPrior()
    return learn_prior(np.concatenate(tables), panel.season_length)


def _intermittent_tables(panel: Panel, names: Sequence[str]) -> Iterator[tuple[list[str], Floats]]:
    """The intermittent ones among `names`, a batch at a time, with their values (series, periods)."""
    names = [name for name in names if (panel.pasts[name][-TUNING.demand_most_periods :] == 0).any()]
    periods = min(max(map(len, panel.pasts.values())), TUNING.demand_most_periods)
    for batch in (names[first : first + _AT_ONCE] for first in range(0, len(names), _AT_ONCE)):
        table = _table(panel.pasts, batch, periods)
        if len(rows := np.flatnonzero(is_intermittent(table, panel.season_length))):
            yield [batch[row] for row in rows], table[rows]


def _table(pasts: Mapping[str, Floats], names: Sequence[str], periods: int) -> Floats:
    table = np.full((len(names), periods), np.nan)
    for row, name in zip(table, names, strict=True):
        row[-len(pasts[name]) :] = pasts[name][-periods:]
    return table


def _predictions(values: Floats, season_length: int, horizon: int, prior: DemandPrior) -> list[Prediction]:
    factors = season_factors(values, season_length, prior.seasons)
    exposure = exposures(values, factors)
    rates = running_rates(values, exposure)
    weights = rate_weights(values, exposure, rates)
    rate = prior.intercept + prior.slope * (weights * rates[:, :, -1]).sum(axis=0)
    means = rate[:, np.newaxis] * factors[:, np.arange(horizon) % season_length]
    recent = memory(weights, values.shape[1])
    return [
        Prediction(mean, _bounds(mean, *each), EXPECTED_COUNT)
        for mean, *each in zip(means, values, recent, is_count(values).tolist(), strict=True)
    ]


def _bounds(mean: Floats, values: Floats, recent: Floats, is_whole: bool) -> DemandBounds:
    """Sizes are few, so they are remembered for longer than the rate is."""
    demands = values > 0
    order = np.argsort(values[demands])
    sizes, weights = values[demands][order], np.sqrt(recent[demands][order])
    weights /= weights.sum()
    places = np.searchsorted(np.cumsum(weights), np.linspace(0, 1, TUNING.demand_quantiles)).clip(
        max=len(sizes) - 1
    )
    size = weights @ sizes
    usual = np.sqrt(recent) @ demands / (np.sqrt(recent) @ ~np.isnan(values))
    # A higher rate makes demands more frequent, and larger as they begin to fall in the same period.
    chances = 1 - (1 - usual) ** (mean / (usual * size))
    stretches = np.maximum(mean / np.maximum(chances * size, 1e-300), sizes[0] / size)
    return DemandBounds(mean.copy(), chances, sizes[places], stretches, is_whole)
