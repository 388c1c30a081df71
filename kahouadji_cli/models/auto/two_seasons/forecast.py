"""Several methods, with and without the longer cycle, weighed by their errors from recent origins."""

from typing import NamedTuple

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.bounds import Symmetric
from kahouadji_cli.models.auto.cleaning import fill_by_season
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.auto.two_seasons.autoregression import autoregression, by_seasonal_changes
from kahouadji_cli.models.auto.two_seasons.profile import dated_profile, profile
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.models.structural.candidates import FEWEST_MODELS
from kahouadji_cli.models.structural.many_origins import MOST_SEASONS, average
from kahouadji_cli.series import Bools, Calendar, Floats, Ints

MOST_CYCLES = 8
_LEAST_CYCLES, _LEAST_VALUES = 2, 30
_DAYS_A_YEAR = {5: 261, 6: 313, 7: 365}
_NOT_WITHIN_A_DAY = (12, 13, 26, 52, 53, 365, 366)
_WEEK = 7


class _Method(NamedTuple):
    means: Floats
    """(origins, horizon)"""
    uses_second: bool


def usual_second(season_length: int) -> int | None:
    """A year for days, and a week for the parts of a day."""
    if season_length <= _WEEK:
        return _DAYS_A_YEAR.get(season_length)
    return None if season_length in _NOT_WITHIN_A_DAY else _WEEK * season_length


def is_enough(values: Floats, second: int) -> bool:
    """Whether there are enough values to learn a longer cycle of `second` periods."""
    return int(np.count_nonzero(~np.isnan(values))) >= max(_LEAST_CYCLES * second, _LEAST_VALUES)


def daily_dates(calendar: Calendar, ordinals: Ints, first: int, second: int) -> Ints | None:
    """The day of each period, where the periods are days and the longer cycle is a year."""
    days = calendar.first_days(ordinals) if second == _DAYS_A_YEAR.get(first) else None
    return days if days is not None and np.median(np.diff(days)) == 1 else None


def with_two_seasons(
    values: Floats, first: int, second: int, horizon: int, days: Ints | None = None
) -> Prediction:
    """`values` has NaN for gaps. `days`, from `daily_dates`, go on for a year after the horizon."""
    trusted = ~np.isnan(values)
    filled = fill_by_season(values, second if second % first == 0 else first)
    count = min(max(TUNING.cycles_least_origins, second // first), (len(values) - first) // first // 2)
    spacing = first * -(-count // TUNING.cycles_most_origins)
    origins = np.arange(len(values), len(values) - count * first - 1, -spacing)[::-1].copy()
    judged = 2 * spacing
    methods = _methods(filled, trusted, first, second, origins, max(horizon, judged), days)
    means = np.array([method.means for method in methods])
    errors = growth.outcomes(values[np.newaxis], origins, judged) - means[:, :, :judged]
    sums = np.nansum(np.abs(errors), axis=(1, 2)) + 1e-12 * np.abs(filled).max()
    weights = (sums.min() / sums) ** TUNING.cycles_by_error
    weights /= weights.sum()
    floor = float(floor_of(filled))
    deviations = _deviations(np.tensordot(weights, errors, 1), first, horizon)
    of_second = weights * [method.uses_second for method in methods]
    mean, share = weights @ means[:, -1, :horizon], of_second.sum()
    if days is not None and 0 < share < 1:
        # The methods that know no year would half fill in a holiday's dip.
        dated = of_second @ means[:, -1, :horizon] / share
        mean = np.where(
            np.abs(dated - mean) > TUNING.cycles_special_date * (1 - share) * deviations, dated, mean
        )
    mean = np.maximum(mean, floor)
    detail = (
        f"its cycle of {first:,} periods, by {len(methods)} methods weighed by their recent errors; those "
        f"that also follow a cycle of {second:,} have {share:.0%} of the weight"
    )
    return Prediction(mean, Symmetric(mean.copy(), deviations, TUNING.cycles_freedom, floor), detail)


def _methods(
    values: Floats, trusted: Bools, first: int, second: int, origins: Ints, horizon: int, days: Ints | None
) -> list[_Method]:
    length, unit, is_positive = len(values), np.abs(values).mean(), values.min() >= 0
    shift = TUNING.cycles_shift if values.min() < TUNING.cycles_least_for_logarithms * unit else 0
    transformed = np.log(values / unit + shift) if is_positive else values / unit

    def back_transformed(each: Floats) -> Floats:
        sizes: Floats = np.exp(np.minimum(each, 100)) - shift if is_positive else each
        return float(unit) * sizes

    if days is None:
        pattern = profile(transformed, first, second, horizon)
    else:
        pattern = dated_profile(transformed, first, days[: length + horizon])
    adjusted, ahead = transformed - pattern[:length], pattern[origins[:, np.newaxis] + np.arange(horizon)]
    cycles = first * np.arange(1, _WEEK)
    near = np.concatenate([[1, 2, 3, first - 1, first + 2], cycles, cycles[[0, 1, 2, -1]] + 1])
    lags = np.unique(near[(near > 0) & (near < length // 3)])
    far = second // first * first + np.arange(-1, 2)
    # A lag of 52 weeks would repeat a fixed holiday on the wrong date.
    rest, restore = (transformed, 0 * ahead) if days is None else (adjusted, ahead)
    methods = [
        _Method(growth.last_year(values[np.newaxis], first, origins, horizon)[0], False),
        _Method(
            back_transformed(
                by_seasonal_changes(adjusted, first, lags, TUNING.cycles_ridge_on_changes, origins, horizon)
                + ahead
            ),
            True,
        ),
        _Method(
            back_transformed(
                autoregression(
                    rest - rest.mean(), np.union1d(lags, far), TUNING.cycles_ridge, origins, horizon
                )
                + rest.mean()
                + restore
            ),
            True,
        ),
    ]
    if first <= MOST_SEASONS:
        start = max(0, int(origins[0]) - TUNING.cycles_warm_up)
        both = np.column_stack([values, back_transformed(adjusted)])[start:]
        plain, smooth = average(
            both, np.column_stack([trusted] * 2)[start:], first, origins - start, horizon, FEWEST_MODELS
        ).means()
        restored = (
            (smooth + shift * unit) * np.exp(ahead) - shift * unit if is_positive else smooth + unit * ahead
        )
        methods += [_Method(plain, False), _Method(restored, True)]
    return methods


def _deviations(errors: Floats, first: int, horizon: int) -> Floats:
    """From `errors` (origins, steps). A step has few of its own, so its neighbours' count as much."""
    squares, counts = np.nansum(errors**2, axis=0), np.count_nonzero(~np.isnan(errors), axis=0)
    steps = np.arange(len(squares))
    nearness = np.exp(-np.abs(steps - steps[:, np.newaxis]) / (1 + first / 8))
    deviations = np.sqrt(nearness @ squares / np.maximum(nearness @ counts, 1e-9))
    beyond = np.arange(max(0, horizon - len(steps)))
    later = (
        deviations[-first:][beyond % first]
        * (1 + (beyond // first + 1) * first / len(steps)) ** TUNING.cycles_widening
    )
    return np.append(deviations, later)[:horizon]
