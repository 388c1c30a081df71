import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from kahouadji_cli.scoring.inference import significance as tests

# forecast 8.20: dm.test(actual - hw, actual - arima, h = horizon, power = 1)
R_DM = [
    ("X2", 1, -2.08263329318, 0.0427522537821),
    ("X2", 3, -1.3883588729, 0.171573370377),
    ("airline", 1, -0.746069009126, 0.457097013181),
    ("airline", 3, -0.40485719793, 0.686309316108),
    ("alabama", 1, 1.39769089626, 0.181285212066),
    ("alabama", 3, 1.67225569301, 0.113911780705),
]


@pytest.mark.parametrize(("name", "horizon", "statistic", "p_value"), R_DM)
def test_diebold_mariano_is_rs(name, horizon, statistic, p_value, r_baselines):
    rows = r_baselines[r_baselines.series == name]
    found = tests.diebold_mariano(
        *((rows[model] - rows.actual).abs().to_numpy() for model in ("hw", "arima")), horizon
    )
    assert (found.statistic, found.p_value) == pytest.approx((statistic, p_value), rel=1e-9)


def test_a_negative_variance_falls_back_on_bartletts_weights():
    """forecast 8.20: dm.test(first, second, h = 2, power = 1, varestimator = "bartlett")."""
    found = tests.diebold_mariano(np.array([3.0, 1, 4, 1, 5, 1, 6, 2]), np.full(8, 2.0), 2)
    assert (found.statistic, found.p_value) == pytest.approx((2.3426480742954, 0.0516432713073))


@pytest.mark.parametrize("horizon", [1, 3])
def test_equal_models_are_called_different_one_time_in_twenty(horizon):
    shocks = np.random.default_rng(1).normal(size=(2000, 2, (16 if horizon == 1 else 100) + horizon - 1))
    losses = np.abs(np.lib.stride_tricks.sliding_window_view(shocks, horizon, axis=2).sum(axis=3))
    rate = np.mean([tests.diebold_mariano(*pair, horizon).p_value < 0.05 for pair in losses])
    assert (
        0.035 < rate < 0.07
    )  # Three standard errors, and the test's known slight excess at longer horizons.


def test_holm_keeps_24_equal_models_to_one_false_alarm_in_twenty():
    losses = np.abs(np.random.default_rng(2).normal(size=(400, 25, 16, 3))).sum(axis=3)
    rate = np.mean([any(test.p_value < 0.05 for test in tests.against(each, 0)) for each in losses])
    assert 0.015 < rate < 0.08  # Three standard errors.


def test_holm_is_statsmodels():
    p_values = np.array([0.04, np.nan, 0.001, 0.03, 0.5, 0.6])
    known = ~np.isnan(p_values)
    assert tests.holm(p_values)[known] == pytest.approx(multipletests(p_values[known], method="holm")[1])


def test_ranks_and_friedman_are_scipys_with_ties():
    losses = np.random.default_rng(3).integers(1, 6, (12, 5)).astype(float)
    assert (tests.ranks(losses) == stats.rankdata(losses, axis=1)).all()
    found, expected = tests.friedman(tests.ranks(losses)), stats.friedmanchisquare(*losses.T)
    assert (found.statistic, found.p_value) == pytest.approx((expected.statistic, expected.pvalue))


def test_friedman_calls_equal_models_different_one_time_in_twenty():
    losses = np.random.default_rng(4).random((2000, 18, 5))
    assert 0.035 < np.mean([tests.friedman(tests.ranks(each)).p_value < 0.05 for each in losses]) < 0.065


def test_nemenyi_is_demsars_example():
    """Demšar (2006), section 3.2.2: four classifiers on 14 data sets."""
    assert tests.nemenyi_distance(14, 4) == pytest.approx(1.25, abs=0.005)


def test_the_bootstrap_interval_is_near_the_normal_one():
    values = np.random.default_rng(5).normal(size=(400, 1))
    reach = 1.96 * values.std() / 20
    # A quantile of 1,000 resamples is good to about a twentieth of the reach.
    assert tests.mean_interval(values).ravel() == pytest.approx(
        values.mean() + np.array([-reach, reach]), abs=reach / 7
    )


def test_the_confidence_set_drops_a_bad_model_and_treats_copies_alike():
    losses = np.abs(np.random.default_rng(6).normal(size=(3, 40))) + np.array([[0], [0], [2]])
    p_values = tests.confidence_set(losses[[0, 2, 1, 0]])
    assert (p_values > 0.1).tolist() == [True, False, True, True]
    assert p_values[0] == p_values[3]


def test_the_confidence_set_usually_keeps_24_equal_models(monkeypatch):
    monkeypatch.setattr(tests, "RESAMPLES", 100)
    losses = np.abs(np.random.default_rng(7).normal(size=(50, 24, 40, 3))).sum(axis=3)
    assert (
        np.mean([(tests.confidence_set(each) > 0.1).all() for each in losses]) > 0.77
    )  # 0.9 less three errors.


def test_what_cannot_be_tested_says_why():
    some = np.arange(10.0) ** 2
    assert (
        tests.diebold_mariano(some, some).reason
        == tests.confidence_set(np.array([some, some]))
        == "identical"
    )
    assert tests.diebold_mariano(some[:3], some[3:6]).reason == "too few"
    assert tests.confidence_set(some.reshape(2, 5)) == "too few"
    assert tests.diebold_mariano(some, some + 1).reason == "constant gap"
    assert tests.friedman(tests.ranks(np.ones((6, 3)))).reason == "identical"
