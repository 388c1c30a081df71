"""Model lists: settings of users' models, grids, and the names of combinations."""

from pathlib import Path

import pytest

from kahouadji_cli import InputError
from kahouadji_cli.models.lineup import make_lineup
from kahouadji_cli.models.model_list import entries_that_run_code, from_folder
from kahouadji_cli.models.registry import column_names

FILE = """
def shrunk(history, horizon, weight=0.5, toward="mean", robust=False, Lags=None):
    return [weight * history[-1]] * horizon

def anything(history, horizon, season_length, **more):
    return [season_length] * horizon

def bare(history, horizon):
    pass

number = 3
"""


@pytest.fixture(autouse=True)
def mine(forecast):
    Path("mine.py").write_text(FILE)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("mine.py:shrunk(weight=0.2|0.5| 0.8)", [f"shrunk(weight={each})" for each in (0.2, 0.5, 0.8)]),
        (
            "fuzzy-chen(intervals=5|7, order=1|2)",
            [f"fuzzy-chen(intervals={one},order={two})" for one in (5, 7) for two in (1, 2)],
        ),
        ("arima(0|1,1,1)(0,1,1)", ["arima(0,1,1)(0,1,1)", "arima(1,1,1)(0,1,1)"]),
        ("arima(0,1,1|1,1,0)", ["arima(0,1,1)", "arima(1,1,0)"]),
        ("mine.py:shrunk(Lags=[1,2]|[3])", ["shrunk(Lags=[1,2])", "shrunk(Lags=[3])"]),
        ("mine.py:shrunk(toward='a|b')", ["shrunk(toward='a|b')"]),
        ("Mean( HW, best(naive, mine.py:shrunk(weight=1|2)))", ["mean(hw,best(naive,shrunk(weight=1|2)))"]),
    ],
)
def test_the_columns_of_an_entry(text, names):
    assert make_lineup(text).columns == column_names(text) == names


def test_settings_are_python_values():
    (model,) = make_lineup(
        "mine.py:shrunk(weight=1e-1, toward=none, robust=yes, Lags=(1, 2))"
    ).models.values()
    assert model.settings == {"weight": 0.1, "toward": "none", "robust": True, "Lags": (1, 2)}


def test_settings_reach_the_function_and_the_gate(forecast):
    models = "mine.py:shrunk(weight=0|1),mine.py:anything(season_length=7,other=1),naive"
    run = ("backtest", "alabama", "--models", models, "--format", "csv")
    gate = ("--gate", "mine.py:shrunk(weight=0)", "--against", "naive")
    assert "shrunk(weight=0)" in forecast(*run, *gate, status=1).stderr
    none, all_of_it, seven, naive = (float(row["sae"]) for row in forecast(*run).rows())
    assert all_of_it == naive and none - seven == 7 * 20


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mine.py:shrunk(wieght=1)", "no shrunk setting 'wieght'. Did you mean 'weight'"),
        ("mine.py:shrunk(history=1)", "no shrunk setting 'history'"),
        ("mine.py:shrunk(weight=much)", "weight of shrunk is much. Give a number"),
        ("mine.py:shrunk(0.8)", r"NAME\(setting=value\)"),
        ("mine.py:shrunk(weight=1,weight=2)", "twice"),
        ("mine.py:shrunk(weight=1|)", "no value beside it"),
        ("mine.py:bare(weight=1)", "bare has no settings"),
        ("mine.py:number", "number cannot be a model: it is a int"),
        ("mine.py:anything(" + ",".join(f"{name}=1|2|3" for name in "abcdefghijklmnopq") + ")", "than 500"),
        ("mean(hw)", "two models or more"),
        ("mean(hw,thetta)", "Did you mean 'theta'"),
        ("best(hw,theta", "paired brackets"),
        ("median", "combines other models"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        make_lineup(text)


def test_files_inside_combinations_count_as_code_and_are_found_from_the_config():
    text = "hw,best(mean(a/b.py:f(x=[1,2]),naive),chronos)"
    assert entries_that_run_code(text) == ["a/b.py:f(x=[1,2])", "chronos, whose weights it may download"]
    assert from_folder(text, Path("Jo's (old)")) == text.replace("a/b.py", str(Path("Jo's (old)/a/b.py")))
