"""The panel stage, with a model small enough to follow by hand."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from kahouadji_cli.backtesting.auditing.findings import audit_series
from kahouadji_cli.backtesting.auditing.trials import with_trials
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.models.base import GlobalFit, Model, Prediction
from kahouadji_cli.series import Dataset, Series

DATA = Dataset(
    (
        Series("early", np.array([1.0, 2, 3, 4]), start=2001),
        Series("late", np.array([10.0, 20, 30]), start=2003),
    )
)


@dataclass(frozen=True)
class Total(GlobalFit):
    value: float


@dataclass(frozen=True)
class SumOfPanel(Model):
    def least_history(self, season_length):
        return 1

    def is_global(self):
        return True

    def fit_global(self, panel, horizon):
        return Total(sum(np.nansum(each) for each in panel.pasts.values()))

    def forecast(self, history, horizon):
        return Prediction(np.full(horizon, history.global_fit.value))


def plan_for(series=(), data=DATA, **options):
    plan = make_plan(data, RunOptions("naive", series=series, **options))
    return replace(plan, job=replace(plan.job, models={"sum": SumOfPanel()}))


def test_a_global_fit_holds_every_series_up_to_the_origin_by_the_calendar():
    early, late = (each.forecasts.values[:, 0].tolist() for each in outcomes(plan_for(), jobs=1))
    assert early == [1, 1 + 2, 1 + 2 + 3 + 10]
    assert late == [1 + 2 + 3 + 10, 1 + 2 + 3 + 4 + 10 + 20]


def test_a_window_cuts_the_whole_panel():
    early, _ = (each.forecasts.values[:, 0].tolist() for each in outcomes(plan_for(window=1), jobs=1))
    assert early == [1, 2, 3 + 10]


@pytest.mark.parametrize(("beyond", "result"), [(0, "clean"), (1, "leaks")])
def test_the_audit_spares_a_regressor_as_far_as_the_horizon_and_no_further(monkeypatch, beyond, result):
    from kahouadji_cli.backtesting import global_fits

    def with_the_regressor(dataset, end, *arguments, cut=global_fits.panel_before):
        (price,) = dataset.regressors
        return replace(
            cut(dataset, end, *arguments), pasts={"price": price.values[: end + 1 + beyond - 2001]}
        )

    monkeypatch.setattr(global_fits, "panel_before", with_the_regressor)
    plan = plan_for(
        data=Dataset((DATA.series[0], replace(DATA.series[0], name="price"))), regressors=["price"]
    )
    (finding,) = audit_series(plan.job, with_trials(plan)[0])
    assert finding.result == result


def test_the_track_record_is_floored_by_the_past_alone():
    data = Dataset((Series("net", np.array([3.0, 2, 1, -1, 2])),))
    plan = make_plan(data, RunOptions({"low": lambda history, horizon: [-5]}), predicting=True)
    assert next(outcomes(plan, jobs=1, predicting=True)).record.values[:, 0].tolist() == [0, 0, -5]


@pytest.mark.parametrize("is_leaky", [False, True])
def test_the_audit_sees_a_leak_through_a_neighbour(monkeypatch, is_leaky):
    from kahouadji_cli.backtesting import global_fits

    def with_the_future_of_late(dataset, *arguments, cut=global_fits.panel_before):
        panel = cut(dataset, *arguments)
        return replace(panel, pasts={**panel.pasts, "late": dataset.series[1].values})

    if is_leaky:
        monkeypatch.setattr(global_fits, "panel_before", with_the_future_of_late)
    plan = plan_for(["early"])
    (finding,) = audit_series(plan.job, with_trials(plan)[0])
    assert finding.result == ("leaks" if is_leaky else "clean")


@pytest.mark.parametrize("models", ["auto", "auto,hw,snaive,flat1"])
def test_a_prediction_is_the_same_with_and_without_its_record(models):
    from kahouadji_cli.reading.source import read_source

    plan = make_plan(read_source("alabama"), RunOptions(models, level=(80,), horizon=3), predicting=True)
    full, bare = (next(outcomes(each, jobs=1, predicting=True)) for each in (plan, plan.with_record_of(())))
    assert full.record is not None
    assert bare.record is None
    assert np.array_equal(full.forecasts.values, bare.forecasts.values)
    assert all(
        np.array_equal(pair, bare.forecasts.bounds[key]) for key, pair in full.forecasts.bounds.items()
    )


def test_last_years_value_repeats_beyond_a_year():
    data = Dataset((Series("terms", np.array([1.0, 2, 3, 4, 5, 6, 7, 8]), season_length=2),))
    (outcome,) = outcomes(make_plan(data, RunOptions("naive", initial=4, step=4, horizon=4)), jobs=1)
    assert outcome.forecasts.last_year.tolist() == [3, 4, 3, 4]
