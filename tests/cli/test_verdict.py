"""What `backtest` concludes: yardsticks, the first screen, failed fits and ties."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

QUICK = ("--draws", "30")
FAILING = """
def broken(history, horizon):
    raise RuntimeError("no")
def flaky(history, horizon):
    if len(history) in (24, 36):
        raise RuntimeError("no")
    return history[-12:] * history[-12:].sum() / history[-24:-12].sum()
"""


@pytest.fixture
def failing(forecast):
    Path("mine.py").write_text(FAILING)


def test_the_first_screen(forecast, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    result = forecast("backtest", "neiu", *QUICK, "--format", "table")
    lines = result.stdout.splitlines()
    assert len(lines) + sum(-(-len(note) // 100) for note in result.stderr.splitlines()) <= 60
    assert max(map(len, lines)) <= 100
    text = " ".join(result.stdout.split())
    for words in (
        "snaive (yardstick)",
        "--series ug_total",
        "--all-tables",
        "forecast predict neiu",
        "scale-free",
    ):
        assert words in text
    # Kahouadji IV's SAE for Holt-Winters and ARIMA.
    assert re.search(r"ug_continuing \S+ \S+ 6,115 11,884", text)


def test_400_series_are_one_screen_too(forecast, write_series):
    rows = np.random.default_rng(0).uniform(9, 20, (400, 12))
    data = write_series({f"s{index}": row for index, row in enumerate(rows)})
    assert (
        len(forecast("backtest", data, "--models", "naive,snaive", "--format", "table").stdout.splitlines())
        < 45
    )


@pytest.mark.parametrize("format", ["csv", "json"])
def test_programs_never_get_the_yardsticks(format, forecast):
    def run(*more):
        files = ("--forecasts", "f.csv", "--fits", "fits.csv", "--level", "80")
        result = forecast("backtest", "neiu", "--series", "X1", "--series", "X3", *QUICK, *files, *more)
        return result.stdout, Path("f.csv").read_text(), Path("fits.csv").read_text()

    named = run("--format", format, "--models", "k24,hw,arima")
    assert run("--format", format) == named == run("--format", format, "--report", "r.html")
    assert "snaive (yardstick)" in Path("r.html").read_text(encoding="utf-8")
    assert run()[1:] == named[1:]


def test_models_that_were_chosen_get_no_yardsticks(forecast):
    Path("run.toml").write_text('models = "k24,hw,arima"')
    for more in (("--config", "run.toml"), ("--models", "k24,hw,arima")):
        assert "yardstick" not in forecast("backtest", "alabama", *more).stdout.lower()


def test_a_winner_that_loses_to_last_year_is_told_so(forecast, write_series):
    values = (
        np.resize([90, 60, 20], 30) + np.random.default_rng(1).normal(size=(10, 3)).cumsum(axis=0).ravel()
    )
    data = write_series({"a": values})
    rows = forecast("backtest", data, "--models", "naive,ses,snaive", "--format", "csv").rows()
    assert min(rows, key=lambda row: float(row["sae"]))["model"] == "snaive"
    Path("mine.py").write_text("def mean(history, horizon):\n    return [history.mean()] * horizon\n")
    text = forecast("backtest", data, "--models", "naive,mine.py:mean").stdout
    assert text.startswith("No model beats last year's value.") and "does not beat last year's value" in text
    assert "does not beat" not in forecast("backtest", "airline", "--models", "hw,arima").stdout


@pytest.mark.parametrize(
    ("arguments", "depends"),
    [("retail", True), ("retail --power 1", False), ("retail --power 1,1,0.5,1", True), ("alabama", False)],
)
def test_the_note_on_units_is_there_where_they_matter(arguments, depends, forecast):
    assert (
        "scale-free" in forecast("backtest", *arguments.split(), "--models", "flat1", *QUICK).stdout
    ) == depends


def test_a_model_that_always_fails_wins_nothing(forecast, failing):
    run = ("backtest", "airline", "--models", "naive,mine.py:broken", "--against", "naive")
    result = forecast(*run, "--gate", "broken", status=1)
    assert "did best" not in result.stdout and "broken (failed)" in result.stdout
    assert "100.0% of the fits of broken failed" in result.stderr
    found = json.loads(forecast(*run, "--format", "json").stdout)
    assert [(row["model"], row["best_on"]) for row in found["summary"]] == [("naive", 1), ("broken", 0)]
    assert found["verdict_p"] is None
    assert forecast("backtest", "airline", "--models", "mine.py:broken").stdout.startswith("No model can be")


def test_the_limit_on_failures_moves(forecast, failing):
    """Two of the ten origins fail."""
    run = (
        "backtest",
        "airline",
        "--initial",
        "24",
        "--models",
        "naive,snaive,mine.py:flaky",
        "--against",
        "naive",
    )
    for limit, is_judged in ("19", False), ("20", True):
        more = ("--gate", "flaky", "--allow-failures", limit, "--significance", "--format", "csv")
        result = forecast(*run, *more, status=0 if is_judged else 1)
        assert ("flaky did best" in result.stderr) == bool(result.rows()[2]["mcs_p"]) == is_judged


def test_a_baseline_that_fails_fails_the_gate(forecast, failing):
    run = ("backtest", "airline", "--models", "hw,mine.py:broken", "--against", "broken", "--gate", "hw")
    assert "the baseline broken failed" in forecast(*run, status=1).stderr


def test_rounding_is_a_tie(forecast, write_series):
    Path("line.csv").write_text("year,a\n" + "".join(f"{2000 + n},{0.7 + 0.1 * n:.1f}\n" for n in range(20)))
    run = ("backtest", "line.csv", "--models", "holt,hw")
    text = forecast(*run, "--significance", "--gate", "holt", status=1).stdout
    assert "tied for the least error" in text and "0.0000000" not in text


def test_percentages_of_values_near_zero_are_left_out(forecast, write_series):
    data = write_series({"a": [50, -40, 30, -60, 70, 20, 0.5, -80, 40, 90, -30, 60]})
    text = forecast("backtest", data, "--models", "naive", "--scores", "mape").stdout
    assert "MAPE is left out" in text and "MAPE %" not in text
