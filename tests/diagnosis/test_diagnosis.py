"""Expected values are those of R 4.2.2 with forecast 8.20 and urca, unless a test says otherwise."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from kahouadji_cli.diagnosis.candidates import accuracy, read_models
from kahouadji_cli.diagnosis.identification import correlogram
from kahouadji_cli.diagnosis.procedure import diagnose
from kahouadji_cli.diagnosis.transforms import guerrero_power, read_transform
from kahouadji_cli.errors import InputError
from kahouadji_cli.output.formats import json_text, markdown
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.reporting.diagnosis.findings import findings
from kahouadji_cli.reporting.diagnosis.records import document, records
from kahouadji_cli.reporting.diagnosis.tables import AIC_WARNING, blocks, comparison_table
from kahouadji_cli.series import Series

ALABAMA, AIRLINE = (read_source(name).series[0] for name in ("alabama", "airline"))


@pytest.fixture(scope="module")
def found():
    return {"plain": diagnose(ALABAMA), "roots": diagnose(ALABAMA, "sqrt"), "logs": diagnose(AIRLINE, "log")}


def figures(diagnosis, table, keys, **wanted):
    rows = [row for row in records(diagnosis)[table] if wanted.items() <= row.items()]
    return np.array([[row[key] for key in keys.split()] for row in rows])


@pytest.mark.parametrize(
    ("case", "stage", "kpss", "adf"),
    [
        ("plain", "d=0", 0.85908935, -1.7705755),
        ("plain", "d=1", 0.099917884, -2.4485283),
        ("logs", "d=1 D=1", 0.0585685, -5.2049678),
    ],
)
def test_unit_root_statistics(found, case, stage, kpss, adf):
    """ur.kpss, and ur.df with a drift."""
    assert_allclose(figures(found[case], "stationarity", "kpss adf", of=stage), [[kpss, adf]], rtol=1e-6)


@pytest.mark.parametrize(
    ("case", "stage", "function", "expected"),
    [
        ("plain", "d=0", "acf", [0.81822415, 0.57120138, 0.30189729, 0.081147124]),
        ("plain", "d=1", "pacf", [0.49028694, -0.14412034, -0.25426219, -0.1138416]),
        ("plain", "d=1", "inverse_acf", [-0.22507712, -0.037977746, 0.27913211, 0.16470457]),
        ("logs", "d=1 D=1", "acf", [-0.3411238, 0.10504675, -0.20213866, 0.021359229]),
        ("logs", "d=1 D=1", "pacf", [-0.3411238, -0.01280925, -0.19266244, -0.12502837]),
        ("logs", "d=1 D=1", "inverse_acf", [0.32631815, 0.095938359, 0.099917316, 0.10888966]),
    ],
)
def test_correlograms(found, case, stage, function, expected):
    """acf, pacf, and ARMAacf(ma = -ar.yw(x, FALSE, lags)$ar)."""
    assert_allclose(figures(found[case], "correlogram", function, of=stage)[:4, 0], expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:acf currently returns")
def test_bands_are_statsmodels():
    from statsmodels.tsa.stattools import acf

    ours, (values, limits) = correlogram(ALABAMA.values, 10), acf(ALABAMA.values, nlags=10, alpha=0.05)
    assert_allclose(ours.acf_band, (limits[:, 1] - values)[1:])
    assert_allclose(ours.band, 1.959964 / np.sqrt(22), rtol=1e-6)


def test_a_gap_keeps_its_place_in_a_correlogram():
    # By hand: four of the seven neighbouring pairs are whole, each with product −1, over six squares.
    alternating = np.array([1, -1, np.nan, -1, 1, -1, 1, np.nan])
    assert correlogram(alternating, 1).acf == pytest.approx([-4 / 6])


def test_the_papers_four_models_compared(found):
    """Arima(sqrt(x), include.constant = TRUE) on 22 and on 18 years, then applied to all 22."""
    whole = [[19, 92.44583, 95.579398], [19, 93.318415, 96.451983], [19, 105.30771, 109.67188]]
    whole += [[18, 94.226329, 98.404418]]
    early = [[77.826539, 80.326179], [78.66385, 81.16349], [90.733966, 94.295453], [79.785426, 83.11828]]
    held_back = [[335.31999, 404.85411, 1.7563334], [302.51102, 389.71455, 1.5895468]]
    held_back += [[313.30395, 346.7286, 1.6395134], [318.99772, 392.15892, 1.6715122]]
    roots = found["roots"]
    assert_allclose(figures(roots, "comparison", "df aic sbc", period="whole")[:4], whole, atol=1e-3)
    assert_allclose(figures(roots, "comparison", "aic sbc", period="estimation")[:4], early, atol=1e-3)
    # The optimisers stop a little apart on these flat likelihoods.
    assert_allclose(figures(roots, "comparison", "ame rmse mape", period="validation")[:4], held_back, 1e-3)


def test_parameters(found):
    ours = figures(found["roots"], "parameters", "estimate standard_error t p_value")[:2]
    # p is 2 * pt(-abs(t), 19).
    expected = [[0.50425511, 0.18922962, 2.664779, 0.01530726], [1.0277967, 0.79261116, 1.296722, 0.21025472]]
    assert_allclose(ours[:, :3], np.array(expected)[:, :3], rtol=1e-3)
    assert_allclose(ours[:, 3], np.array(expected)[:, 3], atol=1e-4)


def test_ljung_box(found):
    """Box.test with fitdf, on the residuals after those that differencing uses up."""
    keys = "lags ljung_box ljung_box_p"
    alabama = [[4, 1.8196265, 0.61067334], [4, 3.2303044, 0.35746136]]
    assert_allclose(figures(found["roots"], "residuals", keys)[:2], alabama, rtol=1e-3)
    assert_allclose(figures(found["logs"], "residuals", keys)[0], [24, 23.9187, 0.35151], rtol=1e-3)


def test_forecasts_are_transformed_back(found):
    logs = figures(found["logs"], "forecasts", "forecast lo_95")[:3].T
    assert_allclose(
        logs, np.exp([[6.1101857, 6.0537753, 6.1717149], [6.0376072, 5.9692031, 6.0766503]]), 2e-4
    )
    roots = diagnose(ALABAMA, "sqrt", read_models("arima(1,1,0,constant=true)"), horizon=2)
    expected = np.square([[137.05859, 133.18042], [137.40103, 130.39581]])
    assert_allclose(figures(roots, "forecasts", "forecast lo_95"), expected, rtol=1e-4)
    assert figures(roots, "forecasts", "period").ravel().tolist() == ["1993", "1994"]


def test_missing_years_are_carried():
    gapped = replace(ALABAMA, values=np.where(np.isin(np.arange(22), (4, 12)), np.nan, ALABAMA.values))
    diagnosis = diagnose(gapped)
    assert_allclose(figures(diagnosis, "parameters", "estimate")[:2, 0], [0.57906228, 247.8044], rtol=1e-3)
    assert "carried 2 missing values" in findings(diagnosis)


def test_nothing_fitted_to_the_estimation_period_sees_the_rest():
    altered = replace(AIRLINE, values=np.append(AIRLINE.values[:120], 900 - AIRLINE.values[120:]))
    first, second = (records(diagnose(series, "boxcox"))["comparison"] for series in (AIRLINE, altered))
    assert [row["period"] for row in first[:4]] == ["estimation"] * 3 + ["validation"]
    assert first[:3] == second[:3]
    assert first[3] != second[3]


def test_accuracy_by_hand():
    assert accuracy(np.array([10.0, 20.0]), np.array([13.0, 16.0])) == pytest.approx(
        (2, 3.5, 12.5**0.5, 25, 0.5)
    )
    assert np.isnan(accuracy(np.array([0.0, 20.0]), np.array([1.0, 16.0])).mape)


def test_the_warning_comes_only_with_mixed_differencing(found):
    assert AIC_WARNING in comparison_table(found["roots"], found["roots"].periods[-1]).notes
    assert AIC_WARNING not in comparison_table(found["logs"], found["logs"].periods[-1]).notes


def test_a_smaller_criterion_under_other_differencing_does_not_win():
    diagnosis = diagnose(ALABAMA, models=read_models("arima(0,2,0),arima(0,1,0)"))
    assert np.diff(figures(diagnosis, "comparison", "sbc", period="whole")[:, 0]) > 0
    assert str(diagnosis.chosen.fit.order) == "ARIMA(0,1,0)"


def test_findings_tell_a_good_model_from_a_bad_one(found):
    assert "a seasonal difference and one ordinary difference" in findings(found["logs"])
    assert "pass for white noise" in findings(found["logs"])
    bad = findings(diagnose(AIRLINE, "log", read_models("arima(0,1,0)")))
    assert "not the one suggested" in bad
    assert "are autocorrelated (Ljung-Box p < 0.001)" in bad


def test_a_model_that_cannot_be_fitted_is_named():
    diagnosis = diagnose(ALABAMA, models=read_models("arima(12,1,12),arima(0,1,0)"))
    assert diagnosis.notes[0].startswith("ARIMA(12,1,12) was not fitted up to 1992")


def test_guerreros_power():
    # BoxCox.lambda, whose search stops within about 1e-4.
    assert guerrero_power(AIRLINE.values, 12) == pytest.approx(-0.29471559, abs=1e-3)
    assert guerrero_power(ALABAMA.values, 1) == pytest.approx(0.019669493, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "of_four"), [("none", 4), ("sqrt", 2), ("log", np.log(4)), ("-0.5", 1), ("2", 7.5)]
)
def test_transforms_by_hand(name, of_four):
    transform = read_transform(name)
    assert transform.apply(np.array([4.0])) == pytest.approx([of_four])
    assert transform.undo(np.array([float(of_four)])) == pytest.approx([4])


def test_a_limit_outside_the_transforms_range_stops_at_its_end():
    assert read_transform("sqrt").undo(np.array([-3.0])) == [0]
    assert read_transform("0.5").undo(np.array([-3.0])) == [0]
    assert read_transform("-0.5").undo(np.array([3.0])) == [np.inf]


@pytest.mark.parametrize("values", [np.full(20, 5.0), 3.0 * np.arange(20)])
def test_an_exact_fit_says_so(values):
    assert "exactly" in findings(diagnose(Series("x", values)))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(
    st.lists(st.integers(1, 3) | st.integers(0, 10**9) | st.just(np.nan), min_size=9, max_size=40),
    st.sampled_from([1, 3, 12]),
    st.sampled_from(["none", "sqrt", "log", "boxcox", "-1"]),
)
def test_any_series_is_diagnosed_or_refused(middle, season_length, transform):
    try:
        diagnosis = diagnose(Series("x", np.array([1, *middle, 2], float), season_length), transform)
    except InputError as error:
        assert any(remedy in str(error) for remedy in ("Add more", "--transform"))
    else:
        assert "nan" not in (markdown(blocks(diagnosis)) + json_text(document(diagnosis))).lower()
