"""mean, median and best, against the members' own columns."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli

MEMBERS = ["naive", "snaive", "theta"]
LISTED = ",".join(MEMBERS)
OPTIONS = {"series": ["ug_new", "grad_new"], "horizon": 4, "level": 80, "jobs": 1}


@pytest.mark.parametrize("command", [kahouadji_cli.backtest, kahouadji_cli.predict])
@pytest.mark.parametrize("method", ["mean", "median"])
def test_forecasts_and_bounds_are_those_of_the_members_combined(command, method):
    name = f"{method}({LISTED})"
    members, combined = command("neiu", LISTED, **OPTIONS), command("neiu", name, **OPTIONS)
    assert not set(MEMBERS) & set(combined)
    for end in ("", "-lo-80", "-hi-80"):
        assert_allclose(combined[name + end], members[[each + end for each in MEMBERS]].agg(method, axis=1))


def slow_choice(table, series, cutoff):
    known = table[(table.unique_id == series) & (table.ds <= cutoff)]
    return known[MEMBERS].sub(known.y, axis=0).abs().sum().idxmin()


@pytest.fixture(scope="module")
def walks():
    values = 50 + np.random.default_rng(3).normal(size=(24, 3)).cumsum(axis=0)
    values[9, 0] = np.nan
    values[::2, 2] += 1.5
    return pd.DataFrame(values, pd.Index(range(2000, 2024), name="year"), ["a", "b", "c"])


def test_best_takes_the_least_error_on_the_periods_before_each_origin(walks):
    name = f"best({LISTED})"
    table = kahouadji_cli.backtest(walks, [LISTED, name], period=2, step=1, horizon=3, level=80)
    chosen = [slow_choice(table, *row) for row in zip(table.unique_id, table.cutoff, strict=True)]
    assert set(chosen) == set(MEMBERS)
    for end in ("", "-lo-80"):
        assert table[name + end].tolist() == [table.at[row, each + end] for row, each in enumerate(chosen)]


def test_best_in_a_prediction_is_the_winner_of_the_backtest(walks):
    name, options = f"best({LISTED})", {"period": 2, "horizon": 3}
    record = kahouadji_cli.backtest(walks, LISTED, **options)
    table = kahouadji_cli.predict(walks, [LISTED, name], **options)
    chosen = [slow_choice(record, series, 2023) for series in table.unique_id]
    assert len(set(chosen)) > 1
    assert table[name].tolist() == [table.at[row, each] for row, each in enumerate(chosen)]


def test_the_last_value_before_the_origin_counts():
    """Ten wins 2002 by 10 and twenty wins 2003 by 10, so they tie, and the first listed is taken."""
    mine = {"twenty": lambda history, horizon: [20], "ten": lambda history, horizon: [10]}
    data = pd.DataFrame({"year": range(2000, 2004), "y": [10, 10, 10, 20]})
    assert kahouadji_cli.predict(data, ["best(twenty,ten)", mine], level=[]).iloc[0, 2] == 20


def test_best_has_a_record_before_the_last_origins(walks):
    def drift(history, horizon):
        return [history[-1] + np.diff(history).mean()] * horizon

    models = [drift, "best(drift,mean(naive,theta),snaive)"]
    whole = kahouadji_cli.backtest(walks, models, period=2, jobs=1)
    last = kahouadji_cli.backtest(walks, models, period=2, origins=1, jobs=1)
    assert last.equals(whole[whole.cutoff == 2021].reset_index(drop=True))
    assert not last.drift.equals(last[models[1]])


def test_each_member_is_fitted_once_and_its_failures_count():
    calls = []

    def shaky(history, horizon):
        calls.append(len(history))
        return [history[-1] if len(history) > 5 else None] * horizon

    names = ["mean(shaky,naive)", "best(shaky,naive)", "best(naive,shaky)"]
    table = kahouadji_cli.backtest("alabama", [*names, shaky], initial=4, jobs=1)
    assert calls == list(range(4, 22))
    assert list(table.attrs["failures"]["enrollment"].values()) == [2, 2, 0, 2]


def test_hindsight_cannot_hide_in_a_combination(forecast):
    said = forecast("backtest", "neiu", "--models", "mean(flat,hw)", "--hindsight", status=2).stderr
    assert "cannot be combined" in said
