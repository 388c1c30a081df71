"""The readings of the seasonal search, against `forecast backtest` and a slow twin."""

import numpy as np
import pytest

from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.series import Dataset
from kahouadji_cli.studies.kahouadji.readings import AS_DEFINED, PLUS_ONE, SHOWN
from kahouadji_cli.studies.kahouadji.seasonal import power_search


@pytest.mark.parametrize("rule", [power_search.AS_DEFINED, power_search.HINDSIGHT])
@pytest.mark.parametrize(("word", "reading"), [(None, AS_DEFINED), ("n+1", PLUS_ONE)])
def test_the_tables_are_what_backtest_gives(paper_series, rule, word, reading):
    series = paper_series["X3"]
    run_options = RunOptions("k24", draws=50, seed=3, reading=word, hindsight=rule == power_search.HINDSIGHT)
    (outcome,) = outcomes(make_plan(Dataset((series,)), run_options), jobs=1)
    ours = power_search.search(series.values.reshape(-1, 3), 50, 3, reading).forecasts(rule)
    assert ours == pytest.approx(outcome.forecasts.values, rel=1e-12)


def slow_plus_one(values, driver):
    """♯7 and ♭8 from a history of n values: orders to ⌈n/2⌉ over ⌊n/2⌋ errors, with what rates there are."""
    count, growth = len(values), driver[1:] / driver[:-1]

    def estimate(target, order, average, sign):
        return values[target - 1] * average(growth[max(target - 1 - order, 0) : target - 1] ** sign) ** sign

    def best(sign, exponent):
        orders = [2] if count == 3 else range(1, (count + 1) // 2 + 1)
        targets = range(max(count - count // 2, 2), count)
        choice = min(
            ((order, average, sign) for average in (np.mean, np.median) for order in orders),
            key=lambda each: round(sum(abs(estimate(t, *each) - values[t]) ** exponent for t in targets), 7),
        )
        return estimate(count, *choice)

    return [best(1, 2), best(-1, 1)]


def test_plus_one_equals_its_slow_twin(paper_series):
    years, powers = paper_series["X6"].values.reshape(-1, 3), np.array([0.2, 0.9, 0.5])
    ours = power_search.forecast_years(years, powers[np.newaxis], PLUS_ONE)[0]
    for season in range(3):
        driver = (np.roll(years, -season, axis=1) ** powers).sum(axis=1)
        slow = [slow_plus_one(years[:count, season], driver[:count]) for count in range(2, len(years))]
        assert ours[:, season][:, [6, 15]] == pytest.approx(np.array(slow), rel=1e-10)


@pytest.mark.parametrize("reading", SHOWN)
@pytest.mark.parametrize("rule", power_search.RULES)
def test_a_rule_sees_the_future_only_if_it_says_so(paper_series, rule, reading):
    years = paper_series["X1"].values.reshape(-1, 3)
    later = np.arange(len(years))[:, np.newaxis] >= 9
    before, *after = (
        power_search.search(years * np.where(later, factor, 1), 30, 0, reading).forecasts(rule)[:24]
        for factor in (1, 0.5, 2)
    )
    assert (before != np.array(after)).any() == power_search.RULES[rule].sees_future
