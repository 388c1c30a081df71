"""A last period that is still being counted. In still-registering.csv, Fall 2025 is at 55% all round."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.structure.unfinished import unfinished_warning


@pytest.fixture
def source(inputs):
    return inputs / "cases/still-registering.csv"


def test_the_warning_comes_first_and_nothing_is_dropped(source, forecast):
    opening = forecast("predict", source).stdout.splitlines()[0]
    # (489 + 408 + 277) / (852 + 759 + 503)
    assert "Fall 2025 may be unfinished: it stands at 56%" in opening and "--unfinished" in opening
    result = forecast("predict", source, "--format", "json")
    assert "--unfinished" in result.stderr
    assert json.loads(result.stdout)["predictions"][0]["ds"] == "Spring 2026"
    assert "--unfinished" in forecast("backtest", source, "--models", "snaive").stderr


@pytest.mark.parametrize("command", [kahouadji_cli.predict, kahouadji_cli.backtest])
def test_leaving_it_out_equals_deleting_its_row(command, source, forecast):
    Path("shorter.csv").write_text("".join(source.read_text().splitlines(keepends=True)[:-1]))
    found = command(source, "auto,hw", unfinished=True, add_total=True)
    pd.testing.assert_frame_equal(found, command("shorter.csv", "auto,hw", add_total=True))


def test_a_regressor_keeps_the_period_that_is_left_out(source):
    found = kahouadji_cli.predict(source, "arima", unfinished=True, regressors="Science")
    assert found.ds.tolist() == ["Fall 2025"] * 2


def test_an_unfinished_term_is_not_scored(source, forecast):
    forecast("backtest", source, *"--models snaive --forecasts f.csv --unfinished".split())
    assert "Fall 2025" not in Path("f.csv").read_text()
    Path("p.csv").write_text(forecast("predict", source, "--unfinished", "--format", "csv").stdout)
    assert forecast("score", "p.csv", "--history", source, "--format", "csv").rows()
    forecast("score", "p.csv", "--history", source, "--unfinished", status=2)


def test_a_backtest_that_scored_the_unfinished_term_can_be_scored_without_it(source, forecast):
    forecast("backtest", source, *"--models snaive --forecasts f.csv".split())
    found = forecast("score", "f.csv", "--unfinished", "--format", "csv").rows()
    shorter = forecast("backtest", source, *"--models snaive --unfinished --format csv".split()).rows()
    assert [row["sae"] for row in found] == [row["sae"] for row in shorter]


@pytest.mark.parametrize(
    ("last_two", "warns"),
    [
        ([[1, 0.6]] * 3, True),
        ([[1, 0.9]] * 3, False),
        ([[0.6, 0.6]] * 3, False),
        ([[1, 0.2], [1, 1], [1, 1]], False),
    ],
    ids=["sudden", "slight", "began a term ago", "one series"],
)
def test_only_a_sudden_shared_fall_is_suspected(last_two, warns):
    usual = np.tile([1000, 900], 8) * np.random.default_rng(0).normal(1, 0.02, (3, 16))
    usual[:, -2:] *= last_two
    dataset = Dataset(tuple(Series(str(at), values, 2) for at, values in enumerate(usual)))
    assert bool(unfinished_warning(dataset)) == warns
