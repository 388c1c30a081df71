import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.stattools import acf

from kahouadji_cli.models.base import History
from kahouadji_cli.models.fuzzy.models import FuzzyChen, FuzzyFourier, FuzzyWeighted
from kahouadji_cli.models.seasonal import classical_seasonality, is_seasonal
from kahouadji_cli.models.smoothing.models import Damped, Holt, Ses, Theta
from kahouadji_cli.resources import bundled

AIRLINE = np.loadtxt(bundled("datasets") / "airline.csv", delimiter=",", skiprows=1, usecols=1)
ADJUSTED_MODELS = [
    *(Damped(form) for form in ("three", "dls", "heuristic")),
    *(Holt(), Ses(), Theta(test=False), FuzzyChen(), FuzzyWeighted(), FuzzyFourier()),
]


def test_indices_are_those_of_r():
    """R 4.2.2: decompose(AirPassengers, "multiplicative") and decompose(AirPassengers - 200)."""
    ratios = classical_seasonality(AIRLINE, 12).indices
    assert_allclose(ratios[[0, 6, 11]], [0.910230367372, 1.226555542931, 0.898824389985], rtol=1e-10)
    differences = classical_seasonality(AIRLINE - 200, 12).indices
    assert_allclose(differences[[0, 6, 11]], [-24.74873737374, 63.83080808081, -28.61994949495], rtol=1e-10)


@pytest.mark.parametrize("season_length", [2, 3, 4, 7, 52])
@pytest.mark.parametrize(("lowest", "kind"), [(1, "multiplicative"), (0, "additive")])
def test_indices_are_those_of_statsmodels(season_length, lowest, kind):
    values = AIRLINE[: 2 * season_length + 1] - AIRLINE[: 2 * season_length + 1].min() + lowest
    expected = seasonal_decompose(values, kind, period=season_length).seasonal[:season_length]
    assert_allclose(classical_seasonality(values, season_length).indices, expected)


def test_less_than_two_years_is_left_alone():
    assert_allclose(classical_seasonality(AIRLINE[:23], 12).remove(AIRLINE[:23]), AIRLINE[:23])


def test_the_seasonality_test_agrees_with_statsmodels_autocorrelations():
    verdicts = []
    for length in range(24, 80):
        correlations = acf(AIRLINE[:length], nlags=12)
        variance = (1 + 2 * sum(correlations[1:12] ** 2)) / length
        verdicts.append(abs(correlations[12]) > 1.645 * variance**0.5)
        assert is_seasonal(AIRLINE[:length], 12) == verdicts[-1]
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("model", ADJUSTED_MODELS, ids=repr)
class TestEveryAdjustedModel:
    @pytest.mark.parametrize("year", [[90.0, 60.0, 30.0], [5.0, 0.0, -2.0], [7.0] * 3, [0.0] * 3])
    def test_continues_a_repeating_year_from_its_middle(self, model, year):
        values = np.resize(year, 15)
        assert_allclose(model.forecast(History(values[:10], 3), 5).mean, values[10:], atol=1e-9)
        assert_allclose(model.fit(History(values[:10], 3)).fitted[2:], values[2:10], atol=1e-9)

    @pytest.mark.parametrize("unit", [1e-8, 0.1, 1e10])
    @pytest.mark.parametrize("season_length", [1, 12])
    def test_only_rescales_with_the_units(self, model, unit, season_length):
        for length in range(model.least_history(season_length), 60):
            plain = model.forecast(History(AIRLINE[:length], season_length), 4)
            scaled = model.forecast(History(AIRLINE[:length] * unit, season_length), 4)
            assert_allclose(scaled.mean / unit, plain.mean, rtol=1e-9)


def test_bounds_take_the_seasons_too():
    fit = Damped().fit(History(AIRLINE[:-5], 12))
    august_to_october = fit.seasonality.indices[7:10]
    plain, widening = fit.adjusted.predict(3), np.sqrt((139 + 11) / (139 - 11))
    expected = plain.mean + widening * (plain.bounds(80) - plain.mean)
    assert_allclose(fit.predict(3).bounds(80), expected * august_to_october)
