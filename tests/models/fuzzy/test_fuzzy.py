"""Tables are those of Tinh and Duy (2017)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import History
from kahouadji_cli.models.fuzzy.fits import Partition
from kahouadji_cli.models.fuzzy.models import FuzzyChen, FuzzyFourier, FuzzyWeighted
from kahouadji_cli.resources import bundled

ALABAMA = np.loadtxt(bundled("datasets") / "alabama.csv", delimiter=",", skiprows=1, usecols=1)
UNIVERSE = {"low": 13000, "high": 20000}
WEIGHTED = FuzzyWeighted(**UNIVERSE).fit(History(ALABAMA)).adjusted


def test_table_2():
    assert "".join(map(str, WEIGHTED.states + 1)) == "1112333344433333466776"


def test_table_3():
    pairs = [
        f"{left + 1}{right + 1}" for left, right in zip(WEIGHTED.states, WEIGHTED.states[1:], strict=False)
    ]
    assert " ".join(pairs) == "11 11 12 23 33 33 33 34 44 44 43 33 33 33 33 34 46 66 67 77 76"


def test_table_4():
    groups = {
        left + 1: "".join(str(right + 1) for right in group) for (left,), group in WEIGHTED.groups.items()
    }
    assert groups == {1: "112", 2: "3", 3: "333433334", 4: "4436", 6: "67", 7: "76"}


def test_table_5():
    published = [14000] * 3 + [15500] + [15788.9] * 4 + [17000] * 3 + [15788.9] * 5 + [17000]
    published += [19166.7] * 2 + [18833.3] * 2 + [19166.7]
    assert np.append(WEIGHTED.fitted[1:], WEIGHTED.predict(1).mean).round(1).tolist() == published


def test_chens_published_error_needs_whole_students():
    fitted = FuzzyChen(**UNIVERSE).fit(History(ALABAMA)).fitted
    assert round(np.mean((ALABAMA - fitted.round())[1:] ** 2)) == 407_507


@pytest.mark.parametrize("length", [3, 4, 21, 22])
def test_the_fourier_step_is_the_least_squares_of_equations_6_to_8(length):
    values = ALABAMA[:length]
    weighted = FuzzyWeighted(**UNIVERSE).fit(History(values))
    residuals = (values - weighted.fitted)[2:]
    count = len(residuals)
    angles = 2 * np.pi * np.arange(2, count + 7) / count
    waves = [wave(harmonic * angles) for harmonic in range(1, count // 2 + 1) for wave in (np.cos, np.sin)]
    design = np.column_stack([np.full(len(angles), 0.5), *waves])
    coefficients = np.linalg.lstsq(design[:count], residuals, rcond=1e-9)[0]

    fit = FuzzyFourier(**UNIVERSE).fit(History(values)).adjusted
    assert_allclose(fit.coefficients, coefficients, atol=1e-8)
    assert_allclose(fit.fitted[2:], weighted.fitted[2:] + design[:count] @ coefficients)
    assert_allclose(fit.predict(5).mean, weighted.predict(5).mean + design[count:] @ coefficients)


def test_a_second_order_tells_a_rise_from_a_fall():
    """By hand: 15 is followed by 25 on the way up and by 5 on the way down, which one order averages."""
    wave = History(np.array([5.0, 15, 25, 15, 5, 15]))
    assert FuzzyChen(3, 0, 30).forecast(wave, 1).mean.tolist() == [15]
    assert FuzzyChen(3, 0, 30, order=2).forecast(wave, 4).mean.tolist() == [25, 15, 5, 15]


@pytest.mark.parametrize("model", [FuzzyChen, FuzzyWeighted, FuzzyFourier])
def test_a_higher_order_runs_on_the_least_history_that_it_asks_for(model):
    least = model(order=4).least_history(1)
    assert least == model().least_history(1) + 3
    assert np.isfinite(model(order=4).forecast(History(ALABAMA[:least]), 3).mean).all()


def test_an_edge_belongs_to_the_interval_below_and_an_outsider_to_the_nearest():
    values = np.array([-5, 0, 0.1, 0.1 * 3, 0.31, 0.7, 99])
    assert Partition(0, 0.7, 7).states(values).tolist() == [0, 0, 0, 2, 3, 6, 6]


def test_a_state_never_seen_before_forecasts_its_midpoint():
    assert FuzzyChen(**UNIVERSE).forecast(History(ALABAMA[:18]), 2).mean.tolist() == [18500, 18500]


def test_later_steps_follow_the_groups_from_the_forecasts():
    cycle = History(np.array([5.0, 15, 25, 5, 15]))
    assert FuzzyChen(3, 0, 30).forecast(cycle, 4).mean.tolist() == [25, 5, 15, 25]


@pytest.mark.parametrize(
    ("settings", "ends"),
    [
        ({}, (13055, 19337)),
        ({"low": 0}, (0, 19337)),
        ({"high": 15000}, (13055, 15000)),
        ({"low": 30000}, (30000, 30000)),
    ],
)
def test_an_end_that_is_not_set_comes_from_the_data(settings, ends):
    assert FuzzyChen(**settings).partition(ALABAMA) == Partition(*ends, 7)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"intervals": 0}, "whole number"),
        ({"order": 0}, "from 1 to"),
        ({"intervals": 2.5}, "whole number"),
        ({"low": 5, "high": 5}, "less than high"),
        ({"high": float("inf")}, "finite"),
        ({"low": "none"}, "finite"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        FuzzyWeighted(**settings)
