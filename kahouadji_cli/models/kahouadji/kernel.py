"""The compiled kernel: the 24 forecasts at many origins, for many drivers (IV, section 2).

Four estimators (♯ mean, ♯ median, ♭ mean, ♭ median) by eight criteria make 32 candidates, stored
estimator by estimator. The orders are the outer loop, and each costs a constant time a target. So all the
origins together take time in the square of the series' length, and memory in proportion to it.

The compiled functions allocate nothing and use no array methods: each of those is compiled too.
"""

from enum import Flag, auto
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.series import Floats, Ints

ESTIMATORS = 4
CRITERIA = 8
CANDIDATES = ESTIMATORS * CRITERIA
MODELS = 3 * CRITERIA
BEATS = 1 - 1e-12
"""A sum wins only if it is below this share of its rival, so that rounding cannot break a tie."""
AVERAGES = ("both", "mean", "median")
_BOTH, _MEDIAN = AVERAGES.index("both"), AVERAGES.index("median")


class Variants(Flag):
    """Departures from the printed criteria under which published figures come out. For the studies only."""

    NONE = 0
    SIXTH = auto()
    """Criterion 6 divides by the actual less the error, 2x − p, in place of x."""
    NATURAL_THIRD = auto()
    """♮3 is the ♭ mean, at the order with the least sum of its criterion 1 times the ♯ median's criterion 2.
    That is one more candidate, after the 32."""


class Lookback(NamedTuple):
    """How far back the forecasts look. The arrays are (origins,). It is fastest when the ends rise."""

    ends: Ints
    """How many values precede each target."""
    orders: Ints
    """λmax"""
    lengths: Ints
    """ν. With the order it is less than the end, or with `plus_one` equal to the history's length."""
    plus_one: bool = False
    """Whether the oldest estimate of the top order lacks a rate, and so repeats the order below."""


