"""Many series as one ratio: outliers, weights and the gates."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli import InputError, compare

OLD = np.random.default_rng(0).uniform(5, 10, (1, 8))


@pytest.fixture
def with_ratios(table_of):
    """A table on whose series new has these multiples of old's error."""
    return lambda ratios, y=1000.0: table_of(y, old=OLD.repeat(len(ratios), 0), new=np.c_[ratios] * OLD)


def ratio(frame, **options):
    return compare(frame, against="old", **options).summary.set_index("model").ratio_to_old["new"]


@pytest.mark.parametrize("metric", ["sae", "rmse"])
def test_one_dead_series_carries_nothing(metric, forecast, inputs):
    run = ("score", inputs / "cases/one-dead-series.csv", "--against", "old", "--metric", metric)
    verdict, gate, *_ = forecast(*run, "--gate", "new", status=1).stdout.split("\n\n")
    assert verdict.startswith("old did best") and "the ratio on s0 would reverse" in verdict
    # By hand: 19 series at 1.2, and s0 as a win of the same size.
    assert gate.startswith("Gate FAILED") and f"{1.2 ** (18 / 20) - 1:.1%} above" in gate


@pytest.mark.parametrize(
    ("ratios", "expected"),
    [
        ([0.5, 0.8, 1.1, 2], 0.88**0.25),
        ([1.1] * 9 + [0.01], (1.1**9 * 0.5) ** 0.1),
        ([2] * 9 + [0.01], (2**9 / 4) ** 0.1),
        ([0.9] * 9 + [1e6], (0.9**9 * 2) ** 0.1),
        ([1.02] * 7 + [0] * 3, 1.02**0.4),
        ([0.8] * 16 + [10] * 4, 0.8**0.8 * 10**0.2),
        ([1] * 9 + [10], 10**0.1),
        ([1.1] * 7 + [1e-3] * 3, 1.1**0.7 * 0.5**0.3),
        ([0], 0.01),
    ],
    ids="plain floor twice mirror exact many-outliers only-change beyond-the-limit one-series".split(),
)
def test_outliers_are_held_in_by_hand(ratios, expected, with_ratios):
    assert ratio(with_ratios(ratios)) == pytest.approx(expected)


def test_a_dead_series_has_no_size_even_if_no_model_is_exact(with_ratios):
    assert ratio(with_ratios([1.02] * 4 + [0.1], np.c_[[9, 9, 9, 9, 0]])) == pytest.approx(1.02**0.6)


def test_a_disagreement_names_its_series(with_ratios):
    found = compare(with_ratios([1.05] * 7 + [0.8, 0.6, 0.7]), against="old", gate="new")
    assert found.best == "new" and found.passed
    assert "disagree: old is the better on 7 series, and would lead without s8, s9." in found.verdict
    assert "disagree" not in compare(with_ratios([1.05] * 2 + [0.8] * 3)).verdict


def test_one_series_carries_no_gate_unless_it_is_given_the_weight(with_ratios):
    frame = with_ratios([1.02] * 5 + [0.6])
    found = compare(frame, against="old", gate="new")
    assert not found.passed and "without s5. One series cannot carry a gate" in found.gates[0]
    assert compare(frame, against="old", gate="new", margin=-3).passed
    assert compare(frame, against="old", gate="new", weights="size").passed


def test_the_first_against_the_baseline_must_also_win_head_to_head(table_of):
    """Against old, a's exact series counts as a halving. Against b, it is one more gap of 1%."""
    a, b = (np.c_[ratios] * OLD for ratios in ([0.505] * 9 + [0], [0.5] * 9 + [0.9]))
    found = compare(table_of(old=OLD.repeat(10, 0), a=a, b=b), against="old")
    assert found.summary.model.tolist() == ["b", "a", "old"]


