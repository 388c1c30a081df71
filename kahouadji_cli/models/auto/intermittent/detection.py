"""Which series are intermittent. `values` are (series, periods), with NaN for gaps."""

import numpy as np

from kahouadji_cli.models.auto.grid import MOST_PERIODS
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.grid import MOST_TERMS


def is_intermittent(values: Floats, season_length: int) -> Bools:
    """(series,): whether zeros are many and fall by chance, unlike those of a closed or a seasonal series."""
    counts, demands = np.count_nonzero(~np.isnan(values), axis=1), np.count_nonzero(values > 0, axis=1)
    chances = demands / np.maximum(counts, 1)
    has_terms = (season_length <= MOST_TERMS) & (counts <= MOST_PERIODS)
    is_small = is_count(values) & (2 * np.count_nonzero(values > TUNING.demand_small_count, axis=1) < demands)
    is_random, zeros = _disorder(values, chances, season_length) > TUNING.demand_least_disorder, 1 - chances
    suits: Bools = np.where(
        has_terms,
        is_random & is_small & (zeros >= TUNING.demand_least_zeros_in_terms),
        (is_random & (zeros >= TUNING.demand_least_zeros))
        | (is_small & (zeros >= TUNING.demand_least_zeros_if_small)),
    )
    suits &= (counts >= TUNING.demand_least_periods) & (demands > 0) & ~(values < 0).any(axis=1)
    # Among years and terms, zeros at the end are more often a programme that has closed.
    return suits & ~_has_stopped(values, season_length, np.where(has_terms, 0, TUNING.demand_missed))


def is_count(values: Floats) -> Bools:
    """(series,): whether every value is a whole number."""
    return np.asarray(~(np.abs(values - values.round()) > 0).any(axis=1))


def _disorder(values: Floats, chances: Floats, season_length: int) -> Floats:
    """How often demand comes or goes since a period, a cycle or two cycles ago, over chance's rate."""
    signs, least = np.sign(values), np.full(len(values), np.inf)
    for lag in {1, season_length, 2 * season_length}:
        if 2 * lag <= values.shape[1]:
            changes = np.abs(signs[:, lag:] - signs[:, :-lag])
            pairs = np.count_nonzero(~np.isnan(changes), axis=1)
            shares = np.count_nonzero(changes > 0, axis=1) / np.maximum(pairs, 1)
            least = np.minimum(least, np.where(pairs >= TUNING.demand_least_periods // 2, shares, np.inf))
    disorder: Floats = least / np.maximum(2 * chances * (1 - chances), 1e-12)
    return disorder


def _has_stopped(values: Floats, season_length: int, missed: Ints) -> Bools:
    """Whether the last zeros have outlasted a cycle, every earlier run, and about `missed` demands."""
    seen, demands = np.cumsum(~np.isnan(values), axis=1), np.cumsum(values > 0, axis=1)
    since = seen - np.maximum.accumulate(np.where(values > 0, seen, 0), axis=1)
    quiet = since[:, -1]
    longest = np.where(demands < demands[:, -1:], since * (demands > 0), 0).max(axis=1)
    chances = np.minimum(demands[:, -1] / np.maximum(seen[:, -1] - quiet, 1), 0.99)
    is_long = -quiet * np.log1p(-chances) > missed
    stopped: Bools = is_long & (quiet > np.maximum(longest, season_length))
    return stopped
