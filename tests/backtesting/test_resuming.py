"""--resume does only the rest, gives the same bytes, and never reuses what another run made."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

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
