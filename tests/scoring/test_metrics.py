"""--metric and --scores."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli import InputError, compare

TIMES = np.arange(1, 25)
HISTORY = pd.concat(
    pd.DataFrame({"unique_id": name, "ds": TIMES, "y": values})
    for name, values in {"a": 50 + TIMES + TIMES**2 % 7 * 3.0, "b": TIMES**3 % 11 * 1.0}.items()
)
TABLE = HISTORY[HISTORY.ds > 12].assign(cutoff=lambda rows: (rows.ds - 1) // 4 * 4)
TABLE["m"] = TABLE.y + TABLE.ds % 5 - 1.5
for level in (80, 95):
    TABLE[f"m-lo-{level}"], TABLE[f"m-hi-{level}"] = TABLE.m - level / 50, TABLE.m + level / 80
# utilsforecast 0.2.17 on these frames: rmse; mase with seasonality 4; the root of msse with seasonality 1;
# and mqloss at 0.025, 0.1, 0.9 and 0.975. It scores each cutoff, and those figures were averaged.
UTILSFORECAST = {
    "rmse": [1.6072751268321592, 1.6072751268321592],
    "mase": [0.22763898865742585, 0.4607300284454867],
    "rmsse": [0.2535882180910523, 0.3116107799218601],
    "quantile": [0.21190104166666657, 0.21190104166666668],
}
ZERO = "def zero(history, horizon):\n    return [0.0] * horizon\n"


@pytest.mark.parametrize("metric", UTILSFORECAST)
def test_each_metric_is_utilsforecasts(metric):
    options = {"history": HISTORY, "period": 4, "metric": metric}
    assert kahouadji_cli.score(TABLE, **options)[metric].tolist() == pytest.approx(UTILSFORECAST[metric])
    assert compare(TABLE, **options).summary[metric].item() == pytest.approx(np.mean(UTILSFORECAST[metric]))


def test_rmsse_at_one_origin_is_utilsforecasts_own():
    found = kahouadji_cli.score(TABLE[TABLE.cutoff == 12], history=HISTORY, period=4, metric="rmsse")
    assert found.rmsse.tolist() == pytest.approx([0.2640084484055256, 0.31339158526400435])


def test_scaled_metrics_compare_their_means():
    """With errors twice m's on a and a quarter of them on b."""
    table = TABLE.iloc[:, :5].assign(k=TABLE.y + (TABLE.m - TABLE.y) * np.repeat([2, 0.25], 12))
    a, b = UTILSFORECAST["mase"]
    options = {"history": HISTORY, "period": 4, "metric": "mase", "against": "m"}
    found = compare(table, **options)
    assert found.best == "k" and found.skill == pytest.approx(1 - (2 * a + b / 4) / (a + b))
    found = compare(table, weights={"a": 3, "b": 1}, **options)
    assert found.best == "m" and found.skill == pytest.approx(1 - (3 * a + b) / (6 * a + b / 4))


def test_the_metric_decides_the_verdict_the_tests_and_the_gate_but_not_the_counts(table_of, score):
    table = table_of(steady=[[2, 3] * 4], spiky=[[0, 0, 0, 7, 0, 0, 0, 8]])
    run = ("--against", "steady", "--gate", "spiky", "--significance", "--format", "csv")
    by_sae, by_rmse = score(table, *run), score(table, *run, "--metric", "rmse", status=1)
    assert "spiky did best" in by_sae.stderr and "steady did best on s0: its RMSE is 2.550" in by_rmse.stderr
    first, second = by_sae.rows()[1], by_rmse.rows()[1]
    assert float(first["dm_vs_steady"]) < 0 < float(second["dm_vs_steady"])
    assert first["closest"] == second["closest"] == "6"


def test_mostly_zero_data_point_to_rmsse_which_forecasting_nothing_loses(forecast, inputs):
    Path("mine.py").write_text(ZERO)
    run = (
        "backtest",
        inputs / "cases/mostly-zeros.csv",
        "--models",
        "mine.py:zero,ses(alpha=0.1)",
        "--period",
        "1",
    )
    run += ("--initial", "24", "--horizon", "6", "--step", "6", "--jobs", "1")
    verdict = forecast(*run).stdout.split("\n")[0]
    assert verdict.startswith("zero did best") and "use --metric rmsse" in verdict
    verdict = forecast(*run, "--metric", "rmsse").stdout.split("\n")[0]
    assert verdict.startswith("ses(alpha=0.1) did best") and "--metric" not in verdict


