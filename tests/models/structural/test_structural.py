from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.models.base import History
from kahouadji_cli.models.structural.model import Structural
from kahouadji_cli.reading.source import read_source

AIRLINE = read_source("airline").series[0].values


def forecast(values, season_length=1, horizon=4, **more):
    return Structural().forecast(History(np.array(values, dtype=float), season_length, **more), horizon)


def test_neiu_targets_against_the_holt_winters_of_r():
    neiu = read_source("neiu")
    baselines = pd.read_csv(Path(__file__).parents[2] / "data" / "r_baselines.csv")
    by_name = {series.name: series for series in neiu.series}
    ratios, inside = [], {80: [], 95: []}
    for alias, name in neiu.aliases.items():
        rows = baselines[baselines.series == alias]
        subject = Subject(by_name[name], by_name, neiu.structure)
        predictions = [Structural().forecast(subject.history(origin), 3) for origin in rows.train_n.unique()]
        means = np.concatenate([prediction.mean for prediction in predictions])
        ratios.append(abs(means - rows.actual).sum() / abs(rows.hw - rows.actual).sum())
        for level, hits in inside.items():
            hits.extend(rows.actual.between(*np.hstack([each.bounds(level) for each in predictions])))
    assert len(ratios) == 18
    assert np.exp(np.log(ratios).mean()) <= 0.88
    assert sum(ratio < 1 for ratio in ratios) >= 16
    assert np.mean(inside[80]) == pytest.approx(0.80, abs=0.05)
    assert np.mean(inside[95]) == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize("constant", [0.0, -3.5, 1e-6, 0.1, 1e12])
@pytest.mark.parametrize("length", [1, 2, 30])
def test_a_constant_is_forecast_exactly(constant, length):
    prediction = forecast([constant] * length, 12)
    assert prediction.mean.tolist() == [constant] * 4
    assert (prediction.bounds is None) == (length == 1)


@pytest.mark.parametrize("unit", [1e-8, 0.3, 1e10])
@pytest.mark.parametrize("values", [AIRLINE[:50], AIRLINE[:50] - 104, AIRLINE[:50] - 150])
def test_a_change_of_units_only_rescales(values, unit):
    plain, scaled = forecast(values, 12), forecast(values * unit, 12)
    assert_allclose(scaled.mean / unit, plain.mean, rtol=1e-9)
    assert_allclose(np.divide(scaled.bounds(95), unit), plain.bounds(95), rtol=1e-9)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    st.lists(
        st.sampled_from([0.0, 1.0, 1e-6, 1e12]) | st.floats(0, 1e6) | st.integers(-2, 9),
        min_size=2,
        max_size=30,
    ),
    st.sampled_from([1, 2, 3, 7, 12, 52]),
)
def test_any_series_gets_finite_nested_intervals(values, season_length):
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        prediction = forecast(values, season_length, 15)
        (low95, high95), (low80, high80) = prediction.bounds(95), prediction.bounds(80)
    ladder = np.array([low95, low80, prediction.mean, high80, high95])
    assert np.isfinite(ladder).all()
    assert (np.diff(ladder, axis=0) >= -1e-9 * np.abs(ladder).max()).all()
    assert min(values) < 0 or low95.min() >= 0


@pytest.mark.parametrize("year", [[90, 60, 30], [90, 60, 0], [5, -1, 2, 0, 0, 7, 3]])
def test_a_repeating_year_is_continued_from_its_middle(year):
    values = np.resize(year, 4 * len(year) + 5)
    assert_allclose(forecast(values[:-4], len(year)).mean, values[-4:], atol=1e-3 * max(year))


@pytest.mark.parametrize("season_length", [4, 52, 365])
def test_seasons_that_grow_with_the_level_are_followed(season_length):
    years = np.arange(5 * season_length) / season_length
    truth = 100 * np.exp(0.1 * years + 0.8 * np.sin(2 * np.pi * years))
    noisy = truth * np.random.default_rng(1).lognormal(0, 0.01, len(truth))
    prediction = forecast(noisy[:-season_length], season_length, season_length)
    # Seasonal naive is 10% low.
    assert np.abs(prediction.mean / truth[-season_length:] - 1).mean() < 0.04
    assert "100% on logarithms" in prediction.detail


def test_what_fills_a_gap_is_not_taken_for_data():
    missing = np.isin(np.arange(60), [0, 30, 59])
    filled = [forecast(np.where(missing, filler, AIRLINE[:60]), 12, missing=missing) for filler in (1, 999)]
    assert filled[0].mean.tolist() == filled[1].mean.tolist()
    assert_allclose(filled[0].mean, forecast(AIRLINE[:60], 12).mean, rtol=0.05)


def test_intermittent_demand_is_forecast_near_its_rate():
    demands = np.random.default_rng(2).poisson(0.5, (20, 60))
    assert np.mean([forecast(demand, 7, 7).mean for demand in demands]) == pytest.approx(0.5, abs=0.1)


def test_one_value_near_zero_does_not_explode_the_interval():
    assert forecast([100, 101, 99, 1e-9, 102, 101, 100]).bounds(95)[1].max() < 2000


def test_the_interval_reaches_a_straight_lines_continuation():
    lower, upper = forecast(np.arange(10, 40), horizon=6).bounds(80)
    assert (lower <= np.arange(40, 46)).all()
    assert (np.arange(40, 46) <= upper).all()


def test_changing_a_forecast_does_not_change_the_next():
    first = forecast(AIRLINE, 12)
    kept = first.mean.copy()
    first.mean[:] = 0
    assert forecast(AIRLINE, 12).mean.tolist() == kept.tolist()
