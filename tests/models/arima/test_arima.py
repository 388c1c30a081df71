"""Expected values are those of R 4.2.2 with forecast 8.20: `Arima`, `auto.arima` and `forecast`."""

import csv
import itertools
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from kahouadji_cli.errors import FitError, InputError
from kahouadji_cli.models.arima.model import Arima
from kahouadji_cli.models.base import History
from kahouadji_cli.reading.source import read_source

AIRLINE, ALABAMA, HOMES, RETAIL = (
    read_source(name).series[0] for name in ("airline", "alabama", "homes", "retail")
)
NEIU = {f"X{number}": series for number, series in enumerate(read_source("neiu").series, 1)}
SERIES = NEIU | {"airline": AIRLINE, "alabama": ALABAMA, "retail": RETAIL}
AIRLINE_MODEL = Arima((0, 1, 1), (0, 1, 1))

with (Path(__file__).parents[2] / "data" / "r_baselines.csv").open(encoding="utf-8") as file:
    REFERENCE = list(csv.DictReader(file))


def without(values, *gaps):
    return np.where(np.isin(np.arange(len(values)), gaps), np.nan, values)


def forecast(values, season_length=1, horizon=3, model=None):
    values = np.asarray(values, float)
    history = History(np.nan_to_num(values), season_length, np.isnan(values))
    return (model or Arima()).forecast(history, horizon)


@pytest.mark.parametrize("name", SERIES)
def test_every_origin_of_the_reference(name):
    rows = [row for row in REFERENCE if row["series"] == name]
    ours, series = [], SERIES[name]
    for length, group in itertools.groupby(rows, lambda row: int(row["train_n"])):
        origin = list(group)
        prediction = forecast(series.values[:length], series.season_length, len(origin))
        assert prediction.detail == origin[0]["arima_model"].strip()
        ours += prediction.mean.tolist()
    actual, theirs = (np.array([float(row[column]) for row in rows]) for column in ("actual", "arima"))
    # Two optimisers that stop on a flat likelihood agree to about this.
    assert_allclose(ours, theirs, rtol=1e-3)
    assert np.abs(actual - ours).sum() == pytest.approx(np.abs(actual - theirs).sum(), rel=5e-4)


@pytest.mark.parametrize(
    ("model", "values", "season_length", "coefficients", "errors", "criteria", "forecasts"),
    [
        (
            *(AIRLINE_MODEL, np.log(AIRLINE.values), 12),
            *([-0.40182802, -0.55694484], [0.089643846, 0.073099677]),
            *([244.69953, -483.39906, -483.21008, -474.77347], [6.1101857, 6.0537753, 6.1717149]),
        ),
        (
            *(AIRLINE_MODEL, without(np.log(AIRLINE.values), 2, 49, 50), 12),
            *([-0.40583364, -0.55871179], [0.09136777, 0.072854558]),
            *([237.36766, -468.73532, -468.54177, -460.17923], [6.1102704, 6.0540752, 6.171931]),
        ),
        (
            *(Arima((2, 0, 0), (1, 1, 0), constant=True), AIRLINE.values, 12),
            [0.60924918, 0.20373003, -0.1375773, 2.5697689],
            [0.085352115, 0.085727973, 0.097718372, 0.37182729],
            *([-506.59792, 1023.1958, 1023.672, 1037.6098], [445.03007, 420.08098, 452.90502]),
        ),
        (
            *(Arima((1, 0, 1)), ALABAMA.values, 1),
            *([0.94431809, 0.50431447, 15923.501], [0.0642039, 0.15338557, 1868.5723]),
            *([-170.41475, 348.8295, 351.18244, 353.19367], [18565.764, 18418.637, 18279.703]),
        ),
        (
            *(Arima((1, 1, 0), constant=True), without(ALABAMA.values, 4, 12), 1),
            *([0.57906228, 247.8044], [0.18338028, 218.48257]),
            *([-144.42996, 294.85992, 296.45992, 297.69324], [18713.363, 18723.495, 18833.673]),
        ),
    ],
)
def test_a_fixed_order(model, values, season_length, coefficients, errors, criteria, forecasts):
    fit = model.fit(values, season_length)
    found = fit.estimate
    assert_allclose(fit.coefficients(), coefficients, rtol=5e-4)
    assert_allclose(fit.standard_errors(), errors, rtol=1e-3)
    # R's prior on the first values is wide but finite, which moves its log-likelihood by up to 0.004.
    assert_allclose([found.log_likelihood, found.aic, found.aicc, found.bic], criteria, atol=0.01)
    assert_allclose(fit.filter(3).forecasts, forecasts, rtol=1e-5)


def test_bounds():
    lower, upper = forecast(ALABAMA.values, model=Arima((1, 0, 1))).bounds(95)
    assert_allclose(lower, [17470.76, 16491.14, 15838.587], rtol=1e-5)
    assert_allclose(upper - lower, 2 * 1.959964 * np.array([558.68562, 983.43528, 1245.4903]), rtol=1e-4)


