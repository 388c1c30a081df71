"""The 24 models against the papers, and against a separate implementation."""

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli
from kahouadji_cli.models.kahouadji.working import show_working
from kahouadji_cli.names import K24

PRICES = np.array([19.17, 18.92, 18.87, 18.98, 18.60, 18.82, 16.36, 16.17, 15.72, 16.01])
CASES = {
    "alabama power=1": ("alabama", {}),
    "alabama power=0.6": ("alabama", {"power": 0.6}),
    "alabama window=8": ("alabama", {"window": 8}),
    "neiu ug_continuing power=0.25 0.5 1": ("neiu", {"series": "X2", "power": (0.25, 0.5, 1)}),
}


@pytest.mark.parametrize("case", CASES)
def test_a_separate_implementation(case, root):
    expected = pd.read_csv(root / "tests/data/k24_forecasts.csv").query("case == @case")
    source, options = CASES[case]
    found = kahouadji_cli.backtest(source, "k24", **options)
    np.testing.assert_allclose(found[["y", *K24]], expected[["actual", *K24]], rtol=1e-8)


def test_example_1_forecasts():
    frame = pd.DataFrame({"unique_id": "price", "ds": range(1, 11), "y": PRICES})
    found = kahouadji_cli.predict(frame, "k24(order=5,length=4)", level=()).iloc[0, 2:].astype(float).round(5)
    on_absolute_errors = {"sharp": 15.69426, "flat": 15.69319, "natural": 15.69319}
    assert found.tolist() == [
        on_absolute_errors[name[:-1]] if name[-1] in "258" else 15.82406 for name in K24
    ]


def test_example_1_working(root):
    """Every figure that is legible in the paper's eight tables."""
    printed = pd.read_csv(root / "tests/data/example_1.csv")
    working = show_working(PRICES, 5, 4)
    differing = []
    for table, estimator, row, order, value in printed.itertuples(index=False):
        if table == "estimate":
            found = round(working.estimates[estimator, row - 7, order - 1], 5)
        else:
            found = round(working.sums[estimator, row - 1, order - 1], 8)
        if found != value:
            differing.append((estimator, row, order))
            # Each of these is printed with the figure of the same cell in the ♯ mean table.
            assert value == round(working.sums[0, row - 1, order - 1], 8)
    assert len(printed) == 216
    assert differing == [(2, 4, 4), (2, 7, 3), (2, 8, 3)]


def test_hindsight_comes_within_a_tenth_of_every_published_median(root, paper_series):
    published = pd.read_csv(root / "configs/published/seasonal_tables.csv").groupby("series").sae.median()
    runs = pd.concat(kahouadji_cli.backtest(name, "k24", hindsight=True) for name in ("neiu", "airline"))
    found = runs[list(K24)].sub(runs.y, axis=0).abs().groupby(runs.unique_id).sum().median(axis=1)
    ratios = {
        name: found[paper_series[name].name] / published[name] for name in published.drop("retail").index
    }
    assert len(ratios) == 19
    assert all(0.9 < ratio < 1.1 for ratio in ratios.values()), ratios


def test_the_seed_decides_the_digits():
    first, again, other = (
        kahouadji_cli.backtest("retail", "flat2", draws=50, seed=seed) for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)
