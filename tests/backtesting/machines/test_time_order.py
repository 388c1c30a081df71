"""Whatever outside code keeps between calls, it has seen nothing after the origin that it forecasts from."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.backtesting.machines import executors
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.reading.source import read_source

SPIES = """
import os, time
from kahouadji_cli import batch_model, frame_model

def latest_seen(values):
    '''Each value is its year, so a call knows its origin. A leak then shows in the forecast.'''
    with open(os.path.join(os.path.dirname(__file__), "calls"), "a") as file:
        file.write(f"{max(values):.0f} {os.getpid()}\\n")
    import helper
    helper.seen.append(max(values))
    return max(helper.seen)

def plain(history, horizon):
    return [latest_seen(history)] * horizon

@batch_model
def batch(histories, horizon):
    return dict.fromkeys(histories, [latest_seen([max(each) for each in histories.values()])] * horizon)

@batch_model(independent=True)
def retried(histories, horizon):
    answer = batch(histories, horizon)
    return answer if len(histories) == 1 else 1 / 0

@frame_model
def frame(history, future):
    return future.assign(y=latest_seen(history.y))

class Peer:
    def forecast(self, y, h):
        return {"mean": plain(y, h)}

peer = Peer()
"""
FORMS = ["plain", "batch", "retried", "frame", "peer"]
SPANS = {"long": (2000, 2012), "late": (2005, 2012), "closed": (2001, 2009)}
YEARS = pd.DataFrame(
    [(name, year, year) for name, span in SPANS.items() for year in range(*span)],
    columns=["unique_id", "ds", "y"],
)


@pytest.fixture
def spies(tmp_path):
    (tmp_path / "spies.py").write_text(SPIES.replace("helper", f"helper_{tmp_path.name}"))
    (tmp_path / f"helper_{tmp_path.name}.py").write_text("seen = []")
    return [f"{tmp_path / 'spies.py'}:{form}" for form in FORMS]


def calls(folder):
    """The origin and the process of each call since last asked."""
    found = np.loadtxt(folder / "calls", ndmin=2)
    (folder / "calls").unlink()
    return found.T


def assert_honest(table):
    assert not any(count for counts in table.attrs["failures"].values() for count in counts.values())
    for form in FORMS:
        assert table[form].tolist() == table.cutoff.tolist()


def test_across_series_and_models_and_from_one_run_to_the_next(spies, tmp_path):
    for _ in range(2):
        assert_honest(kahouadji_cli.backtest(YEARS, spies, level=80, jobs=1))
        assert (np.diff(calls(tmp_path)[0]) >= 0).all()


def test_plans_that_are_made_first_and_run_in_turn_as_for_a_suite_or_a_what_if(spies):
    one, other = (make_plan(read_source(YEARS), RunOptions(each)) for each in spies[:2])
    for table in (each.forecasts for plan in (one, other, one) for each in outcomes(plan, jobs=1)):
        assert (table.values == table.cutoffs[:, np.newaxis]).all()


def test_in_processes(spies, tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "_SECONDS_OF_TRIAL", 0)
    monkeypatch.setattr(executors, "_SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(executors, "_here_then_in_processes", executors._on_threads)
    assert_honest(kahouadji_cli.backtest(YEARS, spies, jobs=2))
    origins, processes = calls(tmp_path)
    assert (np.diff(origins) >= 0).all() and set(processes) != {os.getpid()}


@pytest.mark.parametrize("format", ["csv", "json"])
def test_in_a_prediction_with_and_without_its_track_record(format, forecast, spies, tmp_path):
    YEARS.to_csv("years.csv", index=False)
    forecast("predict", "years.csv", "--models", ",".join(spies), "--format", format, "--jobs", 1)
    origins = calls(tmp_path)[0]
    assert (np.diff(origins) >= 0).all() and set(origins) == set(range(2001, 2012))


def test_when_totals_are_summed_from_their_parts(spies, tmp_path):
    kahouadji_cli.backtest(YEARS[YEARS.unique_id != "closed"], spies[0], sums="all=long+late", jobs=1)
    assert (np.diff(calls(tmp_path)[0]) >= 0).all()


def test_when_only_some_origins_were_kept(spies, tmp_path):
    expected = kahouadji_cli.backtest(YEARS, spies, resume=tmp_path / "work", jobs=1)
    for path in [*tmp_path.glob("work/*/series-*"), *tmp_path.glob("work/*/answers-*[37]")]:
        path.unlink()
    calls(tmp_path)
    assert kahouadji_cli.backtest(YEARS, spies, resume=tmp_path / "work", jobs=1).equals(expected)
    origins = calls(tmp_path)[0]
    assert (np.diff(origins) >= 0).all() and set(origins) == {2002, 2006}


def test_each_model_of_a_file_has_a_memory_of_its_own(tmp_path):
    (tmp_path / "once.py").write_text(
        "kept = {}\ndef once(history, horizon, value):\n    return [kept.setdefault('fit', value)] * horizon"
    )
    table = kahouadji_cli.backtest("alabama", f"{tmp_path}/once.py:once(value=1|2)")
    assert table.iloc[-1, 4:].tolist() == [1, 2]


def test_a_function_that_comes_back_with_its_memory_is_named(caplog):
    seen = []

    def hoards(history, horizon):
        seen.append(history[-1])
        return [max(seen)] * horizon

    def said():
        caplog.clear()
        kahouadji_cli.backtest("alabama", hoards, jobs=1)
        return "hoards still holds what it kept in an earlier run" in caplog.text

    assert [said(), said(), seen.clear(), said()] == [False, True, None, False]


def test_a_fit_that_is_reused_gains_nothing_on_random_walks(tmp_path):
    """Shown the last origin first, this model would be exact."""
    Path(tmp_path / "once.py").write_text(
        "seen = {}\n"
        "def once(history, horizon):\n"
        "    first = seen.setdefault(history[0], history)\n"
        "    return [first[len(history)] if len(history) < len(first) else history[-1]] * horizon\n"
    )
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 3)).cumsum(axis=0), range(2000, 2020))
    table = kahouadji_cli.backtest(walks.add_prefix("s"), f"{tmp_path}/once.py:once,naive")
    assert table.once.equals(table.naive)
