import threading

import pytest

from kahouadji_cli.backtesting.machines import duration


@pytest.fixture
def said(monkeypatch):
    lines = []
    monkeypatch.setattr(duration._log, "info", lambda text, *parts: lines.append(text % parts))
    return lines


@pytest.mark.parametrize(
    ("count", "cores", "expected"),
    [(100, 2, None), (6008, 2, "about 15 minutes."), (48_003, None, "about 4 hours of one core's time.")],
)
def test_the_first_series_tell_how_long_the_rest_will_take(count, cores, expected, said):
    took = duration.Notice(cores, predicting=False, is_kept=False).pace(count)
    for seconds in [20, *[0.3] * 60]:
        took(seconds)
    assert [line.partition(" To shorten")[0] for line in said] == [f"This will take {expected}"] * bool(
        expected
    )


def test_one_long_series_is_timed_while_it_runs(forecast, said, monkeypatch):
    for name in ("_SECONDS_BEFORE_PROBING", "_SECONDS_WORTH_SAYING", "_SECONDS_OF_SAMPLE", "_LONG"):
        monkeypatch.setattr(duration, name, 0)
    heard = threading.Event()
    monkeypatch.setattr(duration._log, "info", lambda text, *parts: (said.append(text % parts), heard.set()))
    monkeypatch.setattr(
        "kahouadji_cli.backtesting.outcomes.all_global_fits", lambda *_: heard.wait(120) and {}
    )
    forecast("backtest", "homes", "--models", "flat1,naive", "--period", "1")
    (line,) = said
    assert all(option in line for option in ("--step", "--initial", "--window", "--models", "the slowest is"))


def test_the_panel_stage_does_not_speak_for_the_whole_run(said):
    notice = duration.Notice(1, predicting=True, is_kept=True)
    for took, seconds in (notice.pace(16, is_all=False), 5), (notice.pace(64), 10):
        for _ in range(5):
            took(seconds)
    assert "about 60 seconds first" in said[0] and "about 10 minutes" in said[1]
