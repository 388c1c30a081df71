"""What predict says of fallbacks, of series that have ended, and of its own record."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kahouadji_cli as kc

PICKY = """
def picky(history, horizon):
    assert history[-1] < 100
    return [7.0] * horizon
"""


@pytest.fixture
def picky(forecast, write_series):
    Path("mine.py").write_text(PICKY)
    data = write_series({"small": np.arange(10, 22), "large": np.arange(110, 122)})
    return lambda *more, status=0: forecast(
        "predict", data, "--models", "mine.py:picky,naive", *more, status=status
    )


def test_a_fallback_is_marked_in_every_format(picky, forecast, write_series):
    result = picky("--format", "csv", "--report", "r.html", "--workbook", "w.xlsx")
    assert [row["picky-fallback"] for row in result.rows()] == ["false"] * 3 + ["true"] * 3
    assert "naive-fallback" not in result.stdout
    models = json.loads(picky("--format", "json").stdout)["models"]
    assert [each["fallback"] for each in models] == [False, False, True, False]
    for text in (
        *(picky("--format", each).stdout for each in ("table", "markdown", "latex")),
        Path("r.html").read_text(),
    ):
        assert "large, by picky (fallback)" in text or "By picky (fallback)" in text
        assert "small, by picky (" not in text
    notes = {
        (row[0], row[2])
        for row in openpyxl.load_workbook("w.xlsx")["Forecasts"].values
        if row[-1] == "fallback"
    }
    assert notes == {("large", "picky")}
    Path("last.csv").write_text(result.stdout)
    later = write_series({"small": np.arange(10, 25), "large": np.arange(110, 125)}, "later.csv")
    for saved in ("last.csv", "w.xlsx"):
        text = forecast("score", saved, "--history", later).stdout
        assert "large, by picky (fallback)" in text and "small, by picky\n" in text


def test_a_model_that_fails_on_every_series_exits_1(picky, caplog):
    assert "fallback" not in picky("--series", "small", "--format", "csv").stdout
    assert "picky failed on every series" in picky("--series", "large", status=1).stderr
    assert kc.predict("data.csv", "mine.py:picky", series="large")["picky-fallback"].all()


def test_a_series_that_has_ended_is_set_apart(forecast):
    years = pd.Index(range(2011, 2021), name="year")
    pd.DataFrame(
        {"Old": [30, 31, 32, 33, 34] + [None] * 5, "Late": [*range(9), None], "Open": 5}, years
    ).to_csv("a.csv")
    result = forecast("predict", "a.csv", "--models", "naive", "--report", "r.html")
    assert "Old in 2015" in result.stderr and "Late in 2019" in result.stderr
    current, ended = result.stdout.split("## Series that have ended")
    assert "Old" not in current and "Late has no value after 2019" in current
    assert "| Old | 2015 | 34 |" in " ".join(ended.split())
    assert ">Old" not in Path("r.html").read_text().split("Series that have ended")[0]
    assert "Old ended in 2015" in forecast("predict", "a.csv", "--models", "naive", "--series", "Old").stdout
    row = forecast("predict", "a.csv", "--models", "naive", "--format", "csv").rows()[0]
    assert (row["unique_id"], row["ds"], row["naive"]) == ("Old", "2016", "34")


def test_percentages_of_values_near_zero_are_left_out(forecast):
    pd.DataFrame({"year": range(2011, 2019), "net": [300, -200, 250, 2, -300, 280, -240, 1]}).to_csv(
        "a.csv", index=False
    )
    text = forecast("predict", "a.csv", "--models", "ses").stdout
    assert "typically off by" in text
    assert "%" not in text.replace("80%", "").replace("95%", "")


def test_the_opening_has_totals_first_and_the_record_beside_last_years(forecast, paper_series):
    """The values are those of the NEIU table, and naive repeats Summer 2022."""
    text = forecast("predict", "neiu", "--series", "X3", "--series", "X1", "--models", "naive").stdout
    assert text.startswith("ug_total is forecast at 1,731 for Fall 2022 (80% range ")
    assert f"down {1 - 1731 / 4608:.1%} on Fall 2021 (4,608)." in text.splitlines()[0]
    values = paper_series["X1"].values
    assert (
        f"last year's value did better: it was off by {np.abs(values[6:] - values[3:-3]).mean():.0f}." in text
    )


def test_auto_says_what_it_rests_on(forecast):
    fit = json.loads(forecast("predict", "alabama", "--format", "json").stdout)["models"][0]["fit"]
    assert f"It rests on {fit}." in forecast("predict", "alabama").stdout


def test_csv_needs_no_heavy_library(root):
    script = (
        "import sys; from kahouadji_cli.cli.main import forecast;"
        "forecast('predict alabama --models naive --level 80 --format csv'.split(), standalone_mode=False);"
        "print(sorted({'matplotlib', 'jinja2', 'pandas', 'xlsxwriter', 'openpyxl'} & sys.modules.keys()))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=root, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"
