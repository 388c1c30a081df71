"""The verdict's test and its intervals, on data whose truth is known."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import fft, linalg, stats
from statsmodels.stats.multitest import multipletests

from kahouadji_cli import compare
from kahouadji_cli.scoring.inference import gap_test
from kahouadji_cli.scoring.skill import gaps_by_cell, skill_of

SIMULATION = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/verdicts.py"))
Case, claims, draw, scoreboard = (SIMULATION[name] for name in ("Case", "claims", "draw", "scoreboard"))
UNRELATED, HIGH_AND_LOW = SIMULATION["unrelated"], SIMULATION["high_and_low"]


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


@pytest.mark.parametrize(
    ("case", "kind"),
    [
        (Case(12, 24, 0.8), UNRELATED),
        (Case(30, 3, 0.9, 0.8), UNRELATED),
        (Case(1, 16, 0.9), HIGH_AND_LOW),
        (Case(30, 10, 0.9, 0.8), HIGH_AND_LOW),
        (Case(8, 24, 0, 0.8, horizon=6), HIGH_AND_LOW),
    ],
)
def test_equal_models_are_seldom_called_different(case, kind):
    assert claims(case, kind, 200) < 11  # The bar of 8%, and one and a half standard errors.


@pytest.mark.parametrize(
    ("case", "least"),
    [(Case(30, 3, saving=0.6), 70), (Case(12, 16, saving=0.25), 80), (Case(1, 40, saving=0.6), 80)],
)
def test_less_error_is_found(case, least):
    assert claims(case, UNRELATED, 100) >= least


def test_the_simulations_short_cut_gives_the_p_values_of_compare(table_of):
    case, generator = Case(5, 9, 0.5, 0.3, saving=0.3), np.random.default_rng(0)
    for found in SIMULATION["p_values"](case, UNRELATED, 3):
        first, second = draw(case, UNRELATED, generator)[..., 0]
        assert compare(table_of(m0=first, m1=second), against="m0").p_value == pytest.approx(found)


def test_the_test_of_one_series_by_matrices():
    """The slow twin: SciPy's cosines and t distribution, and each assumption's covariance in full."""
    gaps, origins = noise(0, 12) + 0.8, np.arange(12)
    basis = fft.dct(np.eye(12), norm="ortho", axis=0)
    squares, odds, tails = (basis @ gaps) ** 2, [], []
    for persistence, prior in zip(gap_test._PERSISTENCE, gap_test._IN_ONE_SERIES, strict=True):
        variances = np.diag(basis @ linalg.toeplitz(persistence**origins) @ basis.T)
        scale = (squares / variances)[1:].mean()
        odds.append(prior * np.prod(scale * variances[1:]) ** -0.5)
        tails.append(2 * stats.t.sf(np.sqrt(squares[0] / (scale * variances[0])), 11))
    laid_out = gap_test.Gaps(gaps, np.full(12, 1 / 12), origins, np.array([0]), np.ones(1))
    found = gap_test.weigh_evidence(laid_out, 12, 1)
    assert found.p_value == pytest.approx(np.average(tails, weights=odds), rel=1e-3)  # Its t is tabulated.


def test_the_test_of_a_panel_by_loops():
    """The slow twin again, on four series of unequal noise whose 13 origins overlap two deep."""
    gaps = noise(1, 4, 13) * np.c_[[1, 1, 2, 3]] + np.c_[[0, 1, 1, 3]]
    basis = fft.dct(np.eye(13), norm="ortho", axis=0)[:7]
    each = gaps @ basis.T
    pooled, own = each.sum(axis=0) ** 2, 4 * each.var(axis=0, ddof=1)
    energies = ((each - each.mean(axis=0)) ** 2).sum(axis=1)
    freedom = energies.sum() ** 2 / (energies**2).sum() - 1
    durations = [(1 + each) / (1 - each) + 0.5 for each in gap_test._PERSISTENCE]
    shapes = [
        np.diag(basis @ linalg.toeplitz(((d - 1) / (d + 1)) ** np.arange(13)) @ basis.T) for d in durations
    ]
    sharing = {0: gap_test._NOTHING_SHARED} | dict.fromkeys(
        gap_test._SHARED, (1 - gap_test._NOTHING_SHARED) / 15
    )
    count, odds, statistics = 6 + 7 * freedom, [], []
    for place, shape in enumerate(shapes):
        prior, lasts = gap_test._IN_A_PANEL[place], gap_test._SHARED_LASTS_LONGEST[place]
        usual = shapes[gap_test._PERSISTENCE.index(gap_test._SHARED_OTHERWISE[place])]
        for shock, shared, uneven in itertools.product((0, 1), sharing, gap_test._UNEVEN):
            of_pooled, of_own = shape + shared * (usual, shapes[-1])[shock], shape * [uneven, *[1] * 6]
            scale = ((pooled / of_pooled)[1:].sum() + freedom * (own / of_own).sum()) / count
            fit = (np.prod(scale * of_pooled[1:]) * np.prod(scale * of_own) ** freedom) ** -0.5
            odds.append(fit * prior * (1 - lasts, lasts)[shock] * sharing[shared] * gap_test._UNEVEN[uneven])
            statistics.append(np.sqrt(pooled[0] / (scale * of_pooled[0])))
    layout = np.full(52, 1 / 13), np.tile(np.arange(13), 4), np.arange(4) * 13, np.full(4, 0.25)
    found = gap_test.weigh_evidence(gap_test.Gaps(gaps.ravel(), *layout), 13, 2)
    expected = np.average(2 * stats.t.sf(statistics, int(count)), weights=odds)
    assert found.p_value == pytest.approx(expected, rel=1e-3)


def test_the_gaps_that_are_tested_add_up_to_the_ratio():
    errors = noise(1, 2, 8, 10, 1) * np.arange(1, 9)[:, None, None]
    errors[1, 0] /= 1000
    board = scoreboard(errors)
    assert board.pairing("m1", "m0").held[0]
    assert np.exp(gaps_by_cell(board, "m1", "m0").sum()) == pytest.approx(board.ratio("m1", "m0"))


def test_the_interval_covers_the_true_skill_and_is_no_wider_than_it_need_be():
    generator, case = np.random.default_rng(2), Case(6, 16, saving=0.3)
    each = [skill_of(scoreboard(draw(case, UNRELATED, generator)), "m1", "m0") for _ in range(100)]
    assert sum(one.low < 0.3 < one.high for one in each) >= 90  # 95, less two standard errors.
    assert np.median([one.high - one.low for one in each]) < 2 * 3.92 * np.std([one.skill for one in each])


@pytest.mark.parametrize("seed", range(12))
def test_an_interval_leaves_out_zero_just_when_the_verdict_finds_a_difference(seed, table_of, score_json):
    sizes = {"old": 1, "a": 0.55, "b": 0.7, "c": 1.4}
    errors = {
        model: size * each for (model, size), each in zip(sizes.items(), noise(seed, 4, 5, 10), strict=True)
    }
    found = score_json(table_of(**errors), "--against", "old")
    for row in (row for row in found["summary"] if row["model"] != "old"):
        low, skill, high = (row[f"verdict_skill_vs_old{end}"] for end in ("_lo", "", "_hi"))
        assert low < skill < high and skill == pytest.approx(1 - row["ratio_to_old"])
        assert (low > 0 or high < 0) == (row["verdict_p_vs_old"] < 0.05)
    best, lead = found["summary"][0], found["verdict_skill"]
    assert (found["verdict_p"], lead["lo"]) == (best["verdict_p_vs_old"], best["verdict_skill_vs_old_lo"])
    assert ("unlikely to be chance" in found["verdict"]) == (lead["lo"] > 0)


def test_the_superseded_interval_keeps_its_ends_in_order(table_of, score_json):
    old, new = noise(3, 2, 30, 10)
    found = score_json(table_of(old=old, new=0.6 * new), "--against", "old", "--significance")
    row, logs = found["summary"][0], np.log(np.abs(0.6 * new).sum(axis=1) / np.abs(old).sum(axis=1))
    normal = 1 - np.exp(logs.mean() + np.array([1.96, 0, -1.96]) * logs.std() / 30**0.5)
    # A quantile of 1,000 resamples is good to about a twentieth of the half-width.
    assert [row[f"skill_vs_old{end}"] for end in ("_lo", "", "_hi")] == pytest.approx(normal, abs=0.012)
    assert found["superseded"]["skill_vs_old_lo"] == "verdict_skill_vs_old_lo"


def test_the_verdict_allows_for_every_model_tried(table_of):
    """Holm's adjustment by statsmodels, of the p-values that each model has on its own."""
    old, *others = noise(4, 5, 8, 12) * np.array([1, 0.6, 0.7, 0.9, 1.2])[:, None, None]
    frame = table_of(old=old, **dict(zip("abcd", others, strict=True)))
    alone = [compare(frame, models=["old", model], against="old").p_value for model in "abcd"]
    found, expected = compare(frame, against="old"), multipletests(alone, method="holm")[1]
    assert found.summary.set_index("model").verdict_p_vs_old[list("abcd")].tolist() == pytest.approx(expected)
    assert found.p_value == pytest.approx(4 * min(alone)) and "allowing for 4 comparisons" in found.verdict


