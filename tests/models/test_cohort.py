"""Expected values are worked by hand, in the tests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import History
from kahouadji_cli.models.cohort import Cohort
from kahouadji_cli.models.structural.model import Structural
from kahouadji_cli.series import Flow, Structure, Sum

SCHOOL = Structure((Sum("total", ("continuing", "new")),), (Flow("continuing", "total"),))
CONTINUING, NEW = [600, 800, 300, 630, 840, 400], [400, 100, 50, 420, 160, 60]


def history(name, season_length, structure, **series):
    past = {
        key: History(np.array(values, float), season_length, name=key, structure=structure)
        for key, values in series.items()
    }
    return History(past.pop(name).values, season_length, None, name, past, structure)


def school(name, continuing=CONTINUING, new=NEW):
    return history(name, 3, SCHOOL, continuing=continuing, new=new, total=np.add(continuing, new))


def test_fall_follows_spring_and_each_forecast_feeds_the_next():
    fall = 630 / 900 * 1000
    spring = 840 / 1050 * (fall + 420)
    summer = 400 / 1000 * (spring + 160)
    next_fall = 630 / 900 * (spring + 160)
    assert_allclose(Cohort().forecast(school("continuing"), 4).mean, [fall, spring, summer, next_fall])
    assert_allclose(Cohort().forecast(school("total"), 2).mean, [fall + 420, spring + 160])


def test_the_origin_may_fall_in_mid_year():
    summer, fall = 300 / 900 * 1000, 630 / 900 * 1000
    assert_allclose(Cohort().forecast(school("continuing", CONTINUING[:5], NEW[:5]), 2).mean, [summer, fall])


def test_terms_of_like_size_each_follow_the_one_before():
    even = school("continuing", [80, 80, 80, 90, 84, 77], [20, 20, 20, 15, 26, 23])
    assert Cohort().forecast(even, 1).mean == pytest.approx(90 / 100 * 100)
    uneven = school("continuing", [80, 80, 80, 90, 84, 77], [20, 20, 20, 15, 26, 33])
    assert Cohort().forecast(uneven, 1).mean == pytest.approx(90 / 100 * 110)


def test_grades_follow_one_another_and_may_start_in_different_years():
    grades = Structure(flows=(Flow("second", "first"), Flow("third", "second")))
    past = history("third", 1, grades, first=[100, 200, 300], second=[7, 8, 90, 160], third=[45])
    assert_allclose(Cohort().forecast(past, 2).mean, [45 / 90 * 160, 45 / 90 * 160 / 200 * 300])


def test_years_averages_shares_and_new_students():
    past = history("total", 1, SCHOOL, continuing=[0, 50, 140], new=[100, 150, 60], total=[100, 200, 200])
    assert Cohort(years=2).forecast(past, 1).mean == pytest.approx((0.5 + 0.7) / 2 * 200 + (150 + 60) / 2)


@pytest.mark.parametrize(
    "past",
    [
        History(np.array(CONTINUING, float), 3),
        history("continuing", 3, SCHOOL, continuing=CONTINUING),
        history("continuing", 3, SCHOOL, continuing=CONTINUING, total=[1000, 900, 350, 0, 1000, 460]),
        school("continuing", CONTINUING[3:], NEW[3:]),
    ],
    ids=["nothing declared", "no total yet", "a total of zero", "one year"],
)
def test_without_a_share_it_repeats_last_year_and_says_so(past):
    prediction = Cohort().forecast(past, 3)
    assert prediction.mean.tolist() == CONTINUING[3:]
    assert prediction.detail == "no continuation to follow, so as last year"


@pytest.mark.parametrize("model", [Cohort(), Structural()], ids=repr)
@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_constant_parts_stay_constant(model, unit):
    past = school("total", [70 * unit] * 7, [30 * unit] * 7)
    assert_allclose(model.forecast(past, 5).mean, 100 * unit)


@pytest.mark.parametrize("years", [0, 1.5, True])
def test_years_must_be_a_count(years):
    with pytest.raises(InputError, match="whole number"):
        Cohort(years)
