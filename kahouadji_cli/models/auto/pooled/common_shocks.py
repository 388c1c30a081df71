"""Years that move a whole file at once, as a pandemic or a new fee does. Such a move is no trend."""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.structure.grid import lagged


def common_shifts(values: Floats, season_length: int) -> Floats:
    """(series, periods): the logarithm of what a common shock did to each value, and 0 in other periods."""
    positive = growth.positives(values)
    growths = np.log(positive / lagged(positive, season_length))
    counts = np.count_nonzero(~np.isnan(growths), axis=0)
    shared = np.where(counts >= TUNING.least_series, growth.median(growths), np.nan)
    shifts = np.zeros(values.shape)
    if np.count_nonzero(~np.isnan(shared)) < TUNING.common_least_years * season_length:
        return shifts
    excess = shared - growth.median(shared)
    scatters = growth.median(np.abs(growths - shared))
    # A median of a few scattered series is itself unsteady.
    usual = np.maximum(growth.median(np.abs(excess)), growth.median(scatters / np.sqrt(counts)))
    # Summers move more than other terms do.
    by_season = [growth.median(np.abs(excess[season::season_length])) for season in range(season_length)]
    usual = np.fmax(usual, np.resize(by_season, len(excess)))
    shocked = np.abs(excess) > np.maximum(TUNING.common_deviations * usual, TUNING.common_least_change)
    # A move that goes on in the next year is a new trend.
    ratios = excess[season_length:] / excess[:-season_length]
    goes_on = (ratios > 0.5) & (ratios < 2)
    shocked[season_length:] &= ~goes_on
    shocked[:-season_length] &= ~goes_on
    if shocked.any():
        own = np.nan_to_num(growths[:, shocked] - growth.median(growths.T)[:, np.newaxis] - excess[shocked])
        # Where the series scatter more than usual, the shock hit them unequally.
        unequal = np.nan_to_num(1 - (growth.median(scatters) / scatters[shocked]) ** 2).clip(0)
        shifts[:, shocked] = excess[shocked] + unequal * own
    return shifts


def shock_factors(shifts: Floats, season_length: int, origins: Ints, horizon: int) -> Floats:
    """(series, origins, horizon): what takes lifted series' forecasts back to each origin's own level, less
    the part of last year's shock that is expected to pass."""
    # A move against the year before's is itself the rebound.
    fresh = np.where(shifts * lagged(shifts, season_length, 0) < 0, 0, shifts)
    factors = np.exp(-TUNING.common_rebound * fresh) / lifts_of(shifts, season_length)
    return np.nan_to_num(growth.last_year(factors, season_length, origins, horizon), nan=1)


def lifts_of(shifts: Floats, season_length: int) -> Floats:
    """(series, periods): the factor that brings each value to the latest level of its season."""
    later = np.zeros(shifts.shape)
    for period in reversed(range(shifts.shape[1] - season_length)):
        later[:, period] = later[:, period + season_length] + shifts[:, period + season_length]
    return np.exp(later)
