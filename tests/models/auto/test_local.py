"""One series. Expected values are those that the series were built from."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from kahouadji_cli.models.auto.model import Auto
from kahouadji_cli.models.base import History
from kahouadji_cli.reading.source import read_source

AIRLINE = read_source("airline").series[0].values
VALUES = st.sampled_from([0.0, 1.0, 1e-6, 1e12]) | st.floats(0, 1e6) | st.integers(-2, 9)


def by_auto(values, season_length=1, horizon=4, **more):
    return Auto().forecast(History(np.array(values, dtype=float), season_length, **more), horizon)


def width(prediction):
    lower, upper = prediction.bounds(80)
    return upper - lower


def noisy(truth, share=0.01, seed=0):
    return truth * np.random.default_rng(seed).lognormal(0, share, len(truth))


@pytest.mark.parametrize("constant", [0.0, -3.5, 0.1, 1e12])
def test_a_constant_is_forecast_exactly(constant):
    assert by_auto([constant] * 9, 4).mean.tolist() == [constant] * 4


@pytest.mark.parametrize("unit", [1e-8, 1e10])
@pytest.mark.parametrize("season_length", [1, 4, 12])
@pytest.mark.parametrize("less", [0, 104, 150])
def test_a_change_of_units_only_rescales(unit, season_length, less):
    plain, scaled = (by_auto((AIRLINE[:50] - less) * each, season_length) for each in (1, unit))
    assert_allclose(scaled.mean / unit, plain.mean, rtol=1e-7)
    assert_allclose(np.divide(scaled.bounds(95), unit), plain.bounds(95), rtol=1e-7)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    st.lists(VALUES, min_size=2, max_size=20) | st.lists(VALUES, min_size=31, max_size=45),
    st.sampled_from([(1, None), (2, None), (3, None), (7, None), (12, None), (1, 2), (2, 5), (4, 12)]),
)
def test_any_series_gets_finite_nested_intervals(values, seasons):
    with np.errstate(all="ignore"):
        prediction = by_auto(values, seasons[0], 15, second_season=seasons[1])
    (low95, high95), (low80, high80) = prediction.bounds(95), prediction.bounds(80)
    ladder = np.array([low95, low80, prediction.mean, high80, high95])
    assert np.isfinite(ladder).all()
    assert (np.diff(ladder, axis=0) >= -1e-9 * np.abs(ladder).max()).all()
    assert min(values) < 0 or low95.min() >= 0


@pytest.mark.parametrize("season_length", [4, 12, 52])
def test_seasons_that_grow_with_the_level_are_followed(season_length):
    years = np.arange(5 * season_length) / season_length
    truth = 100 * np.exp(0.1 * years + 0.8 * np.sin(2 * np.pi * years))
    prediction = by_auto(noisy(truth)[:-season_length], season_length, season_length)
    # Seasonal naive is 10% low.
    assert np.abs(prediction.mean / truth[-season_length:] - 1).mean() < 0.04


def test_what_fills_a_gap_is_not_taken_for_data():
    missing = np.isin(np.arange(60), [0, 30, 57, 59])
    filled = [by_auto(np.where(missing, filler, AIRLINE[:60]), 12, missing=missing) for filler in (1, 999)]
    assert filled[0].mean.tolist() == filled[1].mean.tolist()
    assert_allclose(filled[0].mean, by_auto(AIRLINE[:60], 12).mean, rtol=0.05)


@pytest.mark.parametrize(
    ("year", "shock", "factor"),
    [
        ([1], slice(8, 9), 1.6),
        ([1], slice(12, 14), 0.7),
        ([1, 0.9, 0.3], slice(24, 28), 0.6),
        (1 + 0.4 * np.sin(np.arange(12) / 2), slice(150, 155), 0),
        (1 + 0.4 * np.sin(np.arange(12) / 2), slice(183, 186), 0.1),
    ],
)
def test_an_old_shock_moves_neither_forecast_nor_interval(year, shock, factor):
    calm = noisy(1000 * np.tile(year, 16))
    shocked = calm.copy()
    shocked[shock] *= factor
    without, despite = (by_auto(each, len(year), len(year)) for each in (calm, shocked))
    # The periods set aside took their noise of 1% with them.
    assert_allclose(despite.mean, without.mean, rtol=0.01)
    assert_allclose(width(despite), width(without), rtol=0.35)


@pytest.mark.parametrize(
    ("year", "since"), [([1], 1), ([1], 2), ([1], 6), ([1, 0.9, 0.3], 2), ([1, 0.9, 0.3], 7)]
)
@pytest.mark.parametrize("factor", [0.6, 1.5])
def test_a_shift_of_level_is_followed_and_is_no_trend(year, since, factor):
    values = noisy(1000 * np.tile(year, 14))
    values[-since:] *= factor
    assert_allclose(
        by_auto(values, len(year), 3 * len(year)).mean, 1000 * factor * np.tile(year, 3), rtol=0.03
    )


@pytest.mark.parametrize("season_length", [1, 3, 12])
def test_a_closed_programme_does_not_revive(season_length):
    values = np.append(noisy(np.full(8 * season_length, 200), 0.1), np.zeros(season_length + 1))
    prediction = by_auto(values, season_length, 3 * season_length)
    assert not prediction.mean.any()
    assert not np.any(prediction.bounds(95))


def test_intermittent_demand_is_forecast_near_its_rate():
    demands = np.random.default_rng(2).poisson(0.5, (20, 60))
    assert np.mean([by_auto(demand, 7, 7).mean for demand in demands]) == pytest.approx(0.5, abs=0.1)


def test_small_counts_get_sensible_bounds():
    counts = np.random.default_rng(3).poisson(3, (60, 13))
    lower, upper = np.hstack([by_auto(each[:-1], horizon=1).bounds(80) for each in counts])
    assert lower.min() >= 0
    # Nine in ten of Poisson(3) are at most 5. Sixty draws put 80% within 12 points.
    assert 4 < np.median(upper) < 8
    assert 0.68 <= np.mean((lower <= counts[:, -1]) & (counts[:, -1] <= upper)) <= 0.92


def test_hours_follow_the_week():
    hours = np.arange(24 * 31)
    truth = 500 * (1.5 + np.sin(2 * np.pi * hours / 24)) * np.where(hours // 24 % 7 < 2, 0.4, 1)
    prediction = by_auto(noisy(truth, 0.03)[: 24 * 28], 24, 72)
    # The same as yesterday is 150% too high on the two quiet days.
    assert np.abs(prediction.mean / truth[24 * 28 :] - 1).mean() < 0.04


def test_days_follow_the_year():
    days = np.arange(1200)
    truth = 1000 * np.exp(0.3 * np.sin(6 * np.pi * days / 365) + 0.2 * (days % 7 > 4))
    assert np.abs(by_auto(noisy(truth, 0.03)[:1110], 7, 90).mean / truth[1110:] - 1).mean() < 0.03


def test_a_stated_second_season_is_used(forecast, tmp_path):
    periods = np.arange(220)
    truth = 100 + 10 * (periods % 4) + 50 * (periods % 20 < 4)
    (tmp_path / "a.csv").write_text("\n".join(["y", *map(str, noisy(truth)[:200])]))
    rows = forecast("predict", "a.csv", "--period", "4,20", "--horizon", 20, "--format", "csv").rows()
    assert_allclose([float(row["auto"]) for row in rows], truth[200:], rtol=0.03)
    assert "second season is not used" in forecast("predict", "a.csv", "--period", "4,120").stderr
