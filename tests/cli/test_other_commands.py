"""predict, score, audit, models and datasets."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli.models import registry

MODELS = """
import numpy as np
print("loading")
def steady(history, horizon, season_length):
    print("fitting")
    return np.resize(history[-season_length:], horizon)
def noisy(history, horizon):
    return history[-1] + np.random.normal(0, 20, horizon)
def reads_the_file(history, horizon):
    whole = np.loadtxt("data.csv", delimiter=",", skiprows=1, usecols=1)
    return np.resize(whole[len(history):], horizon)
def broken(history, horizon):
    raise KeyError("lost")
def needs_more(history, horizon, weights):
    pass
"""


@pytest.fixture
def mine(tmp_path, write_series, paper_series):
    (tmp_path / "mine.py").write_text(MODELS)
    write_series({"a": paper_series["X3"].values[:21]})


def test_predict_labels_change_and_record(forecast, paper_series):
    text = forecast("predict", "neiu", "--series", "X3", "--models", "naive,snaive").stdout
    values = paper_series["X3"].values
    assert [label in text for label in ("Fall 2022", "Spring 2023", "Summer 2023", "Fall 2023")] == [
        1,
        1,
        1,
        0,
    ]
    assert f"{220 / 1297 - 1:+.1%}" in text
    assert f"snaive was typically off by {np.abs(values[6:] - values[3:-3]).mean():.0f} " in text


def test_predicted_totals_add_up(forecast):
    rows = pd.DataFrame(forecast("predict", "neiu", "--format", "csv").rows())
    found = rows.set_index(["unique_id", "ds"]).auto.astype(float)
    assert np.allclose(found["all_total"], found["ug_total"] + found["grad_total"], rtol=1e-12)
    assert np.allclose(found["all_total"], found["all_new"] + found["all_continuing"], rtol=1e-12)


def test_predict_on_a_very_short_history(forecast, write_series):
    data = write_series({"a": [100, 50]})
    row = forecast("predict", data, "--models", "auto,naive", "--format", "csv").rows()[0]
    for model in ("auto", "naive"):
        assert 0 <= float(row[f"{model}-lo-95"]) < float(row[model]) < float(row[f"{model}-hi-80"])
    assert "hw needs 4 observations" in forecast("predict", data, "--models", "hw", status=2).stderr


def test_predict_says_whether_a_failed_fit_is_the_prediction_itself(forecast, write_series):
    values = np.arange(10.0, 30)
    data = write_series(
        {"early": np.where(values == 12, 0, values), "late": np.where(values == 28, 0, values)}
    )
    options = ("predict", data, "--models", "flat7", "--period", "1", "--window", "4", "--series")
    assert "at past origins" in forecast(*options, "early").stderr
    assert "the prediction itself of late by flat7" in forecast(*options, "late", status=1).stderr


def test_predict_draws_a_plot(forecast):
    forecast("predict", "alabama", "--plot", "p.png")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert ".png, .svg or .pdf" in forecast("predict", "alabama", "--plot", "p.doc", status=2).stderr


@pytest.mark.parametrize("name", ["f.csv", "f.parquet"])
@pytest.mark.parametrize("source", ["awkward/empty-cell.csv", "awkward/unfinished-year.csv"])
def test_scoring_our_own_file_gives_the_backtests_scores(name, source, forecast, inputs):
    options = "--draws 30 --hindsight --level 80 --format csv --significance".split()
    first = forecast("backtest", inputs / source, *options, "--forecasts", name).rows()
    again = forecast("score", name, "--history", inputs / source, *options[-3:]).rows()
    assert again == [row | {"failures": ""} for row in first]
    without = forecast("score", name)
    assert without.stdout.startswith("HINDSIGHT") and "--history" in without.stderr


def test_scoring_what_statsforecast_wrote(forecast, root):
    path = root / "tests/data/statsforecast_cv.csv"
    table, rows = pd.read_csv(path), forecast("score", path, "--format", "csv").rows()
    assert len(rows) > 1
    for row in rows:
        own = table[table.unique_id.astype(str) == row["series"]]
        assert float(row["sae"]) == pytest.approx((own[row["model"]] - own.y).abs().sum())


def test_history_that_is_not_the_series_is_refused(forecast):
    forecast("backtest", "airline", "--models", "naive", "--forecasts", "f.csv")
    assert "does not match" in forecast("score", "f.csv", "--history", "homes", status=2).stderr


def test_your_own_model(forecast, mine):
    result = forecast(
        "backtest", "data.csv", "--models", "mine.py:steady,mine.py:broken,snaive", "--format", "csv"
    )
    assert [(row["model"], row["failures"]) for row in result.rows()] == [
        ("steady", "0"),
        ("broken", "5"),
        ("snaive", "0"),
    ]
    assert len({row["sae"] for row in result.rows()}) == 1
    assert result.stderr.count("KeyError: 'lost'") == 1
    assert (
        "Did you mean 'steady'"
        in forecast("predict", "data.csv", "--models", "mine.py:stedy", status=2).stderr
    )
    assert (
        "(history, horizon)"
        in forecast("predict", "data.csv", "--models", "mine.py:needs_more", status=2).stderr
    )


def test_a_package_adds_a_model(forecast, mine, tmp_path, monkeypatch):
    information = tmp_path / "mine-1.0.dist-info"
    information.mkdir()
    (information / "METADATA").write_text("Name: mine\nVersion: 1.0\n")
    (information / "entry_points.txt").write_text("[kahouadji_cli.models]\nLastYear = mine:steady\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "LastYear" in forecast("models").stdout
    assert (
        forecast("predict", "neiu", "--series", "X3", "--models", "LastYear", "--format", "csv").rows()[0][
            "LastYear"
        ]
        == "1297"
    )


def test_audit_tells_leaks_from_randomness(forecast, mine):
    def results(models, *more, status):
        rows = forecast(
            "audit", "data.csv", "--models", models, "--format", "csv", *more, status=status
        ).rows()
        return [row["result"] for row in rows]

    assert results("mine.py:steady,mine.py:noisy,mine.py:broken", status=0) == ["clean", "random", "untested"]
    assert results("mine.py:reads_the_file,hw", status=1) == ["leaks", "clean"]
    assert results("k24,hw", "--hindsight", status=1) == ["leaks"] * 24 + ["clean"]


def test_every_built_in_passes_the_audit(forecast, write_series, paper_series):
    data = write_series({"old": paper_series["X2"].values[:18], "new": paper_series["X3"].values[:18]})
    options = (
        "--series old --sum all=old+new --continues old=all --initial 12 --draws 30 --format csv".split()
    )
    names = [name for name in registry.MODELS if name != "chronos"]  # Its own tests audit it.
    rows = forecast("audit", data, "--models", ",".join(names), *options).rows()
    assert {row["model"]: row["result"] for row in rows} == dict.fromkeys(names, "clean")


@pytest.mark.parametrize("name", ["k24", *list(registry.MODELS)[23:]])
def test_every_model_is_explained(name, forecast):
    text = forecast("models", name).stdout
    assert "Least history" in text and "Source: its package" not in text


def test_lists(forecast):
    assert [row["model"] for row in forecast("models", "--format", "csv").rows()] == list(registry.MODELS)
    listed = json.loads(forecast("datasets", "--format", "json").stdout)
    assert [entry["name"] for entry in listed] == [
        "neiu",
        "alabama",
        "airline",
        "retail",
        "homes",
        "new-hampshire",
        "registrar",
    ]
    assert [row["alias"] for row in forecast("datasets", "neiu", "--format", "csv").rows()] == [
        f"X{n}" for n in range(1, 19)
    ]
    assert "Did you mean 'theta'" in forecast("models", "theat", status=2).stderr
