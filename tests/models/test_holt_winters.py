import numpy as np
import pytest
from scipy.optimize import minimize

from kahouadji_cli.models.base import History
from kahouadji_cli.models.holt_winters.minimise import minimise
from kahouadji_cli.models.holt_winters.model import HoltWinters
from kahouadji_cli.models.holt_winters.recursion import error_and_gradient, smooth


def test_agrees_with_r(r_baselines, paper_series):
    agrees, sae = [], {}
    for (name, length), rows in r_baselines.groupby(["series", "train_n"]):
        series = paper_series[name]
        mean = HoltWinters().forecast(History(series.values[:length], series.season_length), len(rows)).mean
        agrees.append(np.allclose(mean, rows.hw, rtol=1e-4, atol=0))
        sae[name] = sae.get(name, 0) + np.abs(mean - rows.actual).sum()
    assert np.mean(agrees) >= 0.98
    assert (round(sae["X2"]), round(sae["airline"])) == (6115, 2083)  # As published.


def test_is_additive_with_zeros_and_negatives():
    """R 4.2.2: predict(HoltWinters(ts(values, frequency = 3)), 3)."""
    values = 1000.0 * np.array([5, 0, 3, 7, 1, 4, 8, -1, 6, 9, 2, 6, 11, 1, 8])
    prediction = HoltWinters().forecast(History(values, 3), 3)
    np.testing.assert_allclose(prediction.mean, [11990.23526420, 3446.64934040, 9134.24963471], rtol=1e-4)
    assert prediction.detail.startswith("additive")


def test_the_recursion_by_hand():
    # Forecast (10 + 2) × 0.5 = 6, error 2; level 0.5 × 16 + 0.5 × 12 = 14; slope 3; index 4/14 + 0.25.
    state = np.empty(4)
    error = smooth(np.full(3, 0.5), (np.array([8.0]), np.array([10, 2, 0.5, 1.5]), True, state))
    assert [error, *state] == pytest.approx([4, 14, 3, 4 / 14 + 0.25, 1.5])


def test_the_optimiser_ends_where_scipys_does():
    """scipy's is a later version of the method, so on a surface with several minima the two may part."""
    generator, same = np.random.default_rng(0), []
    for _ in range(40):
        values = (1e4 + 300 * generator.normal(size=30).cumsum()) * np.resize([1.2, 1, 0.8], 30)
        problem = (values + generator.normal(0, 200, 30), np.array([1e4, 0, 1.2, 1, 0.8]), True, np.empty(5))

        def objective(weights, problem=problem):
            gradient = np.empty(3)
            return error_and_gradient(weights.copy(), problem, gradient), gradient

        weights = np.array([0.3, 0.1, 0.1])
        options = {"maxcor": 5, "gtol": 0}
        expected = minimize(
            objective, weights, jac=True, bounds=[(0, 1)] * 3, method="L-BFGS-B", options=options
        )
        minimise(weights, problem)
        same.append(smooth(weights, problem) == pytest.approx(expected.fun, rel=1e-6))
    assert sum(same) >= 38
