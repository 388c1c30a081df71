"""Forecasts add up, and what they rest on was known at their origin."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.grid import Grid
from kahouadji_cli.structure.matrix import RowSum
from kahouadji_cli.structure.reconciliation import reconciler

KEYS = {"level": ["UG", "Grad"], "college": ["Arts", "Law", "Science"]}


@pytest.mark.parametrize("side", [3, 70], ids=["dense", "sparse"])
def test_reconciling_is_weighted_least_squares(side):
    """Against S (S'W⁻¹S)⁻¹ S'W⁻¹ ŷ, of Hyndman and Athanasopoulos (2021), section 11.3, in dense algebra."""
    generator, cells = np.random.default_rng(0), np.arange(side * 4).reshape(-1, 4)
    groups = [cells.ravel(), *cells, *cells.T]
    summing = np.vstack([np.eye(cells.size), [np.isin(cells.ravel(), group) for group in groups]])
    steps = generator.uniform(1, 9, len(summing))
    sizes = summing @ generator.uniform(500, 900, cells.size)
    # Each series has one change, so that the size of its errors is known.
    grid = Grid({}, np.column_stack([sizes - steps, sizes]), 1, 0)
    sums = [RowSum(cells.size + at, tuple(group.tolist())) for at, group in enumerate(groups)]
    means = (sizes + generator.normal(0, 20, len(sizes)))[:, np.newaxis]
    weights = 1 / (steps + 1e-6 * grid.values.mean(axis=1))
    expected = summing @ np.linalg.lstsq(summing * weights[:, None], means * weights[:, None])[0]
    reconciler(grid, Relations(sums, frozenset(), {}, []), ())(means)
    assert_allclose(means, expected, rtol=1e-8)


def troubled(rows, seed):
    """One part closes, one begins late, one has no summer, one has a long gap and one is late to report."""
    parts = rows.groupby(list(KEYS)).ngroup().to_numpy()
    closes, begins, no_summer, gap, late = np.random.default_rng(seed).permutation(6)[:5]
    at = rows.index.to_numpy()
    return rows[
        ~(
            (parts == closes) & (at >= 11)
            | (parts == begins) & (at < 7)
            | (parts == no_summer) & (at % 3 == 2)
            | (parts == gap) & (at >= 8) & (at < 13)
            | (parts == late) & np.isin(at, [17, 20])
        )
    ]


def with_own_totals(rows):
    sums = (
        rows.rename_axis("at").groupby(["at", "term", "level"]).students.sum().reset_index(["term", "level"])
    )
    return pd.concat([rows, sums.assign(college="Total").rename_axis(None)])


@pytest.mark.parametrize(
    ("options", "has_own"),
    [
        ({"subtotals": True}, False),
        ({"subtotals": True}, True),
        ({"add_total": True}, False),
        ({"add_total": True}, True),
        ({"add_total": True, "reconcile": "none"}, False),
        ({"add_total": True, "absent": "zero"}, False),
    ],
)
def test_a_backtest_is_the_same_without_the_later_years(cube, options, has_own):
    rows = troubled(cube(KEYS), seed=len(options) + has_own)
    rows = with_own_totals(rows) if has_own else rows

    def forecasts(data):
        found = kahouadji_cli.backtest(data.reset_index(drop=True), "auto,theta,flat1", jobs=1, **options)
        return found.set_index(["unique_id", "cutoff", "ds"]).drop(columns="y")

    whole = forecasts(rows)
    for stop in 13, 16:
        early = forecasts(rows[rows.index < stop])
        shared = early.index.intersection(whole.index)
        assert len(shared) > 20
        assert_allclose(early.loc[shared], whole.loc[shared], rtol=1e-9)


def test_an_own_total_that_fails_later_still_binds_the_earlier_origins(inputs):
    frame = pd.read_csv(inputs / "cases/rounded-sums.csv")
    broken = frame.assign(a=np.where(frame.year == frame.year.max(), 9000, frame.a))
    before, after = (
        kahouadji_cli.backtest(each, "auto,theta", add_total=True, initial=14) for each in (frame, broken)
    )
    assert_allclose(before[["auto", "theta"]], after[["auto", "theta"]])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("has_own", [False, True])
def test_every_breakdown_adds_up(cube, wide, seed, has_own):
    rows = troubled(cube(KEYS, seed=seed), seed)
    rows = with_own_totals(rows) if has_own else rows
    found = wide(kahouadji_cli.predict(rows.reset_index(drop=True), subtotals=True), "auto")
    found = found.loc[["Fall 2017", "Spring 2018", "Summer 2018"]].fillna(0)
    cells = found[[f"{level} / {college}" for level in KEYS["level"] for college in KEYS["college"]]]
    assert_allclose(cells.sum(axis=1), found.Total)
    for level in KEYS["level"]:
        assert_allclose(cells.filter(like=level).sum(axis=1), found[f"{level} / Total" if has_own else level])
    for college in KEYS["college"]:
        assert_allclose(cells.filter(like=college).sum(axis=1), found[college])


def test_a_large_hierarchy_of_small_counts_adds_up_and_is_not_negative(wide):
    index = pd.MultiIndex.from_product(
        [[f"i{n}" for n in range(65)], ["east", "west"], range(2001, 2013)], names=["item", "shop", "year"]
    )
    rows = pd.DataFrame({"units": np.random.default_rng(0).poisson(1.5, len(index))}, index).reset_index()
    found = wide(kahouadji_cli.predict(rows, subtotals=True, horizon=2), "auto")
    assert (found >= 0).all(axis=None)
    assert_allclose(found.filter(regex=r"^i\d+$").sum(axis=1), found.Total)
    assert_allclose(found.filter(like="/ east").sum(axis=1), found.east)


@pytest.mark.parametrize("model", ["auto", "snaive", "cohort", "structural"])
def test_a_part_that_is_closed_or_out_of_season_adds_nothing(inputs, wide, model):
    closed = kahouadji_cli.predict(inputs / "cases/closed-part.csv", model, sums=["Total=A+B+C"])
    year = wide(closed, model).iloc[-1]
    assert_allclose(year.Total, year.A + year.B)
    terms = wide(kahouadji_cli.predict(inputs / "cases/no-summer.csv", model, sums=["Total=A+B"]), model)
    assert_allclose(terms.Total, terms.A + terms.B)
    assert terms.B["Summer 2025"] == 0 < terms.B["Fall 2025"]


@pytest.mark.parametrize("others", [1, 5], ids=["on its own", "pooled"])
def test_a_part_that_is_late_to_report_is_still_in_the_total(others):
    """The file's total is forecast from its last year, in which it is more than the other parts."""
    years = np.arange(2001, 2013)
    frame = pd.DataFrame({"year": years} | {f"p{n}": 1000.0 + 10 * n + years % 3 for n in range(others)})
    frame["late"] = 500.0 + years % 2
    parts = list(frame)[1:]
    frame["Total"] = frame[parts].sum(axis=1)
    frame.loc[11, "late"] = np.nan
    found = kahouadji_cli.predict(frame, sums={"Total": parts}, series="Total")
    # The series move by 2 at most, and the late part is 500.
    assert found.auto.item() == pytest.approx(frame.Total.iloc[-1], abs=20)


def test_abnormal_years_close_no_part(cube):
    rows, options = (
        cube(KEYS).reset_index(drop=True),
        {"abnormal": ["Fall 2013..Summer 2015"], "series": "Total"},
    )
    found = kahouadji_cli.backtest(rows, "auto,snaive", add_total=True, **options).dropna()
    assert_allclose(found[["auto", "snaive"]], found[["y", "y"]], rtol=0.25)
