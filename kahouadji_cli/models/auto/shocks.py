"""Changes on a year ago that are far outside a series' experience: passing shocks, and shifts of level."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.growth import median
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats


@dataclass(frozen=True, eq=False)
class Shocks:
    passing: Bools
    """The periods of departures that the series came back from."""
    shifts: Floats
    """The logarithm of each lasting change of level, at its first period, and 0 elsewhere."""

    def lifts(self) -> Floats:
        """The factor between each period's level and today's."""
        lifts: Floats = np.exp(np.append(np.cumsum(self.shifts[:0:-1])[::-1], 0))
        return lifts

    def without_shifts(self, values: Floats) -> Floats:
        lifts, padding = self.lifts(), TUNING.padding * values.mean()
        return np.where(lifts == 1, values, np.maximum((values + padding) * lifts - padding, 0))


def unusual_changes(values: Floats, season_length: int) -> tuple[Floats, Bools]:
    """For `values` (periods, series) without gaps: each growth on a year ago beyond the median, and whether
    it is unusual both as a growth and as a difference."""
    excess, unusual = np.zeros(values.shape), np.zeros(values.shape, dtype=bool)
    count = len(values) - season_length
    if count < TUNING.shock_least_changes:
        return excess, unusual
    suited = (values.min(axis=0) >= 0) & (np.mean(values == 0, axis=0) <= TUNING.shock_most_zeros)
    usable = np.where(suited, values, 1)
    both = np.stack([np.log(usable + TUNING.padding * usable.mean(axis=0)), usable], axis=1)
    changes = both[season_length:] - both[:-season_length]
    changes -= median(changes)
    sizes = np.abs(changes)
    beyond = sizes > 1.48 * median(sizes) * (
        TUNING.shock_deviations + TUNING.shock_deviations_while_short / count
    )
    excess[season_length:] = changes[:, 0]
    unusual[season_length:] = beyond.all(axis=1) & (sizes[:, 0] > TUNING.shock_least_change)
    return excess, unusual


def shocks(excess: Floats, unusual: Bools, season_length: int) -> Shocks:
    """What one series' unusual changes were."""
    length, left = len(excess), unusual.copy()
    passing, shifts = np.zeros(length, dtype=bool), np.zeros(length)
    for time in np.flatnonzero(unusual).tolist():
        if not left[time]:
            continue
        remaining = np.cumsum(excess[time::season_length][: TUNING.shock_most_years + 1]) / excess[time]
        if len(back := np.flatnonzero(np.abs(remaining) < 1 - TUNING.shock_mostly)):
            end = time + int(back[0]) * season_length
            passing[time:end:season_length] = True
            left[time : end + 1 : season_length] = False
        elif _is_shift(excess, time, season_length):
            shifts[time] = np.median(excess[time : time + season_length])
            left[time : time + season_length] = False
        elif season_length >= TUNING.shock_least_seasons and time >= length - season_length:
            passing[time] = np.abs(excess[time + 1 :][-2:]).sum() < (1 - TUNING.shock_mostly) * abs(
                excess[time]
            ) * (time < length - 2)
    return Shocks(passing, shifts)


def _is_shift(excess: Floats, time: int, season_length: int) -> bool:
    """Whether every season since has moved alike, and neither the year before nor the next went that way."""
    shares = excess / excess[time]
    year = shares[time : time + season_length]
    around = np.append(shares[time - 1], shares[time + season_length : time + season_length + 1])
    alike = len(year) >= min(season_length, 2) and year.min() > 0.5 and year.max() < 2
    return bool(alike and around.max() < 1 - TUNING.shock_mostly)
