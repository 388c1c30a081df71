"""Plug-ins that take many series at once, and through them the panel stage."""

from dataclasses import replace
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli
from kahouadji_cli import batch_model
from kahouadji_cli.backtesting.global_fits import fit_global, forecast_from, with_global_fits
from kahouadji_cli.backtesting.machines.executors import _run_batch, spread
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run import backtest_series
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.errors import InputError, MachineError
from kahouadji_cli.models.outside.answers import read_answer
from kahouadji_cli.reading.source import read_source

FILE = """
import numpy as np
from kahouadji_cli import batch_model

@batch_model
def pooled(histories, horizon):
    print("thinking aloud")
    step = np.mean([values[-1] - values[-2] for values in histories.values()])
    return {name: [values[-1] + step] * horizon for name, values in histories.items()}

longest = {}

@batch_model
def hoards(histories, horizon):
    for name, values in histories.items():
        longest[name] = max(values, longest.get(name, values), key=len)
    return {name: [longest[name][-1]] * horizon for name in histories}
"""
SPANS = {"b": (2000, [10, 12, 15, 19, 24]), "a": (2000, [50, 40, 45, 41, 47]), "late": (2002, [7, 9, 8])}


def panel(spans=SPANS):
    rows = [(name, start + at, y) for name, (start, values) in spans.items() for at, y in enumerate(values)]
    return pd.DataFrame(rows, columns=["unique_id", "ds", "y"])


def spy(independent=False):
    calls = []

    @batch_model(independent=independent)
    def last(histories, horizon):
        calls.append({name: values.tolist() for name, values in histories.items()})
        return {name: [values[-1]] * horizon for name, values in histories.items()}

    return last, calls


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(FILE)
    panel().to_csv(tmp_path / "data.csv", index=False)
    return tmp_path / "own.py"


def test_a_call_an_origin_with_the_past_of_every_series_by_the_calendar():
    model, calls = spy()
    kahouadji_cli.backtest(panel(), model, initial=3, series="a")
    assert sorted(calls, key=len) == [
        {"a": [50, 40, 45], "b": [10, 12, 15]},
        {"a": [50, 40, 45, 41], "b": [10, 12, 15, 19], "late": [7, 9]},
    ]
    assert all(list(call) == sorted(call) for call in calls)


def test_an_independent_model_is_given_only_the_series_asked_for():
    model, calls = spy(independent=True)
    kahouadji_cli.backtest(panel(), model, initial=4, series=["a", "b"])
    assert calls == [{"a": [50, 40, 45, 41], "b": [10, 12, 15, 19]}]


@pytest.mark.parametrize(("independent", "most"), [(False, 1), (True, 8)])
def test_series_without_a_common_calendar_are_never_mixed(independent, most):
    model, calls = spy(independent)
    dataset = read_source("neiu")
    dataset = replace(dataset, series=dataset.series[:8], dated=False)
    assert len(list(outcomes(make_plan(dataset, RunOptions(model, initial=51))))) == 8
    assert {len(call) for call in calls} == {most}


def test_from_a_file_whatever_the_series_asked_for(forecast, own):
    command = ["predict", "data.csv", "--models", "own.py:pooled", "--format", "csv"]
    result = forecast(*command)
    # The mean last step is (5 + 6 - 1) / 3.
    assert_allclose([float(row["pooled"]) for row in result.rows()], np.array([24, 47, 8]) + 10 / 3)
    assert "thinking aloud" in result.stderr
    assert forecast(*command, "--series", "a").rows() == result.rows()[1:2]


def test_no_later_value_of_any_series_moves_a_forecast(own):
    altered = panel().assign(y=lambda frame: frame.y.where(frame.ds < 2004, frame.y * 9))
    before, after = (kahouadji_cli.backtest(each, f"{own}:pooled", initial=2) for each in (panel(), altered))
    assert before.pooled.equals(after.pooled)
    assert not before.y.equals(after.y)


def test_the_audit_clears_one_that_keeps_what_it_is_shown(forecast, own):
    models = "own.py:pooled,own.py:hoards"
    rows = forecast("audit", "data.csv", "--models", models, "--initial", 3, "--format", "csv").rows()
    assert {(row["model"], row["result"]) for row in rows} == {("pooled", "clean"), ("hoards", "clean")}


