from dataclasses import dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kahouadji_cli.backtesting.fitting import fit_all
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.protocol import Protocol
from kahouadji_cli.errors import FitError
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.models.bottom_up import BottomUp
from kahouadji_cli.models.cohort import Cohort
from kahouadji_cli.models.naive import Naive
from kahouadji_cli.models.smoothing.models import Damped, Holt
from kahouadji_cli.models.structural.model import Structural
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.series import Series, Structure, Sum

NEIU = read_source("neiu")
TWO_PARTS = Structure((Sum("total", ("a", "b")),))


@dataclass(frozen=True)
class FailsOnNewStudents(Naive):
    how: str = ""
    thread_safe = False

    def forecast(self, history, horizon):
        if history.name != "ug_new":
            return super().forecast(history, horizon)
        if self.how == "raises":
            raise FitError("undefined")
        return Prediction({"infinite": np.full(horizon, -np.inf), "short": np.ones(1)}[self.how])


def each_alone(model, series, structure, origins, horizon):
    """Forecasts as a backtest makes them: every series in a job that sees only what it needs."""
    by_name = {each.name: each for each in series}
    subjects = {
        name: Subject(each, {other: by_name[other] for other in structure.needed_by(name)}, structure)
        for name, each in by_name.items()
    }
    protocol = Protocol(origins[0], 1, horizon)
    return {
        name: fit_all(subject, {"model": model}, np.array(origins), protocol)
        for name, subject in subjects.items()
    }


@pytest.mark.parametrize(
    "model",
    [
        Structural(),
        Cohort(),
        BottomUp(Damped()),
        *(BottomUp(FailsOnNewStudents(how)) for how in ("raises", "infinite", "short")),
    ],
    ids=repr,
)
@pytest.mark.parametrize("gaps", [[], [4, 19]])
def test_totals_add_up(model, gaps):
    series = [replace(each, values=each.values.copy()) for each in NEIU.series]
    for each in series:
        if "ug_continuing" in NEIU.structure.leaves(each.name):
            each.values[gaps] = np.nan
    fits = each_alone(model, series, NEIU.structure, [6, 20, 54], 7)
    for total, parts in NEIU.structure.totals.items():
        assert bool(fits[total].failures) == any(fits[part].failures for part in parts)
        assert_allclose(fits[total].means, sum(fits[part].means for part in parts), rtol=1e-12)


def test_a_failed_part_repeats_last_year_and_is_named():
    fits = each_alone(BottomUp(FailsOnNewStudents("raises")), NEIU.series, NEIU.structure, [3], 2)
    # Summer 2005's continuing students, with the new ones of Fall 2004 and Spring 2005.
    assert fits["ug_total"].means.ravel().tolist() == [3742 + 2582, 3742 + 853]
    assert fits["ug_total"].details[0, "model"].endswith("failed, so naive: ug_new")
    assert fits["ug_new"].failures == fits["ug_total"].failures == {("model", "undefined"): 1}


def test_a_part_is_floored_at_zero_before_it_is_summed():
    falling, level = np.array([50.0, 35, 20, 5]), np.full(4, 100.0)
    series = [Series("a", falling), Series("b", level), Series("total", falling + level)]
    fits = each_alone(BottomUp(Holt()), series, TWO_PARTS, [4], 2)
    assert_allclose(fits["a"].means, 0)
    assert_allclose(fits["total"].means, 100)


def test_a_series_outside_every_sum_is_forecast_as_without_the_wrapper():
    fits = each_alone(BottomUp(Holt()), [Series("other", np.array([50.0, 35, 20, 5]))], TWO_PARTS, [4], 1)
    assert_allclose(fits["other"].means, -10)


@pytest.mark.parametrize("model", [Structural(), Cohort(), BottomUp(Holt())], ids=repr)
def test_a_part_adds_nothing_until_it_begins(model):
    late = Series("b", np.array([7.0]), start=5)
    total = Subject(
        Series("total", np.array([9.0, 9, 9, 9, 16])),
        {"a": Series("a", np.full(5, 9.0)), "b": late},
        TWO_PARTS,
    )
    assert [model.forecast(total.history(origin), 1).mean[0] for origin in (4, 5)] == pytest.approx([9, 16])


def test_the_wrapper_is_as_safe_in_threads_as_its_model():
    assert BottomUp(Holt()).thread_safe
    assert not BottomUp(FailsOnNewStudents()).thread_safe
