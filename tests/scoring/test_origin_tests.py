"""The verdict's test, on data whose truth is known."""

import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SIMULATION = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/verdicts.py"))
Case, claims = SIMULATION["Case"], SIMULATION["claims"]


def write_forecasts(errors):
    """`errors` is (series, origins) by model."""
    series, origins = np.indices(next(iter(errors.values())).shape).reshape(2, -1)
    columns = {"unique_id": [f"s{each}" for each in series], "ds": origins + 2001, "cutoff": origins + 2000}
    made = {model: 1000 + each.ravel() for model, each in errors.items()}
    pd.DataFrame({**columns, "y": 1000, **made}).to_csv("f.csv", index=False)
    return "f.csv"


@pytest.mark.parametrize("case", [Case(12, 0.5, 16), Case(8, 0.8, 16), Case(12, 0, 16), Case(1, 0, 40, 6)])
def test_equal_models_are_seldom_called_different(case):
    assert claims(case, SIMULATION["drifting"], 200) < 10  # 5%, and three standard errors.


def test_a_quarter_less_error_is_found():
    assert claims(Case(12, 0, 16), SIMULATION["better"], 200) >= 80


def test_copies_of_a_series_are_no_more_evidence(forecast):
    a, b = np.random.default_rng(2).normal(size=(2, 1, 16))
    found = [
        json.loads(
            forecast(
                "score", write_forecasts({"a": a.repeat(n, 0), "b": b.repeat(n, 0)}), "--format", "json"
            ).stdout
        )
        for n in (2, 40)
    ]
    assert found[0]["verdict_p"] == pytest.approx(found[1]["verdict_p"])
    assert f"p = {found[0]['verdict_p']:.2f}" in found[0]["verdict"]


def test_many_series_at_one_origin_are_no_test(forecast):
    a, b = np.random.default_rng(3).normal(size=(2, 50, 1))
    found = json.loads(forecast("score", write_forecasts({"a": a, "b": 2 * b}), "--format", "json").stdout)
    assert found["verdict_p"] is None and "too few origins" in found["verdict"]


def test_one_wild_error_is_named_and_recommends_nothing(forecast):
    good, wild = np.random.default_rng(5).uniform(1, 2, (2, 1, 16))
    wild[0, 9] = 3 * good.sum()
    text = forecast("score", write_forecasts({"good": good, "wild": wild}), "--significance").stdout
    assert "could be best" not in text.lower() and "| not shown" in text
    assert f"wild ({wild.sum() / good.sum():.1f} times the least error, most of the gap after 2009)" in text


def test_each_origin_is_left_out_of_its_own_choice(forecast):
    """By hand: a wins with 7.4 against 8, but the other origins choose b, b, b and a, which costs 10.4."""
    errors = {"a": np.array([[1, 1, 1, 4.4]] * 2), "b": np.array([[2, 2, 2, 2]] * 2)}
    text = forecast("score", write_forecasts(errors), "--against", "b").stdout
    assert "would give 1.300 of b's error" in text and "seems to give 0.925" in text
