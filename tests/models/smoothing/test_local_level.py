"""Against R 4.2.2's StructTS and statsmodels' UnobservedComponents, on the Nile's flow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import nile
from statsmodels.tsa.statespace.structural import UnobservedComponents

from kahouadji_cli.models.base import History
from kahouadji_cli.models.smoothing.local_level import LocalLevel, fit_level

NILE = nile.load().data["volume"].to_numpy(float, copy=True)


def test_the_variances_are_those_of_r():
    """StructTS(Nile, "level"), to the precision of its optimiser."""
    fit = fit_level(NILE)
    assert (fit.noise_variance, fit.step_variance) == pytest.approx((15098.577, 1469.147), rel=1e-3)


@pytest.mark.parametrize("gaps", [[], [4, 42], [0, 1, 50, 51, 52, 99]])
def test_missing_years_are_smoothed_as_statsmodels_does(gaps):
    values = NILE.copy()
    values[gaps] = np.nan
    fit = fit_level(values)
    model = UnobservedComponents(values, "local level", use_exact_diffuse=True)
    variances = np.array([fit.noise_variance, fit.step_variance])
    theirs = model.smooth(variances)
    assert_allclose(fit.smoothed, theirs.smoothed_state[0])
    assert_allclose(fit.smoothed_variances, theirs.smoothed_state_cov[0, 0])
    assert_allclose(fit.predict(2).mean, theirs.forecast(2))
    for factors in ([1.02, 1], [0.98, 1], [1, 1.02], [1, 0.98]):
        assert model.loglike(variances * factors) < theirs.llf


def test_the_model_ignores_what_a_gap_was_filled_with():
    """By hand: a steady climb is likeliest with no noise, and a random walk's gap is then the midpoint."""
    values, missing = np.array([10.0, 20, 30, 30, 50, 60]), np.arange(6) == 3
    found = LocalLevel().forecast(History(values, missing=missing), 1)
    assert found.mean == pytest.approx([60])
    assert found.detail.endswith("estimated as 40")
