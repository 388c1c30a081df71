"""Files as each format version wrote them must go on opening, whole. Never regenerate them."""

import csv
import json
import shutil
from pathlib import Path

import pytest

STORED = sorted((Path(__file__).parent / "data/stored").iterdir())


@pytest.fixture
def stored(request, forecast, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


every_release = pytest.mark.parametrize("stored", STORED, ids=lambda folder: folder.name, indirect=True)
# Version 0.1.0's predictions are in tests/data/released_predictions.
with_auto = pytest.mark.parametrize("stored", STORED[1:], ids=lambda folder: folder.name, indirect=True)


@every_release
@pytest.mark.parametrize("config", ["run.toml", "result.json"])
@pytest.mark.parametrize("scores", ["scores.csv", "result.json"])
def test_a_run_gives_its_saved_scores(config, scores, forecast, stored):
    result = forecast("backtest", "--config", config, "--expect", scores, "--format", "json")
    assert "all 9 saved SAE are matched" in result.stderr
    assert (
        json.loads(result.stdout)["data_sha256"] == json.loads(Path("result.json").read_text())["data_sha256"]
    )


@every_release
@pytest.mark.parametrize("table", ["forecasts.csv", "forecasts.parquet"])
def test_a_forecasts_table_gives_its_saved_scores(table, forecast, stored):
    found = forecast("score", table, "--against", "snaive", "--format", "csv").rows()
    saved = csv.DictReader(Path("scores.csv").read_text().splitlines())
    for new, old in zip(found, saved, strict=True):
        for column in ("n", "sae", "closest", "yearly", "coverage_80", "winkler_80"):
            assert float(new[column]) == pytest.approx(float(old[column]))


@every_release
def test_a_study_gives_its_saved_results(forecast, stored):
    forecast("reproduce", "study.toml", "--check")
    Path("data.csv").write_text(Path("data.csv").read_text().replace("2480", "2840"))
    forecast("reproduce", "study.toml", "--check", status=1)


@with_auto
def test_a_result_of_auto_replays_as_its_release_ran_it(forecast, stored):
    result = forecast("backtest", "--config", "auto-result.json", "--expect", "auto-result.json")
    assert "all 4 saved SAE are matched" in result.stderr


@with_auto
@pytest.mark.parametrize("name", ["prediction.json", "registrar-prediction.json"])
def test_a_prediction_replays_as_its_release_ran_it(name, forecast, stored):
    saved, found = (
        json.loads(Path(name).read_text()),
        json.loads(forecast("predict", "--config", name).stdout),
    )
    for new, old in zip(found["predictions"], saved["predictions"], strict=True):
        assert {column: new[column] for column in old} == pytest.approx(old)


@with_auto
@pytest.mark.parametrize("name", ["prediction.json", "prediction.csv"])
def test_a_prediction_gives_its_saved_scores(name, forecast, stored):
    found = forecast("score", name, *"--history data.csv --structure structure.toml --format csv".split())
    saved = csv.DictReader(Path("prediction-scores.csv").read_text().splitlines())
    for new, old in zip(found.rows(), saved, strict=True):
        for column in ("n", "sae", "mase", "closest"):
            assert float(new[column]) == pytest.approx(float(old[column]))
