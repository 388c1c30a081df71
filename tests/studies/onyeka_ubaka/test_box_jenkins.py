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
