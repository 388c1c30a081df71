"""The expected values are those that the data were simulated from."""

import re

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.models.auto.covariates.kalman import ERROR_MODELS, filter_table


def long_table(**columns):
    """Each column is (series, years)."""
    series, years = next(iter(columns.values())).shape
    keys = {"store": np.repeat([f"s{each}" for each in range(series)], years)}
    keys["year"] = np.tile(1900 + np.arange(years), series)
    return pd.DataFrame(keys | {name: np.ravel(values) for name, values in columns.items()})


def open_ended(values, horizon=1):
    return np.where(np.arange(values.shape[1]) < values.shape[1] - horizon, values, np.nan)


def said_by(forecast, tmp_path, frame, *regressors):
    frame.to_csv(tmp_path / "data.csv", index=False)
    options = [word for name in regressors for word in ("--regressor", name)]
    return " ".join(forecast("predict", tmp_path / "data.csv", *options).stdout.split())


@pytest.mark.parametrize("index", range(len(ERROR_MODELS)))
def test_the_filter_equals_the_algebra_of_the_full_covariance_matrix(index):
    noise, of_level, of_slope, of_swing, slope_left, swing_left = ERROR_MODELS[index]
    times = np.arange(12)
    apart, before = np.abs(times - times[:, np.newaxis]), np.tri(12, k=-1)
    slopes = of_slope / (1 - slope_left**2) * slope_left**apart
    covariance = noise * np.eye(12) + of_swing / (1 - swing_left**2) * swing_left**apart
    covariance += before @ (slopes + of_level * np.eye(12)) @ before.T
    # The unknown first level drops out of the changes since the first value.
    seen, ahead = [2, 3, 4, 6, 7, 9], [10, 11]
    changes = np.eye(12) - np.eye(12)[1]
    covariance = changes @ covariance @ changes.T
    table = np.random.default_rng(0).normal(size=(10, 2))
    past, crossed = covariance[np.ix_(seen, seen)], covariance[np.ix_(ahead, seen)]
    solved = np.linalg.solve(past, table[seen] - table[1])

    found = filter_table(table, np.isin(np.arange(10), [1, *seen]), 2)
    innovations = found.innovations[index]
    np.testing.assert_allclose(innovations.T @ innovations, (table[seen] - table[1]).T @ solved)
    np.testing.assert_allclose(found.log_determinants[index], np.linalg.slogdet(past)[1])
    np.testing.assert_allclose(found.forecasts[index], table[1] + crossed @ solved)
    left = covariance[np.ix_(ahead, ahead)] - crossed @ np.linalg.solve(past, crossed.T)
    np.testing.assert_allclose(found.variances[index], np.diag(left))


@pytest.fixture
def shop():
    """An elasticity of -2, and a promotion that adds half and usually comes with a lower price."""
    random = np.random.default_rng(0)
    promotion = (random.random((6, 44)) < 0.3) * 1
    price = 2 * np.exp(random.normal(0, 0.12, (6, 44)) - 0.15 * promotion)
    expected = 800 / price**2 * 1.5**promotion
    return price, promotion, expected, expected * np.exp(random.normal(0, 0.05, (6, 44)))


def test_regressors_are_fitted_jointly_and_in_logarithms(shop):
    price, promotion, expected, units = shop
    frame = long_table(units=open_ended(units, 4), price=price, promotion=promotion)
    found = kahouadji_cli.predict(frame, regressors=["price", "promotion"], level=[])
    assert found.auto.tolist() == pytest.approx(expected[:, -4:].ravel(), rel=0.05)


@pytest.mark.parametrize("model", ["auto", "auto(without=regression)"])
def test_a_regressor_that_explains_much_narrows_the_intervals(shop, model):
    price, promotion, _, units = shop
    frame = long_table(units=open_ended(units), price=price, promotion=promotion)
    plain = frame.dropna().drop(columns=["price", "promotion"])
    widths = [
        (each[f"{model}-hi-80"] - each[f"{model}-lo-80"]).mean()
        for each in (
            kahouadji_cli.predict(frame, model, regressors=["price", "promotion"]),
            kahouadji_cli.predict(plain, model),
        )
    ]
    assert widths[0] < 0.6 * widths[1]


def test_the_intervals_cover_their_share(shop):
    price, promotion, _, units = shop
    frame = long_table(units=units, price=price, promotion=promotion)
    found = kahouadji_cli.backtest(
        frame, "auto", regressors=["price", "promotion"], initial=20, horizon=8, step=8, level=[80]
    )
    # 144 forecasts: the standard error is over three points.
    assert 0.72 < found.y.between(found["auto-lo-80"], found["auto-hi-80"]).mean() < 0.9


def test_a_store_that_never_had_a_promotion_learns_its_effect_from_the_others(shop):
    price, promotion, _, units = shop
    units[0], promotion[0] = units[0] / 1.5 ** promotion[0], np.arange(44) == 43
    frame = long_table(units=open_ended(units), price=price, promotion=promotion)
    shared, alone = (
        kahouadji_cli.predict(frame, model, regressors=["price", "promotion"], level=[])[model][0]
        for model in ("auto", "auto(pool=no)")
    )
    usual = 800 / price[0, -1] ** 2
    assert [shared, alone] == pytest.approx([1.5 * usual, usual], rel=0.06)


