"""The tests that choose the differences, against statsmodels and R 4.2.2 with forecast 8.20."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.seasonal import STL

from kahouadji_cli.models.arima.differencing import choose_differencing, kpss, seasonal_strength
from kahouadji_cli.models.arima.stl import decompose
from kahouadji_cli.reading.source import read_source


def values_of(name):
    return read_source(name).series[0].values


@pytest.mark.parametrize(("season_length", "count"), [(4, 9), (4, 50), (12, 25), (12, 144), (24, 144)])
def test_stl_is_statsmodels(season_length, count):
    values = values_of("airline")[:count]
    trend, low_pass = math.ceil(1.5 * season_length / (1 - 1.5 / 11)) | 1, season_length + 1
    jumps = {
        "seasonal_jump": 2,
        "trend_jump": math.ceil(trend / 10),
        "low_pass_jump": math.ceil(low_pass / 10),
    }
    theirs = STL(values, season_length, 11, trend, low_pass, seasonal_deg=0, **jumps).fit(inner_iter=2)
    assert_allclose(decompose(values, season_length), [theirs.seasonal, theirs.trend], atol=1e-9)


@pytest.mark.parametrize(
    ("name", "strength", "differences"), [("airline", 0.94067249, (1, 1)), ("homes", 0.096736812, (2, 0))]
)
def test_strength_and_differences_are_rs(name, strength, differences):
    """From mstl, ndiffs and nsdiffs."""
    assert seasonal_strength(values_of(name), 12) == pytest.approx(strength, rel=1e-7)
    order = choose_differencing(values_of(name), 12)
    assert (order.differences, order.seasonal_differences) == differences


def test_kpss_is_urcas():
    assert kpss(values_of("alabama")) == pytest.approx(0.85908935, rel=1e-7)


def test_a_straight_line_has_no_season():
    assert seasonal_strength(0.1 * np.arange(40), 4) == 0


def test_a_gap_does_not_hide_the_season():
    values = values_of("airline").copy()
    values[[5, 6, 70]] = np.nan
    assert choose_differencing(values, 12).seasonal_differences == 1