def test_each_setting_tried_is_a_comparison(forecast):
    run = ("backtest", "alabama", "--models", "naive,ses(alpha=0.2|0.5|0.9)", "--against", "naive")
    assert "allowing for 3 comparisons" in forecast(*run).stdout


def test_a_challenger_meets_the_strongest_baseline_and_a_baseline_the_runner_up(table_of):
    sizes = dict(zip("abcd", noise(5, 4, 6, 12) * np.array([1, 2, 4, 8])[:, None, None], strict=True))
    assert compare(table_of(**sizes), against="d,c").rival == "c"
    found, mirrored = (compare(table_of(**sizes), against=name, models="a,b") for name in "ab")
    assert (found.best, found.rival) == (mirrored.best, mirrored.rival) == ("a", "b")
    assert (found.skill, *found.interval) == pytest.approx((mirrored.skill, *mirrored.interval))
    assert compare(table_of(**sizes), against="a,d").rival == "b"


def test_copies_of_a_series_are_no_more_evidence(table_of):
    a, b = noise(6, 2, 1, 16)
    found = [compare(table_of(a=a.repeat(n, 0), b=2 * b.repeat(n, 0))).p_value for n in (1, 2, 40)]
    assert found == pytest.approx([found[0]] * 3)


@pytest.mark.parametrize(("origins", "is_tested"), [(1, False), (2, False), (3, True)])
def test_three_origins_are_the_fewest(origins, is_tested, table_of):
    a, b = noise(7, 2, 50, origins)
    found = compare(table_of(a=a, b=2 * b))
    assert (found.p_value is not None) == (found.interval is not None) == is_tested
    assert ("too few origins" not in found.verdict) == is_tested


