"""Peers' objects against their own cross-validation, on the same origins. `.ci/peers` installs the peers."""

import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli
from kahouadji_cli import InputError

PROTOCOL = {"initial": 36, "step": 4, "horizon": 4, "jobs": 1}
WINDOWS = {"h": 4, "step_size": 4, "n_windows": 3}
ROW = ["unique_id", "ds", "cutoff"]


def peer(name):
    return pytest.importorskip(name, reason=f"needs {name}: run .ci/peers")


@pytest.fixture
def sales():
    """Three shops over 48 months, each with its own price."""
    rng, months = np.random.default_rng(0), pd.date_range("2019-01-01", periods=48, freq="MS")
    frames = []
    for shop in range(3):
        price = rng.uniform(2, 4, 48).round(2)
        y = (
            100 * (shop + 1)
            + 10 * np.sin(np.arange(48) * np.pi / 6)
            - 9 * price
            + rng.normal(size=48).cumsum()
        )
        frames.append(pd.DataFrame({"unique_id": f"shop{shop}", "ds": months, "y": y, "price": price}))
    return pd.concat(frames, ignore_index=True)


def assert_same(ours, theirs, columns):
    both = ours.merge(theirs, on=ROW, suffixes=("", " theirs"), validate="1:1")
    assert len(both) == len(ours) == len(theirs)
    assert not any(count for counts in ours.attrs["failures"].values() for count in counts.values())
    for column in columns:
        assert_allclose(both[column], both[f"{column} theirs"], rtol=1e-9)


def test_statsforecast_with_its_own_intervals(sales):
    library, models = peer("statsforecast"), peer("statsforecast.models")
    conformal = peer("statsforecast.utils").ConformalIntervals(n_windows=4, h=4)
    given = [models.AutoETS(12, model="AZN"), models.Theta(12), models.ADIDA(prediction_intervals=conformal)]
    data = sales.drop(columns="price")
    theirs = library.StatsForecast(given, "MS").cross_validation(df=data, level=[80], **WINDOWS)
    ours = kahouadji_cli.backtest(
        data, {"AutoETS": given[0], "t": given[1], "a": given[2]}, level=80, **PROTOCOL
    )
    theirs.columns = [name.replace("Theta", "t").replace("ADIDA", "a") for name in theirs.columns]
    assert_same(
        ours, theirs, [name + end for name in ("AutoETS", "t", "a") for end in ("", "-lo-80", "-hi-80")]
    )


def test_a_class_is_given_the_season_length(sales):
    table = kahouadji_cli.backtest(sales, [peer("statsforecast.models").SeasonalNaive, "snaive"], **PROTOCOL)
    assert table.SeasonalNaive.equals(table.snaive)


def test_a_model_without_intervals_gets_them_from_its_errors(sales):
    model = peer("statsforecast.models").WindowAverage(3)
    table = kahouadji_cli.predict(sales.drop(columns="price"), model, horizon=1, level=80)
    assert_allclose(table.WindowAverage, sales.groupby("unique_id").y.apply(lambda y: y.tail(3).mean()))
    assert (table["WindowAverage-lo-80"] < table.WindowAverage).all()


def test_statsforecast_with_regressors_and_under_its_own_name(sales):
    library, model = peer("statsforecast"), peer("statsforecast.models").AutoRegressive(1)
    theirs = library.StatsForecast([model], "MS").cross_validation(df=sales, **WINDOWS)
    assert_same(
        kahouadji_cli.backtest(sales, model, regressors="price", **PROTOCOL), theirs, ["AutoRegressive"]
    )


def test_objects_and_classes_in_a_file_take_settings(forecast, sales):
    peer("statsforecast")
    Path("mine.py").write_text("from statsforecast.models import WindowAverage\nmodel = WindowAverage(2)")
    sales.drop(columns="price").to_csv("sales.csv", index=False)
    models = "mine.py:model,mine.py:model(window_size=1|3),mine.py:WindowAverage(window_size=4)"
    row = forecast("predict", "sales.csv", "--models", models, "--format", "csv").rows()[0]
    names = ["model(window_size=1)", "model", "model(window_size=3)", "WindowAverage(window_size=4)"]
    assert_allclose([float(row[name]) for name in names], [sales.y[48 - n : 48].mean() for n in (1, 2, 3, 4)])
    said = forecast("predict", "sales.csv", "--models", "mine.py:model(size=3)", status=2).stderr
    assert "no model setting 'size'" in said


@pytest.mark.parametrize("kind", ["naive", "theta", "regression"])
def test_sktime(kind, sales):
    splitter = peer("sktime.split").ExpandingWindowSplitter([1, 2, 3, 4], initial_window=36, step_length=4)
    model = {
        "naive": lambda: peer("sktime.forecasting.naive").NaiveForecaster(sp=12),
        "theta": lambda: peer("sktime.forecasting.theta").ThetaForecaster(sp=12),
        "regression": lambda: peer("sktime.forecasting.compose").make_reduction(
            peer("sklearn.linear_model").LinearRegression(), window_length=2
        ),
    }[kind]()
    shop = sales[:48].set_index(pd.period_range("2019-01", periods=48, freq="M"))
    evaluate = peer("sktime.forecasting.model_evaluation").evaluate
    theirs = evaluate(model, splitter, shop.y, shop[["price"]], return_data=True, error_score="raise")
    ours = kahouadji_cli.backtest(
        sales, {"m": model}, series="shop0", regressors="price", level=80, **PROTOCOL
    )
    assert_allclose(ours.m, np.concatenate([each.to_numpy() for each in theirs.y_pred]), rtol=1e-9)
    assert not model.is_fitted
    if kind != "regression":
        bounds = model.clone().fit(shop.y[:36]).predict_interval([1, 2, 3, 4], coverage=0.8)
        assert_allclose(ours[["m-lo-80", "m-hi-80"]][:4], bounds, rtol=1e-9)


