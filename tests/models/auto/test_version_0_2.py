"""`--auto 0.2` against what version 0.2.0 itself printed (tests/data/released_auto)."""

import json
import shutil

import pandas as pd
import pytest

from kahouadji_cli import predict

RESULTS = ["predict-courses", "predict-grades", "predict-airline", "predict-alabama", "backtest-courses"]


@pytest.fixture
def released(root, tmp_path):
    shutil.copytree(root / "tests/data/released_auto", tmp_path, dirs_exist_ok=True)
    return lambda name: json.loads((tmp_path / f"{name}.json").read_text())


def assert_same_rows(rows, released_rows):
    """Later versions may add columns. The tolerance allows for another order of summation."""
    expected = pd.DataFrame(released_rows)
    pd.testing.assert_frame_equal(pd.DataFrame(rows)[expected.columns], expected, rtol=1e-9)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_of_version_0_2_replays_by_itself(name, released, forecast):
    old = released(name)
    replay = forecast(old["command"], "--config", f"{name}.json", "--jobs", 1)
    table = "predictions" if old["command"] == "predict" else "scores"
    assert_same_rows(json.loads(replay.stdout)[table], old[table])
    assert "--auto 0.2" in replay.stderr


def test_the_option_works_in_a_config_file_and_from_python(released, forecast, tmp_path):
    expected = released("predict-courses")["predictions"]
    (tmp_path / "old.toml").write_text('source = "courses.csv"\nauto = 0.2\nformat = "json"\n')
    assert_same_rows(json.loads(forecast("predict", "--config", "old.toml").stdout)["predictions"], expected)
    assert_same_rows(predict("courses.csv", auto="0.2"), expected)


def test_a_result_that_chose_an_auto_keeps_it(released, forecast, tmp_path):
    old = released("predict-alabama")
    old["options"]["auto"] = "structural"
    (tmp_path / "old.json").write_text(json.dumps(old))
    assert json.loads(forecast("predict", "--config", "old.json").stdout)["options"]["auto"] == "structural"


def test_an_unknown_part_is_refused(forecast):
    said = forecast("predict", "alabama", "--models", "auto(without=rangs)", status=2).stderr
    assert "rangs" in said and "ranges" in said
