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
        ("Continuing:Fall 2008=85%", "write '85% of Total'"),
        ("Continuing:Fall 2008=120% of Total", "no more than 100% can continue"),
        ("Continuing:Fall 2008=80% of Totl", "Did you mean 'Total'"),
        ("Continuing:Fall 2008=80% of Total:Fall 2008", "no period 'Fall 2008' before"),
        ("retention:Fall 2008=80%", "Write a retention rate like"),
        ("Total:Fall 2008=80% of New", "no total"),
        ("New:Spring 2009..Fall 2008=1", "ends before it begins"),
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


def test_a_regressor_is_assumed_as_if_it_were_changed_in_the_file(inputs):
    table = pd.read_csv(inputs / "cases/admits.csv")
    options = {"regressors": "admits", "derive": "Yield=new/admits"}
    assumed = kc.predict(table, assume="admits:Fall 2025=-20%", **options)
    table.loc[len(table) - 1, "admits"] = 4800
    pd.testing.assert_frame_equal(assumed, kc.predict(table, **options))
    assert assumed.auto.tolist() == pytest.approx([0.3 * 4800, 0.3], rel=0.02)


def test_a_span_between_two_falls_is_of_falls_and_any_other_of_every_term(what_if):
    assert what_if("New:Fall 2008..Fall 2009=150")["New"] == [150, 100, 50, 150]
    assert what_if("New:Fall 2008..Summer 2009=-50%")["New"] == [100, 50, 25, 200]


def test_a_span_lengthens_a_horizon_that_was_not_given(data):
    found = kc.predict(data, "snaive", series="New", assume="New:Fall 2008..Fall 2009=150")
    assert found.snaive.tolist() == [150, 100, 50] * 2
    with pytest.raises(kc.InputError, match="--horizon 4"):
        kc.predict(data, "snaive", horizon=3, assume="New:Fall 2008..Fall 2009=150")


def test_a_rate_is_of_the_feeder_as_the_scenario_has_it(what_if):
    """Fall follows last spring's actual total of 1,000."""
    assert what_if("Continuing:Fall 2008=70% of Total")["Continuing"] == [700, 810, 273, 728]
    found = what_if("New:Fall 2008=300", "Continuing:Spring 2009=80% of total")
    assert found["Continuing"] == [800, 880, 294, 784]
    assert what_if("Continuing:Fall 2009=50% of Total:Fall 2008", "New:Fall 2008=300")["Continuing"] == [
        800, 990, 327, 550
    ]  # fmt: skip


def losses(source, assume, **options):
    plain, moved = (
        kc.predict(source, assume=each, **options).set_index(["unique_id", "ds"]).auto
        for each in (None, assume)
    )
    return plain - moved


@pytest.mark.parametrize("continues", [[], ["Sophomore=Freshman", "Junior=Sophomore", "Senior=Junior"]])
def test_lost_freshmen_stay_freshmen_until_the_next_fall(continues, inputs):
    """The file was made with 92% staying for spring, and 80% reaching the next class."""
    lost = losses(
        inputs / "cases/classes-by-term.csv", "Freshman:Fall 2025=-10%", horizon=4, continues=continues
    )
    lost /= lost["Freshman", "Fall 2025"]
    assert lost["Freshman"].tolist() == pytest.approx([1, 0.92, 0, 0], abs=0.01)
    assert lost["Sophomore"].tolist() == pytest.approx([0, 0, 0.8, 0.8 * 0.92], rel=0.02)
    assert lost["Total"].tolist() == pytest.approx((lost["Freshman"] + lost["Sophomore"]).tolist())


def test_a_class_is_retained_from_fall_to_fall_unless_a_term_is_named(inputs):
    """There were 955 freshmen in Fall 2024, and 879 in Spring 2025."""
    for base, size in ("Freshman", 955), ("Freshman:Spring 2025", 879):
        assume = f"Sophomore:Fall 2025=70% of {base}"
        found = kc.predict(inputs / "cases/classes-by-term.csv", assume=assume, series="Sophomore").auto
        assert found[0] == pytest.approx(0.7 * size)


