"""`forecast backtest` as a user runs it."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli

QUICK = ("--draws", "30")
FORMATS = ["table", "markdown", "csv", "json", "latex"]


def cells(line):
    return [cell.strip() for cell in line.strip("|").split("|")]


def test_the_papers_table(forecast):
    lines = forecast("backtest", "neiu", "--series", "X2").stdout.splitlines()
    header, _, hw, arima, *rest, snaive, auto = [cells(line) for line in lines if line.startswith("|")]
    assert header[:5] == ["Model", "SAE", "Closest HW/AR/K", "Closest HW/K", "Closest AR/K"]
    # Kahouadji IV, example 2.
    assert hw == ["hw", "6,115", "", "", "18/30", "", "", "4/12"]
    assert arima == ["arima", "11,884", "", "30/18", "", "", "12/4", ""]
    assert [snaive[0], auto[0]] == ["snaive (yardstick)", "auto (yardstick)"]
    assert "HW is Holt-Winters (hw), AR is ARIMA (arima), K is the row's model" in lines[-1]
    assert [row[0] for row in rest] == [
        f"{family}{criterion}" for family in "♯♭♮" for criterion in range(1, 9)
    ]
    for row in rest:
        assert [sum(map(int, count.split("/"))) for count in row[2:]] == [48, 48, 48, 16, 16, 16]
    assert "hw did best on ug_continuing: its errors add up to 6,115" in lines[0]


def test_the_verdict_comes_first_and_everything_fits_80_columns(forecast, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = forecast("backtest", "neiu", *QUICK, "--format", "table", "--scores", "all").stdout
    assert 0 < text.index("had the least error") < text.index("Summary of 18 series")
    assert max(map(len, text.splitlines())) <= 80 and "…" not in text
    # The geometric mean of R's SAE ratios, and the one series on which R's ARIMA wins.
    assert re.search(r"^arima +1\.55\d +1 ", text, re.MULTILINE)


def test_many_series_get_the_summary_alone(forecast, write_series):
    data = write_series({f"s{index}": np.arange(12) + index + 1.0 for index in range(31)})
    assert forecast("backtest", data, "--models", "naive,snaive").stdout.count("## ") == 1
    assert forecast("backtest", data, "--models", "naive,snaive", "--all-tables").stdout.count("## ") == 33


@pytest.mark.parametrize("format", FORMATS)
def test_hindsight_is_labelled_in_every_format(format, forecast):
    def run(*more):
        return forecast("backtest", "retail", "--models", "flat1,hw", *QUICK, "--format", format, *more)

    peeking, honest = run("--hindsight"), run()
    if format == "csv":
        assert [row["hindsight"] for row in peeking.rows() + honest.rows()] == [
            "true",
            "false",
            "false",
            "false",
        ]
    elif format == "json":
        assert [json.loads(each.stdout)["hindsight"] for each in (peeking, honest)] == [True, False]
    else:
        assert peeking.stdout.startswith("HINDSIGHT") and "(with hindsight)" in peeking.stdout
        assert "hindsight" not in honest.stdout.lower()


def test_files_that_are_the_same_series_score_alike(forecast, inputs):
    def scores(path):
        return [
            list(row.values())[1:] for row in forecast("backtest", path, *QUICK, "--format", "csv").rows()
        ]

    expected = scores(inputs / "same/clean.csv")
    assert len(expected) == 26
    for path in (inputs / "same").iterdir():
        assert scores(path) == expected, path.name


@pytest.mark.parametrize(
    ("name", "note", "n", "years"),
    [
        ("billions", "keep every digit", 18, 6),
        ("constant", "Constant", 18, 6),
        ("empty-cell", "never scored", 17, 5),
        ("missing-term", "never scored", 17, 5),
        ("unfinished-year", "wins no yearly count", 17, 5),
        ("zero-term", "Zero or negative", 18, 6),
    ],
)
def test_awkward_files_run_with_a_note(name, note, n, years, forecast, inputs):
    result = forecast("backtest", inputs / f"awkward/{name}.csv", *QUICK, "--format", "csv")
    assert note in result.stderr
    assert {(int(row["n"]), int(row["years"])) for row in result.rows()} == {(n, years)}
    assert all(np.isfinite(float(row["sae"])) for row in result.rows())


def test_a_zero_makes_mape_undefined_and_failures_counted(forecast, inputs):
    result = forecast("backtest", inputs / "awkward/zero-term.csv", *QUICK, "--scores", "mape")
    assert "Failed fits" in result.stdout and result.stdout.count("undefined") == 28
    assert result.stderr.count("stands in") == 1


def test_billions_keep_every_digit(forecast, inputs):
    values = pd.read_csv(inputs / "awkward/billions.csv").students
    expected = int(values.diff(3).abs()[6:].sum())
    assert (
        f"{expected:,}" in forecast("backtest", inputs / "awkward/billions.csv", "--models", "snaive").stdout
    )


def test_a_short_series_among_others_is_skipped_by_name(forecast, write_series):
    result = forecast(
        "backtest", write_series({"long": range(1, 10), "stub": [1, 2]}), "--models", "hw", "--format", "csv"
    )
    assert [row["series"] for row in result.rows()] == ["long"]
    assert re.search("Skipped as too short.*stub", result.stderr)


def test_refused_files(forecast, inputs):
    for path in (inputs / "refused").iterdir():
        assert forecast("backtest", path, status=2).stdout == ""
    assert "needs 7 observations" in forecast("backtest", inputs / "refused/too-short.csv", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("neiu --series ug_totl", "Did you mean 'ug_total'"),
        ("neiu --driver X99", "There is no series 'X99'"),
        ("neiu --initial 4", "--initial 6 or more"),
        ("neiu --window 5", "--window 6 or more"),
        ("neiu --step 0", "whole number from 1"),
        ("neiu --horizon 99999999", "whole number from 1 to 10,000"),
        ("neiu --draws 0", "from 1 to 100,000"),
        ("neiu --seed -1", "0 or more"),
        ("neiu --power 1,1", "one for each season"),
        ("neiu --power mean", "--period 1"),
        ("neiu --power nan", "Give numbers"),
        ("alabama --power stochastic", "for seasonal series"),
        ("neiu --hindsight --power 1", "contradicts"),
        ("neiu --hindsight --models hw", "none of them is in --models"),
        ("neiu --models hw --against arima", "--against must name"),
        ("neiu --level 100", "percentages"),
        ("neiu --margin 5", "belongs to --gate"),
        ("neiu --models auto --gate auto", "no baseline"),
        ("neiu --jobs 2 --scheduler tcp://127.0.0.1:1", "Drop one"),
        ("airline --reconcile bottom-up", "needs totals"),
        ("neiu --forecasts nowhere/f.csv", "Cannot write"),
        ("neiu --forecasts f.xlsx", "CSV or Parquet"),
        ("neiu --forecasts f.csv --fits f.csv", "another output"),
    ],
)
def test_refused_options(arguments, message, forecast, tmp_path):
    result = forecast("backtest", *arguments.split(), status=2)
    assert message in result.stderr
    assert result.stdout == "" and not list(tmp_path.iterdir())


def test_the_input_is_never_overwritten(forecast, write_series):
    data = write_series({"a": range(1, 10)})
    before = data.read_bytes()
    assert "also an input" in forecast("backtest", data, "--forecasts", "./data.csv", status=2).stderr
    assert data.read_bytes() == before


@pytest.mark.parametrize(("name", "read"), [("f.csv", pd.read_csv), ("f.parquet", pd.read_parquet)])
def test_the_forecasts_file_is_the_apis_table(name, read, forecast, monkeypatch):
    monkeypatch.setattr("kahouadji_cli.output.table_files._CELLS_PER_ROW_GROUP", 1000)
    forecast("backtest", "neiu", "--models", "hw,snaive", "--level", "80", "--forecasts", name)
    expected = kahouadji_cli.backtest("neiu", "hw,snaive", level=80)
    pd.testing.assert_frame_equal(read(name), expected, rtol=1e-14)


def test_fits_show_the_order_at_each_origin(forecast, r_baselines):
    forecast("backtest", "neiu", "--series", "X2", "--models", "arima", "--fits", "fits.csv")
    expected = r_baselines.query("series == 'X2' and step == 1").arima_model
    assert pd.read_csv("fits.csv").fit.tolist() == expected.tolist()


def test_declared_sums_bind_every_model(forecast, write_series, paper_series):
    data = write_series({"old": paper_series["X2"].values[:18], "new": paper_series["X3"].values[:18]})
    for reconcile, adds_up in ([], True), (["--reconcile", "none"], False):
        forecast(
            "backtest",
            data,
            "--models",
            "hw,flat1",
            *QUICK,
            "--sum",
            "all=old+new",
            "--forecasts",
            "f.csv",
            *reconcile,
        )
        by_series = pd.read_csv("f.csv").set_index(["unique_id", "ds"])[["hw", "flat1"]]
        assert (
            np.allclose(by_series.loc["all"], by_series.loc["old"] + by_series.loc["new"], rtol=1e-12)
            == adds_up
        )


@pytest.mark.parametrize(
    ("columns", "models", "expected"),
    [
        ({"a": [40] * 12}, "hw,naive", "tied for the least error on a. Their errors are identical"),
        ({"a": [1, 5, 2, 2, 6, 4, 3, 9, 4]}, "naive,snaive", "too few origins"),
        ({"a": range(1, 13)}, "naive", "Only naive was scored"),
    ],
)
def test_the_verdict_is_plain_where_there_is_no_test(columns, models, expected, forecast, write_series):
    text = forecast("backtest", write_series(columns), "--models", models, "--significance").stdout
    assert expected in text.splitlines()[0]
    assert "nan" not in text.lower()


def test_a_clear_win_is_called_so_and_tests_over_series_get_a_caution(forecast):
    assert (
        "unlikely to be chance (p = 0.008)." in forecast("backtest", "airline", "--models", "hw,naive").stdout
    )
    assert "sums of others" in forecast("backtest", "neiu", "--models", "hw,naive", "--significance").stdout


def test_the_verdict_does_not_depend_on_how_many_tables_are_shown(forecast, write_series):
    rows = np.random.default_rng(0).integers(0, 9, (50, 48)) + np.resize([90, 60, 20], 48)
    rows[2] = rows[0] + rows[1]
    run = (
        "backtest",
        write_series({f"s{index}": row for index, row in enumerate(rows)}),
        "--models",
        "snaive,naive",
    )
    brief, full = (forecast(*run, "--significance", *more).stdout for more in ((), ("--all-tables",)))
    assert brief.splitlines()[0] == full.splitlines()[0]
    assert "sums of others" in brief and "sums of others" in full
