import numpy as np
import pandas as pd
import pytest

import kahouadji_cli


@pytest.mark.parametrize("frequency", ["YS", "YE", "QS", "QE", "MS", "ME", "W-MON", "D", "B", "h"])
def test_timestamps_come_back_as_timestamps(frequency):
    dates = pd.date_range("1990-01-01", periods=32, freq=frequency)
    series = pd.Series(np.arange(1.0, 31), dates[:30], name="a")
    frame = kahouadji_cli.read(series)
    assert frame.ds.tolist() == dates[:30].tolist()
    found = kahouadji_cli.backtest(frame, "naive", period=1, initial=28)
    assert (found.ds.tolist(), found.cutoff.tolist()) == (dates[28:30].tolist(), dates[27:29].tolist())
    assert kahouadji_cli.predict(series, "naive", horizon=2).ds.tolist() == dates[30:].tolist()
    assert kahouadji_cli.score(found).sae.tolist() == [2]


def test_a_frame_from_read_gives_what_its_source_does():
    direct = kahouadji_cli.backtest("alabama", "snaive", period=2)
    assert kahouadji_cli.backtest(kahouadji_cli.read("alabama", period=2), "snaive").equals(direct)
    assert kahouadji_cli.score(direct, against="snaive").years.tolist() == [9]


def test_the_frame_given_is_left_alone():
    frame = kahouadji_cli.read("retail")
    before = frame.copy()
    kahouadji_cli.predict(frame, "hw")
    assert frame.equals(before)