def test_a_rate_in_a_term_without_that_flow_is_on_the_year_before_alone(inputs):
    assume = ["Sophomore:Spring 2026=50% of Freshman", "Freshman:Fall 2025=1"]
    found = kc.predict(inputs / "cases/classes-by-term.csv", assume=assume, series="Sophomore").auto
    assert found[1] == pytest.approx(0.5 * 879)


def test_fewer_births_reach_kindergarten_five_years_later(inputs):
    lost = losses(
        inputs / "cases/births-and-grades.csv", "Births:2025=-10%", horizon=6, continues="K=Births@5"
    )
    assert (lost["K"] / lost["Births", 2025]).tolist() == pytest.approx([0, 0, 0, 0, 0, 0.9], abs=0.02)


@pytest.mark.parametrize(
    "assume", ["Arts:2025=-10%", "Women:2025=-10%", "Total:2025=900", "Arts:2025=-20%|Men:2025=+5%"]
)
def test_it_reaches_a_second_breakdown_whose_cells_are_not_in_the_file(assume):
    cells = np.random.default_rng(0).integers(200, 300, (2, 2, 12))
    table = pd.DataFrame({"year": range(2013, 2025), "Total": cells.sum(axis=(0, 1))})
    table[["Arts", "Law"]], table[["Men", "Women"]] = cells.sum(axis=1).T, cells.sum(axis=0).T
    lost = losses(table, assume.split("|"))[:, 2025]
    assert lost.Total == pytest.approx(lost.Arts + lost.Law) == lost.Men + lost.Women
    assert lost.Total > 40
    if assume.endswith("-10%"):
        assert lost.Total == pytest.approx(lost[assume.partition(":")[0]])


def test_it_follows_the_grades_that_auto_finds():
    plain, moved = (
        kc.predict("new-hampshire", horizon=3, series=["1", "2"], assume=each).auto
        for each in (None, "K:2026-27=-10%")
    )
    assert (moved / plain).tolist() == pytest.approx([1, 0.9, 1, 1, 1, 0.9])


@pytest.mark.parametrize("model", ["auto", "cohort", "snaive"])
def test_a_flow_between_subtotals_holds_within_each_key_and_reaches_every_total(model):
    options = {"aggregate": "sum", "key_columns": ["programme", "status"], "value_columns": "students"}
    plain, moved = (
        kc.predict("registrar", model, subtotals=True, continues="Continuing=Total", assume=each, **options)
        .set_index(["unique_id", "ds"])[model]
        for each in (None, "Arts / New:Fall 2025=-10%")
    )  # fmt: skip
    fall, spring = ((plain - moved)[:, term][lambda lost: lost != 0] for term in ("Fall 2025", "Spring 2026"))
    assert dict(fall) == pytest.approx(dict.fromkeys(["Arts / New", "Arts", "New", "Total"], fall["New"]))
    lost = fall["New"] * plain["Arts / Continuing", "Spring 2026"] / plain["Arts", "Fall 2025"]
    assert dict(spring) == pytest.approx(
        dict.fromkeys(["Arts / Continuing", "Arts", "Continuing", "Total"], lost)
    )


def test_classes_are_found_for_a_model_that_finds_none_and_across_a_gap(inputs):
    table = pd.read_csv(inputs / "cases/classes-by-term.csv").drop(index=19)[-10:]
    plain, moved = (
        kc.predict(table, "snaive", horizon=3, series=["Freshman", "Sophomore"], assume=each).snaive
        for each in (None, "Freshman:Spring 2026=-10%")
    )
    assert (moved / plain).tolist() == pytest.approx([1, 0.9, 1, 1, 1, 0.9])


def test_resuming_does_not_take_a_regressors_old_forecasts(inputs, tmp_path):
    options = {"regressors": "admits", "resume": tmp_path / "kept"}
    found = [
        kc.predict(inputs / "cases/admits.csv", assume=f"admits:Fall 2025={admits}", **options).auto.item()
        for admits in (4000, 5000)
    ]
    assert found == pytest.approx([1200, 1500], rel=0.02)
