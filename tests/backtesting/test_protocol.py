import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.backtesting.history import fill_gaps

NAN = np.nan


def counting(length, name="a"):
    return pd.DataFrame({"unique_id": name, "ds": np.arange(1, length + 1), "y": np.arange(1.0, length + 1)})


def oldest(history, horizon):
    return np.full(horizon, history[0])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"period": 3}, [(6, 7), (6, 8), (6, 9), (9, 10)]),
        ({"initial": 7}, [(7, 8), (8, 9), (9, 10)]),
        ({"initial": 5, "step": 3, "horizon": 2}, [(5, 6), (5, 7), (8, 9), (8, 10)]),
        ({"initial": 3, "origins": 2}, [(8, 9), (9, 10)]),
        ({"initial": 3, "step": 2, "horizon": 2, "origins": 2}, [(5, 6), (5, 7), (7, 8), (7, 9)]),
        ({"initial": 7, "horizon": 3, "origins": 5}, [(7, 8), (7, 9), (7, 10)]),
        ({"window": 8}, [(8, 9), (9, 10)]),
    ],
)
def test_origins(options, expected):
    found = kahouadji_cli.backtest(counting(10), "naive", **options)
    assert list(zip(found.cutoff, found.ds, strict=True)) == expected
    assert (found.naive == found.cutoff).all() and (found.y == found.ds).all()


def test_without_seasons_all_models_start_when_the_neediest_can():
    assert kahouadji_cli.backtest(counting(10), "naive").cutoff.min() == 1
    assert kahouadji_cli.backtest(counting(10), "naive,sharp1(order=3,length=2)").cutoff.min() == 6


def test_a_window_hides_older_data():
    assert kahouadji_cli.backtest(counting(7), oldest, window=4).oldest.tolist() == [1, 2, 3]


def test_a_model_gets_a_copy_with_no_way_back_to_the_rest():
    def vandal(history, horizon):
        assert history.base is None
        history[:] = -1
        return np.zeros(horizon)

    found = kahouadji_cli.backtest(counting(6), [vandal, "naive"])
    assert (found.vandal.tolist(), found.naive.tolist()) == ([0, 0, 0, 0], [2, 3, 4, 5])


@pytest.mark.parametrize(
    ("values", "season_length", "expected"),
    [
        ([1, NAN, NAN, 4], 1, [1, 1, 1, 4]),
        ([1, 2, 3, NAN, 5, 6], 2, [1, 2, 3, 2, 5, 6]),
        ([1, NAN, 3, 4], 2, [1, 4, 3, 4]),
        ([1, NAN, 3, NAN], 2, [1, 1, 3, 3]),
    ],
)
def test_gaps(values, season_length, expected):
    assert fill_gaps(np.array(values), season_length).tolist() == expected


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ([NAN], "not finite"),
        ([1e200], "not finite"),
        ([1, 2], "shape (2,)"),
        (None, "NoneType"),
        ("abc", "a str"),
    ],
)
def test_a_failure_is_counted_named_once_and_replaced(returned, cause, caplog, monkeypatch):
    monkeypatch.setattr("logging.Logger.callHandlers", lambda logger, record: caplog.handler.handle(record))

    def sometimes(history, horizon):
        return returned if len(history) > 3 else [0]

    found = kahouadji_cli.backtest(counting(6), sometimes)
    assert found.sometimes.tolist() == [0, 0, 4, 5]
    assert kahouadji_cli.score(found).iloc[0][["sae", "failures"]].tolist() == [9, 2]
    assert caplog.text.count(cause) == 1


def test_a_driver_that_starts_later_is_lined_up_by_period():
    x, y = (100 + np.random.default_rng(seed).random(12).cumsum() for seed in (1, 2))
    whole = pd.DataFrame({"t": range(1, 13), "x": x, "y2": np.where(np.arange(12) < 3, NAN, y)})
    found, expected = (
        kahouadji_cli.backtest(each, "flat2", series="x", driver="y2").set_index("ds").flat2
        for each in (whole, whole[3:])
    )
    assert found.loc[6:].equals(expected)
    assert found.loc[:5].tolist() == x[1:4].tolist()


def test_the_last_origins_are_forecast_as_in_the_whole_backtest():
    models = "auto,hw,flat2"
    whole, last = (
        kahouadji_cli.backtest("airline", models),
        kahouadji_cli.backtest("airline", models, origins=2),
    )
    pd.testing.assert_frame_equal(last, whole.tail(24).reset_index(drop=True))


def test_origins_need_a_whole_horizon():
    with pytest.raises(
        kahouadji_cli.InputError, match=r"needs 12 observations \(8 to train on, then 4 to score"
    ):
        kahouadji_cli.backtest(counting(10), "naive", initial=8, horizon=4, origins=1)
