"""The compiled kernel: the 24 forecasts at many origins, for many drivers (IV, section 2).

Four estimators (♯ mean, ♯ median, ♭ mean, ♭ median) by eight criteria make 32 candidates, stored
estimator by estimator. The orders are the outer loop, so memory is linear in the series' length.
"""

import numpy as np

from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats, Ints

ESTIMATORS = 4
CRITERIA = 8
CANDIDATES = ESTIMATORS * CRITERIA
MODELS = 3 * CRITERIA
BEATS = 1 - 1e-12
"""A sum wins only if it is below this share of its rival, so that rounding cannot break a tie."""


@compiled
def forecast_all(values: Floats, drivers: Floats, ends: Ints, orders: Ints, lengths: Ints) -> Floats:
    """(drivers, origins, 24) forecasts of `values[end]`, NaN where rates or criteria are undefined.

    values: (n,), the paper's X. drivers: (drivers, n), each a Y. ends, orders (λmax) and lengths (ν):
    (origins,), with order + length < end <= n. Fastest when the ends rise.

    The studies also pass order + length = end, on positive data: the top order's oldest loss is then the one
    that the order below left in place.
    """
    size, origins = len(values), len(ends)
    result = np.empty((len(drivers), origins, MODELS))
    rates, totals = np.empty((2, size)), np.empty((2, size + 1))
    undefined, window = np.empty(size, np.int64), np.empty(size)
    estimates = np.empty((size + 1, ESTIMATORS))
    losses, tails = np.empty((size + 1, CANDIDATES)), np.empty((size + 1, CANDIDATES))
    least, chosen = np.empty((origins, CANDIDATES)), np.empty((origins, CANDIDATES))
    head = np.empty(CANDIDATES)
    first, last, top_order = size, 0, 0
    for origin in range(origins):
        first, last = min(first, ends[origin] - lengths[origin]), max(last, ends[origin])
        top_order = max(top_order, orders[origin])
    for driver in range(len(drivers)):
        fill_rates(drivers[driver], rates, undefined)
        totals.fill(0.0)
        least.fill(np.inf)
        chosen.fill(np.nan)
        for order in range(1, top_order + 1):
            start = max(first, order + 1)
            fill_estimates(values, rates, order, start, last, totals, window, estimates)
            fill_losses(values, estimates, start, last, losses)
            _keep_least(losses, estimates, order, ends, orders, lengths, tails, head, least, chosen)
        for origin in range(origins):
            oldest = ends[origin] - orders[origin] - lengths[origin] - 1
            if undefined[ends[origin] - 1] > undefined[oldest]:
                result[driver, origin].fill(np.nan)
            else:
                _choose(least[origin], chosen[origin], result[driver, origin])
    return result


@compiled
def fill_rates(driver: Floats, rates: Floats, undefined: Ints) -> None:
    """Rates of interest and of discount (equations 1, 2), and a running count of undefined ones."""
    undefined[0] = 0
    for index in range(len(driver) - 1):
        before, after = driver[index], driver[index + 1]
        defined = 0 < after / before < np.inf
        rates[0, index] = (after - before) / before if defined else 0.0
        rates[1, index] = (after - before) / after if defined else 0.0
        undefined[index + 1] = undefined[index] + (0 if defined else 1)


