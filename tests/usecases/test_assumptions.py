"""--assume. Expected values are worked by hand from last year, which snaive repeats."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli as kc

STRUCTURE = ["--sum", "Total=Continuing+New", "--continues", "Continuing=Total"]
LAST_YEAR = {"Continuing": [800, 900, 300], "New": [200, 100, 50]}


@pytest.fixture
def data(write_series):
    """Fall 2004 to Summer 2008."""
    return write_series(
        {name: np.outer([9, 11, 8, 10], year).ravel() // 10 for name, year in LAST_YEAR.items()}
    )


@pytest.fixture
def what_if(forecast, data):
    def run(*assumptions, more=STRUCTURE, column="snaive"):
        options = [word for each in assumptions for word in ("--assume", each)]
        rows = forecast(
            "predict", data, *"--models snaive --horizon 4 --format csv".split(), *more, *options
        ).rows()
        by_series = pd.DataFrame(rows).groupby("unique_id", sort=False)[column]
        return {name: pytest.approx(cells.astype(float).tolist()) for name, cells in by_series}

    return run


@pytest.mark.parametrize("assumption", ["New:Fall 2008=300", "new: FA08 = +50%", "New:2008 Fall=0.3e3"])
def test_it_flows_through_continuing_students_and_sums(assumption, what_if):
    """Fall's total is up 10%, and spring's 9%. Both summer and the next fall follow spring."""
    assert what_if(assumption) == {
        "Continuing": [800, 990, 327, 872],
        "New": [300, 100, 50, 200],
        "Total": [1100, 1090, 377, 1072],
    }


def test_it_flows_through_series_that_are_not_shown(what_if):
    found = what_if("New:Fall 2008=300", more=[*STRUCTURE, "--series", "Total"])
    assert found == {"Total": [1100, 1090, 377, 1072]}


def test_a_percentage_is_of_the_plain_forecast_and_a_fixed_value_stops_the_flow(what_if):
    found = what_if("New:Fall 2008=300", "Continuing:Spring 2009=-10%")
    assert found["Continuing"] == [800, 810, 273, 728]


def test_a_total_is_shared_among_the_parts_that_are_free(what_if):
    assert what_if("Total:Fall 2008=1,200")["New"] == [240, 100, 50, 200]
    assert what_if("Total:Fall 2008=1200", "New:Fall 2008=200")["Continuing"] == [1000, 1080, 354, 944]


def test_bounds_move_with_the_values_and_a_fixed_value_has_none(what_if):
    for column in ("snaive-lo-80", "snaive-hi-95"):
        plain, moved = what_if(column=column), what_if("New:Fall 2008=300", column=column)
        assert moved["Total"] == np.add(plain["Total"].expected, [100, 90, 27, 72]).tolist()
        assert moved["New"] == [300, *plain["New"].expected[1:]]


def test_totals_that_cross_are_both_met():
    assume = {"all_new:Fall 2022": 2000, ("ug_total", "Fall 2022"): 5000, "all_total:Fall 2022": 7000}
    found = (
        kc.predict("neiu", "cohort", assume=assume).query("ds == 'Fall 2022'").set_index("unique_id").cohort
    )
    assert found.ug_new + found.grad_new == pytest.approx(2000)
    assert found.ug_new + found.ug_continuing == pytest.approx(5000)
    assert (found.grad_total, found.all_continuing) == pytest.approx((2000, 5000))


def test_a_grade_moves_the_next_a_year_later():
    grades = pd.DataFrame({"year": range(2020, 2024), "a: 1": 100, "a: 2": 90, "a: 3": 80})
    continues = {"a: 2": "a: 1", "a: 3": "a: 2"}
    found = kc.predict(grades, "naive", horizon=3, continues=continues, assume="a: 1:2024=120")
    assert found.naive.tolist() == pytest.approx([120, 100, 100, 90, 108, 90, 80, 80, 96])


def test_people_see_the_scenario_beside_the_plain_forecast(forecast, data):
    Path("run.toml").write_text('assume = ["New:Fall 2008=300"]\nmodels = "snaive"')
    text = " ".join(forecast("predict", data, *STRUCTURE, "--config", "run.toml").stdout.split())
    assert text.startswith(
        "A scenario, which assumes that New is 300 in Fall 2008, against a forecast of 200."
    )
    assert "| Spring 2009 | 1,090 | 1,000 | +90 |" in text
    saved = forecast("predict", data, *STRUCTURE, "--config", "run.toml", "--format", "json").stdout
    assert json.loads(saved)["models"][2]["plain_forecast"] == [1000, 1000, 350]
    Path("saved.json").write_text(saved)
    assert forecast("predict", "--config", "saved.json").stdout == saved


@pytest.mark.parametrize(
    ("assumptions", "cause"),
    [
        ("Nwe:Fall 2008=1", "Did you mean 'New'"),
        ("New:Fall 2008", "no value"),
        ("Fall 2008=3", "needs a series and a period"),
        ("New:soon=1", "forecast for Fall 2008 to Summer 2009"),
        ("New:Fall 2007=1", "is history"),
        ("New:Spring 2010=1", "--horizon 5"),
        ("New:Fall 2008=many", "not a number"),
        ("New:Fall 2008=1,5", "not a number"),
        ("New:Fall 2008=1e999", "not a number"),
        ("New:Fall 2008=10%", "+10% or -10%"),
        ("New:Fall 2008=+10", "the value itself"),
        ("New:Fall 2008=-101%", "below zero"),
        ("New:Fall 2008=1|new:fall 2008=2", "already fixed"),
        ("New:Fall 2008=1|Continuing:Fall 2008=2|Total:Fall 2008=4", "parts are fixed at 3"),
        ("New:Fall 2008=500|Total:Fall 2008=400", "Continuing negative"),
    ],
)
def test_refusals(assumptions, cause, forecast, data):
    options = [word for each in assumptions.split("|") for word in ("--assume", each)]
    assert cause in forecast("predict", data, "--models", "snaive", *STRUCTURE, *options, status=2).stderr


def test_a_regressor_is_changed_in_the_file(forecast, write_series):
    data = write_series({"admits": np.arange(100, 113), "new": np.arange(30, 42)})
    options = ("--regressor", "admits", "--assume", "admits:Fall 2008=90")
    assert "known ahead" in forecast("predict", data, *options, status=2).stderr


def test_it_follows_the_grades_that_auto_finds():
    plain, moved = (
        kc.predict("new-hampshire", horizon=3, series=["1", "2"], assume=each).auto
        for each in (None, "K:2026-27=-10%")
    )
    assert (moved / plain).tolist() == pytest.approx([1, 0.9, 1, 1, 1, 0.9])
