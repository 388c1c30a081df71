import numpy as np
import pytest
from scipy import stats

from kahouadji_cli.scoring.leaderboard import Leaderboard, TaskScores


def board_of(ratios, unreliable=None):
    """From (tasks, models) ratios to the last model."""
    ratios = np.array(ratios, dtype=float)
    flags = np.zeros(ratios.shape, bool) if unreliable is None else np.array(unreliable, bool)
    models = (*"abcdefgh"[: ratios.shape[1] - 1], "base")
    tasks = [
        TaskScores(str(at), 1, "sae", {"base": row}, failed.astype(int), failed, np.zeros_like(failed))
        for at, (row, failed) in enumerate(zip(ratios, flags, strict=True))
    ]
    return Leaderboard(models, ("base",), tasks)


def test_skill_and_win_rate_by_hand():
    board = board_of([[0.5, 0.8, 1], [2, 0.8, 1], [0.125, 0.125, 1]])
    assert board.skill() == pytest.approx([0.5, 1 - 0.08 ** (1 / 3), 0])
    assert board.win_rate() == pytest.approx([3.5 / 6, 4.5 / 6, 1 / 6])
    assert board.ranking() == [1, 0, 2]


def test_the_intervals_and_p_value_are_scipys():
    ratios = np.array([0.7, 0.9, 0.8, 1.1, 0.6])
    board = board_of(np.column_stack([ratios, np.full(5, 5), np.ones(5)]))
    test = stats.ttest_1samp(np.log(ratios), 0)
    assert board.skill_interval()[:, 0] == pytest.approx(1 - np.exp(test.confidence_interval()[::-1]))
    assert board.p_value("a") == pytest.approx(2 * test.pvalue)
    pair = board_of(np.column_stack([ratios, np.ones(5)]))
    assert pair.win_rate_interval()[:, 0] == pytest.approx(
        stats.binomtest(4, 5).proportion_ci(method="wilson")
    )


def test_a_model_that_failed_on_a_task_gains_nothing_there_and_ranks_last():
    board = board_of([[0.5, 1.2, 1], [0.5, 1.2, 1]], unreliable=[[1, 0, 0], [0, 0, 0]])
    assert board.skill()[0] == pytest.approx(1 - 0.5**0.5)
    assert board.win_rate() == pytest.approx([0.5, 0.25, 0.75])
    assert board.ranking() == [2, 1, 0]


def test_one_task_given_twice_is_no_evidence():
    assert board_of([[0.5, 1], [0.5, 1]]).p_value("a") == 1


@pytest.mark.parametrize("tasks", [2, 5, 12])
def test_the_intervals_cover_on_few_tasks_with_heavy_tails(tasks):
    """Three equal models: the true skill is 0, and the win rate a half. 1,000 runs are good to 1.5 points."""
    chance = np.random.default_rng(tasks)
    errors = 0.2 * chance.standard_t(4, (1000, tasks, 3)) * chance.lognormal(0, 0.5, (1000, tasks, 1))
    boards = [board_of(np.exp(each - each[:, -1:])) for each in errors]
    skill, rate = (
        np.array([getattr(each, name)()[:, 0] for each in boards])
        for name in ("skill_interval", "win_rate_interval")
    )
    assert 0.93 < np.mean((skill[:, 0] <= 0) & (skill[:, 1] >= 0)) < 0.985
    assert np.mean((rate[:, 0] <= 0.5) & (rate[:, 1] >= 0.5)) > 0.93
