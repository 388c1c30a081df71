"""The likelihoods at fixed coefficients, against statsmodels' SARIMAX and slow, obvious twins."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX

from kahouadji_cli.models.arima.differencing import difference
from kahouadji_cli.models.arima.estimation import Estimate
from kahouadji_cli.models.arima.fit import Fit
from kahouadji_cli.models.arima.objective import CONDITIONAL, EXACT, WITH_GAPS, evaluate, pose
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.roots import make_invertible, roots_beyond, unconstrain
from kahouadji_cli.models.arima.sample import Sample

CASES = [
    (Order(), []),
    (Order(3, 0, 0), [0.5, -0.3, 0.2]),
    (Order(0, 1, 3), [0.4, -0.2, 0.3]),
    (Order(2, 2, 1), [0.6, -0.4, 0.5]),
    (Order(1, 0, 2), [-0.7, 0.3, 1.8]),
    (Order(0, 1, 1, 0, 1, 1, 12), [-0.4, -0.55]),
    (Order(2, 0, 1, 2, 1, 1, 4), [0.5, 0.2, -0.3, 0.4, -0.3, 0.6]),
    (Order(4, 1, 3, 1, 0, 2, 5), [0.2, 0.1, -0.3, 0.2, 0.3, 0.2, 0.1, 0.5, -0.2, 0.3]),
]
each_case = pytest.mark.parametrize(("order", "coefficients"), CASES, ids=[str(case[0]) for case in CASES])


def series(gaps=()):
    values = np.random.default_rng(1).normal(size=150).cumsum()
    values[list(gaps)] = np.nan
    return values


def point_of(order, coefficients):
    point = np.array(coefficients, float)
    assert unconstrain(point, order.shape)
    return point


def values_at(sample, order, points, method):
    values = np.empty(len(points))
    evaluate(np.array(points), pose(order, sample.differenced, sample.data, method), method, values)
    return values + math.log(sample.unit)


def log_likelihood(values, order, coefficients, method):
    sample = Sample(values, order)
    (value,) = values_at(sample, order, [point_of(order, coefficients)], method)
    return -sample.count * (value + math.log(math.tau * math.e) / 2)


def sarimax(values, order, coefficients, **settings):
    seasonal = order[3:7] if order.season_length > 1 else None
    model = SARIMAX(values, order=order[:3], seasonal_order=seasonal, enforce_invertibility=False, **settings)
    # Without this, statsmodels stops updating the covariance once it has nearly settled.
    model.ssm.tolerance = 0
    return model.filter(np.array(coefficients, float))


@each_case
def test_exact_likelihood_is_statsmodels(order, coefficients):
    theirs = sarimax(series(), order, coefficients, simple_differencing=True, concentrate_scale=True)
    assert log_likelihood(series(), order, coefficients, EXACT) == pytest.approx(theirs.llf, rel=1e-10)


@each_case
def test_likelihood_with_gaps_is_statsmodels(order, coefficients):
    values = series(gaps=(20, 21, 60, 148))
    theirs = sarimax(values, order, coefficients, concentrate_scale=True)
    # Both start the differences from a prior variance of 1e6, though not of the same state.
    assert log_likelihood(values, order, coefficients, WITH_GAPS) == pytest.approx(theirs.llf, rel=1e-5)


@each_case
def test_forecasts_over_gaps_are_statsmodels(order, coefficients):
    values = series(gaps=(2, 60, 148))
    estimate = Estimate(Sample(values, order), order, WITH_GAPS, point_of(order, coefficients), 0.0)
    ours = Fit(estimate).filter(14)
    theirs = sarimax(values, order, [*coefficients, 1.0]).get_forecast(14)
    assert_allclose(ours.forecasts, theirs.predicted_mean, atol=1e-5)
    assert_allclose(ours.standard_errors / ours.deviation, theirs.se_mean, rtol=1e-6)


@each_case
def test_conditional_sum_of_squares_is_a_plain_filter(order, coefficients):
    polynomials = sarimax(series(), order, [*coefficients, 1.0])
    ar, ma = polynomials.polynomial_reduced_ar, polynomials.polynomial_reduced_ma
    errors = lfilter([1], ma, np.convolve(difference(series(), order), ar, "valid"))
    (value,) = values_at(Sample(series(), order), order, [np.array(coefficients, float)], CONDITIONAL)
    assert value == pytest.approx(math.log(np.mean(errors**2)) / 2, rel=1e-10)


@pytest.mark.parametrize("method", [CONDITIONAL, EXACT, WITH_GAPS])
def test_a_point_has_the_same_value_alone_as_in_any_lane(method):
    order = Order(2, 1, 1, 1, 0, 1, 4, constant=True)
    points = np.random.default_rng(2).uniform(-0.8, 0.8, (19, order.size))
    points[3, :2], points[9] = 0.0, 50.0
    sample = Sample(series(), order)
    alone = [values_at(sample, order, [point], method)[0] for point in points]
    assert_array_equal(values_at(sample, order, points, method), alone)


@pytest.mark.parametrize("seed", range(20))
def test_roots_are_numpys(seed):
    random = np.random.default_rng(seed)
    ma = random.normal(size=1 + seed % 5) * random.choice([0.2, 2])
    shape, roots = (0, len(ma), 0, 0, 1), np.roots([*ma[::-1], 1])
    nearest = np.abs(roots).min()
    assert roots_beyond(ma, shape, 0.999 * nearest)
    assert not roots_beyond(ma, shape, 1.001 * nearest)
    make_invertible(ma, shape)
    assert_allclose(ma, np.poly(np.where(abs(roots) < 1, roots, 1 / roots))[1:].real, atol=1e-10)


def test_a_seasonal_root_is_measured_in_single_lags():
    # 1 − 0.9B¹² has roots of size 0.9^(−1/12) = 1.0088.
    assert roots_beyond(np.array([0.9]), (0, 0, 1, 0, 12), 1.008)
    assert not roots_beyond(np.array([0.9]), (0, 0, 1, 0, 12), 1.009)
