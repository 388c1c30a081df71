import json

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli

DIP = "Fall 2020..Fall 2021"


@pytest.fixture
def dipped(inputs):
    return inputs / "cases/abnormal-years.csv"


def test_marked_years_leave_the_trend_alone(dipped):
    values = pd.read_csv(dipped).students.drop([10, 11])
    trend = np.polyval(np.polyfit(values.index, values, 1), 13)
    models = ["auto", "hw", "arima", "damped", "flat1"]
    found = kahouadji_cli.predict(dipped, models, abnormal=DIP, level=[])
    assert found[models].iloc[0].tolist() == pytest.approx([trend] * 5, rel=0.02)


def test_marked_values_are_neither_learnt_from_nor_scored(dipped):
    frame = kahouadji_cli.read(dipped)
    other = frame.assign(y=frame.y.mask(frame.ds.isin(["Fall 2020", "Fall 2021"]), 1))
    first, second = (
        kahouadji_cli.backtest(each, "auto,hw,flat1", abnormal=DIP, initial=6) for each in (frame, other)
    )
    assert first.equals(second)
    assert first.ds[first.y.isna()].tolist() == ["Fall 2020", "Fall 2021"]


def test_the_recovery_does_not_fill_them_at_an_earlier_origin(dipped, forecast):
    result = forecast("audit", dipped, "--abnormal", DIP, "--models", "auto,hw,arima,flat1", "--horizon", 2)
    assert "No leak found" in result.stdout


def test_a_file_may_end_in_marked_periods():
    years = np.arange(2008, 2022)
    frame = pd.concat(
        pd.DataFrame({"unique_id": f"s{n}", "ds": years, "y": n * 1000 + 20 * n * (years - 2008) + years % 3})
        for n in range(1, 7)
    )
    frame.loc[frame.ds > 2019, "y"] = 5
    for source in frame, frame.query("unique_id == 's1'"):
        found = kahouadji_cli.predict(source, abnormal=["2020", "2021"]).iloc[0]
        assert found.ds == 2022
        assert found.auto == pytest.approx(1280, rel=0.02)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("fall 2020 .. FA21", DIP),
        ("Fall 2020", "Fall 2020"),
        ("2020", "Spring 2020..Fall 2020"),
        ("Fall 2021..Fall 2024", "Fall 2021..Fall 2024"),
    ],
)
def test_spellings(forecast, given, meant):
    result = forecast("predict", "neiu", "--series", "ug_new", "--models", "snaive", "--abnormal", given)
    assert f"nor scored: {meant}." in result.stderr


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("the pandemic", "is not a period"),
        ("Fall 2021..Fall 2020", "ends before it starts"),
        ("Fall 2030", "outside the data"),
        ("Fall 2020..", "is not a period"),
        ("2005..2025", "leaves no value"),
    ],
)
def test_refusals(forecast, dipped, given, cause):
    assert cause in forecast("predict", dipped, "--abnormal", given, status=2).stderr


def test_the_option_is_suggested_until_it_is_given(forecast, dipped, inputs):
    assert f'--abnormal "{DIP}"' in forecast("predict", dipped).stderr
    assert "look abnormal" not in forecast("predict", dipped, "--abnormal", DIP).stderr
    assert '--abnormal "2020-04..2020-08"' in forecast("predict", inputs / "cases/old-shock.csv").stderr
    assert "look abnormal" not in forecast("predict", "airline").stderr


@pytest.mark.parametrize("row", [0, 4])
def test_the_hash_covers_the_values_that_are_set_aside(row, forecast, write_series):
    def data_hash(value):
        write_series({"a": [value if at == row else 10 + at for at in range(15)]})
        options = ("--abnormal", "Fall 2004", "--abnormal", "Spring 2006", "--format", "json")
        return json.loads(forecast("backtest", "data.csv", "--models", "naive", *options).stdout)[
            "data_sha256"
        ]

    assert data_hash(1) == data_hash(1) != data_hash(2)
