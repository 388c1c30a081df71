import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.resources import bundled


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


@pytest.mark.parametrize("function", [kahouadji_cli.backtest, kahouadji_cli.predict])
def test_plots_reports_and_workbooks(function, tmp_path):
    def mine(history, horizon):
        return history[-horizon:]

    files = {"plot": tmp_path / "a.png", "report": str(tmp_path / "a.html"), "workbook": tmp_path / "a.xlsx"}
    frame = function("alabama", [mine, "hw"], title="Plan", window=8, **files)
    assert frame.equals(function("alabama", [mine, "hw"], window=8))
    assert files["plot"].read_bytes().startswith(b"\x89PNG")
    assert "<h1>Plan</h1>" in (tmp_path / "a.html").read_text(encoding="utf-8")
    options = pd.read_excel(files["workbook"], "Options").set_index("Option").Value
    assert (options["--models"], options["--window"]) == ("mine; hw", "8")
    with pytest.raises(kahouadji_cli.InputError, match="name of a file"):
        function("alabama", plot=True)


def test_sums_and_continues_as_dicts():
    frame = kahouadji_cli.read("neiu", series=["ug_continuing", "ug_new"]).replace("ug_new", "a+b=c")
    structure = {"sums": {"all": ["ug_continuing", "a+b=c"]}, "continues": {"ug_continuing": "all"}}
    found = kahouadji_cli.predict(frame, "cohort", series="all", **structure)
    assert found.cohort.tolist() == kahouadji_cli.predict("neiu", "cohort", series="ug_total").cohort.tolist()
    with pytest.raises(kahouadji_cli.InputError, match="list of names"):
        kahouadji_cli.predict(frame, sums={"all": "ug_continuing"})


def test_integer_ids_come_back_as_integers_when_asked():
    frame = pd.DataFrame({"unique_id": np.repeat([7, 12], 6), "ds": [*range(2001, 2007)] * 2, "y": range(12)})
    assert kahouadji_cli.predict(frame, "naive").unique_id.tolist() == ["7", "12"]
    assert kahouadji_cli.read(frame, integer_ids=True).unique_id.equals(frame.unique_id)
    found = kahouadji_cli.backtest(frame, "naive", series=12, integer_ids=True)
    assert len(found.merge(frame, on=["unique_id", "ds", "y"])) == len(found) > 0
    assert kahouadji_cli.score(found, integer_ids=True).series.tolist() == [12]
    totalled = kahouadji_cli.predict(frame, "naive", sums={"all": [7, 12]}, integer_ids=True)
    assert totalled.unique_id.tolist() == [7, 12, "all"]


def test_hours_keep_their_time_zone_across_a_change_of_the_clocks():
    """They go back from 02:00 to 01:00 on 5 November, 240 hours in."""
    hours = pd.date_range("2023-10-26 02:00", periods=300, freq="h", tz="America/New_York")
    series = pd.Series(np.arange(300.0), hours, name="a")
    assert kahouadji_cli.backtest(series, "naive", initial=228).ds.tolist() == hours[228:].tolist()
    assert kahouadji_cli.predict(series[:290], "naive", horizon=10).ds.tolist() == hours[290:].tolist()
    for labels, actual in {
        ("01:00-04:00", "02:00-04:00"): [239, 240],
        ("00:00", "02:00"): [238, 241],
    }.items():
        saved = pd.DataFrame({"unique_id": "a", "ds": [f"2023-11-05 {time}" for time in labels], "m": 0})
        assert kahouadji_cli.score(saved, history=series, misses=True).y.tolist() == actual


def test_an_export_with_an_abnormal_year(tmp_path):
    """Fall 2020's total is the sum of the file's eight rows for it."""
    reading = {"aggregate": "sum", "key_columns": "status", "value_columns": "students", "add_total": True}
    book = tmp_path / "a.xlsx"
    kahouadji_cli.predict("registrar", "snaive", abnormal="Fall 2020..Spring 2021", workbook=book, **reading)
    total = pd.read_csv(bundled("datasets") / "registrar.csv").query("term == 'Fall 2020'").students.sum()
    history = pd.read_excel(book, "History").query("Note == 'abnormal'")
    assert history.iloc[0].tolist() == ["Total", "Fall 2020", total, "abnormal"]
    assert pd.read_excel(book, "Chart data").dropna(subset="Abnormal").iloc[:, 0].tolist() == ["Fall 2020"]
