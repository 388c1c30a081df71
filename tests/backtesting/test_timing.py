"""--timing, on a clock that the test winds by hand."""

import itertools
import time

import pytest

from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.reading.source import read_source


def seconds(models, resume=None, timing=True):
    options = RunOptions(models, series=["ug_new", "grad_new"], initial=45, draws=5, timing=timing)
    return [
        each.forecasts.seconds for each in outcomes(make_plan(read_source("neiu"), options), 1, resume=resume)
    ]


def test_built_in_models_share_what_they_do_together(monkeypatch):
    """Each piece of work takes a second. There are three origins and two series."""
    monkeypatch.setattr(time, "thread_time", itertools.count().__next__)
    expected = {"flat1": 1 / 2, "flat2": 1 / 2, "naive": 3, "auto": 3 + 3 / 2, "mean(naive,flat1)": 3.5}
    assert seconds(",".join(expected)) == [expected] * 2
    assert seconds("naive", timing=False) == [None] * 2


def test_outside_code_is_timed_by_the_clock_and_its_seconds_are_kept(monkeypatch, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\ndef slow(history, horizon):\n    time.sleep(60)\n    return [1] * horizon"
    )
    slept = []
    monkeypatch.setattr(time, "sleep", slept.append)
    monkeypatch.setattr(time, "perf_counter", lambda: sum(slept))
    monkeypatch.setattr(time, "thread_time", lambda: 0)
    for _ in range(2):
        assert seconds(f"{tmp_path}/slow.py:slow", tmp_path / "work") == [{"slow": pytest.approx(180)}] * 2
        for path in tmp_path.glob("work/*/series-*"):
            path.unlink()
    assert len(slept) == 6