def balanced_lookback(ends: Ints, counts: Ints, plus_one: bool = False) -> Lookback:
    """I's definition 5 for histories of `counts` values, or as if they were one longer."""
    # Two values give one rate, and nothing to judge it by.
    lengths = np.where(counts > 2, (counts + plus_one - 1) // 2, 0)
    return Lookback(ends, (counts + plus_one) // 2, lengths, plus_one)


class Sheet(NamedTuple):
    """What is carried from one order to the next, by position in the series."""

    rates: Floats
    """Of interest and of discount. Two more places stand for the ends of the sorted list."""
    totals: Floats
    """The sums of both rates before each target."""
    links: Ints
    """Of the sorted list of rates: the next lower, the next higher, and which one a rate enters above."""
    estimates: Floats
    losses: Floats

    @classmethod
    def blank(cls, size: int, candidates: int = CANDIDATES) -> "Sheet":
        return cls(
            np.empty((2, size + 2)),
            np.empty((2, size + 2)),
            np.empty((3, size + 2), np.int64),
            np.zeros((size + 1, ESTIMATORS)),
            np.zeros((size + 1, candidates)),
        )


def forecast_all(
    values: Floats,
    drivers: Floats,
    lookback: Lookback,
    average: str = "both",
    variants: Variants = Variants.NONE,
) -> Floats:
    """(drivers, origins, 24) forecasts of `values[end]`, NaN where rates or criteria are undefined.

    values: (n,), the paper's X. drivers: (drivers, n), each a Y.
    """
    ends, orders, lengths, plus_one = lookback
    short = (lengths > 0) & plus_one
    oldest = ends - orders - lengths - 1 + short
    skipped, size = int(oldest.min()), int(ends.max())
    candidates = CANDIDATES + (Variants.NATURAL_THIRD in variants)
    sheet = Sheet.blank(size - skipped, candidates)
    result = np.empty((len(drivers), len(ends), MODELS))
    least, chosen, spare = np.empty((3, len(ends), candidates))
    # Fresh copies have one array type, so the kernel is compiled once.
    _forecast_all(
        np.array(values[skipped:size], dtype=float),
        np.array(drivers[:, skipped:size], dtype=float, order="C"),
        np.array([ends - skipped, orders, lengths, short, oldest - skipped], dtype=np.int64),
        int((ends - lengths).min()) - skipped,
        int(orders.max()),
        AVERAGES.index(average),
        Variants.SIXTH in variants,
        *sheet,
        np.empty(size - skipped, np.int64),
        np.empty((size - skipped + 3, candidates)),
        least,
        chosen,
        spare,
        result,
    )
    return result


@compiled_in_place
def _forecast_all(
    values: Floats,
    drivers: Floats,
    origins: Ints,
    first: int,
    top_order: int,
    average: int,
    varies_sixth: bool,
    rates: Floats,
    totals: Floats,
    links: Ints,
    estimates: Floats,
    losses: Floats,
    undefined: Ints,
    tails: Floats,
    least: Floats,
    chosen: Floats,
    spare: Floats,
    result: Floats,
) -> None:
    for driver in range(len(drivers)):
        fill_rates(drivers[driver], rates, totals, links, undefined)
        for origin in range(len(least)):
            for candidate in range(least.shape[1]):
                least[origin, candidate], chosen[origin, candidate] = np.inf, np.nan
        for order in range(1, top_order + 1):
            start = first if first > order else order + 1
            fill_order(values, order, start, varies_sixth, rates, totals, links, estimates, losses)
            _keep_least(losses, estimates, order, origins, tails, least, chosen, spare)
        for origin in range(len(least)):
            is_defined = undefined[origins[0, origin] - 1] == undefined[origins[4, origin]]
            for criterion in range(CRITERIA):
                # ♯, ♭ and ♮ (equations 25–27). Ties go to the mean, and to ♯.
                sharp, flat = criterion, 2 * CRITERIA + criterion
                if average == _MEDIAN:
                    sharp, flat = sharp + CRITERIA, flat + CRITERIA
                elif average == _BOTH:
                    sharp += CRITERIA * (least[origin, sharp + CRITERIA] < least[origin, sharp] * BEATS)
                    flat += CRITERIA * (least[origin, flat + CRITERIA] < least[origin, flat] * BEATS)
                natural = flat if least[origin, flat] < least[origin, sharp] * BEATS else sharp
                natural = CANDIDATES if criterion == 2 and least.shape[1] > CANDIDATES else natural
                forecasts = result[driver, origin]
                forecasts[criterion] = chosen[origin, sharp] if is_defined else np.nan
                forecasts[CRITERIA + criterion] = chosen[origin, flat] if is_defined else np.nan
                forecasts[2 * CRITERIA + criterion] = chosen[origin, natural] if is_defined else np.nan


@compiled_in_place
def fill_rates(driver: Floats, rates: Floats, totals: Floats, links: Ints, undefined: Ints) -> None:
    """Begin a sheet: the rates (equations 1, 2), and a running count of those that are undefined."""
    size = len(driver)
    undefined[0], rates[0, size], rates[0, size + 1] = 0, -np.inf, np.inf
    for index in range(size - 1):
        before, after = driver[index], driver[index + 1]
        defined = 0 < after / before < np.inf
        rates[0, index] = (after - before) / before if defined else 0.0
        rates[1, index] = (after - before) / after if defined else 0.0
        undefined[index + 1] = undefined[index] + (not defined)
        totals[0, index + 2] = totals[1, index + 2] = 0.0
        links[2, index] = size


@compiled_in_place
def fill_order(
    values: Floats,
    order: int,
    start: int,
    varies_sixth: bool,
    rates: Floats,
    totals: Floats,
    links: Ints,
    estimates: Floats,
    losses: Floats,
) -> None:
    """From target `start` on, the estimates (equations 7–10) and their terms in the criteria (11–18).

    Call it for each order in turn. The last `order` rates are kept in a sorted, linked list, and the lower
    median is followed along it. No search is needed: where a rate enters is known from the order below.
    """
    size = len(values)
    bottom, top = size, size + 1
    links[1, bottom], links[0, top] = top, bottom
    median, place = top, 0
    for newest in range(size - 1):
        rate, below, leaving = rates[0, newest], links[2, newest], newest - order
        if leaving >= 0:
            is_nearer = (rates[0, below] < rates[0, leaving]) & (rates[0, leaving] <= rate)
            links[2, newest] = below = leaving if is_nearer else below
        above = links[1, below]
        links[0, newest], links[1, newest], links[1, below], links[0, above] = below, above, newest, newest
        place += rate < rates[0, median]
        if leaving >= 0:
            below, above = links[0, leaving], links[1, leaving]
            links[1, below], links[0, above] = above, below
            place -= (leaving != median) & (rates[0, leaving] <= rates[0, median])
            median = above if leaving == median else median
        wanted = (order - 1 if leaving >= 0 else newest) >> 1
        median = links[0, median] if place > wanted else links[1, median] if place < wanted else median
        place, target = wanted, newest + 2
        if target < start:
            continue
        totals[0, target] += rates[0, leaving + 1]
        totals[1, target] += rates[1, leaving + 1]
        # The discount r / (1 + r) rises with the interest r, so one sorted list gives both medians.
        low, high = rates[0, median], rates[0, median if order & 1 else links[1, median]]
        latest = values[target - 1]
        sharp_median, flat_median = (
            latest * (1 + (low + high) / 2),
            latest / ((1 / (1 + low) + 1 / (1 + high)) / 2),
        )
        # Candidates that are one number in exact arithmetic must tie even when their errors are near zero.
        flat_median = sharp_median if order & 1 else flat_median
        estimates[target, 0] = sharp_median if order <= 2 else latest * (1 + totals[0, target] / order)
        estimates[target, 1] = sharp_median
        estimates[target, 2] = flat_median if order <= 2 else latest / (1 - totals[1, target] / order)
        estimates[target, 3] = flat_median
    for target in range(start, size):
        per_actual = 1 / abs(values[target])
        for estimator in range(ESTIMATORS):
            error = abs(estimates[target, estimator] - values[target])
            of_estimate, of_actual = error / abs(estimates[target, estimator]), error * per_actual
            at = estimator * CRITERIA
            losses[target, at] = of_estimate * of_estimate
            losses[target, at + 1] = of_estimate
            losses[target, at + 2] = of_estimate * error
            losses[target, at + 3] = of_actual * of_actual
            losses[target, at + 4] = of_actual
            losses[target, at + 5] = of_actual * error
            losses[target, at + 6] = error * error
            losses[target, at + 7] = error
    for target in range(start if varies_sixth else size, size):
        for estimator in range(ESTIMATORS):
            squared, mirrored = (
                losses[target, estimator * CRITERIA + 6],
                2 * values[target] - estimates[target, estimator],
            )
            losses[target, estimator * CRITERIA + 5] = squared / abs(mirrored)
    for target in range(start if losses.shape[1] > CANDIDATES else size, size):
        losses[target, CANDIDATES] = losses[target, 2 * CRITERIA] * losses[target, CRITERIA + 1]


@compiled_in_place
def _keep_least(
    losses: Floats,
    estimates: Floats,
    order: int,
    origins: Ints,
    tails: Floats,
    least: Floats,
    chosen: Floats,
    spare: Floats,
) -> None:
    """Sum this order's losses at every origin, and keep it where it beats the lower orders (19, 20).

    A sum is `tails[left]`, over left…pivot, plus `head`, over pivot…right. Nothing is ever subtracted,
    so an old outlier leaves no rounding error behind.
    """
    head, width = tails[len(tails) - 1], tails.shape[1]
    covered, pivot, right = 0, -1, 0
    for origin in range(len(least)):
        end, top_order, length = origins[0, origin], origins[1, origin], origins[2, origin]
        if top_order < order:
            continue
        is_short = origins[3, origin] * (order == top_order)
        left = end - length + is_short
        if left < covered or left > pivot or end < right:
            covered, pivot, right = end - length, end, end
            for candidate in range(width):
                tails[pivot, candidate] = head[candidate] = 0.0
            for target in range(pivot - 1, covered - 1, -1):
                _add(tails[target + 1], losses[target], tails[target])
        while right < end:
            for candidate in range(width):
                head[candidate] += losses[right, candidate]
            right += 1
        if origins[3, origin] and order + 1 == top_order:
            _add(losses[left], tails[pivot], spare[origin])
            if length == 1:
                # After three values the two orders tie, and the published figures take the second.
                continue
        if is_short:
            _add(spare[origin], tails[left], tails[len(tails) - 2])
            left = len(tails) - 2
        _offer(tails[left], head, estimates[end], least[origin], chosen[origin])


@compiled_in_place
def _add(first: Floats, second: Floats, total: Floats) -> None:
    for candidate in range(len(total)):
        total[candidate] = first[candidate] + second[candidate]


@compiled_in_place
def _offer(tail: Floats, head: Floats, estimates: Floats, least: Floats, chosen: Floats) -> None:
    """Selections in place of branches and indexing, so that the loop vectorises: a third off the kernel."""
    sharp_mean, sharp_median, flat_mean, flat_median = estimates[0], estimates[1], estimates[2], estimates[3]
    for candidate in range(len(head)):
        total = tail[candidate] + head[candidate]
        wins = total < least[candidate] * BEATS
        sharp = sharp_mean if candidate < CRITERIA else sharp_median
        flat = flat_median if 3 * CRITERIA <= candidate < CANDIDATES else flat_mean
        least[candidate] = total if wins else least[candidate]
        chosen[candidate] = (sharp if candidate < 2 * CRITERIA else flat) if wins else chosen[candidate]


def power_mapping(years: Floats, powers: Floats) -> Floats:
    """Φ (equation 44): (seasons, draws, years), of `years` (years, seasons) by `powers` (draws, seasons)."""
    mapped = np.zeros((years.shape[1], len(powers), len(years)))
    _add_powers(np.array(years, dtype=float, order="C"), np.array(powers, dtype=float, order="C"), mapped)
    return mapped


@compiled_in_place
def _add_powers(years: Floats, powers: Floats, mapped: Floats) -> None:
    count, seasons = years.shape
    for season in range(seasons):
        for draw in range(len(powers)):
            for year in range(count):
                for ahead in range(seasons):
                    term = season + ahead - (seasons if season + ahead >= seasons else 0)
                    mapped[season, draw, year] += years[year, term] ** powers[draw, ahead]