def test_overlapping_origins_count_for_fewer():
    errors = noise(8, 2, 5, 7, 3)
    assert skill_of(scoreboard(errors[:, :, :6]), "m1", "m0").untested == "too few"
    assert skill_of(scoreboard(errors), "m1", "m0").p_value is not None


def test_what_cannot_be_tested_says_why(table_of):
    a = noise(9, 3, 8)
    assert "errors are identical" in compare(table_of(a=a, b=-a * (1 + 1e-13))).verdict
    assert "cannot be tested" in compare(table_of(a=np.ones((3, 8)), b=np.full((3, 8), 2))).verdict


@pytest.mark.parametrize("errors_grow", [True, False])
def test_growth_is_not_taken_for_a_lasting_shock(errors_grow, table_of):
    level = np.geomspace(100, 1000, 12)
    sizes = np.random.default_rng(10).uniform(0.9, 1.1, (2, 1, 12)) * (level / 100 if errors_grow else 1)
    assert compare(table_of(level, a=sizes[0], b=3 * sizes[1])).p_value < 0.005


def test_series_that_begin_later_are_not_taken_for_a_trend(table_of):
    a, b = noise(11, 2, 20, 12)
    frame = table_of(a=a, b=2 * b)
    assert compare(frame[(frame.ds > 2006) | (frame.unique_id == "s0")]).p_value < 0.01


def test_one_wild_error_is_named_and_recommends_nothing(table_of, score):
    good, wild = np.random.default_rng(5).uniform(1, 2, (2, 1, 16))
    wild[0, 9] = 3 * good.sum()
    text = score(table_of(good=good, wild=wild), "--significance").stdout
    assert "could be best" not in text.lower() and "| not shown" in text
    assert f"wild ({wild.sum() / good.sum():.1f} times the least error, most of the gap after 2009)" in text


def test_the_confidence_set_of_many_series_drops_the_worse_model(table_of, score):
    a, b, c = noise(12, 3, 10, 20) * np.geomspace(1, 100, 10)[:, None]
    lines = score(table_of(a=a, b=b, c=2 * c), "--significance").stdout.split("## Best on")[0].splitlines()
    assert [line[2] for line in lines if line.startswith("| ") and "shown worse" in line] == ["c"]


def test_each_origin_is_left_out_of_its_own_choice(table_of, score):
    """By hand: a wins with 7.4 against 8, but the other origins choose b, b, b and a, which costs 10.4."""
    text = score(table_of(a=[[1, 1, 1, 4.4]] * 2, b=[[2, 2, 2, 2]] * 2), "--against", "b").stdout
    assert "would give 1.300 of b's error" in text and "seems to give 0.925" in text
