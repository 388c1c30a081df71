"""Noisy, small and occasional counts, and series unlike their file. Expected values are those simulated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli
from kahouadji_cli.models.auto.refining.sizes import SizeClasses
from kahouadji_cli.models.auto.running import latest_seen, running_mean


def over_naive(table, model="auto"):
    errors = table[[model, "snaive"]].sub(table.y, axis=0).abs().groupby(table.unique_id).sum()
    return np.exp(np.log(errors[model] / errors.snaive).mean())


def named(values):
    return {f"s{index}": row for index, row in enumerate(values)}


def by_term(columns):
    """Fall and spring, from Fall 2010."""
    return pd.DataFrame(
        (name, f"{'Spring' if term % 2 else 'Fall'} {2010 + (term + 1) // 2}", value)
        for name, values in columns.items()
        for term, value in enumerate(values)
    ).set_axis(["unique_id", "ds", "y"], axis=1)


def test_running_statistics_equal_a_hand_calculation():
    values = np.array([[2, 10, np.nan, 20, 8, np.nan]])
    assert_allclose(latest_seen(values, 2), [[2, 10, 2, 20, 8, 20]])
    assert_allclose(running_mean(values, 0.5, 2), [[2, 10, 2, 25 / 1.5, 8.5 / 1.25, 25 / 1.5]])


def test_a_series_learns_from_those_of_its_size():
    sizes, truths = np.repeat([5.0, 5000.0], 50), np.repeat([-0.5, 0.5], 50)
    learnt = SizeClasses(np.log(sizes), 1.2).mean(10 * truths, np.full(100, 10.0), 0, 1)
    assert_allclose(learnt, truths, atol=0.02)


def test_poisson_counts_are_drawn_towards_their_level(long_frame):
    generator = np.random.default_rng(0)
    counts = generator.poisson(generator.uniform(2, 30, (60, 1)), (60, 14))
    old = "auto(without=shrinking)"
    table = kahouadji_cli.backtest(long_frame(named(counts)), ["auto", old, "snaive"], initial=9, level=[80])
    # Knowing each mean would give 1/√2.
    assert over_naive(table) < min(0.85, over_naive(table, old))
    # Whole numbers fall on or beside a bound, so the coverage of small counts is coarse.
    assert 0.75 < table.y.between(table["auto-lo-80"], table["auto-hi-80"]).mean() < 0.88


def test_a_course_with_many_gaps_keeps_its_level(walks, long_frame):
    columns = walks(8, 16) | {"rare": np.array([30, np.nan, 18, *[np.nan] * 12, 22])}
    table = kahouadji_cli.backtest(long_frame(columns), "auto", series="rare", initial=15)
    assert 18 <= table.auto.item() <= 30


@pytest.mark.parametrize("neighbours", [0, 6])
@pytest.mark.parametrize("pattern", [(0, 1), (0, 1, 0, 0), (1, 1, 0, 0), (0, 0, 1, 0)], ids=str)
def test_a_timetable_is_learnt(pattern, neighbours, walks):
    runs = np.resize(pattern, 20)
    sizes = np.random.default_rng(1).poisson(30, 16)
    frame = by_term(walks(neighbours, 16) | {"course": runs[:16] * sizes})
    ahead, on = kahouadji_cli.predict(frame, series="course", horizon=4), runs[16:] == 1
    assert (ahead.auto[~on] == 0).all() and (ahead["auto-hi-95"][~on] == 0).all()
    assert ahead.auto[on].between(22, 38).all() and (ahead["auto-lo-80"][on] > 10).all()


def test_a_course_that_seldom_runs_gets_its_expected_count(forecast):
    values = 30 * np.isin(np.arange(24), [0, 3, 9, 10, 14, 19, 21])
    by_term({"course": values}).to_csv("rare.csv", index=False)
    ahead = kahouadji_cli.predict("rare.csv", horizon=4)
    assert 0.5 < ahead.auto.mean() / values.mean() < 1.5
    assert "expected count" in forecast("predict", "rare.csv").stdout


def test_a_flat_series_among_growing_ones_follows_its_own_record(inputs):
    table = kahouadji_cli.backtest(inputs / "cases/odd-one-out.csv", "auto,snaive", initial=8, horizon=3)
    assert over_naive(table[table.unique_id == "odd"]) < 1
    assert over_naive(table[table.unique_id != "odd"]) < 0.25


@pytest.mark.parametrize("factor", [0.75, 1.2])
def test_a_passing_shock_to_every_series_is_no_trend(factor, walks, long_frame):
    values = np.array(list(walks(30, 16).values()))
    values[:, 12] *= factor
    old = "auto(without=shocks)"
    table = kahouadji_cli.backtest(long_frame(named(values.round())), ["auto", old, "snaive"], initial=13)
    assert over_naive(table) < 1 < over_naive(table, old)


def test_a_file_that_stops_growing_has_had_no_shock(long_frame):
    growths = np.random.default_rng(3).normal(np.where(np.arange(16) < 12, 0.07, 0), 0.01, (20, 16))
    values = (1000 * np.exp(growths.cumsum(axis=1))).round()
    ahead = kahouadji_cli.predict(long_frame(named(values)), horizon=1)
    assert ahead.auto.sum() / values[:, -1].sum() == pytest.approx(1, abs=0.025)


def test_the_parts_of_a_total_are_not_tilted(long_frame):
    counts = np.random.default_rng(2).poisson(6, (200, 12))
    total = kahouadji_cli.predict(long_frame(named(counts)), add_total=True, series="Total")
    # The mean of the last few years' totals has a standard error of about 20.
    assert total.auto.iloc[0] == pytest.approx(1200, abs=50)
