"""Regression with ARIMA errors. R 4.2.2 and forecast 8.20 wrote r_regression.csv, by r_regression.R."""

import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kahouadji_cli.errors import FitError
from kahouadji_cli.models import registry
from kahouadji_cli.models.arima.model import Arima
from kahouadji_cli.models.base import History
from kahouadji_cli.reading.source import read_source

NEIU = {series.name: series.values for series in read_source("neiu").series}
with (Path(__file__).parents[2] / "data" / "r_regression.csv").open(encoding="utf-8") as file:
    REFERENCE = list(csv.DictReader(file))
RANDOM = np.random.default_rng(15)
ADMITS = RANDOM.uniform(3000, 5000, 22)
ENROLLED = 0.3 * ADMITS[:20] + RANDOM.normal(0, 15, 20)


def numbers(text):
    return np.array(text.split(), float)


def forecast(values=ENROLLED, model=None, **known):
    return (model or Arima()).forecast(History(values, known_ahead=known), 2)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['target']}{row['length']}{row['model']}")
def test_agrees_with_r(row):
    length, (model,) = int(row["length"]), registry.build(f"arima{row['model']}").values()
    known = {name: NEIU[name][: length + 3] for name in row["regressors"].split()}
    missing = np.isin(np.arange(length), numbers(row["gaps"]))
    history = History(NEIU[row["target"]][:length], 3, missing, known_ahead=known)
    prediction = model.forecast(history, 3)
    assert prediction.detail.partition(";")[0] == row["fitted"]
    # Each optimiser stops within a small share of a standard error of the peak.
    reach = numbers(row["upper"]) - numbers(row["mean"])
    assert_allclose((prediction.mean - numbers(row["mean"])) / reach, 0, atol=0.005)
    assert_allclose(prediction.bounds(95)[1] - prediction.mean, reach, rtol=0.005)
    fit = model.fit(history.with_gaps(), 3, np.array(list(known.values())))
    own, errors = (
        slice(fit.order.arma_size, fit.order.arma_size + len(known)),
        numbers(row["standard_errors"]),
    )
    assert_allclose((fit.coefficients()[own] - numbers(row["effects"])) / errors, 0, atol=0.01)
    assert_allclose(fit.standard_errors()[own], errors, rtol=0.01)


def test_white_noise_errors_give_least_squares():
    slope, intercept = np.polyfit(ADMITS[:20], ENROLLED, 1)
    prediction = forecast(model=Arima((0, 0, 0)), admits=ADMITS)
    assert_allclose(prediction.mean, intercept + slope * ADMITS[20:])
    assert (
        prediction.detail == f"Regression with ARIMA(0,0,0) errors; admits {slope:.4g}, mean {intercept:.4g}"
    )


@pytest.mark.parametrize("model", [Arima(), Arima((1, 0, 0)), Arima((0, 1, 1))])
@pytest.mark.parametrize(
    "idle", [np.zeros(22), np.full(22, 7.1), 2.2 * ADMITS + 5, np.r_[np.zeros(20), 1, 1], ADMITS]
)
def test_a_regressor_that_adds_nothing_is_left_out_and_named(model, idle):
    prediction = forecast(model=model, admits=ADMITS, idle=idle)
    assert_allclose(prediction.mean, forecast(model=model, admits=ADMITS).mean, rtol=1e-12)
    assert prediction.detail.endswith("left out as constant or collinear: idle")


def test_with_every_regressor_left_out_it_is_plain_arima():
    assert_allclose(forecast(idle=np.ones(22)).mean, forecast().mean, rtol=0)


def test_differencing_stops_short_of_wiping_out_a_regressor():
    years = np.arange(22.0)
    assert forecast(years[:20] ** 3).detail.split(",")[1] == "2"
    assert forecast(years[:20] ** 3, year=years).detail.split(",")[1] == "0"


@pytest.mark.parametrize("model", [Arima(), Arima((1, 0, 1)), Arima((0, 1, 1))])
@pytest.mark.parametrize("share", [0.3, 0])
def test_an_exact_relation_is_followed_exactly(model, share):
    prediction = forecast(share * ADMITS[:20] + 40, model, admits=ADMITS)
    assert_allclose([prediction.mean, *prediction.bounds(95)], [share * ADMITS[20:] + 40] * 3)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_a_regressors_units_do_not_matter(unit):
    other = np.sin(np.arange(22))
    expected = forecast(admits=ADMITS, other=other).mean
    assert_allclose(forecast(admits=ADMITS * unit, other=other).mean, expected, rtol=1e-6)


def test_more_regressors_than_values_is_a_failed_fit():
    known = dict(zip("abcdef", np.random.default_rng(0).normal(size=(6, 7)), strict=True))
    with pytest.raises(FitError, match="too few values"):
        forecast(ENROLLED[:5], **known)
