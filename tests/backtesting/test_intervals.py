import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kahouadji_cli


def long_frame(rows):
    series, periods = np.indices(rows.shape)
    return pd.DataFrame(
        {"unique_id": [f"s{each}" for each in series.ravel()], "ds": periods.ravel() + 1, "y": rows.ravel()}
    )


def test_intervals_from_errors_cover_what_they_claim():
    walks = 100 * np.exp(np.random.default_rng(0).normal(0, 0.03, (60, 30)).cumsum(axis=1))
    found = kahouadji_cli.score(
        kahouadji_cli.backtest(long_frame(walks), "naive", level=[80, 95], initial=8, horizon=3)
    )
    # Sampling error is about a point; Student's t makes the bands a little wide on so short a record.
    assert found.coverage_80.mean() == pytest.approx(80, abs=4)
    assert found.coverage_95.mean() == pytest.approx(95, abs=3)


def test_an_interval_by_hand():
    found = kahouadji_cli.predict(long_frame(np.array([[100.0, 110, 99]])), "naive", level=80).iloc[0]
    # Both past errors, and so the naive prior too, are a tenth of the level: 2 + 3 degrees of freedom.
    reach = 9.9 * stats.t.ppf(0.9, 5)
    assert found[["naive-lo-80", "naive-hi-80"]].tolist() == pytest.approx([99 - reach, 99 + reach])


def test_no_interval_sees_the_future():
    values = 50 + np.random.default_rng(1).normal(size=(1, 20)).cumsum(axis=1)
    altered = np.where(np.arange(20) >= 12, -values, values)
    first, second = (
        kahouadji_cli.backtest(long_frame(each), "hw,arima,flat1,auto", level=80, horizon=4).query(
            "cutoff <= 12"
        )
        for each in (values, altered)
    )
    assert first.drop(columns="y").equals(second.drop(columns="y"))


@pytest.mark.parametrize("model", ["hw", "arima", "holt", "auto"])
def test_only_a_series_that_has_been_negative_is_forecast_so(model):
    falling = np.array([[90.0, 82, 69, 61, 48, 41, 29, 20, 12, 3]])
    found, shifted = (
        kahouadji_cli.predict(long_frame(each), model, horizon=4).iloc[:, 2:]
        for each in (falling, falling - 5)
    )
    assert (found >= 0).all(axis=None) and (shifted.iloc[-1, :2] < 0).all()
    ordered = found[[f"{model}-lo-95", f"{model}-lo-80", model, f"{model}-hi-80", f"{model}-hi-95"]]
    assert (np.diff(ordered) >= 0).all()
