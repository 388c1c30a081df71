"""The compiled models against a slow, literal reading of the papers' equations."""

from statistics import mean, median

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kahouadji_cli.models.base import History
from kahouadji_cli.models.kahouadji.family import Family

CRITERIA = [
    lambda p, x: ((p - x) / p) ** 2,
    lambda p, x: abs((p - x) / p),
    lambda p, x: (p - x) ** 2 / abs(p),
    lambda p, x: ((p - x) / x) ** 2,
    lambda p, x: abs((p - x) / x),
    lambda p, x: (p - x) ** 2 / abs(x),
    lambda p, x: (p - x) ** 2,
    lambda p, x: abs(p - x),
]


def estimate(x, y, target, order, sharp, average):
    """IV, equations 1–10."""
    steps = range(max(target - 1 - order, 0), target - 1)
    if sharp:
        return x[target - 1] * (1 + average([(y[i + 1] - y[i]) / y[i] for i in steps]))
    return x[target - 1] / (1 - average([(y[i + 1] - y[i]) / y[i + 1] for i in steps]))


def first_least(candidates):
    least = min(total for total, _ in candidates)
    return next(pair for pair in candidates if pair[0] <= least * (1 + 1e-12))


def twin(x, y, top_order=None, length=None):
    """IV, equations 11–29."""
    n = len(x)
    top_order, length = top_order or n // 2, length or (n - 1) // 2
    return best_of(x, y, range(1, top_order + 1), range(n - length, n + 1), (mean, median))


def best_of(x, y, orders, targets, averages):
    x, y, families = list(x), list(y), []
    for sharp in (True, False):
        candidates = [
            [estimate(x, y, target, order, sharp, average) for target in targets]
            for average in averages
            for order in orders
        ]
        families.append(
            [
                first_least([(sum(map(loss, each[:-1], x[targets[0] :])), each[-1]) for each in candidates])
                for loss in CRITERIA
            ]
        )
    families.append([first_least(pair) for pair in zip(*families, strict=True)])
    return np.array([forecast for family in families for _, forecast in family])


def twin_year(x, y, powers):
    """IV, equations 32–34 and 44: (seasons, 24)."""
    f = len(powers)
    mapped = [sum(y[(s + k) % f :: f] ** powers[k] for k in range(f)) for s in range(f)]
    return np.array([twin(x[s::f], mapped[s]) for s in range(f)])


def run(values, origins, season_length=1, driver=None, horizon=None, window=None, peek=None, **chosen):
    related = {} if driver is None else {"y": History(driver, season_length)}
    family = Family(driver=None if driver is None else "y", **chosen)
    history = History(values, season_length, related=related)
    return family.backtest(history, np.array(origins), horizon or season_length, window, peek)


def walk(seed, size):
    return 100 * np.exp(np.random.default_rng(seed).normal(0, 0.1, size).cumsum())


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-10)


@settings(derandomize=True, database=None, deadline=None, max_examples=15)
@given(st.integers(0, 10**6), st.integers(3, 15), st.floats(0.05, 1), st.none() | st.integers(2, 9))
def test_every_origin_with_a_driver_a_power_and_a_window(seed, size, power, window):
    x, y, origins = walk(seed, size), walk(seed + 1, size), range(2, size + 1)
    cut = [slice(max(0, end - (window or end)), end) for end in origins]
    close(
        run(x, origins, driver=y, power=power, window=window)[:, 0], [twin(x[c], y[c] ** power) for c in cut]
    )


@pytest.mark.parametrize(("order", "length"), [(1, 1), (1, 10), (10, 1), (3, 4)])
def test_any_order_and_length(order, length):
    x = walk(3, 12)
    close(run(x, [12], order=order, length=length)[0, 0], twin(x, x, order, length))


def test_an_old_outlier_leaves_no_rounding_behind():
    x = walk(4, 24)
    x[3] *= 1e9
    close(run(x, range(2, 25))[-1, 0], twin(x, x))


