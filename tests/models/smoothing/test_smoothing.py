from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import nile
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import History
from kahouadji_cli.models.smoothing.fits import regress_on_time, run_trend
from kahouadji_cli.models.smoothing.models import Damped, Holt, Ses, Theta
from kahouadji_cli.resources import bundled


def column(name, index=1):
    return np.loadtxt(bundled("datasets") / f"{name}.csv", delimiter=",", skiprows=1, usecols=index)


ALABAMA = column("alabama")
NILE = nile.load().data["volume"].to_numpy(float, copy=True)
NEW_GRADUATES = column("neiu", 4)


@pytest.mark.parametrize(("alpha", "gamma", "phi"), [(0.5, 0.3, 0.85), (0.9, 0.1, 1.0), (1.0, 1.0, 0.4)])
def test_recursions_are_those_of_statsmodels(alpha, gamma, phi):
    theirs = ExponentialSmoothing(
        ALABAMA, "add", True, initialization_method="known", initial_level=13000, initial_trend=250
    ).fit(smoothing_level=alpha, smoothing_trend=gamma, damping_trend=phi, optimized=False)
    ours = run_trend(ALABAMA, 13000.0, 250.0, (alpha, alpha * gamma, phi))
    assert_allclose(ours.fitted, theirs.fittedvalues)
    assert_allclose(ours.mean(6), theirs.forecast(6))
    assert_allclose(ours.mean_squared_error, theirs.sse / len(ALABAMA))


def test_starting_values_are_numpys_line():
    assert_allclose(regress_on_time(ALABAMA), np.polyfit(np.arange(1, 23), ALABAMA, 1)[::-1])


def slow_search(values, gains_at, dimensions):
    """The appendix's routine, with equations 4 and 5 in place of their error-correction form."""

    def error(point):
        h1, h2, phi = gains_at(*point)
        trend, level = np.polyfit(np.arange(1, len(values) + 1), values, 1)
        squares = 0
        for value in values:
            expected = level + phi * trend
            squares += (value - expected) ** 2
            level, trend = h1 * value + (1 - h1) * expected, phi * trend + h2 * (value - expected)
        return squares

    best = min(product([0.33, 0.67], repeat=dimensions), key=error)
    for move in 0.17, 0.08, 0.04, 0.02, 0.015, 0.005:
        best = min(product(*[(centre, centre - move, centre + move) for centre in best]), key=error)
    return gains_at(*best)


def equation_12(ratio, phi):
    beta = ratio * phi**2
    return 1 - (beta / phi) ** 2, (1 - beta / phi) * (1 - beta / phi**2), phi


@pytest.mark.parametrize("values", [ALABAMA, column("airline")[::12], column("neiu", 3)[::3]])
@pytest.mark.parametrize(
    ("model", "gains_at", "dimensions"),
    [
        (Holt(), lambda alpha, gamma: (alpha, alpha * gamma, 1), 2),
        (Damped(), lambda alpha, gamma, phi: (alpha, alpha * gamma, phi), 3),
        (Damped("dls"), equation_12, 2),
        (Damped("heuristic"), lambda alpha, phi: (alpha * (2 - alpha), alpha * (alpha - phi + 1), phi), 2),
    ],
)
def test_search_is_the_appendixs(values, model, gains_at, dimensions):
    fit = model.fit(History(values)).adjusted
    expected = slow_search(values, gains_at, dimensions)
    assert_allclose((fit.level_gain, fit.trend_gain, fit.damping), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("gains", "process"),
    [
        ((0.6, 0.2, 0.8), "ARIMA(1,1,2)"),
        ((1.0, 0.2, 0.8), "ARIMA(1,1,1)"),
        ((1.0, 1.0, 0.8), "ARIMA(1,1,0)"),
        ((0.6, 0.2, 1.0), "ARIMA(0,2,2)"),
        ((0.6, 0.2, 0.0), "ARIMA(0,1,1)"),
        ((1.0, 0.2, 0.0), "ARIMA(0,1,0)"),
    ],
)
def test_the_six_processes_of_section_2_3(gains, process):
    fit = run_trend(ALABAMA, 13000.0, 250.0, gains)
    arima = fit.equivalent_arima()
    assert str(arima) == process
    left = np.poly([*arima.ar, *[1] * arima.differences])
    right = np.append(1, np.negative(arima.ma))
    # The data and the one-step errors satisfy the process's equation.
    sides = np.convolve(ALABAMA, left, "valid"), np.convolve(ALABAMA - fit.fitted, right, "valid")
    assert_allclose(sides[0][-15:], sides[1][-15:], atol=1e-7)


