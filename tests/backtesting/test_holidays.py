import re
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.reading.source import read_source

# From the published tables of Easter Sunday.
GOOD_FRIDAYS = [
    date(*each) - timedelta(2) for each in ((2018, 4, 1), (2019, 4, 21), (2020, 4, 12), (2021, 4, 4))
]


def visits(first, last, dips, frequency="D"):
    """About 500 a day, and 100 on each of the dips."""
    days = pd.date_range(first, last, freq=frequency)
    noise = np.random.default_rng(0).normal(0, 6, len(days))
    return pd.DataFrame({"date": days, "visits": np.where(days.isin(pd.to_datetime(dips)), 100, 500) + noise})


@pytest.mark.parametrize(("frequency", "week"), [("D", 7), ("B", 5)])
def test_a_fixed_holiday_keeps_its_date_after_a_leap_day(frequency, week):
    frame = visits("2017-01-02", "2020-12-18", [f"{year}-12-25" for year in range(2017, 2020)], frequency)
    found = kahouadji_cli.predict(frame, horizon=8, period=week, level=[]).set_index("ds").auto
    assert found["2020-12-25"] == pytest.approx(100, abs=25)
    assert found["2020-12-24"] == pytest.approx(500, abs=25)


def test_a_movable_holiday_is_forecast_and_the_others_are_not_dragged_down():
    frame = visits("2018-01-01", "2021-03-28", GOOD_FRIDAYS)
    found = kahouadji_cli.predict(frame, horizon=28, holidays="DE", level=[]).set_index("ds").auto
    assert found["2021-04-02"] == pytest.approx(100, abs=15)
    assert found.drop("2021-04-02").tolist() == pytest.approx([500] * 27, abs=25)


def test_predict_names_the_holiday_and_a_backtest_claims_no_foresight(forecast, tmp_path):
    visits("2019-12-01", "2020-01-12", ["2019-12-25"]).to_csv(tmp_path / "visits.csv", index=False)
    arguments = tmp_path / "visits.csv", "--holidays", "us-il"
    said = forecast("predict", *arguments, "--models", "auto,snaive")
    assert re.search(r"Christmas Day about (3[89]|4[01])0 lower", " ".join(said.stdout.split()))
    assert "These models ignore US-IL holidays: snaive" in said.stderr
    assert "actual values" not in forecast("backtest", *arguments, "--models", "auto", "--origins", 2).stderr


@pytest.mark.parametrize(
    ("labels", "first_day"),
    [
        (pd.date_range("2024-02-27", periods=9).strftime("%Y-%m-%d"), "2024-02-27"),
        (pd.date_range("2024-02-27 22:00", periods=9, freq="h").astype(str), "2024-02-27"),
        (pd.date_range("2024-02-27", periods=30, freq="B").astype(str), "2024-02-27"),
        (
            pd.date_range("2024-03-30 00:00", periods=60, freq="h", tz="Europe/Berlin").astype(str),
            "2024-03-30",
        ),
        ([f"2024-W{week:02}" for week in range(2, 11)], "2024-01-08"),
        (pd.date_range("2024-02-29", periods=9, freq="ME").astype(str), "2024-02-01"),
    ],
)
def test_a_calendar_knows_the_day_on_which_a_period_begins(labels, first_day):
    (series,) = read_source(pd.DataFrame({"date": labels, "value": np.arange(len(labels)) ** 2})).series
    assert str(series.calendar.first_days(np.array([series.start])).astype("datetime64[D]")[0]) == first_day


@pytest.mark.parametrize(
    ("file", "place", "cause"),
    [
        ("fixed-holiday", "Atlantis", "ISO 3166"),
        ("fixed-holiday", "AU-VIK", "Did you mean 'VIC'"),
        ("admits", "US", "needs periods with dates"),
    ],
)
def test_refusals(forecast, inputs, file, place, cause):
    assert cause in forecast("predict", inputs / f"cases/{file}.csv", "--holidays", place, status=2).stderr
