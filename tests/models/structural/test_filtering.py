import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from kahouadji_cli.models.structural.candidates import DRIFT, FIRST_SEASON, LEVEL, SWING, TREND, candidates
from kahouadji_cli.models.structural.filtering import run_filter


def statsmodels_filter(values, season_length, models, index):
    states = len(models.start)
    transition = np.eye(states)
    transition[[LEVEL, TREND], TREND] = models.trend_persistence[index]
    transition[LEVEL, DRIFT] = 1
    transition[SWING, SWING] = models.swing_persistence[index]
    design = np.zeros((1, states, len(values)))
    design[0, [LEVEL, SWING]] = 1
    design[0, FIRST_SEASON + np.arange(len(values)) % season_length, np.arange(len(values))] = 1
    theirs = KalmanFilter(1, states, tolerance=0)
    theirs.bind(values.copy())
    theirs.design, theirs.transition, theirs.selection = design, transition, np.eye(states)
    theirs.obs_cov, theirs.state_cov = [[models.noise[index]]], models.change[:, :, index]
    theirs.initialize_known(np.zeros(states), models.start[:, :, index].copy())
    return theirs.filter()


@pytest.mark.parametrize("season_length", [1, 3, 12])
@pytest.mark.parametrize("index", [1, 200, 508])
def test_the_filter_is_that_of_statsmodels(season_length, index):
    values = np.random.default_rng(0).normal(size=(40, 2)).cumsum(axis=0)
    values[[7, 20, 21, 37, 38, 39]] = np.nan
    models = candidates(season_length)
    ours = run_filter(values, season_length, models)
    for scale in range(2):
        theirs = statsmodels_filter(values[:, scale], season_length, models, index)
        # The level's starting variance of 1e7 costs both filters about seven digits.
        assert_allclose(ours.means[:, scale, index], theirs.forecasts[0], atol=1e-6)
        assert_allclose(ours.levels[:, scale, index], theirs.filtered_state[[LEVEL, SWING]].sum(0), atol=1e-6)
        assert_allclose(ours.variances[:, index], theirs.forecasts_error_cov[0, 0], rtol=1e-6)


@pytest.mark.parametrize("season_length", [2, 3, 12, 52])
def test_every_candidates_seasons_add_up_to_zero(season_length):
    seasons = candidates(season_length).start[FIRST_SEASON:, FIRST_SEASON:]
    assert_allclose(seasons.sum(axis=0) / seasons[0, 0], 0, atol=1e-12)
    assert np.linalg.eigvalsh((seasons / seasons[0, 0]).T).min() > -1e-12
