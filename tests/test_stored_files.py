"""Files as each format version wrote them must go on opening, whole. Never regenerate them."""

import csv
import json
import shutil
from pathlib import Path

import pytest

STORED = sorted((Path(__file__).parent / "data/stored").iterdir())


@pytest.fixture(params=STORED, ids=lambda folder: folder.name, autouse=True)
def stored(request, forecast, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("config", ["run.toml", "result.json"])
@pytest.mark.parametrize("scores", ["scores.csv", "result.json"])
def test_a_run_gives_its_saved_scores(config, scores, forecast):
    result = forecast("backtest", "--config", config, "--expect", scores, "--format", "json")
    assert "all 9 saved SAE are matched" in result.stderr
    assert (
        json.loads(result.stdout)["data_sha256"] == json.loads(Path("result.json").read_text())["data_sha256"]
    )


@pytest.mark.parametrize("table", ["forecasts.csv", "forecasts.parquet"])
def test_a_forecasts_table_gives_its_saved_scores(table, forecast):
    found = forecast("score", table, "--against", "snaive", "--format", "csv").rows()
    saved = csv.DictReader(Path("scores.csv").read_text().splitlines())
    for new, old in zip(found, saved, strict=True):
        for column in ("n", "sae", "closest", "yearly", "coverage_80", "winkler_80"):
            assert float(new[column]) == pytest.approx(float(old[column]))


def test_a_study_gives_its_saved_results(forecast):
    forecast("reproduce", "study.toml", "--check")
    Path("data.csv").write_text(Path("data.csv").read_text().replace("2480", "2840"))
    forecast("reproduce", "study.toml", "--check", status=1)