@pytest.mark.parametrize(
    ("model", "process"),
    [
        (Damped(alpha=0.6, gamma=0.3, phi=0.8), "ARIMA(1,1,2)"),
        (Damped(alpha=1, gamma=0.3, phi=0.8), "ARIMA(1,1,1)"),
        (Damped(alpha=1, gamma=1, phi=0.8), "ARIMA(1,1,0)"),
        (Holt(alpha=0.6), "ARIMA(0,2,2)"),
        (Damped(alpha=0.6, phi=0), "ARIMA(0,1,1)"),
        (Ses(alpha=0.6), "ARIMA(0,1,1)"),
        (Damped(alpha=1, phi=0), "ARIMA(0,1,0)"),
    ],
)
def test_fixed_parameters_give_each_special_case(model, process):
    assert model.forecast(History(ALABAMA), 1).detail.endswith(process)


def test_the_free_parameters_are_still_searched():
    fit = Damped(phi=1.02).fit_adjusted(ALABAMA)
    expected = slow_search(ALABAMA, lambda alpha, gamma: (alpha, alpha * gamma, 1.02), 2)
    assert_allclose((fit.level_gain, fit.trend_gain, fit.damping), expected, atol=1e-12)


@pytest.mark.parametrize("form", ["dls", "heuristic"])
def test_both_two_parameter_forms_are_browns_without_damping(form):
    """Section 2.2: h₁ = 1 − β² and h₂ = (1 − β)²."""
    fit = Damped(form, phi=1).fit_adjusted(NILE)
    assert np.sqrt(1 - fit.level_gain) == pytest.approx(1 - np.sqrt(fit.trend_gain))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"alpha": 1.5}, "0 to 1"), ({"phi": -1}, "0 to 2"), ({"form": "dls", "alpha": 1}, "has no alpha")],
)
def test_a_bad_parameter_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        Damped(**settings)


def test_a_damped_forecast_approaches_its_asymptote():
    fit = run_trend(ALABAMA, 13000.0, 250.0, (0.6, 0.2, 0.8))
    assert fit.mean(200)[-1] == pytest.approx(fit.level + fit.trend * 0.8 / (1 - 0.8))


def test_simple_smoothing_is_that_of_r():
    """forecast 8.20's ses(Nile). Its optimiser stops within about 1e-3 of the best gain."""
    fit = Ses().fit(History(NILE)).adjusted
    assert fit.level_gain == pytest.approx(0.245668153653, abs=1e-3)
    assert fit.mean(1) == pytest.approx(805.336329326, rel=1e-4)


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        (History(ALABAMA), [18996.3020647, 19116.5459947, 19236.7899247]),
        (History(column("airline"), 12), [440.078191082, 428.384280557, 489.707098670]),
        (History(NEW_GRADUATES, 3), [453.152792131, 243.042275948, 174.516724427]),
    ],
)
def test_theta_is_that_of_r(history, expected):
    """forecast 8.20's thetaf(), to the precision of its optimiser."""
    assert_allclose(Theta().forecast(history, 3).mean, expected, rtol=1e-4)


def test_theta_fits_each_value_as_it_would_forecast_it():
    fit = Theta().fit(History(NILE)).adjusted
    gain = fit.smoothing.level_gain
    # Hyndman and Billah's drift term, one step after t observations.
    lags = (1 - (1 - gain) ** np.arange(len(NILE))) / gain
    assert_allclose(fit.fitted, fit.smoothing.fitted + fit.drift * lags)


def test_theta_adjusts_a_short_series_only_when_told_to():
    short = History(NEW_GRADUATES[:6], 3)
    assert "seasonal" not in Theta().forecast(short, 1).detail
    assert "seasonal" in Theta(test=False).forecast(short, 1).detail


def test_an_unknown_form_lists_the_known():
    with pytest.raises(InputError, match="three, dls, heuristic"):
        Damped("two")