@compiled
def fill_estimates(
    values: Floats,
    rates: Floats,
    order: int,
    start: int,
    last: int,
    totals: Floats,
    window: Floats,
    estimates: Floats,
) -> None:
    """The four estimates of targets start…last (equations 7–10). `totals` carries over from order − 1."""
    for count in range(order):
        _settle(window, count, count + 1, rates[0, start - 1 - order + count])
    for target in range(start, last + 1):
        oldest = target - 1 - order
        if target > start:
            _settle(window, _find(window, order, rates[0, oldest - 1]), order, rates[0, target - 2])
        totals[0, target] += rates[0, oldest]
        totals[1, target] += rates[1, oldest]
        # The discount r / (1 + r) rises with the interest r, so one sorted window gives both medians.
        low, high = window[(order - 1) // 2], window[order // 2]
        latest = values[target - 1]
        estimates[target, 0] = latest * (1 + totals[0, target] / order)
        estimates[target, 1] = latest * (1 + (low + high) / 2)
        estimates[target, 2] = latest / (1 - totals[1, target] / order)
        estimates[target, 3] = latest / ((1 / (1 + low) + 1 / (1 + high)) / 2)
        # Candidates that are one number in exact arithmetic must tie even when their errors are near zero.
        if order % 2:
            estimates[target, 3] = estimates[target, 1]
        if order <= 2:
            estimates[target, 0], estimates[target, 2] = estimates[target, 1], estimates[target, 3]


@compiled
def _find(window: Floats, count: int, rate: float) -> int:
    """Where `rate` stands in the sorted window."""
    low = 0
    while count > 1:
        half = count // 2
        low += half if window[low + half] <= rate else 0
        count -= half
    return low


@compiled
def _settle(window: Floats, hole: int, count: int, rate: float) -> None:
    """Put `rate` in place of `window[hole]`, keeping the first `count` entries sorted."""
    while hole > 0 and window[hole - 1] > rate:
        window[hole] = window[hole - 1]
        hole -= 1
    while hole < count - 1 and window[hole + 1] < rate:
        window[hole] = window[hole + 1]
        hole += 1
    window[hole] = rate


@compiled
def fill_losses(values: Floats, estimates: Floats, start: int, stop: int, losses: Floats) -> None:
    """Each target's term in the eight criteria κ (equations 11–18)."""
    for target in range(start, stop):
        per_actual = 1 / abs(values[target])
        row = losses[target]
        for estimator in range(ESTIMATORS):
            error = abs(estimates[target, estimator] - values[target])
            of_estimate, of_actual = error / abs(estimates[target, estimator]), error * per_actual
            at = estimator * CRITERIA
            row[at] = of_estimate * of_estimate
            row[at + 1] = of_estimate
            row[at + 2] = of_estimate * error
            row[at + 3] = of_actual * of_actual
            row[at + 4] = of_actual
            row[at + 5] = of_actual * error
            row[at + 6] = error * error
            row[at + 7] = error


@compiled
def _keep_least(
    losses: Floats,
    estimates: Floats,
    order: int,
    ends: Ints,
    orders: Ints,
    lengths: Ints,
    tails: Floats,
    head: Floats,
    least: Floats,
    chosen: Floats,
) -> None:
    """Sum this order's losses at every origin, and keep it where it beats the lower orders (19, 20).

    A sum is `tails[left]`, over left…pivot, plus `head`, over pivot…right. Nothing is ever subtracted,
    so an old outlier leaves no rounding error behind.
    """
    covered, pivot, right = 0, -1, 0
    for origin in range(len(ends)):
        if orders[origin] < order:
            continue
        end = ends[origin]
        left = end - lengths[origin]
        if left < covered or left > pivot or end < right:
            covered, pivot, right = left, end, end
            _sum_tails(losses, left, end, tails, head)
        while right < end:
            for candidate in range(len(head)):
                head[candidate] += losses[right, candidate]
            right += 1
        _offer(tails[left], head, estimates[end], least[origin], chosen[origin])


@compiled
def _offer(tail: Floats, head: Floats, estimates: Floats, least: Floats, chosen: Floats) -> None:
    """Selections in place of branches and indexing, so that the loop vectorises: a third off the kernel."""
    sharp_mean, sharp_median, flat_mean, flat_median = estimates[0], estimates[1], estimates[2], estimates[3]
    for candidate in range(len(head)):
        total = tail[candidate] + head[candidate]
        wins = total < least[candidate] * BEATS
        sharp = sharp_mean if candidate < CRITERIA else sharp_median
        flat = flat_mean if candidate < 3 * CRITERIA else flat_median
        least[candidate] = total if wins else least[candidate]
        chosen[candidate] = (sharp if candidate < 2 * CRITERIA else flat) if wins else chosen[candidate]


@compiled
def _sum_tails(losses: Floats, left: int, pivot: int, tails: Floats, head: Floats) -> None:
    for candidate in range(len(head)):
        tails[pivot, candidate] = head[candidate] = 0.0
    for target in range(pivot - 1, left - 1, -1):
        row, later, loss = tails[target], tails[target + 1], losses[target]
        for candidate in range(len(head)):
            row[candidate] = later[candidate] + loss[candidate]


@compiled
def _choose(least: Floats, chosen: Floats, forecasts: Floats) -> None:
    """♯, ♭ and ♮ for each criterion (equations 25–27). Ties go to the mean, and to ♯."""
    for criterion in range(CRITERIA):
        sharp, flat = criterion, 2 * CRITERIA + criterion
        sharp += CRITERIA if least[sharp + CRITERIA] < least[sharp] * BEATS else 0
        flat += CRITERIA if least[flat + CRITERIA] < least[flat] * BEATS else 0
        forecasts[criterion] = chosen[sharp]
        forecasts[CRITERIA + criterion] = chosen[flat]
        forecasts[2 * CRITERIA + criterion] = chosen[flat if least[flat] < least[sharp] * BEATS else sharp]


@compiled
def power_mapping(years: Floats, powers: Floats) -> Floats:
    """Φ (equation 44): (seasons, draws, years), of `years` (years, seasons) by `powers` (draws, seasons)."""
    count, seasons = years.shape
    mapped = np.empty((seasons, len(powers), count))
    for season in range(seasons):
        for draw in range(len(powers)):
            for year in range(count):
                total = 0.0
                for ahead in range(seasons):
                    term = season + ahead - (seasons if season + ahead >= seasons else 0)
                    total += years[year, term] ** powers[draw, ahead]
                mapped[season, draw, year] = total
    return mapped
