"""--resume does only the rest, gives the same bytes, and never reuses what another run made."""

import json
import os
import pickle
import subprocess
import sys
import types
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli import batch_model
from kahouadji_cli.backtesting.resuming import store
from kahouadji_cli.backtesting.resuming.records import decode
from kahouadji_cli.models.outside.loading import FileCode
from kahouadji_cli.series import Counter

MODELS = """
import os, signal
from kahouadji_cli import batch_model

def count():
    with open("calls", "a") as file:
        file.write(".")
    if str(os.path.getsize("calls")) == os.environ.get("DIES_AT"):
        os.kill(os.getpid(), signal.SIGKILL)

def last(history, horizon):
    import helper
    count()
    return [history[-1]] * horizon

@batch_model
def together(histories, horizon):
    count()
    return {name: {q: [q * 2 * each[-1]] * horizon for q in (0.1, 0.5, 0.9)}
            for name, each in histories.items()}
"""
KILLED = "from kahouadji_cli.backtesting.resuming import store; store._SECONDS_A_BLOCK = 0\n" + (
    "from kahouadji_cli.__main__ import main; main()"
)
SETTINGS = {"weight": 1}
VALUES = [5, 3, 1, 6, 3, 2, 7, 5, 2, 9, 5, 3, 9, 7, 3, 11, 8, 4]
RUN = ("data.csv", "--models", "mine.py:last,arima", "--jobs", "1", "--format", "json", "--level", "80")


@pytest.fixture
def calls(forecast, write_series):
    """How often the models were called since last asked. Each of three series has four origins."""
    write_series({name: [value + len(name) for value in VALUES] for name in ("a", "bb", "ccc")})
    Path("mine.py").write_text(MODELS)
    Path("helper.py").write_text("")

    def since():
        Path("calls").touch()
        count = Path("calls").stat().st_size
        Path("calls").unlink()
        return count

    return since


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("command", "model", "dies_at"),
    [("backtest", "last", 7), ("predict", "last", 7), ("backtest", "together", 3)],
)
def test_after_a_kill_only_the_rest_is_done(command, model, dies_at, forecast, calls):
    run = [command, *RUN, "--models", f"mine.py:{model},snaive"]
    run += ["--forecasts", "f.csv"] if command == "backtest" else []
    expected, total = forecast(*run).stdout, calls()
    table = Path("f.csv").read_bytes() if command == "backtest" else None
    process = [sys.executable, "-c", KILLED, *run, "--resume", "work"]
    assert (
        subprocess.run(process, env=os.environ | {"DIES_AT": str(dies_at)}, capture_output=True).returncode
        == -9
    )
    assert calls() == dies_at
    assert subprocess.run(process, capture_output=True, text=True).stdout == expected
    assert calls() == total - dies_at + 1
    assert table is None or Path("f.csv").read_bytes() == table
    assert not list(Path().glob(".*.csv"))


def test_fits_kept_in_blocks_give_the_same_intervals(forecast, calls, monkeypatch):
    monkeypatch.setattr(store, "_SECONDS_A_BLOCK", 0)
    monkeypatch.setattr(store.Blocks, "discard", lambda self: None)
    expected = forecast("backtest", *RUN, "--resume", "work").stdout
    for path in Path("work").glob("*/*"):
        if "from" not in path.name:
            path.unlink()
    assert calls() == 12
    assert forecast("backtest", *RUN, "--resume", "work").stdout == expected and calls() == 0


def test_all_of_autos_work_can_be_kept(forecast, monkeypatch):
    monkeypatch.setattr("kahouadji_cli.backtesting.machines.panel_stage._SECONDS_WORTH_A_FILE", 0)
    run = ("backtest", "neiu", "--models", "auto", "--series", "X1", "--resume", "work", "--format", "csv")
    expected = forecast(*run).stdout
    monkeypatch.setattr("kahouadji_cli.backtesting.machines.panel_stage.fit_global", None)
    monkeypatch.setattr("kahouadji_cli.backtesting.outcomes.backtest_series", None)
    assert forecast(*run).stdout == expected


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: b"", lambda data: data[:-9] + bytes(9)]
)
def test_a_torn_record_is_redone(damage, forecast, calls):
    expected = forecast("backtest", *RUN, "--resume", "work").stdout
    for path in sorted(Path("work").glob("*/series-*"))[1:]:
        path.write_bytes(damage(path.read_bytes()))
    first, second, third, _ = sorted(Path("work").glob("*/answers-*"))
    first.write_bytes(damage(first.read_bytes()))
    second.write_bytes(third.read_bytes())
    assert calls() == 12
    assert forecast("backtest", *RUN, "--resume", "work").stdout == expected and calls() == 6


@pytest.mark.parametrize(
    "change", ["data.csv", "mine.py", "helper.py", "--horizon 2", "--window 6", "--level 90"]
)
def test_other_data_code_or_options_reuse_nothing(change, forecast, calls):
    forecast("backtest", *RUN, "--resume", "work")
    if not change.startswith("--"):
        text = Path(change).read_text()
        Path(change).write_text(text.replace("12.0", "13.0") if change == "data.csv" else text + "\nX = 1\n")
    calls()
    result = forecast("backtest", *RUN, "--resume", "work", *change.split() * change.startswith("--"))
    assert calls() == 12 and "Resuming" not in result.stderr


