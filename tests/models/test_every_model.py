"""What must hold for every registered model."""

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.models import registry
from kahouadji_cli.models.base import History
from kahouadji_cli.names import K24

# chronos needs an extra, and has tests of its own.
NAMES = ["k24", *(name for name in registry.MODELS if name not in (*K24, "chronos"))]


def frame(values):
    return pd.DataFrame({"unique_id": "a", "ds": np.arange(1, len(values) + 1), "y": values})


def forecasts(values, models, **options):
    table = kahouadji_cli.backtest(frame(values), models, draws=40, **{"period": 3} | options)
    return table.set_index(["cutoff", "ds"]).filter(items=list(registry.build(models)))


def sees_the_future(values, models, cutoff, **options):
    altered = values.copy()
    altered[cutoff:] *= np.random.default_rng(0).uniform(0.3, 3, len(values) - cutoff)
    before, after = (forecasts(each, models, **options).loc[:cutoff] for each in (values, altered))
    assert cutoff in before.index
    return not before.equals(after)


@pytest.fixture
def values(paper_series):
    return paper_series["X3"].values[:21].copy()


@pytest.mark.parametrize("name", NAMES)
def test_later_data_change_no_forecast(name, values):
    assert not sees_the_future(values, name, 15, initial=15)


def test_the_same_check_catches_hindsight(values):
    assert sees_the_future(values, "k24", 15, initial=15, hindsight=True)


@pytest.mark.parametrize(
    "options",
    [
        {"step": 1, "horizon": 5},
        {"window": 9},
        {"reading": "n+1"},
        {"reading": "n+1", "period": 1, "power": "mean"},
        {"period": 1, "power": "mean"},
        {"period": 1, "power": "latest"},
    ],
)
def test_nor_in_any_form_of_the_24(options, values):
    assert not sees_the_future(values, "k24", 12, **options)


@pytest.mark.parametrize("gaps", [[1], [1, 4], [2, 5, 8], [11], [12]])
def test_nor_through_the_filling_of_a_gap(gaps, values):
    values[gaps] = np.nan
    for cutoff in (6, 12):
        assert not sees_the_future(values, "k24,hw,arima,snaive", cutoff)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("period", [1, 3])
def test_a_constant_series_forecasts_its_constant(name, period):
    np.testing.assert_allclose(forecasts(np.full(12, 40.0), name, period=period), 40, rtol=1e-12)


@pytest.mark.parametrize("name", [*NAMES[1:], "k24(power=none)"])
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_only_rescale(name, unit, values):
    plain, scaled = (forecasts(each, name, initial=18) for each in (values, values * unit))
    np.testing.assert_allclose(scaled / unit, plain, rtol=1e-3)  # The optimisers' tolerance.


@pytest.mark.parametrize(
    "options",
    [{}, {"window": 9}, {"period": 1, "power": "mean"}, {"period": 1, "power": "latest", "window": 6}],
)
def test_the_fast_path_equals_calls_origin_by_origin(options, values):
    found = forecasts(values, "k24", step=2, horizon=4, **options)
    models = registry.build(
        "k24", {"draws": "40", **{key: options[key] for key in options.keys() & {"power"}}}
    )
    for cutoff, rows in found.groupby("cutoff"):
        history = History(values[:cutoff][-options.get("window", cutoff) :], options.get("period", 3))
        for name in ("sharp1", "flat5", "natural8"):
            assert rows[name].tolist() == models[name].forecast(history, len(rows)).mean.tolist()


def test_a_forecast_does_not_depend_on_what_else_ran_or_on_later_rows(values):
    everything = kahouadji_cli.backtest("neiu", "auto,k24,hw,arima", draws=40).query("unique_id == 'ug_new'")
    alone = kahouadji_cli.backtest("neiu", "natural3,auto", series="X3", draws=40)
    assert alone[["natural3", "auto"]].equals(everything[["natural3", "auto"]].reset_index(drop=True))
    shorter = forecasts(values, "k24,hw,arima")
    assert (shorter.to_numpy() == everything[shorter.columns].to_numpy()[: len(shorter)]).all()


@pytest.mark.parametrize("name", ["ets", "pmdarima"])
def test_a_library_model_is_the_librarys_fit(name, values):
    from pmdarima import auto_arima
    from statsmodels.tsa.holtwinters import ExponentialSmoothing

    scaled = np.round(values / values.mean() * 100, 8)
    if name == "ets":
        fit = ExponentialSmoothing(
            scaled, trend="add", damped_trend=True, seasonal="mul", seasonal_periods=3
        ).fit()
        expected = fit.forecast(3)
    else:
        expected = auto_arima(scaled, m=3, error_action="ignore").predict(3)
    found = registry.build(name)[name].forecast(History(scaled, 3), 3).mean
    np.testing.assert_allclose(found, expected, rtol=1e-3)  # The optimisers' tolerance.
