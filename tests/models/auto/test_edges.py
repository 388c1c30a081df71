"""Intervals where past errors mislead."""

import numpy as np
import pytest

from kahouadji_cli import predict
from kahouadji_cli.backtesting.intervals import half_widths


def test_a_new_count_has_a_range(inputs, long_frame):
    among_others = predict(inputs / "cases/odd-one-out.csv", series="new").iloc[0]
    alone = predict(long_frame({"new": [3, 3]})).iloc[0]
    for ahead in among_others, alone:
        # A Poisson count of mean 3 is from 1 to 5 with a chance of 87%.
        assert ahead.auto == 3 and ahead["auto-lo-80"] <= 1 and 5 <= ahead["auto-hi-80"] < 8


def test_a_new_series_borrows_the_range_of_those_of_its_size(long_frame):
    generator = np.random.default_rng(0)
    deviations = {300: 0.3, 300_000: 0.01}
    columns = {
        f"{size} {index}": size * np.exp(generator.normal(0, deviation, 12))
        for size, deviation in deviations.items()
        for index in range(15)
    } | {f"new {size}": np.append(np.full(10, np.nan), [size + 0.5] * 2) for size in deviations}
    ahead = predict(long_frame(columns), horizon=1).set_index("unique_id")
    for size, deviation in deviations.items():
        half_width = ahead.loc[f"new {size}", "auto-hi-80"] / size - 1
        assert 0.7 < half_width / (1.28 * deviation) < 2.5


def test_after_a_sudden_drop_the_range_spans_both_levels(inputs):
    ahead = predict(inputs / "cases/sudden-drop.csv").iloc[0]
    assert ahead["auto-lo-80"] < 68 and 100 <= ahead["auto-hi-80"] < ahead["auto-hi-95"] < 115


def test_a_return_from_a_drop_is_no_new_jump(long_frame):
    ahead = predict(long_frame({"a": [99, 99, 99, 101, 99, 101, 102, 101, 100, 99, 70, 100]})).iloc[0]
    assert ahead["auto-lo-80"] > 90


def test_a_percentage_stays_within_its_bounds(inputs):
    ahead = predict(inputs / "cases/near-a-hundred.csv", horizon=4)
    assert (ahead.filter(like="auto") <= 100).all(axis=None)
    assert (ahead.auto > 99).all() and (ahead["auto-lo-80"] < 99.8).all()


def test_a_tiny_start_does_not_widen_the_range_for_ever(inputs):
    ahead = predict(inputs / "cases/tiny-start.csv", "hw").iloc[0]
    # No change since the start has been over 50.
    assert 140 < ahead["hw-lo-80"] < 209 < ahead["hw-hi-80"] < 280


def test_a_dip_is_no_tiny_start():
    past = np.array([100.0, 10, 100])
    width = half_widths(past, 1, np.array([], dtype=int), np.empty((0, 1, 1)), [80]).item()
    # The changes are −90% and +900%, and Student's t with 3 degrees of freedom gives 1.638.
    assert width == pytest.approx(100 * np.sqrt((0.9**2 + 9**2) / 2) * 1.638, rel=1e-3)
