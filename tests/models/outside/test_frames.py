"""What a frame model is given, and what is made of the frame that it returns."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli
from kahouadji_cli import frame_model

MONTHS = pd.date_range("2020-01-01", periods=8, freq="MS")
SALES = pd.DataFrame(
    [
        (store, "juice", month, 10 * number + step, 1 + number + step / 10)
        for number, store in enumerate(["north", "south", "west"], 1)
        for step, month in enumerate(MONTHS)
        if (store, step) != ("south", 2) and (store != "west" or step < 4)
    ],
    columns=["store", "brand", "month", "units", "price"],
)
PROTOCOL = {"period": 1, "initial": 6, "horizon": 2, "step": 2, "regressors": "price"}


def given(data, **options):
    calls = []

    @frame_model
    def spy(history, future):
        calls.append((history, future.copy()))
        return future.assign(y=0)

    kahouadji_cli.backtest(data, spy, **options)
    return calls


def test_the_history_and_the_rows_to_forecast():
    ((history, future),) = given(SALES, **PROTOCOL)
    assert list(history)[:3] == ["unique_id", "ds", "y"] and list(future) == list(history.drop(columns="y"))
    assert history.groupby("store").ds.max().tolist() == [MONTHS[5], MONTHS[5], MONTHS[3]]
    south = history[history.store == "south"]
    assert_allclose(south.y, [20, 21, np.nan, 23, 24, 25])
    assert_allclose(south.price, [3.0, 3.1, 3.1, 3.3, 3.4, 3.5])
    assert future[["store", "ds"]].to_numpy().tolist() == [
        [store, month] for store in ("north", "south") for month in MONTHS[6:]
    ]
    assert_allclose(future.price, [2.6, 2.7, 3.6, 3.7])


def test_a_window_cuts_the_regressors_too():
    ((history, _),) = given(SALES, window=2, **PROTOCOL)
    assert_allclose(history[["y", "price"]], [[14, 2.4], [15, 2.5], [24, 3.4], [25, 3.5]])


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["2001", "2002", "2003"], [2001, 2002, 2003]),
        (["1990", "1995", "2000"], [1990, 1995, 2000]),
        (["2020-11", "2020-12", "2021-01"], ["2020-11-01", "2020-12-01", "2021-01-01"]),
        (["2020 Q3", "2020 Q4", "2021 Q1"], ["2020-07-01", "2020-10-01", "2021-01-01"]),
        (["2020-W52", "2020-W53", "2021-W01"], ["2020-12-21", "2020-12-28", "2021-01-04"]),
        (["2020-02-28", "2020-02-29", "2020-03-01"],) * 2,
        (["2020-01-01 21:00", "2020-01-01 22:00", "2020-01-01 23:00"],) * 2,
        (["Spring 2020", "Fall 2020", "Spring 2021"], None),
        (["2009-10", "2010-11", "2011-12"], None),
    ],
)
def test_ds_is_a_timestamp_or_else_a_number_in_time_order(labels, expected):
    ((history, future),) = given(pd.DataFrame({"period": labels, "y": [5, 7, 6]}), initial=2, horizon=1)
    found = [*history.ds, *future.ds]
    if expected is None:
        assert np.diff(found).tolist() == [1, 1]
    else:
        assert found == [pd.Timestamp(each) if isinstance(each, str) else each for each in expected]


@pytest.mark.parametrize(("first", "lengths", "most"), [(1, (5, 5), 2), (44, (5, 6), 2), (1, (5, 6), 1)])
def test_a_counter_is_shared_unless_each_series_seems_to_count_its_own(first, lengths, most):
    rows = [(f"s{at}", first + step, step**2) for at, size in enumerate(lengths) for step in range(size)]
    calls = given(pd.DataFrame(rows, columns=["unique_id", "ds", "y"]))
    assert max(history.unique_id.nunique() for history, _ in calls) == most


def test_rows_are_matched_by_series_and_period():
    @frame_model
    def shuffled(history, future):
        rows = pd.concat([future, history.drop(columns="y")])
        return rows.assign(y=rows.price * 10).sample(frac=1, random_state=0).set_index(["ds", "unique_id"])

    assert_allclose(kahouadji_cli.backtest(SALES, shuffled, **PROTOCOL).shuffled, [26, 27, 36, 37])


@pytest.mark.parametrize("names", [(0.1, 0.9), ("0.1", "0.9"), ("q10", "q90"), ("y-lo-80", "y-hi-80")])
def test_quantile_columns_become_bounds(names):
    @frame_model
    def f(history, future):
        future["y"], future[names[0]], future[names[1]], future["note"] = 50, 40, 70, "ignored"
        return future

    assert_allclose(kahouadji_cli.predict("alabama", f, level=80).iloc[0, 2:].tolist(), [50, 40, 70])


@pytest.mark.parametrize(
    ("spoil", "failed", "cause"),
    [
        (lambda rows: rows[1:], [1, 0], "left out a row"),
        (lambda rows: pd.concat([rows, rows[-1:]]), [0, 1], "a row twice"),
        (lambda rows: rows.assign(y=[1, 1, 1, np.nan]), [0, 1], "not finite"),
        (lambda rows: rows.assign(y="many"), [1, 1], "something other than numbers"),
        (lambda rows: rows.drop(columns="y"), [1, 1], "no column y"),
        (lambda rows: rows.assign(ds=range(4)), [1, 1], "must come back unchanged"),
        (lambda rows: rows.y.to_numpy(), [1, 1], "a ndarray, not future"),
    ],
)
def test_an_unusable_frame_is_a_counted_failure(spoil, failed, cause, caplog):
    @frame_model
    def mine(history, future):
        return spoil(future.assign(y=1.0))

    table = kahouadji_cli.backtest(SALES, mine, **PROTOCOL)
    assert [counts["mine"] for counts in table.attrs["failures"].values()] == failed
    assert "of mine failed" in caplog.text and cause in caplog.text