@pytest.mark.parametrize("foreign", [print, Path("x"), FileCode("f", "x.py", "", "f")])
def test_a_record_builds_nothing_foreign(foreign):
    with pytest.raises(pickle.UnpicklingError, match="not a record"):
        decode(pickle.dumps(foreign), Counter())


def test_a_folder_that_cannot_be_is_refused(forecast, calls):
    assert "is a file" in forecast("backtest", *RUN, "--resume", "data.csv", status=2).stderr
    assert "writable folder" in forecast("backtest", *RUN, "--resume", "data.csv/work", status=2).stderr


def closure(weight):
    return lambda history, horizon: [weight * history[-1]] * horizon


def weighted(history, horizon, weight=1):
    return [weight * history[-1] * SETTINGS["weight"]] * horizon


class Weighted:
    def __init__(self, weight):
        self.weights = pd.Series([weight])

    def __call__(self, history, horizon):
        return [self.weights.iloc[0] * history[-1]] * horizon


def with_global(weight):
    SETTINGS["weight"] = weight
    return weighted


def with_module(weight):
    module = types.ModuleType("settings")
    module.__file__, module.weight = __file__, weight
    return lambda history, horizon: [module.weight * history[-1]] * horizon


def with_own_code(weight):
    return eval(f"lambda history, horizon: [{weight} * history[-1]] * horizon", {})


def batched(weight):
    return batch_model(
        lambda histories, horizon: {name: [weight * each[-1]] for name, each in histories.items()}
    )


@pytest.mark.parametrize(
    "make",
    [
        closure,
        lambda weight: partial(weighted, weight=weight),
        Weighted,
        lambda weight: Weighted(weight).__call__,
        lambda weight: partial(
            np.vectorize(lambda value, horizon: weight * value[-1], signature="(n),()->()")
        ),
        with_global,
        with_module,
        with_own_code,
        batched,
    ],
)
def test_a_function_is_known_by_what_it_holds(make, tmp_path, caplog, monkeypatch):
    monkeypatch.setitem(SETTINGS, "weight", 1)
    caplog.set_level("INFO", "kahouadji_cli")
    for weight, is_resumed in (1, False), (2, False), (1, True):
        caplog.clear()
        table = kahouadji_cli.backtest("alabama", [{"f": make(weight)}, "naive"], resume=tmp_path, jobs=1)
        assert table.f.equals(weight * table.naive) and ("Resuming" in caplog.text) == is_resumed


def test_code_that_cannot_be_told_apart_is_run_again(tmp_path, caplog):
    for weight in (1, 2):
        weights = (each for each in [weight] * 99)
        model = partial(lambda history, horizon, weights: [next(weights) * history[-1]], weights=weights)
        table = kahouadji_cli.backtest("alabama", [{"f": model}, "naive"], resume=tmp_path, jobs=1)
        assert table.f.equals(weight * table.naive)
    assert caplog.text.count("so all the work is redone: f holds something") == 2


@pytest.mark.parametrize("when", ["WEIGHT = read()\ndef weight(): return WEIGHT", "weight = read"])
def test_a_file_that_the_model_reads_is_an_input(when, forecast):
    Path("mine.py").write_text(
        f"def read(): return float(open('weight.txt').read())\n{when}\n"
        "def f(history, horizon): return [weight()] * horizon"
    )
    for weight, is_resumed in ("1", False), ("2", False), ("2", True):
        Path("weight.txt").write_text(weight)
        result = forecast(
            "predict", "alabama", "--models", "mine.py:f", "--resume", "work", "--format", "csv"
        )
        assert result.rows()[0]["f"] == weight and ("Resuming" in result.stderr) == is_resumed


def test_a_variable_that_the_model_reads_as_it_runs_is_named_when_it_changes(forecast, calls, monkeypatch):
    assert "DIES_AT" not in forecast("backtest", *RUN, "--resume", "work").stderr
    monkeypatch.setenv("DIES_AT", "999")
    assert "variable DIES_AT, which your code reads" in forecast("backtest", *RUN, "--resume", "work").stderr


def test_other_weights_reuse_nothing(forecast, monkeypatch):
    def is_resumed(revision):
        monkeypatch.setattr("kahouadji_cli.models.naive.Naive.weights_revision", lambda self: revision)
        result = forecast("backtest", "alabama", "--models", "naive", "--resume", "work", "--format", "json")
        assert json.loads(result.stdout)["revisions"] == {"naive": revision}
        return "Resuming" in result.stderr

    assert list(map(is_resumed, "aba")) == [False, False, True]


def test_a_prediction_reuses_nothing_of_a_backtest(forecast):
    run = ("alabama", "--models", "naive", "--level", "80", "--format", "json")
    forecast("backtest", *run, "--resume", "work")
    assert forecast("predict", *run, "--resume", "work").stdout == forecast("predict", *run).stdout
