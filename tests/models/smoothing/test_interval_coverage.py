"""A small run of benchmarks/interval_coverage.py, and the limit that theory gives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima_process import arma2ma, arma_generate_sample

from kahouadji_cli.models.base import History
from kahouadji_cli.models.registry import build


@pytest.mark.parametrize("length", [8, 15, 40])
@pytest.mark.parametrize("name", ["holt", "damped", "ses", "theta", "local-level"])
def test_intervals_cover_a_random_walk(name, length):
    model, hits = build(name)[name], []
    for walk in np.random.default_rng(length).normal(size=(400, length + 3)).cumsum(axis=1):
        bounds, later = model.forecast(History(walk[:length]), 3).bounds, walk[length:]
        hits.append([(lower <= later) & (later <= upper) for lower, upper in map(bounds, (80, 95))])
    narrow, wide = 100 * np.mean(hits, axis=(0, 2))
    assert 72 <= narrow <= 88
    assert wide >= 89


def test_on_a_long_series_they_are_those_of_the_true_process():
    """Equation 14 at h₁ = 0.5, h₂ = 0.15 and φ = 0.8. The tolerance is for the sample's variance."""
    left, right = np.poly([1, 0.8]), [1, -(1 + 0.8 - 0.5 - 0.8 * 0.15), -0.8 * (0.5 - 1)]
    values = arma_generate_sample(left, right, 5000, distrvs=np.random.default_rng(0).standard_normal)
    lower, upper = build("damped")["damped"].forecast(History(values), 8).bounds(95)
    assert_allclose((upper - lower) / 2, 1.96 * np.sqrt(np.cumsum(arma2ma(left, right, 8) ** 2)), rtol=0.03)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_they_only_rescale_with_the_units(unit):
    values, model = np.array([5.0, 7, 6, 9, 11, 10]), build("holt")["holt"]
    plain, scaled = (model.forecast(History(values * each), 3).bounds(80) for each in (1, unit))
    assert_allclose(np.divide(scaled, unit), plain)
