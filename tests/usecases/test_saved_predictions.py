"""Next year's check. Misses are worked by hand."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kahouadji_cli as kc

PAST = {"=a": [90, 50, 20, 110, 60, 30, 100, 70, 25], "007": [9, 9, 9, 10, 11, 12, 12, 13, 14]}
NEW = {"=a": [104, 500], "007": [14, 15]}


@pytest.fixture
def later(write_series, forecast):
    """Two of the three terms have come. naive forecast 25 and 14."""
    write_series(PAST, "then.csv")
    pd.read_csv(write_series({name: PAST[name] + NEW[name] for name in PAST})).to_csv("now.csv", index=False)
    book = openpyxl.Workbook()
    book.active.title = "Census"
    for row in pd.read_csv("now.csv").itertuples(index=False):
        book.active.append(list(row))
    book.active.insert_rows(1)
    for column, name in enumerate(["term", *PAST], 1):
        book.active.cell(1, column, name).data_type = "s"
    book.save("now.xlsx")
    for format in ("csv", "json"):
        options = f"--models naive --format {format} --workbook last.xlsx".split()
        Path(f"last.{format}").write_text(forecast("predict", "then.csv", *options).stdout)


@pytest.mark.parametrize("saved", ["last.csv", "last.json", "last.xlsx", "-"])
def test_each_miss_its_interval_and_last_years_value(saved, later, forecast):
    options = (saved, "--history", "now.xlsx", "--sheet", "Census", "--format", "json")
    result = forecast("score", *options, stdin=Path("last.csv").read_text())
    document = json.loads(result.stdout)
    names = ("series", "ds", "miss", "last_year_miss")
    assert [tuple(map(each.get, names)) for each in document["misses"]] == [
        ("=a", "Fall 2007", -79, -4),
        ("=a", "Spring 2008", -475, -430),
        ("007", "Fall 2007", 0, -2),
        ("007", "Spring 2008", -1, -2),
    ]
    assert [each["inside_95"] for each in document["misses"][1:3]] == [False, True]
    assert [(row["model"], row["sae"]) for row in document["scores"]] == [
        ("naive", 554),
        ("snaive", 434),
        ("naive", 1),
        ("snaive", 4),
    ]
    assert "no value for the period: 2 forecasts" in result.stderr


def test_for_people(later, forecast):
    files = "--report r.html --workbook w.xlsx --title Check".split()
    text = " ".join(forecast("score", "last.csv", "--history", "now.csv", *files).stdout.split())
    assert "| Spring 2008 | 500 | 25 | -475 | -95.0% | no | no | 70 | -430 |" in text
    assert "The forecast came closer in 2, and last year's value in 2." in text
    assert "<h1>Check</h1>" in Path("r.html").read_text() and "-475" in Path("r.html").read_text()
    assert [row[5] for row in openpyxl.load_workbook("w.xlsx")["Misses"].values] == ["Miss", -79, -475, 0, -1]


def test_a_gate_is_against_last_years_value(later, forecast):
    options = ("score", "last.csv", "--history", "now.csv", "--gate", "naive", "--series")
    forecast(*options, "007")
    forecast(*options, "=a", status=1)


@pytest.mark.parametrize("format", ["csv", "json"])
def test_what_the_first_release_wrote(format, forecast, root):
    """The history has no column for the total. Its actual values are the sums of the stored file's."""
    saved, history = (
        root / "tests/data/released_predictions/predictions",
        root / "tests/data/stored/format-1/data.csv",
    )
    rows = forecast("score", saved.with_suffix(f".{format}"), "--history", history, "--format", "csv").rows()
    total = pd.read_csv(saved.with_suffix(".csv")).query("unique_id == 'total'").cohort
    found = {(row["series"], row["model"]): float(row["sae"]) for row in rows}
    assert found["total", "cohort"] == pytest.approx(np.abs(total - [8987, 8336, 4122]).sum())
    assert found["ug_new", "cohort"] == 30 + 66 + 129


def test_a_total_that_the_history_lacks_can_be_declared(later, forecast):
    options = ["--sum", "all=007+=a", "--series", "all", "--format", "csv"]
    Path("total.csv").write_text(forecast("predict", "then.csv", "--models", "naive", *options).stdout)
    assert "lacks the series" in forecast("score", "total.csv", "--history", "now.csv", status=2).stderr
    assert forecast("score", "total.csv", "--history", "now.csv", *options).rows()[0]["sae"] == "555"


@pytest.mark.parametrize(
    "labels", ["2023-01 2023-02", "Jan-23 Feb-23", "1/1/2023 2/1/2023", "01.01.23 01.02.23"]
)
def test_months_as_a_spreadsheet_saves_them(labels, forecast):
    months = pd.period_range("2021-01", periods=26, freq="M")
    pd.DataFrame({"month": months, "a": range(26)}).to_csv("now.csv", index=False)
    first, second = labels.split()
    Path("last.csv").write_text(f"unique_id;ds;m\na;{first};24,5\na;{second};27\n")
    rows = forecast("score", "last.csv", "--history", "now.csv", "--format", "csv").rows()
    assert [row["sae"] for row in rows] == ["2.5", "24"]


def test_a_history_of_the_new_year_alone(later, forecast):
    Path("new.csv").write_text("term,007\nFall 2007,14\nSpring 2008,15\nSummer 2008,20\n")
    result = forecast("score", "last.csv", "--history", "new.csv", "--format", "csv")
    assert [(row["series"], row["sae"]) for row in result.rows()] == [("007", "7")]
    assert "no such series: =a" in result.stderr and "starts too late" in result.stderr


def test_from_python():
    history = pd.Series(np.arange(30.0), pd.date_range("2020-01-01", periods=30, freq="MS"), name="a")
    misses = kc.score(kc.predict(history[:28], "naive"), history=history, misses=True)
    assert misses.ds.tolist() == history.index[28:].tolist()
    assert (misses.miss.tolist(), misses.last_year_miss.tolist()) == ([-1, -2], [-12, -12])


@pytest.mark.parametrize(
    ("text", "history", "cause"),
    [
        ("unique_id,ds,m|007,Fall 2007,1", None, "--history"),
        ("unique_id,ds,m|007,Fall 2007,1", "then.csv", "runs from Fall 2004 to Summer 2007"),
        ("unique_id,ds,m|007,Fall 2007,1|007,FA07,2", "now.csv", "forecast twice"),
        ("unique_id,ds,m|007,Fall 2007,1|007,Spring 2008,", "now.csv", "no forecast in row 3"),
        ('{"scores": []}', "now.csv", "holds no forecasts"),
        ('{"predictions": [3]}', "now.csv", "holds no forecasts"),
        ('{"predictions": []}', "now.csv", "holds no forecasts"),
    ],
)
def test_refusals(text, history, cause, later, forecast):
    Path("bad").write_text(text.replace("|", "\n"))
    assert cause in forecast("score", "bad", *(["--history", history] if history else []), status=2).stderr
