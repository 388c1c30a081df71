"""The paper's data are not printed, so its procedure runs on another series."""

import pandas as pd
import pytest

from tests.studies.running import assert_complete, run, value


def test_lagos_on_another_series(tmp_path, paper_series):
    pd.DataFrame({"n": paper_series["alabama"].values}, pd.RangeIndex(1995, 2017, name="year")).to_csv(
        tmp_path / "yearly.csv"
    )
    found = run("lagos", tmp_path / "yearly.csv")
    assert_complete(found, tmp_path)
    # R's forecast 8.20 on Alabama: Arima(x, c(1, 1, 0), include.drift = TRUE), and its forecast.
    assert value(found.tables["table-1"], "ARIMA(1,1,0)", "AIC") == pytest.approx(325.051, abs=0.01)
    assert value(found.tables["table-2"], "ARIMA(1,1,0) ar1", "estimate") == pytest.approx(0.5137, abs=1e-3)
    assert value(found.tables["table-3"], "2040", "forecast") == pytest.approx(24217, rel=1e-3)


def test_a_missing_year_is_estimated(tmp_path, paper_series):
    values = pd.Series(paper_series["alabama"].values, pd.RangeIndex(1995, 2017, name="year"), name="n")
    values.drop(2004).to_csv(tmp_path / "yearly.csv")
    table = run("lagos", tmp_path / "yearly.csv").tables["local-level"]
    # Alabama's likeliest noise is none, and a random walk's missing value is then the midpoint.
    assert value(table, "variance of the noise", "estimate") == 0
    assert value(table, "2004", "estimate") == pytest.approx((values[2003] + values[2005]) / 2)


@pytest.mark.parametrize(
    ("check", "implied", "agree"),
    [
        ("ARIMA(1,1,0): DF, from SBC − AIC", "39", "no"),  # 3.42714 = 2 (ln 41 − 2)
        ("ARIMA(1,1,0) ar1: p, from that ratio", "0.0166", "yes"),
        ("ARIMA(0,1,1) intercept: t, as estimate ÷ standard error", "2.14", "no"),
        ("2020: forecast, as the midpoint of its limits", "25950", "no"),
        ("2026: forecast, as the midpoint of its limits", "29330", "yes"),
    ],
)
def test_the_printed_figures_are_checked_without_data(check, implied, agree):
    """Worked by hand from Tables 1 to 3."""
    table = run("lagos").computed["printed-checks"]
    assert (value(table, check, "implied"), value(table, check, "agree")) == (implied, agree)
