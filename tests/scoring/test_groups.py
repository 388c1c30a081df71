"""--by: keys, levels and steps."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from kahouadji_cli import InputError, compare


@pytest.fixture
def backtest(forecast, inputs):
    run = ("backtest", inputs / "cases/crossed-keys.csv", "--models", "naive,snaive", "--against", "snaive")
    return lambda *more, **status: forecast(*run, "--jobs", "1", *more, **status)


def test_a_group_is_summed_up_as_its_series_alone_would_be(backtest):
    found = json.loads(backtest("--by", "College", "--format", "json").stdout)
    arts = dict.fromkeys(row["series"] for row in found["scores"] if row["college"] == "Arts")
    alone = json.loads(backtest(*(f"--series={name}" for name in arts), "--format", "json").stdout)
    rows = [row for row in found["by"]["college"] if row["college"] == "Arts"]
    assert rows == [{"college": "Arts", "series": 4, **row} for row in alone["summary"]]


def test_keys_are_columns_after_the_released_ones(backtest):
    plain = backtest("--format", "csv").stdout.splitlines()
    keyed = backtest("--by", "college", "--format", "csv", "--workbook", "w.xlsx").stdout.splitlines()
    assert keyed[:2] == [plain[0] + ",level,college", plain[1] + ",Undergraduate,Arts"]
    book = openpyxl.load_workbook("w.xlsx")
    for sheet in ("Scores", "Forecasts"):
        assert [row[-2:] for row in book[sheet].values][:2] == [
            ("level", "college"),
            ("Undergraduate", "Arts"),
        ]
    assert "SAE / snaive, by college" in [row[0] for row in book.worksheets[0].values]


def test_levels_of_a_cube(backtest):
    """Two measures of 2 levels × 3 colleges. The file's own column `level` keeps that name."""
    found = json.loads(backtest("--subtotals", "--by", "hierarchy,level,measure", "--format", "json").stdout)
    sizes = {by: {row[by]: row["series"] for row in rows} for by, rows in found["by"].items()}
    assert sizes["hierarchy"] == {"total": 2, "level": 4, "college": 6, "level × college": 12}
    assert sizes["level"] == {"Undergraduate": 8, "Graduate": 8, "(all)": 8}
    assert sizes["measure"] == {"headcount": 12, "fte": 12}
    assert "Totals count beside their parts" in backtest("--subtotals").stdout
    assert "Totals count" not in backtest().stdout


def test_levels_of_declared_sums(forecast):
    found = json.loads(forecast(*"backtest neiu --models naive --by level --format json".split()).stdout)
    sizes = [(row["level"], row["series"]) for row in found["by"]["level"]]
    assert sizes == [("2 levels up", 2), ("1 level up", 8), ("bottom level", 8)]


def test_which_model_for_which_store(table_of, score):
    """A key that is a number is no model, and one named like a column of ours replaces nothing."""
    table = table_of(a=np.c_[[1, 1, 4]] * np.ones(4), b=np.full((3, 4), 2))
    table = table.assign(store=np.repeat([21, 21, 7], 4), n=np.repeat([1, 2, 3], 4))
    text = " ".join(score(table.drop(columns="n"), "--by", "store", "--against", "b").stdout.split())
    assert "| 21 | 2 | 0.500 | 1.000 | a |" in text and "| 7 | 1 | 2.000 | 1.000 | b |" in text
    row = score(table, "--by", "store", "--by", "n", "--format", "csv").rows()[-1]
    assert (row["model"], row["n"], row["store"], row["key_n"]) == ("b", "4", "7", "3")
    with pytest.raises(InputError, match="'s0' has a second in"):
        compare(table.assign(store=range(12)), by="store")


def test_score_takes_the_keys_from_the_history(backtest, forecast, inputs):
    options = ("--by", "college", "--format", "json")
    made = json.loads(backtest("--forecasts", "f.csv", *options).stdout)
    history = ("--history", inputs / "cases/crossed-keys.csv", "--against", "snaive")
    found = json.loads(forecast("score", "f.csv", *history, *options).stdout)
    assert found["by"]["college"] == [row | {"failures": None} for row in made["by"]["college"]]


def test_an_unknown_key_is_refused_with_the_choices(backtest):
    assert "Did you mean 'college'" in backtest("--by", "colege", status=2).stderr


@pytest.mark.parametrize(("metric", "power"), [("sae", 1), ("rmse", 2)])
def test_steps_against_pandas(metric, power, forecast):
    run = "backtest neiu --models naive,snaive --step 2 --horizon 3 --by step --forecasts f.csv".split()
    found = json.loads(forecast(*run, "--metric", metric, "--format", "json").stdout)
    table = pd.read_csv("f.csv")
    table["step"] = table.groupby(["unique_id", "cutoff"]).cumcount() + 1
    losses = ((table.naive - table.y).abs() ** power).groupby(table.step)
    rows = [row for row in found["by"]["step"] if row["model"] == "naive"]
    assert [row[metric.replace("sae", "mae")] for row in rows] == pytest.approx(losses.mean() ** (1 / power))
    assert [(row["step"], row["n"]) for row in rows] == list(losses.size().items())
    assert len(found["scores"]) == 18 * 2


def test_steps_follow_the_weights(table_of):
    table = table_of(a=[[1, 2], [10, 40]]).assign(cutoff=2000)
    assert compare(table, by="step", weights={"s0": 3, "s1": 1}).by["step"].mae.tolist() == [3.25, 11.5]


def test_steps_in_csv_add_up_to_the_series(forecast):
    run = "backtest airline --models naive,snaive --horizon 3".split()
    saved = forecast(*run, "--by", "step", "--format", "csv")
    assert [(row["model"], row["step"]) for row in saved.rows()] == [
        (model, step) for model in ("naive", "snaive") for step in "123"
    ]
    Path("steps.csv").write_text(saved.stdout)
    text = forecast(*run, "--expect", "steps.csv", "--by", "step", "--report", "r.html").stdout
    assert "all 2 saved SAE are matched" in text and "## MAE at each step ahead" in text
    assert 'alt="MAE at each step ahead"' in Path("r.html").read_text(encoding="utf-8")
