"""Flows with a lag, and classes that move up once a year. The files were made with known rates."""

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli as kc
from kahouadji_cli.structure.timing import class_sources

BIRTHS = np.array([404, 450, 475, 573, 607])
"""Of 2020 to 2024. Kindergarten was made as 0.9 of the births five years before."""


@pytest.mark.parametrize("model", ["auto", "cohort"])
@pytest.mark.parametrize("late", [0, 2])
def test_kindergarten_follows_births(model, late, inputs):
    table = pd.read_csv(inputs / "cases/births-and-grades.csv")
    table.loc[len(table) - late :, "Births"] = np.nan
    found = kc.predict(table, model, horizon=5 - late, continues="K=Births@5", series="K")[model]
    assert found.tolist() == pytest.approx(0.9 * BIRTHS[: 5 - late], rel=0.03)


def test_a_feeder_that_begins_earlier_leaves_the_totals_range_alone(inputs):
    """The years of births alone hold no forecast of the total, and so no error of it."""
    table = pd.read_csv(inputs / "cases/births-and-grades.csv")
    options = {"continues": "K=Births@5", "add_total": True, "series": "Total"}
    whole, cut = (kc.predict(each, **options).iloc[0] for each in (table, table[5:]))
    assert whole["auto-hi-80"] - whole.auto == pytest.approx(cut["auto-hi-80"] - cut.auto, rel=0.3)


@pytest.mark.parametrize(("lag", "cause"), [("0", "no lag"), ("five", "no lag"), ("40", "spans only 25")])
def test_a_lag_that_cannot_be(lag, cause, forecast, inputs):
    options = ("--continues", f"K=Births@{lag}")
    assert cause in forecast("predict", inputs / "cases/births-and-grades.csv", *options, status=2).stderr


@pytest.mark.parametrize("continues", [[], ["Sophomore=Freshman", "Junior=Sophomore", "Senior=Junior"]])
def test_a_class_keeps_its_own_students_until_fall(continues, inputs):
    """Spring was made as 0.92 of the same class's fall, and the next fall as 0.8 of the class below."""
    table = pd.read_csv(inputs / "cases/classes-by-term.csv")[:-1]
    found = kc.predict(table, continues=continues).set_index(["unique_id", "ds"]).auto
    assert found[:, "Spring 2025"].tolist() == pytest.approx(
        0.92 * table.iloc[-1, 1:].astype(float), rel=0.01
    )
    assert found["Sophomore", "Fall 2025"] == pytest.approx(0.8 * 955, rel=0.015)


def simulated_classes(moving, years, random):
    """Four classes, of which the given share has come from the class below in each term; 2% noise."""
    values = np.full((4, years * len(moving)), 500.0)
    for period in range(1, values.shape[1]):
        share, last = moving[period % len(moving)], values[:, period - 1]
        values[1:, period] = share * last[:-1] + (1 - share) * last[1:]
        values[0, period] = last[0] if share < 0.5 else random.normal(500, 50)
        values[:, period] *= random.normal(0.98, 0.02, 4)
    return values


@pytest.mark.parametrize("moving", [(1, 0), (0, 1), (0, 0, 1), (1, 1)])
def test_the_term_of_moving_up_is_learnt_from_six_years(moving):
    random, year, right = np.random.default_rng(0), len(moving), 0
    for _ in range(100):
        found = class_sources(simulated_classes(moving, 6, random), {1: 0, 2: 1, 3: 2}, (), year, year * 6)
        right += tuple(found[1][0].weights[:year] if found else np.ones(year)) == moving
    assert right >= 90


def test_a_term_in_which_some_move_up_is_a_mix():
    values = simulated_classes((1, 0.35), 30, np.random.default_rng(0))
    moved, stayed = class_sources(values, {1: 0, 2: 1, 3: 2}, (), 2, 60)[2]
    # The estimate's standard error is about 0.03.
    assert (*moved.weights[:2], *stayed.weights[:2]) == pytest.approx((1, 0.35, 0, 0.65), abs=0.07)