@pytest.mark.parametrize(
    ("new", "margin", "passes"),
    [
        (1, None, False),
        (1, 0, False),
        (1, -0.1, True),
        (1.2, -20, True),
        (1.2, -19.9, False),
        (0.9, 10, True),
        (0.9, 10.1, False),
    ],
)
def test_margins(new, margin, passes, with_ratios):
    assert compare(with_ratios([new] * 3), against="old", gate="new", margin=margin).passed == passes


@pytest.mark.parametrize("format", ["table", "markdown", "latex"])
def test_a_failed_gate_is_on_stdout(format, with_ratios, score):
    options = ("--against", "old", "--gate", "new", "--margin", "-2", "--format", format)
    text = " ".join(score(with_ratios([1.1] * 3), *options, status=1).stdout.replace("\\", "").split())
    assert "Gate FAILED: new's error is 10.0% above old's; it must be no more than 2% above." in text


@pytest.mark.parametrize("margin", ["nan", "101", "-inf"])
def test_impossible_margins_are_refused(margin, with_ratios, score):
    options = ("--against", "old", "--gate", "new", "--margin", margin)
    assert "--margin is" in score(with_ratios([1]), *options, status=2).stderr


def test_weights_by_hand(with_ratios, score_json):
    frame = with_ratios([1.2, 1.2, 0.7], np.c_[[100, -100, 800]])
    assert ratio(frame, weights="size") == pytest.approx(1.2**0.2 * 0.7**0.8)
    assert ratio(frame, weights={"s0": 3, "s1": 0, "s2": 1}) == pytest.approx(1.2**0.75 * 0.7**0.25)
    Path("run").mkdir()
    Path("run/w.csv").write_text("s2,1\nS1,0\ns0,3\nelsewhere,5\n")
    Path("run/run.toml").write_text('weights = "w.csv"\nagainst = "old"')
    found = score_json(frame, "--config", "run/run.toml")
    assert found["verdict"].startswith("old did best over 2 series with the weights given")
    assert found["summary"][1]["ratio_to_old"] == pytest.approx(1.2**0.75 * 0.7**0.25)
    assert [(row["best_on"], row["beats_old"]) for row in found["summary"]] == [(1, 0), (1, 1)]


def test_weights_are_found_by_their_headings(with_ratios, tmp_path):
    (path := tmp_path / "w.csv").write_text("Plan for 2025;;\nWeight;price;Series\n1,5;9;s0\n0,5;8;s1\n")
    assert ratio(with_ratios([1.2, 0.7]), weights=path) == pytest.approx(1.2**0.75 * 0.7**0.25)


def test_a_heavy_series_is_no_outlier(with_ratios):
    frame = with_ratios([1.1] * 9 + [0.2], np.c_[[10] * 9 + [910]])
    assert ratio(frame, weights="size") == pytest.approx(1.1**0.09 * 0.2**0.91)


def test_a_series_without_weight_has_no_say_in_the_test(table_of):
    a, b = np.random.default_rng(1).normal(size=(2, 4, 10))
    frame = table_of(a=a, b=1.5 * b)
    weights = pd.Series({"s0": 0, "s1": 1, "s2": 1, "s3": 1})
    assert compare(frame, weights=weights).p_value == pytest.approx(compare(frame[10:]).p_value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("series,weight\ns0,1\n", "no weight for 's1'"),
        ("s0,1\ns1,\n", "no weight for 's1'"),
        ("s0,1\ns1,-2\n", "gives 's1' -2"),
        ("s0,0\ns1,0\n", "every series 0"),
        ("s0,1\ns1,1\ns0,2\n", "'s0' is there twice"),
        ("s0,1,2\ns1,1,2\n", "3 columns"),
        ("s0,1\ns1,much\n", "much"),
        (None, "equal, size, or a file"),
    ],
)
def test_bad_weights_are_refused(text, cause, with_ratios, score):
    if text:
        Path("w.csv").write_text(text)
    assert cause in score(with_ratios([1, 2]), "--weights", "w.csv", status=2).stderr


def test_sizes_of_nothing_are_refused(with_ratios):
    with pytest.raises(InputError, match="every actual value is 0"):
        compare(with_ratios([1, 2], 0.0), weights="size")