@pytest.mark.parametrize("word", ["mean", "latest"])
@pytest.mark.parametrize("loss", ["sae", "sse"])
def test_optimised_powers(word, loss):
    """I, definitions 7–10: the optimal power of x3 is 1; after that it is the best so far."""
    x, grid = walk(5, 9), np.arange(11) / 10
    errors = np.array([[twin(x[:n], x[:n] ** power) - x[n] for n in range(2, 9)] for power in grid])
    totals = (np.abs(errors) ** (1 if loss == "sae" else 2)).cumsum(axis=1)
    optimal = np.vstack([np.ones(24), grid[totals.argmin(axis=0)][1:]])
    found = run(x, range(2, 10), power=word, loss=loss)[:, 0]
    close(found[0], twin(x[:2], x[:2]))
    for n in range(3, 10):
        powers = optimal[: n - 2].mean(axis=0) if word == "mean" else optimal[n - 3]
        by_power = {power: twin(x[:n], x[:n] ** power) for power in set(powers)}
        close(found[n - 2], [by_power[power][model] for model, power in enumerate(powers)])


@pytest.mark.parametrize("hindsight", [False, True])
@pytest.mark.parametrize("loss", ["sae", "sse"])
def test_stochastic_search(hindsight, loss):
    """IV, definition 7."""
    x, origins = walk(6, 21), [6, 9, 12, 15, 18]
    draws = np.random.default_rng(11).random((6, 3))
    tried = {n: np.array([twin_year(x[:n], x[:n], draw) for draw in draws]) for n in origins}
    peek = x[6:].reshape(-1, 3) if hindsight else None
    found = run(x, origins, 3, draws=6, seed=11, loss=loss, peek=peek)
    close(found[0], twin_year(x[:6], x[:6], (1, 1, 1)))
    for row, n in enumerate(origins[1:], 1):
        judged = n if hindsight else n - 3
        errors = np.abs(tried[judged] - x[judged : judged + 3, None]) ** (1 if loss == "sae" else 2)
        close(found[row], tried[n][errors.sum(axis=1).argmin(axis=0), :, np.arange(24)].T)


def test_without_the_mapping_each_season_drives_itself():
    x = walk(7, 15)
    close(run(x, [15], 3, power="none")[0], [twin(x[s::3], x[s::3]) for s in range(3)])


def test_an_unfinished_first_year_is_left_out():
    x = walk(8, 14)
    close(run(x, [14], 3, power=(0.2, 0.5, 1.0))[0], twin_year(x[2:], x[2:], (0.2, 0.5, 1.0)))


def test_a_long_horizon_feeds_forecasts_back():
    x, powers = walk(9, 12), (0.2, 0.5, 1.0)
    first, found = twin_year(x, x, powers), run(x, [12], 3, power=powers, horizon=5)[0]
    for model in (0, 9, 23):
        longer = np.append(x, first[:, model])
        close(found[:, model], [*first[:, model], *twin_year(longer, longer, powers)[:2, model]])


@pytest.mark.parametrize("bad", [0.0, -5.0])
def test_undefined_rates_give_nan_only_while_they_are_in_the_window(bad):
    x = walk(10, 12)
    x[4] = bad
    undefined = np.isnan(run(x, range(4, 13), window=4)[:, 0]).all(axis=1)
    assert undefined.tolist() == [False, True, True, True, True, False, False, False, False]


def twin_plus_one(x, y, averages=(mean, median)):
    """Orders to ⌈n/2⌉ over ⌊n/2⌋ errors, each from the rates that there are; after three, order 2."""
    n = len(x)
    orders, targets = [2] if n == 3 else range(1, (n + 1) // 2 + 1), range(max(n - n // 2, 2), n + 1)
    return best_of(x, y, orders, targets, averages)


@settings(derandomize=True, database=None, deadline=None, max_examples=15)
@given(st.integers(0, 10**6), st.integers(3, 15), st.none() | st.integers(2, 9))
def test_the_reading_n_plus_one_at_every_origin(seed, size, window):
    x, y, origins = walk(seed, size), walk(seed + 1, size), range(2, size + 1)
    cut = [slice(max(0, end - (window or end)), end) for end in origins]
    found = run(x, origins, driver=y, window=window, reading="n+1")
    close(found[:, 0], [twin_plus_one(x[c], y[c]) for c in cut])


@pytest.mark.parametrize("average", [mean, median])
def test_one_average_alone(average):
    """I, definitions 1 and 2."""
    x = walk(12, 14)
    close(run(x, [14], average=average.__name__)[0, 0], best_of(x, x, range(1, 8), range(8, 15), [average]))


def test_medians_among_many_equal_rates():
    x = np.random.default_rng(13).choice([100.0, 110.0, 121.0], 40) * 1.001 ** np.arange(40)
    y = np.random.default_rng(14).choice([4.0, 5.0, 8.0], 40)
    close(run(x, range(30, 41), driver=y, power=0.1)[-1, 0], twin(x, y**0.1))
