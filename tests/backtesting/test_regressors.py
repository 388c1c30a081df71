import numpy as np
import pandas as pd
import pytest

import kahouadji_cli


@pytest.fixture
def admits(inputs):
    return inputs / "cases/admits.csv"


def test_three_in_ten_of_six_thousand_enrol(forecast, admits):
    result = forecast(
        "predict", admits, "--regressor", "admits", "--models", "auto,arima,hw", "--format", "csv"
    )
    (row,) = result.rows()
    assert (row["unique_id"], row["ds"]) == ("new", "Fall 2025")
    assert [float(row["auto"]), float(row["arima"])] == pytest.approx([1800, 1800], rel=0.02)
    assert "These models ignore admits: hw." in result.stderr


def test_a_regressor_that_does_not_help_changes_little(admits):
    frame = pd.read_csv(admits, index_col="term")
    frame["new"] = (1000 * 1.03 ** np.arange(17) + np.random.default_rng(0).normal(0, 10, 17)).round()
    frame.iloc[-1, 1] = np.nan
    given = kahouadji_cli.predict(frame.reset_index(), regressors="admits").auto
    assert given.tolist() == pytest.approx(kahouadji_cli.predict(frame.new.dropna()).auto.tolist(), rel=0.002)


def test_totals_still_add_up_and_the_regressor_may_begin_late(admits):
    frame = pd.read_csv(admits).assign(other=lambda each: 700 + each.new * 0 + 9 * (each.index % 4))
    frame.loc[:3, "admits"] = np.nan
    found = kahouadji_cli.predict(frame, "auto,arima", regressors="admits", sums="total=new+other", level=[])
    means = found.set_index("unique_id")[["auto", "arima"]]
    assert means.loc["new"].tolist() == pytest.approx([1800, 1800], rel=0.03)
    assert means.loc["total"].tolist() == pytest.approx((means.loc["new"] + means.loc["other"]).tolist())


def test_a_backtest_and_an_audit_say_that_they_used_the_actual_values(forecast, admits):
    arguments = admits, "--regressor", "admits", "--models", "auto,arima,snaive", "--initial", 8
    result = forecast("backtest", *arguments, "--format", "csv")
    errors = {row["model"]: float(row["sae"]) for row in result.rows()}
    assert max(errors["auto"], errors["arima"]) < errors["snaive"] / 4
    assert "uses the actual values of admits" in result.stderr
    assert "uses the actual values of admits" in forecast("backtest", *arguments).stdout
    said = forecast("audit", *arguments).stdout
    assert "No leak found" in said
    assert "admits" in said


def test_a_regressor_is_seen_over_the_horizon_and_no_further(admits):
    frame = pd.read_csv(admits)
    altered = frame.assign(admits=frame.admits.mask(frame.index >= 11, 99999))
    first, second = (
        kahouadji_cli.backtest(each, "auto,arima", regressors="admits", initial=8)
        for each in (frame, altered)
    )
    assert first[:3].equals(second[:3])
    assert (first.loc[3, ["auto", "arima"]] != second.loc[3, ["auto", "arima"]]).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--regressor", "admits", "--horizon", 2], "no value for Fall 2026"),
        (["--regressor", "new"], "no value for Fall 2026"),
        (["--regressor", "admit"], "Did you mean 'admits'"),
        (["--regressor", "admits", "--regressor", "new"], "none is left to forecast"),
        (["--regressor", "admits", "--series", "admits"], "only regressors"),
    ],
)
def test_refusals(forecast, admits, arguments, cause):
    assert cause in forecast("predict", admits, *arguments, status=2).stderr