def test_one_series_of_zeros_among_twenty_brings_no_such_advice(inputs):
    assert "rmsse" not in compare(inputs / "cases/one-dead-series.csv").verdict


def test_car_parts(forecast, root):
    """The figures of a separate calculation in NumPy, with smoothing at 0.1."""
    if not (path := root.parent / "shared/outside/demand/car-parts.csv").exists():
        pytest.skip("the car parts are not part of this repository")
    Path("mine.py").write_text(ZERO)
    run = "--initial 27 --horizon 6 --step 6 --period 1 --metric rmsse --jobs 1 --format json".split()
    found = json.loads(forecast("backtest", path, "--models", "mine.py:zero,ses(alpha=0.1)", *run).stdout)
    assert [row["rmsse"] for row in found["summary"]] == pytest.approx([0.8609, 0.9067], abs=2e-4)


def test_origins_and_series_without_a_scale_are_left_out():
    values = {"late": [5, 5, 5, 7, 7], "flat": [1, 1, 1, 1, 9]}
    history = pd.concat(pd.DataFrame({"unique_id": n, "ds": range(1, 6), "y": y}) for n, y in values.items())
    table = history[history.ds > 3].assign(cutoff=lambda rows: rows.ds - 1, a=6, b=4)
    found = compare(table, history=history, metric="mase")
    # Only late's last origin has a scale: its changes are 0, 0 and 2.
    assert found.summary.mase.tolist() == pytest.approx([1.5, 4.5]) and found.summary.best_on.sum() == 1
    assert (
        "a did best on late: its MASE is 1.500" in found.verdict and "shows no change: flat." in found.verdict
    )
    with pytest.raises(InputError, match="no series that has weight shows any"):
        compare(table[table.unique_id == "flat"], history=history, metric="rmsse")


def test_a_metric_that_cannot_be_had_is_refused():
    with pytest.raises(InputError, match="--history"):
        compare(TABLE, metric="rmsse")
    with pytest.raises(InputError, match="missing for bare"):
        compare(TABLE.assign(bare=1), metric="quantile")
    with pytest.raises(InputError, match="Did you mean 'rmsse'"):
        compare(TABLE, metric="rmssee")


def test_a_backtest_by_quantiles_makes_its_own_intervals(forecast):
    """Winkler's score at level 1 − α is 2/α times the sum of the two pinball losses."""
    (row,) = forecast(
        "backtest",
        "alabama",
        "--models",
        "naive",
        "--initial",
        "5",
        "--metric",
        "quantile",
        "--format",
        "csv",
    ).rows()
    expected = (0.1 * float(row["winkler_80"]) + 0.025 * float(row["winkler_95"])) / 4
    assert float(row["quantile"]) == pytest.approx(expected)


def test_only_the_first_origins_may_lack_intervals():
    def without_bounds_at(cutoff):
        return TABLE.assign(**{"m-lo-80": TABLE["m-lo-80"].where(TABLE.cutoff != cutoff)})

    found, later = (
        compare(each, metric="quantile") for each in (without_bounds_at(12), TABLE[TABLE.cutoff > 12])
    )
    assert found.summary["quantile"].item() == pytest.approx(later.summary["quantile"].item())
    with pytest.raises(InputError, match="missing for m"):
        compare(without_bounds_at(16), metric="quantile")


def test_further_scores_are_shown_however_many_series_there_are(table_of, score):
    errors = np.arange(1.0, 41)[:, None] * np.ones(4)
    text = score(table_of(np.c_[[0] + [100] * 39], a=errors, b=2 * errors), "--scores", "mae,mape").stdout
    assert "| a | 20.50 | 21.00 |" in " ".join(text.split()) and "MAPE % leaves out 1 series" in text


def test_seconds_add_up(table_of):
    table = table_of(a=np.ones((2, 4)), b=np.zeros((2, 4)))
    table.attrs["seconds"] = {"s0": {"a": 1.0, "b": 2.0}, "s1": {"a": 4.0, "b": 8.0}}
    assert compare(table).summary.seconds.tolist() == [10, 5]
    assert kahouadji_cli.score(table).seconds.tolist() == [1, 2, 4, 8]