def test_mlforecast_with_a_regressor_date_features_and_several_models(sales):
    models = {
        "line": peer("sklearn.linear_model").LinearRegression(),
        "trees": peer("lightgbm").LGBMRegressor(n_estimators=20, min_child_samples=5, verbose=-1, n_jobs=1),
    }
    given = peer("mlforecast").MLForecast(models, "MS", lags=[1, 12], date_features=["month"])
    ours = kahouadji_cli.backtest(sales, given, regressors="price", **PROTOCOL)
    assert not hasattr(given, "models_")
    assert_same(ours, given.cross_validation(sales, static_features=[], **WINDOWS), models)


def test_mlforecast_on_a_counter_with_its_own_intervals(sales):
    intervals = peer("mlforecast.utils").PredictionIntervals(n_windows=3, h=4)
    given = peer("mlforecast").MLForecast(peer("sklearn.linear_model").Ridge(), 1, lags=[1, 2])
    given.prediction_intervals = intervals
    data = sales.drop(columns="price").assign(ds=np.tile(np.arange(1, 49), 3))
    ours = kahouadji_cli.backtest(data, given, level=80, **PROTOCOL)
    theirs = given.cross_validation(data, prediction_intervals=intervals, level=[80], **WINDOWS)
    assert_same(ours, theirs, ["Ridge", "Ridge-lo-80", "Ridge-hi-80"])


def test_mlforecast_with_gaps_a_closed_shop_and_the_wrong_frequency(sales, caplog):
    def failures(frequency):
        ridge = peer("sklearn.linear_model").Ridge()
        given = peer("mlforecast").MLForecast(ridge, frequency, lags=[1], date_features=["month"])
        table = kahouadji_cli.backtest(
            sales.drop([5, 35, *range(86, 96)]), given, regressors="price", **PROTOCOL
        )
        return [counts["Ridge"] for counts in table.attrs["failures"].values()]

    assert failures("MS") == failures("ME") == [0, 0, 0]
    assert failures("D") == [3, 1, 3] and "its freq, D, is not that of the data" in caplog.text


def test_polars_in_and_out(sales):
    polars = peer("polars")
    data = sales.drop(columns="price")
    expected = kahouadji_cli.backtest(data, "naive,snaive", **PROTOCOL)
    source = polars.from_pandas(data).with_columns(polars.col("ds").cast(polars.Date))
    table = kahouadji_cli.backtest(source.lazy(), "naive,snaive", **PROTOCOL)
    assert (table.ds == expected.ds).all() and table.naive.equals(expected.naive)
    scores = kahouadji_cli.score(polars.from_pandas(table), history=source)
    assert scores.sae.equals(kahouadji_cli.score(expected, history=data).sae)


class Drift:
    """statsforecast asks no more of a model than this method, so these tests need no peer."""

    def __init__(self, slope=1.0):
        self.slope, self.fits = slope, []

    def forecast(self, y, h, X=None, X_future=None, level=None, fitted=False):
        self.fits.append(len(y))
        return {"mean": y[-1] + self.slope * len(self.fits) * np.arange(1, h + 1)}


def test_each_fit_gets_a_clone():
    given = Drift(2)
    table = kahouadji_cli.backtest("alabama", [given, "naive"])
    assert (table.Drift == table.naive + 2).all() and not given.fits


def test_an_object_may_differ_from_a_built_in_model_by_its_capitals():
    table = kahouadji_cli.backtest("alabama", [{"Naive": Drift(2)}, "naive"])
    assert (table.Naive == table.naive + 2).all()
    with pytest.raises(InputError, match="which a built-in model or column has"):
        kahouadji_cli.backtest("alabama", {"naive": Drift(2)})


def test_objects_of_one_name_need_a_dict():
    with pytest.raises(InputError, match="Two different models are named Drift"):
        kahouadji_cli.backtest("alabama", [Drift(1), Drift(2)])
    table = kahouadji_cli.backtest("alabama", ["mean(up,down)", {"up": Drift(1), "down": Drift(-1)}, "naive"])
    assert list(table)[4:] == ["mean(up,down)", "up", "down", "naive"]
    assert table["mean(up,down)"].equals(table.naive)


def test_the_manuals_examples_that_need_the_libraries(forecast, root):
    for name in ("lightgbm", "mlforecast", "sktime", "statsforecast"):
        peer(name)
    page = (root / "docs/plug-ins.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"^# (\w+\.\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        Path(name).write_text(text)
    runpy.run_path("make_sales.py")
    commands = re.findall(r"^forecast (.*(?:boosted|theirs)\.py:.*)", page, re.MULTILINE)
    assert len(commands) == 4
    for command in commands:
        assert "failed" not in forecast(*shlex.split(command), "--jobs", 1).stderr
