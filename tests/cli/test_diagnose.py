"""`forecast diagnose` as a user runs it. Its figures are pinned in tests/diagnosis."""

import csv
import io
import json

import pytest
from click.testing import CliRunner

from kahouadji_cli.cli.main import forecast


def run(*arguments, charset="utf-8"):
    return CliRunner(charset=charset).invoke(
        forecast, ["diagnose", *map(str, arguments)], catch_exceptions=False
    )


@pytest.fixture
def two_series(tmp_path):
    rows = [f"{2000 + year},{100 + year * year % 17},{year if year > 13 else ''}" for year in range(20)]
    path = tmp_path / "two.csv"
    path.write_text("\n".join(["year,<b>long,short", *rows]), encoding="utf-8")
    return path


@pytest.mark.parametrize("format", ["table", "markdown", "latex"])
def test_people_get_every_step_and_then_the_findings(format):
    text = " ".join(run("alabama", "--transform", "sqrt", "--format", format).stdout.split())
    steps = ["stationarity", "Inverse ACF", "estimation period", "do not compare", "validation period"]
    steps += ["whole period", "parameters", "residual checks", "forecasts by", "needs one difference"]
    places = [text.index(step) for step in steps]
    assert places == sorted(places)
    assert ("█" in text) == (format != "latex")


def test_bars_fall_back_to_ascii():
    assert "+======" in run("alabama", "--format", "markdown", charset="cp1252").stdout


def test_csv_and_json_carry_the_same_figures():
    (document,) = json.loads(run("airline", "--transform", "log", "--format", "json").stdout)["diagnoses"]
    rows = list(csv.DictReader(io.StringIO(run("airline", "--transform", "log", "--format", "csv").stdout)))
    assert list(rows[0]) == ["series", "table", "of", "at", "measure", "value"]
    forecasts = {row["at"]: float(row["value"]) for row in rows if row["measure"] == "forecast"}
    assert forecasts == {row["period"]: row["forecast"] for row in document["forecasts"]}
    assert forecasts["1961-01"] == pytest.approx(450.42, abs=0.01)  # R's Arima, with lambda = 0.


def test_json_runs_again(tmp_path):
    first = run(
        "alabama", "--models", "arima(2,1,0)", "--validation", 0, "--lags", 4, "--format", "json"
    ).stdout
    (tmp_path / "run.json").write_text(first, encoding="utf-8")
    assert run("--config", tmp_path / "run.json").stdout == first
    assert [row["period"] for row in json.loads(first)["diagnoses"][0]["comparison"]] == ["whole"]


def test_a_short_series_among_others_is_skipped_and_files_are_written(two_series, tmp_path):
    report, plot = tmp_path / "report.html", tmp_path / "plot.png"
    document = json.loads(run(two_series, "--format", "json", "--report", report, "--plot", plot).stdout)
    assert document["skipped"] == ["short"]
    assert plot.read_bytes().startswith(b"\x89PNG")
    page = report.read_text(encoding="utf-8")
    assert "<b>long" not in page
    assert page.index("series &lt;b&gt;long needs") < page.index("Identification") < page.index("Checking")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--series", "short"], "has 6 values, and a diagnosis needs 10"),
        (["--transform", "cube"], "no transform 'cube'"),
        (["--models", "hw"], "Only ARIMA"),
        (["--models", "mine.py:model"], "Only ARIMA"),
        (["--models", "arima(0,1,1)(0,1,1)"], "--period"),
        (["--models", "arima(12,1,12)"], "No model fits"),
        (["--validation", "19"], "--validation 14 or less"),
        (["--plot", "picture.gif"], ".png"),
    ],
)
def test_refusals(two_series, arguments, message):
    result = run(two_series, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_logarithm_of_zero_names_the_year(tmp_path):
    path = tmp_path / "zero.csv"
    path.write_text("year,x\n" + "".join(f"{2000 + year},{abs(year - 3)}\n" for year in range(12)))
    assert "x is 0 in 2003" in run(path, "--transform", "log").stderr
