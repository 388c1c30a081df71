"""Whatever `backtest` or `predict` writes, `score` reads, with the same scores."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli import backtest, compare

MODELS = ("--models", "naive,snaive", "--jobs", "1")
CALENDARS = {
    "terms": ([f"{('Fall', 'Spring', 'Summer')[n % 3]} {2004 + (n + 2) // 3}" for n in range(40)], 3),
    "quarters": ([f"{2010 + n // 4}Q{n % 4 + 1}" for n in range(40)], 4),
    "months": ([f"{2010 + n // 12}-{n % 12 + 1:02}" for n in range(40)], 12),
    "days": (pd.date_range("2024-02-10", periods=40).astype(str), 7),
    "weekdays": (pd.bdate_range("2024-02-12", periods=40).astype(str), 5),
    "years": (range(1980, 2020), 1),
}


def untidy(calendar, generator):
    """A whole series, one with gaps, one that ends early and one under a year old."""
    labels, season = CALENDARS[calendar]
    values = generator.integers(50, 150, (4, 40)).astype(float)
    values[1, generator.choice(np.arange(1, 36), 3)] = np.nan
    values[2, -generator.integers(1, 6) :] = np.nan
    values[3, : -2 * season if season < 3 else -season - 1] = np.nan
    return pd.DataFrame(dict(zip(("whole", "gaps", "=ended", "young"), values, strict=True)), labels)


def assert_same(found, made):
    for key in ("scores", "summary"):
        assert found[key] == [row | {"failures": None} for row in made[key]]
    assert (found["verdict"], found["verdict_p"]) == (made["verdict"], made["verdict_p"])


@pytest.mark.parametrize("seed", range(12))
def test_a_backtests_forecasts(seed, forecast):
    generator = np.random.default_rng(seed)
    untidy(list(CALENDARS)[seed % 6], generator).to_csv("data.csv", index_label="period")
    protocol = [f"--{name}={generator.integers(1, 8)}" for name in ("horizon", "step")]
    judging = ("--against", "snaive", "--format", "json", "--weights", generator.choice(["equal", "size"]))
    judging += ("--metric", ["sae", "rmse", "mase", "rmsse", "quantile"][seed % 5])
    made = json.loads(
        forecast("backtest", "data.csv", *MODELS, *protocol, *judging, "--forecasts", "f.csv").stdout
    )
    assert_same(json.loads(forecast("score", "f.csv", "--history", "data.csv", *judging).stdout), made)
    alone = forecast("score", "f.csv", "--format", "csv").rows()
    assert [float(row["sae"]) for row in alone] == [row["sae"] for row in made["scores"]]


@pytest.mark.parametrize(
    ("name", "reading", "protocol"),
    [
        ("no-summer", "", "--horizon 1"),
        ("crossed-keys", "--value-column headcount --subtotals", ""),
        ("crossed-keys", "--value-column fte", ""),
        ("absent-rows", "--absent zero", "--horizon 1"),
        ("no-summer", "--abnormal 2011..2012", ""),
    ],
)
def test_with_the_options_that_read_the_data(name, reading, protocol, forecast, inputs):
    data, shared = inputs / f"cases/{name}.csv", (*reading.split(), "--against", "snaive", "--format", "json")
    made = json.loads(
        forecast("backtest", data, *MODELS, *shared, *protocol.split(), "--forecasts", "f.csv").stdout
    )
    assert_same(json.loads(forecast("score", "f.csv", "--history", data, *shared).stdout), made)


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("format", ["csv", "json"])
def test_predictions(calendar, format, forecast):
    data = untidy(calendar, np.random.default_rng(0)).drop(columns="=ended")
    data.iloc[-3, 2] = 70
    data.to_csv("later.csv", index_label="period")
    data[:-2].to_csv("earlier.csv", index_label="period")
    run = ("predict", "earlier.csv", "--models", "naive", "--horizon", "2", "--jobs", "1", "--format", format)
    Path("saved").write_text(forecast(*run).stdout)
    rows = forecast("score", "saved", "--history", "later.csv", "--format", "csv").rows()
    expected = (data[-2:] - data.iloc[-3]).abs().sum()
    assert {row["series"]: float(row["sae"]) for row in rows if row["model"] == "naive"} == expected.to_dict()
    assert sum(row["model"] == "snaive" for row in rows) == 3


def test_a_fallback_on_one_series_is_a_failure(forecast):
    Path("later.csv").write_text("year,a,b\n2020,1,5\n2021,2,7\n2022,4,9\n")
    Path("saved.csv").write_text("unique_id,ds,m,m-fallback\na,2022,4,false\nb,2022,7,true\n")
    run = ("score", "saved.csv", "--history", "later.csv", "--gate", "m", "--report", "r.html")
    assert "50.0% of the fits of m failed" in forecast(*run, status=1).stdout
    assert "Gate FAILED" in Path("r.html").read_text(encoding="utf-8")


def test_compare_knows_a_backtests_failed_fits():
    def broken(history, horizon):
        raise RuntimeError("no")

    found = compare(backtest("airline", ["naive", broken], jobs=1), against="naive", gate="broken")
    assert (found.best, found.passed, found.p_value) == ("naive", False, None)
    assert str(found).startswith("Only naive can be judged") and "Gate FAILED" in str(found)
