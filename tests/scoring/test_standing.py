"""Ties, failed fits and yardsticks on a scoreboard, each by hand."""

import numpy as np
import pytest

from kahouadji_cli import compare
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reporting.scores import gates
from kahouadji_cli.reporting.scores.verdict import verdict
from kahouadji_cli.scoring.scores import score_series
from kahouadji_cli.scoring.series_losses import Rules, tally
from kahouadji_cli.scoring.skill import skills
from kahouadji_cli.scoring.tallies import Tallies
from kahouadji_cli.series import Counter

ERRORS = np.random.default_rng(0).normal(size=(4, 6, 10))


def board_of(rules, failures=None, last_year=None, horizon=1, **errors):
    """Each model's errors are (series, origins). `failures` are on every series."""
    tallies = Tallies(rules)
    for number, each in enumerate(np.stack(list(errors.values()), axis=2)):
        cutoffs, actual = np.arange(len(each)), np.full(len(each), 100.0)
        yardstick = None if last_year is None else actual + last_year[number]
        table = Forecasts(
            f"s{number}", Counter(), 1, cutoffs + horizon, cutoffs, actual, tuple(errors), 100.0 + each,
            failures=failures, last_year=yardstick,
        )  # fmt: skip
        scores = score_series(table)
        tallies.add(tally(scores, rules), scores)
    return tallies.board()


def test_wins_losses_and_ties():
    board = board_of(Rules(("old",)), old=np.full((6, 4), 4), new=np.c_[[3, 3, 3, 4, 4, 5]] * np.ones(4))
    skill = skills(board, "old")["new"]
    assert (skill.wins, skill.ties, skill.losses) == (3, 2, 1)
    assert skill.skill == pytest.approx(1 - (0.75**3 * 1.25) ** (1 / 6))
    assert "is the smaller on 3 of them" in verdict(board).text


def test_a_baseline_that_wins_is_given_its_own_count():
    board = board_of(Rules(("old",)), old=np.full((4, 4), 4), new=np.c_[[5, 5, 5, 3.9]] * np.ones(4))
    assert "is the smaller on 3 of them" in verdict(board).text


def test_a_tie_goes_to_the_baseline():
    board = board_of(Rules(("old",)), new=ERRORS[0], old=-ERRORS[0])
    assert board.ranking() == ["old", "new"] and board.best_on().tolist() == [0, 6]


def test_totals_that_tie_are_still_tested():
    said = verdict(board_of(Rules(), a=np.array([[1, 2, 3, 4]]), b=np.array([[4, 2, 1, 3]])))
    assert "tied" in said.text and said.p_value == pytest.approx(1)


def test_a_difference_of_rounding_is_no_difference():
    board = board_of(Rules(), a=ERRORS[0] / 100, b=ERRORS[0] / 100 + 3e-11 * np.sign(ERRORS[1]))
    assert "errors are identical" in verdict(board).text


def test_matching_last_year_does_not_beat_it():
    board = board_of(Rules(), last_year=ERRORS[0], a=ERRORS[0], b=3 * ERRORS[1])
    assert "a does not beat last year's value" in verdict(board).text


def test_without_baselines_the_reference_is_the_best_on_most_series():
    assert board_of(Rules(), a=2 * ERRORS[0], b=ERRORS[0]).reference() == "b"


def test_as_many_wins_as_losses_are_no_disagreement():
    board = board_of(Rules(), a=np.full((2, 4), 4), b=np.c_[[3, 4.5]] * np.ones(4))
    assert "disagree" not in verdict(board).text


def test_a_yardstick_is_no_further_comparison():
    errors = {"old": ERRORS[0], "new": ERRORS[1] / 2}
    alone = skills(board_of(Rules(("old",)), **errors), "old")["new"]
    beside = skills(board_of(Rules(("old",), ("auto",)), **errors, auto=ERRORS[2]), "old")["new"]
    assert (beside.p_value, beside.comparisons) == (alone.p_value, 1)


@pytest.mark.parametrize(("failed", "is_out"), [(1, False), (2, True)])
def test_over_a_tenth_of_fits_failed_wins_nothing(failed, is_out):
    board = board_of(Rules(), {"lucky": failed}, lucky=ERRORS[0] / 1000, a=ERRORS[1], b=1000 * ERRORS[2])
    assert board.ranking() == (["a", "b", "lucky"] if is_out else ["lucky", "a", "b"])
    assert board.best_on().tolist() == ([0, 6, 0] if is_out else [6, 0, 0])
    assert board.choosing_by_series() == pytest.approx((1, 1))
    assert (skills(board, "lucky")["a"].p_value is None) == skills(board, "a")["lucky"].failed == is_out


def test_failed_fits_count_by_weight_and_within_each_group(table_of):
    table = table_of(np.c_[[900] + [20] * 5], old=ERRORS[0], new=ERRORS[1] / 9)
    table["shop"] = np.repeat(["large", "small"], [10, 50])
    table.attrs["failures"] = {f"s{number}": {"new": 5 * (number == 0)} for number in range(6)}
    options = {"against": "old", "gate": "new", "by": "shop"}
    found = compare(table, **options)
    assert found.passed and found.by["shop"].groupby("shop").model.first().tolist() == ["old", "new"]
    assert "45.0% of the fits of new failed" in compare(table, weights="size", **options).gates[0]


def test_no_gate_is_passed_against_a_baseline_that_failed():
    board = board_of(Rules(("old",)), {"old": 5}, old=10 * ERRORS[0], new=ERRORS[1])
    assert not gates.beats(board, "new", "old", 0).passed


def test_two_series_may_carry_a_gate():
    """Even where, without the stronger of them, the margin would be missed."""
    new = np.c_[[1.05] * 7 + [0.75, 0.6, 0.7]] * np.ones(4)
    assert gates.beats(board_of(Rules(), old=np.ones((10, 4)), new=new), "new", "old", 7).passed


@pytest.mark.parametrize(("saved", "passes"), [(9.8, False), (9.95, True), (10.05, True), (10.2, False)])
def test_saved_scores_must_match_on_either_side(saved, passes):
    board = board_of(Rules(), a=np.ones((1, 10)))
    assert gates.matches(board, {("s0", "a"): saved}, 1, {}).passed == passes


@pytest.mark.parametrize("direction", [1, -1])
def test_a_choice_leaves_out_the_origins_that_overlap_its_own(direction):
    """Leaving out a neighbour on each side, the origins choose b, b, b, a and a."""
    board = board_of(
        Rules(("b",)), horizon=2, a=np.array([[0, 0, 0, 1, 9][::direction]]), b=np.full((1, 5), 2)
    )
    assert board.held_out.item() == 2 + 2 + 2 + 1 + 9


def test_size_is_a_mean_so_a_longer_series_weighs_no_more(table_of):
    table = table_of(old=np.ones((2, 8)), new=np.c_[[0.8, 1.1]] * np.ones(8))[4:]
    assert compare(table, against="old", weights="size").skill == pytest.approx(1 - 0.88**0.5)


def test_coverage_is_over_all_the_forecasts(table_of):
    table = table_of(m=np.c_[[0, 5]] * np.ones(6))[4:]
    table = table.assign(**{"m-lo-80": table.m - 1, "m-hi-80": table.m + 1})
    assert compare(table).summary.coverage_80.item() == 25


def test_a_step_is_averaged_over_the_series_that_reach_it(table_of):
    table = table_of(a=[[1, 2], [3, 9]]).assign(cutoff=2000)[:3]
    assert compare(table, by="step").by["step"].mae.tolist() == [2, 2]
