"""The expected values are the rates that the counts were drawn from."""

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.models.auto.intermittent.detection import is_intermittent
from kahouadji_cli.models.auto.intermittent.forecast import DemandBounds


def table(counts, frequency="MS"):
    parts, periods = counts.shape
    dates = pd.date_range("2015-01-01", periods=periods, freq=frequency)
    names = np.repeat([f"part {each}" for each in range(parts)], periods)
    return pd.DataFrame({"unique_id": names, "ds": np.tile(dates, parts), "y": counts.ravel()})


def test_the_forecast_is_the_expected_count_and_says_so(forecast, inputs):
    counts = np.random.default_rng(0).poisson(0.3, (60, 48))
    found = kahouadji_cli.predict(table(counts), "auto,auto(pool=no)", horizon=3)
    assert found.auto.mean() == pytest.approx(0.3, rel=0.1)
    # The file shows that the parts are all alike.
    assert found.auto.std() < 0.8 * found["auto(pool=no)"].std()
    assert "the expected count" in " ".join(
        forecast("predict", inputs / "cases/mostly-zeros.csv").stdout.split()
    )


def test_sparse_series_share_the_weekend_of_the_file():
    week = np.array([1, 1, 2.5, 2.5, 1, 1, 1])
    counts = np.random.default_rng(0).poisson(0.1 * np.tile(week, 30), (80, 210))
    found = kahouadji_cli.predict(table(counts, "D"), horizon=7, level=[])
    assert found.groupby("ds").auto.mean().tolist() == pytest.approx(0.1 * week, rel=0.2)


def test_the_intervals_cover_their_share_and_later_values_change_nothing():
    random = np.random.default_rng(0)
    counts = random.poisson(random.uniform(0.3, 1, (100, 1)), (100, 48))
    found, other = (
        kahouadji_cli.backtest(table(each), "auto", initial=36, level=[80, 95])
        for each in (counts, counts + 5 * (np.arange(48) >= 36))
    )
    assert 0.76 < found.y.between(found["auto-lo-80"], found["auto-hi-80"]).mean() < 0.85
    assert 0.93 < found.y.between(found["auto-lo-95"], found["auto-hi-95"]).mean() < 0.98
    assert found.drop(columns="y").equals(other.drop(columns="y"))


def test_a_total_is_the_sum_of_the_expected_counts():
    counts = np.random.default_rng(0).poisson(0.3, (12, 48))
    found = kahouadji_cli.predict(table(counts), horizon=1, add_total=True).set_index("unique_id").auto
    assert found["Total"] == pytest.approx(found.drop("Total").sum())
    assert found["Total"] == pytest.approx(3.6, rel=0.2)


def test_a_promotion_raises_the_expected_count():
    random = np.random.default_rng(0)
    promotion = (random.random((20, 122)) < 0.2) * 1
    promotion[:, -2:] = 0, 1
    counts = np.where(np.arange(122) < 120, random.poisson(0.2 + promotion), np.nan)
    frame = table(counts, "D").assign(promotion=promotion.ravel())
    found = kahouadji_cli.predict(frame, regressors="promotion", level=[])
    assert found.groupby("ds").auto.mean().tolist() == pytest.approx([0.2, 1.2], abs=0.15)


def test_bounds_by_hand():
    # Half of the periods have no demand, 30% have 1, 15% have 2 and 5% have 5.
    sizes = np.repeat([1.0, 2, 5], [24, 12, 4])
    bounds = DemandBounds(np.array([0.85]), np.array([0.5]), sizes, np.ones(1), True)
    assert [np.ravel(bounds(level)).tolist() for level in (80, 95, 99)] == [[0, 1], [0, 2], [0, 5]]


@pytest.mark.parametrize(
    ("values", "season_length", "expected"),
    [
        ([0, 0, 30, 0, 0, 0, 12, 0, 45, 0, 0, 0, 0, 20, 0, 0] * 2, 12, True),
        ([0, 1, 0, 0, 0, 2, 1, 0, 0, 0, 1, 0], 1, True),
        ([0] * 12 + [40, 50, 60, 70] * 3, 12, False),  # began late
        ([2, 0, 3, 1, 2, 1, 0, 2] * 2 + [0] * 20, 12, False),  # stopped
        ([9, 0, 3, 1, 0, 0, 1, 2, 0, 0, 0, 0], 1, False),  # closed
        (([0] * 10 + [50] * 14) * 4, 24, False),  # nights
        ([0, 0, 2] * 6, 3, False),  # runs in one term
        ([0, 1, 0, 0, -1, 0, 0, 2, 0, 0, 0, 1], 12, False),
    ],
)
def test_which_series_are_intermittent(values, season_length, expected):
    assert is_intermittent(np.array([values], dtype=float), season_length)[0] == expected
