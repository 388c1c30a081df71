"""Gates, config files and JSON: what a CI job relies on."""

import json
from pathlib import Path

import pytest

from kahouadji_cli import __version__

RUN = ("backtest", "airline", "--models", "hw,arima")
MODEL = "import pathlib\npathlib.Path('ran').touch()\ndef zero(history, horizon):\n    return [0] * horizon\n"


@pytest.mark.parametrize(
    ("gate", "status"), [("hw", 0), ("hw --margin 6", 0), ("hw --margin 7", 1), ("arima", 1)]
)
def test_a_model_must_beat_the_baseline_by_the_margin(gate, status, forecast):
    """The published SAE are 2,083 and 2,228: a gain of 6.5%."""
    result = forecast(*RUN, "--gate", *gate.split(), status=status)
    assert ("Gate FAILED" if status else "Gate passed") in result.stderr
    assert "2,083" in result.stdout


@pytest.mark.parametrize("format", ["csv", "json"])
def test_saved_scores_must_come_out_again(format, forecast):
    Path("saved").write_text(forecast(*RUN, "--format", format).stdout)
    forecast(*RUN, "--expect", "saved", "--tolerance", "0")
    assert "hw on passengers was" in forecast(*RUN, "--initial", "36", "--expect", "saved", status=1).stderr
    forecast(*RUN, "--initial", "36", "--expect", "saved", "--tolerance", "50")
    assert (
        "did not run"
        in forecast("backtest", "airline", "--models", "hw", "--expect", "saved", status=1).stderr
    )


def test_saved_scores_that_are_none_cannot_pass(forecast):
    Path("saved.csv").write_text("series,model,sae\n")
    assert "holds no scores" in forecast(*RUN, "--expect", "saved.csv", status=2).stderr


def test_options_in_a_file_with_paths_from_its_folder(forecast, write_series):
    Path("job").mkdir()
    data = write_series({"a": range(1, 13), "b": range(2, 14)}, "job/data.csv")
    Path("job/run.toml").write_text(
        'source = "data.csv"\nmodels = ["flat1", "hw"]\nseries = ["b"]\npower = [0.5, 1, 1]\nlevel = [80]\n'
        'format = "csv"\nforecasts = "f.csv"\nall-tables = true\n'
    )
    expected = forecast(
        "backtest", data, *"--models flat1,hw --series b --power 0.5,1,1 --level 80 --format csv".split()
    )
    assert forecast("backtest", "--config", "job/run.toml").stdout == expected.stdout
    assert Path("job/f.csv").exists()
    assert forecast("backtest", "--config", "job/run.toml", "--series", "a").rows()[0]["series"] == "a"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("modles = 'hw'", "Did you mean 'models'"),
        ("hindsight = 'no'", "true or false"),
        ("initial = 2.5", "not a valid integer"),
        ("allow_code = true", "no option 'allow_code'"),
        ("forecasts = '.profile'", "must end in .csv"),
        ("format_version = 2", "Upgrade"),
        ("scheduler = 'tcp://127.0.0.1:1'", "--allow-code"),
        ("= nonsense", "Cannot read"),
    ],
)
def test_refused_config(text, message, forecast):
    Path("run.toml").write_text(text)
    assert message in forecast("backtest", "airline", "--config", "run.toml", status=2).stderr


@pytest.mark.parametrize("command", ["backtest", "predict", "audit"])
def test_a_config_runs_code_only_when_allowed(command, forecast):
    Path("mine.py").write_text(MODEL)
    Path("run.toml").write_text('source = "alabama"\nmodels = "naive, mine.py:zero"')
    assert "--allow-code" in forecast(command, "--config", "run.toml", status=2).stderr
    assert not Path("ran").exists()
    assert "zero" in forecast(command, "--config", "run.toml", "--allow-code").stdout
    assert Path("ran").exists()


@pytest.mark.parametrize("command", ["backtest", "predict", "audit"])
def test_json_is_enough_to_run_again_and_notices_other_data(command, forecast, write_series):
    write_series({"a": [5, 3, 1, 6, 3, 2, 7, 5, 2, 9, 5, 3]})
    first = forecast(
        command, "data.csv", *"--models flat2,hw --seed 7 --draws 9 --jobs 1 --format json".split()
    ).stdout
    Path("result.json").write_text(first)
    assert json.loads(first)["options"]["seed"] == 7
    again = forecast(command, "--config", "result.json")
    assert again.stdout == first and "changed" not in again.stderr
    write_series({"a": [5, 3, 1, 6, 3, 2, 7, 5, 2, 9, 5, 4]})
    assert "data have changed" in forecast(command, "--config", "result.json").stderr


@pytest.mark.parametrize("format", ["csv", "json"])
def test_scores_of_the_old_auto_say_how_to_keep_it(format, forecast):
    run = ("backtest", "retail", "--models", "auto,hw")
    old = forecast(*run, "--auto", "structural", "--format", format).stdout
    Path("saved").write_text(old.replace(f'"version": "{__version__}"', '"version": "0.1.0"'))
    moved = (*run, "--initial", "12", "--expect", "saved")
    assert "auto has changed" in (said := forecast(*moved, status=1).stderr) and "--auto structural" in said
    assert "has changed" not in forecast(*moved, "--auto", "structural", status=1).stderr
    forecast(*run, "--expect", "saved", "--auto", "structural")


@pytest.mark.parametrize("command", ["backtest", "predict"])
def test_a_result_of_the_first_release_replays_with_its_auto(command, forecast):
    options = {"source": "retail", "models": "hw, auto", "format": "csv"}
    Path("old.json").write_text(json.dumps({"version": "0.1.0", "command": command, "options": options}))
    result = forecast(command, "--config", "old.json")
    expected = forecast(command, "retail", "--models", "hw,structural", "--format", "csv").stdout
    assert result.stdout == expected.replace("structural", "auto") and "--auto structural" in result.stderr