@pytest.mark.parametrize(
    ("values", "season_length", "name", "forecasts"),
    [
        (without(ALABAMA.values, 4, 12), 1, "ARIMA(1,1,0)", [18571.195, 18369.663, 18236.414]),
        (HOMES.values, 12, "ARIMA(0,2,1)", [380.60287, 396.20574, 411.80861]),
    ],
    ids=["with gaps", "long enough to approximate"],
)
def test_the_search(values, season_length, name, forecasts):
    prediction = forecast(values, season_length)
    assert prediction.detail == name
    assert_allclose(prediction.mean, forecasts, rtol=1e-5)


def test_later_values_are_predicted_with_the_earlier_coefficients():
    fit = Arima((1, 1, 0)).fit(ALABAMA.values[:15], 1)
    by_hand = ALABAMA.values[14:-1] + fit.coefficients()[0] * np.diff(ALABAMA.values)[13:-1]
    assert_allclose(fit.filter(later=ALABAMA.values[15:]).predictions[15:], by_hand)


def test_the_constant_can_be_required_or_forbidden():
    assert forecast(ALABAMA.values).detail == "ARIMA(1,1,0)"
    assert forecast(ALABAMA.values, model=Arima(constant=True)).detail.endswith("with drift")
    assert forecast(ALABAMA.values[:17]).detail.endswith("with drift")
    assert "drift" not in forecast(ALABAMA.values[:17], model=Arima(constant=False)).detail


@pytest.mark.parametrize("model", [Arima(), Arima((1, 0, 1)), Arima((1, 1, 1)), AIRLINE_MODEL])
@pytest.mark.parametrize("level", [0.0, 0.1, -7e9])
def test_a_constant_series_forecasts_its_constant(model, level):
    prediction = forecast(without(np.full(16, level), 5), 4, model=model)
    assert_allclose([prediction.mean, *prediction.bounds(95)], level, rtol=1e-14)


@pytest.mark.parametrize(
    ("values", "season_length"),
    [(0.1 * np.arange(24), 1), (np.tile([1, 5, 2, 9], 6) + np.arange(24), 4)],
)
def test_an_exact_pattern_is_continued(values, season_length):
    assert_allclose(forecast(values[:21], season_length).mean, values[21:], rtol=1e-9)


@pytest.mark.parametrize("unit", [1e-6, 1e9, 1e-150, 1e150])
@pytest.mark.parametrize("name", ["X1", "X12", "airline", "alabama", "retail"])
def test_a_change_of_units_only_rescales(name, unit):
    values, season_length = SERIES[name].values, SERIES[name].season_length
    plain, scaled = forecast(values, season_length), forecast(values * unit, season_length)
    # Airline's optimum lies on a ridge, where rounding decides the optimiser's last step.
    tolerance = 1e-3 if name == "airline" else 1e-7
    assert_allclose(
        [scaled.mean, *scaled.bounds(80)], unit * np.array([plain.mean, *plain.bounds(80)]), tolerance
    )


def test_a_high_level_does_not_leak_into_a_differenced_fit():
    plain, raised = forecast(ALABAMA.values), forecast(ALABAMA.values + 1e12)
    assert_allclose(np.array(raised.bounds(95)) - 1e12, plain.bounds(95), atol=0.01)


def test_threads_change_nothing():
    def run(series):
        return forecast(series.values, series.season_length).mean

    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(run, NEIU.values())), list(map(run, NEIU.values())))


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(
    st.lists(st.integers(-3, 3) | st.floats(-1e9, 1e9, width=32) | st.just(np.nan), min_size=2, max_size=40),
    st.sampled_from([2, 4, 12]),
    st.sampled_from([Arima(), Arima((2, 0, 2)), Arima((1, 1, 0), (2, 0, 0), True), AIRLINE_MODEL]),
)
def test_any_history_gives_finite_forecasts_or_a_counted_failure(middle, season_length, model):
    values = np.resize([1, *middle, 2], max(len(middle) + 2, model.least_history(season_length)))
    try:
        prediction = forecast(values, season_length, model=model)
    except FitError:
        assert np.isnan(values).any() or model.order
    else:
        assert np.isfinite([prediction.mean, *prediction.bounds(95)]).all()


@pytest.mark.parametrize("model", [Arima(), Arima((0, 1, 0)), Arima((1, 0, 1)), AIRLINE_MODEL])
def test_the_least_history_is_enough(model):
    assert np.isfinite(forecast(AIRLINE.values[: model.least_history(12)], 12, model=model).mean).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"order": (1, -1, 0)}, "three whole numbers"),
        ({"order": (1, 1)}, "three whole numbers"),
        ({"order": (1, 1, 0), "seasonal": (0, 0, 99)}, "three whole numbers"),
        ({"seasonal": (0, 1, 1)}, "needs the ordinary one"),
        ({"order": (0, 2, 1), "constant": True}, "Two differences"),
    ],
)
def test_bad_settings_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Arima(**arguments)


def test_a_seasonal_order_needs_seasons():
    with pytest.raises(InputError, match="--period"):
        AIRLINE_MODEL.least_history(1)
