"""A model's own error is a failed fit. The machine's stops the run."""

import sys
from types import SimpleNamespace

import pytest

import kahouadji_cli
from kahouadji_cli.errors import MachineError

FAULTS = {
    "import numpy; numpy.empty(2**58)": "not enough memory",
    "raise RuntimeError('DefaultCPUAllocator: can\\'t allocate memory')": "not enough memory",
    "import a_library_that_is_absent": "No module named 'a_library_that_is_absent'",
    "import ctypes; ctypes.CDLL('libabsent.so')": "library is missing",
    "raise OSError(__import__('errno').ENOSPC, 'No space left on device')": "disk is full",
    "raise ValueError('no forecast') from MemoryError()": "not enough memory",
    "import numba; numba.njit(lambda: object())()": "numba could not compile",
}


def plug_in(folder, statement):
    (folder / "own.py").write_text(f"def mine(history, horizon):\n    {statement}\n")
    return f"{folder / 'own.py'}:mine"


@pytest.mark.parametrize("statement", FAULTS)
def test_a_fault_of_the_machine_stops_with_its_cause(forecast, tmp_path, statement):
    if "CDLL" in statement and sys.platform != "linux":
        pytest.skip("the loader's words are Linux's")
    result = forecast("backtest", "alabama", "--models", plug_in(tmp_path, statement), status=2)
    assert FAULTS[statement] in result.stderr
    assert "and run again" in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize(
    "statement", ["1 / 0", "len(1)", "open('absent.csv')", "raise RuntimeError('no optimum')"]
)
def test_a_models_own_error_is_a_failed_fit(tmp_path, statement):
    frame = kahouadji_cli.backtest("alabama", plug_in(tmp_path, statement), initial=20)
    assert frame.attrs["failures"]["enrollment"]["mine"] == 2


def test_a_part_of_a_total_does_not_hide_the_fault(tmp_path):
    model = plug_in(tmp_path, "raise MemoryError")
    with pytest.raises(MachineError, match="not enough memory"):
        kahouadji_cli.predict("neiu", model, series="all_total", reconcile="bottom-up")


def test_the_fault_comes_back_from_a_worker_process(forecast, tmp_path):
    """The audit runs outside code in new processes."""
    model = plug_in(tmp_path, "import absent_on_the_worker")
    assert "absent_on_the_worker" in forecast("audit", "alabama", "--models", model, status=2).stderr


def test_a_missing_library_of_a_built_in_model_stops_the_run(forecast, monkeypatch):
    monkeypatch.setitem(sys.modules, "pmdarima", None)
    assert "library is missing" in forecast("predict", "alabama", "--models", "pmdarima", status=2).stderr


def test_a_library_that_has_changed_stops_a_built_in_model(forecast, monkeypatch):
    monkeypatch.setitem(sys.modules, "pmdarima", SimpleNamespace(auto_arima=lambda: None))
    result = forecast("backtest", "alabama", "--models", "pmdarima", status=2)
    assert "not as this program expects (TypeError" in result.stderr


@pytest.mark.parametrize(
    ("model", "function"),
    [("hw", "holt_winters.model.minimise"), ("sharp1", "kahouadji.kernel.forecast_all")],
)
def test_any_error_inside_numba_stops_the_run(forecast, monkeypatch, model, function):
    """With numba 0.61, a TypeError from its compiler was once counted as ten failed fits."""
    broken = {"__name__": "numba.core.codegen"}
    exec("def compile(*arguments): raise KeyError('passes')", broken)
    monkeypatch.setattr(f"kahouadji_cli.models.{function}", broken["compile"])
    assert "numba could not compile" in forecast("backtest", "airline", "--models", model, status=2).stderr