def test_a_bend_is_found_and_described(forecast, tmp_path):
    random = np.random.default_rng(0)
    heat = np.append(random.uniform(0, 40, 100), [2, 20, 38])[np.newaxis]
    demand = 1000 + 20 * np.abs(heat - 20) + random.normal(0, 10, heat.shape)
    frame = long_table(demand=open_ended(demand, 3), heat=heat).drop(columns="store")
    found = kahouadji_cli.predict(frame, regressors="heat", level=[])
    assert found.auto.tolist() == pytest.approx([1360, 1000, 1360], rel=0.05)  # No knot is at the tip.
    assert re.search(
        r"lowest where heat is about (1[89]|2[012])\b", said_by(forecast, tmp_path, frame, "heat")
    )


def test_predict_says_what_each_regressor_does_in_its_units(forecast, tmp_path):
    random = np.random.default_rng(0)
    rain, fair = random.uniform(0, 9, (1, 29)), (random.random((1, 29)) < 0.4) * 1
    sales = open_ended(1000 - 30 * rain + 200 * fair + random.normal(0, 1, (1, 29)))
    frame = long_table(sales=sales, rain=rain, fair=fair, moon=random.random((1, 29))).drop(columns="store")
    said = said_by(forecast, tmp_path, frame, "rain", "fair", "moon")
    assert "each 1 more of rain makes the series about 30 lower" in said
    assert "A period with fair is about 200 higher" in said
    assert "moon has made little difference" in said


@pytest.mark.parametrize("is_shared", [False, True])
def test_a_useless_regressor_costs_under_two_percent(is_shared):
    """The series are short and move together, so that a trending regressor can look like their cause."""
    random, errors = np.random.default_rng(0), np.zeros(2)
    for _ in range(6):
        growth = random.normal(0.01, 0.03, (12, 10)) + random.normal(0, 0.03, 10)
        index = 100 * np.exp(random.normal(0.02, 0.05, (1 if is_shared else 12, 10)).cumsum(axis=1))
        frame = long_table(
            students=1000 * np.exp(growth.cumsum(axis=1)), cpi=np.broadcast_to(index, (12, 10))
        )
        given, plain = (
            kahouadji_cli.backtest(table, "auto", initial=6, step=2, horizon=2, **options)
            for table, options in ((frame, {"regressors": "cpi"}), (frame.drop(columns="cpi"), {}))
        )
        errors += [(each.y - each.auto).abs().sum() for each in (given, plain)]
    assert errors[0] < 1.02 * errors[1]


def test_no_later_value_and_no_choice_of_series_changes_a_forecast(shop):
    price, promotion, _, units = shop
    options = {"regressors": ["price", "promotion"], "initial": 36, "horizon": 4, "step": 4}
    later = np.arange(44) >= 36
    first = kahouadji_cli.backtest(
        long_table(units=units, price=price, promotion=promotion), "auto", **options
    )
    altered = long_table(
        units=units * (1 + later), price=price * (1 + (np.arange(44) >= 40)), promotion=promotion
    )
    second = kahouadji_cli.backtest(altered, "auto", series="s2 / units", **options)
    assert second.auto[:4].tolist() == first.query("unique_id == 's2 / units'").auto[:4].tolist()


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_only_rescale(shop, unit):
    price, promotion, _, units = shop
    plain, scaled = (
        kahouadji_cli.predict(
            long_table(units=open_ended(units) * each, price=price / each, promotion=promotion),
            regressors=["price", "promotion"],
        ).auto
        for each in (1, unit)
    )
    np.testing.assert_allclose(scaled / unit, plain, rtol=1e-6)


def test_a_total_follows_its_parts_and_their_errors_partly_cancel(shop):
    price, promotion, _, units = shop
    frame = long_table(units=open_ended(units), price=price, promotion=promotion)
    alone, summed = (
        kahouadji_cli.predict(frame, regressors=["price", "promotion"], subtotals=each)
        for each in (False, True)
    )
    assert summed.auto.tolist() == pytest.approx([*alone.auto, alone.auto.sum()])
    *parts, total = summed["auto-hi-80"] - summed["auto-lo-80"]
    # The simulated errors are independent, and so add in squares.
    assert 1 <= total / np.hypot.reduce(parts) < 1.3


def test_a_term_in_which_a_series_never_runs_stays_at_zero():
    admits = np.random.default_rng(0).uniform(200, 400, 27)
    terms = [f"{term} {year}" for year in range(2015, 2024) for term in ("Spring", "Summer", "Fall")]
    new = np.where(np.arange(27) < 24, admits * np.resize([0.4, 0, 0.5], 27), np.nan)
    found = kahouadji_cli.predict(
        pd.DataFrame({"term": terms, "admits": admits, "new": new}), regressors="admits"
    )
    assert found.auto[1] == 0
    assert found.auto.tolist() == pytest.approx(admits[-3:] * [0.4, 0, 0.5], rel=0.1)
