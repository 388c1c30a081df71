"""The slow twin is `structural`, whose filter is checked against statsmodels."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kahouadji_cli.models.base import History
from kahouadji_cli.models.structural import fixed_gains
from kahouadji_cli.models.structural.candidates import MOST_MODELS
from kahouadji_cli.models.structural.many_origins import average
from kahouadji_cli.models.structural.one_origin import structural_forecast
from kahouadji_cli.reading.source import read_source

AIRLINE = read_source("airline").series[0].values[:40]


@pytest.mark.parametrize("season_length", [1, 3, 12])
def test_one_pass_gives_every_origin_of_every_series(season_length):
    values, origins = np.column_stack([AIRLINE, AIRLINE[::-1] * 3, AIRLINE - 135]), np.array([14, 27, 40])
    found = average(values, np.ones(values.shape, bool), season_length, origins, 14, MOST_MODELS).means()
    for series, column in enumerate(values.T):
        for place, origin in enumerate(origins):
            twin = structural_forecast(History(column[:origin], season_length), 14).mean
            # The level's starting variance of 1e7 costs both filters about seven digits.
            assert_allclose(found[series, place], twin, rtol=1e-5, atol=1e-4)


def test_the_compiled_loop_changes_no_digit(monkeypatch):
    kalman, values = (
        fixed_gains.filter_for(12, 40, MOST_MODELS),
        np.column_stack([AIRLINE, AIRLINE[::-1] / 7]),
    )
    found = []
    for periods in (np.inf, 0):
        monkeypatch.setattr(fixed_gains, "_PERIODS_WORTH_COMPILING", periods)
        found.append([each.tobytes() for each in kalman.run(values, np.array([14, 27, 40]))])
    assert found[0] == found[1]