def test_the_answers_travel_to_worker_processes(own):
    plan = make_plan(
        read_source("neiu"), RunOptions(f"{own}:pooled", series=["ug_new", "grad_new"], initial=48)
    )
    origins = plan.job.backtest_origins
    global_fits = fit_global(plan.job, plan.dataset, forecast_from(plan.subjects, origins))
    subjects = with_global_fits(plan.subjects, origins, global_fits)
    done = spread(partial(_run_batch, backtest_series, plan.job), subjects, 1)
    there = [each.forecasts.values.tolist() for each in done]
    assert there == [each.forecasts.values.tolist() for each in outcomes(plan, jobs=1)]


def test_a_total_is_the_sum_of_its_parts_from_the_same_batch(own):
    def predicted(*series):
        table = kahouadji_cli.predict("neiu", f"{own}:pooled", series=series, reconcile="bottom-up")
        return table.pooled.to_numpy().reshape(len(series), -1)

    assert_allclose(predicted("ug_total")[0], predicted("ug_new", "ug_continuing").sum(axis=0))


def test_the_optional_parameters_and_a_window():
    seen = []

    @batch_model
    def model(histories, horizon, season_length, missing):
        seen.append((histories["a"].tolist(), season_length, missing["a"].tolist()))
        histories["a"][:] = 0
        return {"a": [1] * horizon}

    data = panel({"a": (2000, [1, 2, 3, 4, None, 6, 7])})
    table = kahouadji_cli.backtest(data, [model, "naive"], period=2, initial=6, window=4)
    assert seen == [([3, 4, 3, 6], 2, [False, False, True, False])]
    assert table.naive.tolist() == [6]


def test_quantiles_become_bounds():
    @batch_model
    def model(histories, horizon):
        return {name: {0.1: [90], 0.5: [100], 0.9: [130], "mean": [105]} for name in histories}

    row = kahouadji_cli.predict("alabama", model, level=[80, 95]).iloc[0]
    stretch = 1.959964 / 1.281552  # The normal's quantiles at 0.975 and 0.9.
    assert_allclose(row.iloc[2:].tolist(), [105, 90, 130, 100 - 10 * stretch, 100 + 30 * stretch], rtol=1e-6)


@pytest.mark.parametrize("level", [1, 50, 80, 85, 99.9])
def test_a_normals_quantiles_give_its_bounds_at_any_level(level):
    normal = NormalDist(20, 3)
    prediction = read_answer({each: [normal.inv_cdf(each)] for each in (0.9, 0.05, 0.5, 0.3)}, 1)
    expected = [[normal.inv_cdf(0.5 - level / 200)], [normal.inv_cdf(0.5 + level / 200)]]
    assert_allclose(prediction.bounds(level), expected)


def test_crossed_quantiles_are_put_in_order():
    assert_allclose(read_answer({0.1: [9], 0.5: [5], 0.9: [1]}, 1).bounds(80), [[1], [9]])


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([1, 2], "shape (2,)"),
        (None, "NoneType, not numbers"),
        ([np.inf], "not finite"),
        ({0.1: [np.nan], 0.5: [1], 0.9: [2]}, "not finite"),
        ({0.1: [1], 0.9: [2]}, "neither 'mean' nor the median"),
        ({10: [1], 50: [2], 90: [3]}, "probability between 0 and 1"),
        ({0.5: [1], 0.9: [2]}, "only one side"),
    ],
)
def test_an_unusable_answer_is_a_failed_fit(answer, cause):
    assert cause in read_answer(answer, 1)


def failures(function, independent=False):
    table = kahouadji_cli.backtest(panel(), batch_model(function, independent=independent), initial=3)
    return {series: sum(counts.values()) for series, counts in table.attrs["failures"].items()}


def test_a_batch_that_fails_is_a_failed_fit_of_each_series():
    def fussy(histories, horizon):
        if "a" in histories:
            raise ValueError
        return {name: [1] for name in histories}

    def forgets(histories, horizon):
        return {"b": [1]}

    def no_dict(histories, horizon):
        return [[1]] * len(histories)

    assert failures(fussy) == failures(no_dict) == {"a": 2, "b": 2}
    assert failures(fussy, independent=True) == failures(forgets) == {"a": 2, "b": 0}


def test_a_fault_of_the_machine_is_not():
    def greedy(histories, horizon):
        raise MemoryError

    with pytest.raises(MachineError, match="not enough memory"):
        failures(greedy)


def test_a_function_of_other_parameters_is_refused():
    with pytest.raises(InputError, match=r"function of \(histories, horizon\)"):
        failures(lambda histories: {})
