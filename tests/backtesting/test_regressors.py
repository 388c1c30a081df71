import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.backtesting.history import panel_before
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.reading.source import read_source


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


@pytest.fixture
def colleges():
    """Three in ten of A's admits enrol, and half of B's."""
    admits = np.random.default_rng(0).integers(200, 400, (2, 13)) * 10
    frame = pd.DataFrame(
        {
            "college": np.repeat(["A", "B"], 13),
            "year": np.tile(np.arange(2013, 2026), 2),
            "admits": admits.ravel(),
            "new": (admits * [[0.3], [0.5]] + np.random.default_rng(1).normal(0, 5, (2, 13))).round().ravel(),
        }
    )
    frame.loc[frame.year == 2025, ["admits", "new"]] = [[5000, np.nan], [2000, np.nan]]
    return frame


def test_each_series_follows_its_own_values_and_a_total_its_parts(colleges):
    found = kahouadji_cli.predict(colleges, "auto,arima", regressors="admits", add_total=True)
    assert found.unique_id.tolist() == ["A / new", "B / new", "Total / new"]
    assert found.auto.tolist() == pytest.approx([1500, 1000, 2500], rel=0.02)
    assert found.arima.tolist()[:2] == pytest.approx([1500, 1000], rel=0.02)


def test_a_total_has_the_sum_of_its_parts_regressors_and_a_what_if_reaches_it(colleges):
    options = RunOptions("arima", regressors=["admits"], sums=["all=A / new+B / new"], reconcile="none")
    plan = make_plan(read_source(colleges, covariates=["admits"]), options, predicting=True)
    changed = plan.with_regressor_values({("B / admits", 2025): 2500})
    for each, expected in ((plan, 7000), (changed, 7500)):
        assert panel_before(each.dataset, 2025, None, (), 1).known_ahead_of("all")["admits"][-1] == expected
        assert each.subjects[-1].regressors[0].values[-1] == expected


def test_a_closed_series_needs_no_future_values(colleges):
    kept = colleges[(colleges.college == "A") | (colleges.year < 2022)]
    found = kahouadji_cli.predict(kept, regressors="admits")
    assert found.auto[0] == pytest.approx(1500, rel=0.02)


def test_a_yes_or_no_column_is_a_regressor(forecast, inputs):
    arguments = "--regressor", "price", "--regressor", "promotion", "--models", "arima", "--format", "csv"
    result = forecast("predict", inputs / "cases/own-regressors.csv", *arguments)
    assert len(result.rows()) == 6 * 4
    assert "Known ahead, and not forecast: price, promotion." in result.stderr


def test_a_long_table_may_have_one_key_and_a_regressor_in_percent(colleges):
    one = colleges.query("college == 'A'").rename(columns={"college": "unique_id", "new": "y"})
    assert kahouadji_cli.predict(one, regressors="admits").auto.tolist() == pytest.approx([1500], rel=0.02)
    in_percent = colleges.assign(admits=[f"{each / 100}%" for each in colleges.admits])
    found = kahouadji_cli.predict(in_percent, regressors="admits")
    assert found.auto.tolist() == pytest.approx([1500, 1000], rel=0.02)


def test_a_value_far_outside_the_past_is_called_an_extrapolation(forecast, admits):
    said = " ".join(forecast("predict", admits, "--regressor", "admits").stdout.split())
    assert "each 100 more of admits makes the series about 30 higher" in said
    assert "At 6,000, admits is outside its range so far" in said
