"""However a run is spread out, its digits are the same. The clusters are real, on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import kahouadji_cli
from kahouadji_cli.backtesting.machines import cluster, executors, panel_stage
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.reading.source import read_source

FATAL_MODEL = """
import os, pathlib
def last(history, horizon):
    marker = pathlib.Path(os.environ.get("DIES_ONCE", "."))
    if len(history) > 30 and not marker.exists():
        marker.write_text(str(os.getpid()))
        os._exit(1)
    return [history[-1] / 3] * horizon
"""
OPTIONS = {"draws": 20, "level": 80}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def model(tmp_path):
    (tmp_path / "mine.py").write_text(FATAL_MODEL)
    return f"{tmp_path / 'mine.py'}:last"


@pytest.fixture
def start_cluster(tmp_path):
    def stop(process):
        process.kill()
        process.wait()

    def launch(*arguments, **environment):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            command, env=os.environ | environment, cwd=tmp_path, stderr=subprocess.DEVNULL
        )
        stack.callback(stop, process)
        return process

    def start(workers, **environment):
        from distributed import Client

        port = free_port()
        address = f"tcp://127.0.0.1:{port}"
        launch("scheduler", "--port", str(port))
        started = [
            launch("worker", address, "--nthreads", "1", "--no-nanny", **environment) for _ in range(workers)
        ]
        with Client(address, timeout=60, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=60)
        return address, started

    with ExitStack() as stack:
        yield start


@pytest.mark.parametrize("brief", [0, 300])
def test_threads_give_the_same_digits(brief, monkeypatch):
    monkeypatch.setattr(executors, "_BRIEF", brief)
    for series in ((), "X2"):
        one, two = (
            kahouadji_cli.backtest("neiu", "k24,hw,arima,auto", series=series, jobs=jobs, **OPTIONS)
            for jobs in (1, 2)
        )
        assert one.equals(two)


def test_processes_give_the_same_digits(model, monkeypatch):
    monkeypatch.setattr(executors, "_SECONDS_OF_TRIAL", 0)
    monkeypatch.setattr(executors, "_SECONDS_WORTH_PROCESSES", 0)

    def process(history, horizon):
        return [os.getpid()] * horizon

    one, two = (
        kahouadji_cli.backtest("neiu", ["k24,hw,arima", model, process], jobs=jobs, **OPTIONS)
        for jobs in (1, 2)
    )
    assert two.process.nunique() > 1
    assert one.filter(regex="^(?!process)").equals(two.filter(regex="^(?!process)"))


def test_a_worker_process_that_dies_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(executors, "_SECONDS_OF_TRIAL", 0)
    monkeypatch.setattr(executors, "_SECONDS_WORTH_PROCESSES", 0)
    parent = os.getpid()

    def crash(history, horizon):
        return [0] * horizon if os.getpid() == parent else os._exit(1)

    with pytest.raises(kahouadji_cli.InputError, match="worker process died"):
        kahouadji_cli.backtest("neiu", crash, jobs=2)


def test_a_cluster_that_loses_a_worker_gives_the_same_digits(start_cluster, model, tmp_path):
    expected = kahouadji_cli.backtest("neiu", f"k24,hw,arima,{model}", jobs=1, **OPTIONS)
    address, workers = start_cluster(2, DIES_ONCE=str(tmp_path / "died"))
    assert kahouadji_cli.backtest("neiu", f"k24,hw,arima,{model}", scheduler=address, **OPTIONS).equals(
        expected
    )
    assert sorted(worker.poll() is None for worker in workers) == [False, True]


def test_a_worker_remembers_nothing_of_an_earlier_run(start_cluster, tmp_path, monkeypatch):
    (tmp_path / "hoarding.py").write_text(
        "seen = []\ndef hoards(history, horizon):\n    seen.append(len(history))\n    return [max(seen)]"
    )
    monkeypatch.syspath_prepend(tmp_path)
    address, _ = start_cluster(
        1, PYTHONPATH=os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    )
    models = [f"{tmp_path}/hoarding.py:hoards", {"imported": __import__("hoarding").hoards}]
    plan = make_plan(read_source("alabama"), RunOptions(models, initial=18))
    for _ in range(2):
        (outcome,) = outcomes(plan, scheduler=address)
        assert outcome.forecasts.values.T.tolist() == [[18, 19, 20, 21]] * 2


def test_a_cluster_keeps_its_work_here_and_stops_on_a_machines_fault(start_cluster, forecast, monkeypatch):
    monkeypatch.setattr(panel_stage, "_LARGE_PANEL", 0)
    Path("needy.py").write_text("def needy(history, horizon):\n    import no_such_library\n")
    address, _ = start_cluster(1)
    run = ("backtest", "neiu", "--models", "auto,snaive", "--format", "csv")
    expected = forecast(*run, "--jobs", "1").stdout
    assert forecast(*run, "--resume", "work", "--scheduler", address).stdout == expected
    again = forecast(*run, "--resume", "work")
    assert again.stdout == expected and "18 of 18 series are done" in again.stderr
    said = forecast(
        "backtest", "alabama", "--models", "needy.py:needy", "--scheduler", address, status=2
    ).stderr
    assert "library is missing" in said and "no_such_library" in said


def test_a_scheduler_of_another_dask_is_named_as_such(start_cluster, forecast, monkeypatch):
    """With Dask 2024.1, the scheduler rejects the client's greeting in this way."""

    def rejected(*arguments, **named):
        raise TypeError("Scheduler.identity() got an unexpected keyword argument 'n_workers'")

    address, _ = start_cluster(0)
    monkeypatch.setattr("distributed.Client", rejected)
    monkeypatch.setattr("distributed.__version__", "9999.1")
    said = forecast("backtest", "alabama", "--scheduler", address, status=2).stderr
    assert "The scheduler runs version 20" in said and "this machine 9999.1" in said


def test_a_panel_stage_in_processes_gives_the_same_digits(monkeypatch):
    monkeypatch.setattr(panel_stage, "_LARGE_PANEL", 0)
    one, two = (kahouadji_cli.backtest("neiu", "auto", jobs=jobs, level=80) for jobs in (1, 2))
    assert one.equals(two)


def test_a_worker_with_another_version_is_refused(start_cluster, forecast, tmp_path):
    (tmp_path / "old/kahouadji_cli").mkdir(parents=True)
    (tmp_path / "old/kahouadji_cli/__init__.py").write_text("__version__ = '0.0.1'")
    address, _ = start_cluster(1, PYTHONPATH=str(tmp_path / "old"))
    assert "has version 0.0.1" in forecast("backtest", "alabama", "--scheduler", address, status=2).stderr


def test_no_scheduler_and_no_workers_are_refused(start_cluster, forecast, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 1)
    nobody = f"tcp://127.0.0.1:{free_port()}"
    assert "Cannot reach" in forecast("backtest", "alabama", "--scheduler", nobody, status=2).stderr
    address, _ = start_cluster(0)
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 3)
    assert "no workers" in forecast("backtest", "alabama", "--scheduler", address, status=2).stderr


def test_a_missing_extra_says_how_to_install_it(forecast, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = forecast("backtest", "alabama", "--scheduler", "tcp://127.0.0.1:1", status=2)
    assert 'pip install ".[cluster]"' in result.stderr
