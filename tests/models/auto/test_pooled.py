"""Several series. Expected values are those that the series were built from, unless a source is named."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import kahouadji_cli


def over_naive(table, model="auto"):
    errors = table[[model, "snaive"]].sub(table.y, axis=0).abs().groupby(table.unique_id).sum()
    return np.exp(np.log(errors[model] / errors.snaive).mean())


@pytest.fixture
def mixed(walks, long_frame):
    """Sums, and series that begin late, end early and have a gap."""
    columns = walks(9, 14, 0.5)
    columns["total"] = columns["s0"] + columns["s1"] + columns["s2"]
    columns["s3"][:5] = columns["s4"][10:] = columns["s5"][6] = np.nan
    return long_frame(columns)


def test_how_long_growth_lasts_is_learnt_from_the_file(walks, long_frame):
    ratios = {
        persistence: over_naive(
            kahouadji_cli.backtest(long_frame(walks(110, 16, persistence)), "auto,snaive", initial=10)
        )
        for persistence in (-0.5, 0, 0.8)
    }
    # The best that can be done is √(1 − φ²): 0.87, 1 and 0.6. Short series' own models give 0.95, 1.1, 0.7.
    assert ratios[-0.5] < 0.93
    assert ratios[0] < 1.025
    # The fixed weights of the shrinking were set on enrolment, whose growth fades sooner.
    assert ratios[0.8] < 0.73
    model = "auto(without=shrinking)"
    lasting = kahouadji_cli.backtest(long_frame(walks(110, 16, 0.8)), [model, "snaive"], initial=10)
    assert over_naive(lasting, model) < 0.7


@pytest.mark.parametrize("persistence", [0, 0.6])
def test_intervals_cover_on_short_correlated_series(walks, long_frame, persistence):
    covered = []
    for seed in range(6):
        shared = np.exp(np.random.default_rng(seed).normal(0, 0.03, 14).cumsum())
        columns = {name: values * shared for name, values in walks(12, 14, persistence, seed).items()}
        table = kahouadji_cli.backtest(long_frame(columns), "auto", initial=8, horizon=2, level=[80, 95])
        covered += [[table.y.between(table[f"auto-lo-{n}"], table[f"auto-hi-{n}"]).mean() for n in (80, 95)]]
    # Shared shocks leave some 150 independent forecasts, so 80% is known to about 6 points.
    assert np.mean(covered, axis=0) == pytest.approx([0.80, 0.95], abs=0.06)


def test_no_later_value_of_any_series_moves_a_forecast(mixed):
    later = mixed.assign(y=np.where(mixed.ds > 2010, mixed.y[::-1] * 3, mixed.y))
    before, after, cut = (
        kahouadji_cli.backtest(each, "auto", initial=4, level=80)
        .query("cutoff <= 2010 and ds <= 2011")
        .drop(columns="y")
        for each in (mixed, later, mixed.query("ds <= 2011"))
    )
    assert before.equals(after)
    assert before.to_numpy().tolist() == cut.to_numpy().tolist()


@pytest.mark.parametrize("first", [2001, 1])
def test_a_forecast_depends_on_neither_the_selection_nor_order_nor_names(mixed, first):
    frame = mixed.assign(ds=mixed.ds - 2001 + first)

    def of(name, source, **options):
        table = kahouadji_cli.predict(source, horizon=3, **options)
        return table[table.unique_id == name].drop(columns="unique_id").to_numpy().tolist()

    for name in "total", "s3", "s7":
        expected = of(name, frame)
        assert of(name, frame, series=name) == expected
        assert of(name, frame.sample(frac=1, random_state=0)) == expected
        assert of(name[::-1], frame.assign(unique_id=frame.unique_id.str[::-1])) == expected


def test_series_with_counters_for_labels_are_forecast_alone(walks, long_frame):
    frame = long_frame(walks(8, 12, 0.5), first=1)
    alone = pd.concat(kahouadji_cli.predict(rows) for _, rows in frame.groupby("unique_id"))
    assert_allclose(kahouadji_cli.predict(frame).iloc[:, 2:], alone.iloc[:, 2:], rtol=1e-9)
    dated = frame.assign(ds=frame.ds + 2000)
    assert not np.allclose(kahouadji_cli.predict(dated).auto, alone.auto)
    assert_allclose(kahouadji_cli.predict(dated, "auto(pool=no)").iloc[:, 2], alone.auto, rtol=1e-9)


def test_constant_and_closed_series_ignore_the_growth_of_the_rest(walks, long_frame):
    columns = {name: values * 1.1 ** np.arange(12) for name, values in walks(8, 12).items()}
    columns |= {"capped": np.full(12, 24), "closed": [50, 52, 47, 55, 51, 48, 50, 44, 30, 12, 0, 0]}
    found = kahouadji_cli.predict(long_frame(columns), horizon=2).set_index("unique_id")
    assert found.auto["capped"].tolist() == pytest.approx([24, 24])
    assert not found.loc["closed"].iloc[:, 1:].any(axis=None)


def test_neiu_against_the_holt_winters_of_r(r_baselines):
    aliases = kahouadji_cli.reading.source.read_source("neiu").aliases
    theirs = (r_baselines.hw - r_baselines.actual).abs().groupby(r_baselines.series.map(aliases)).sum()
    for source, bar in ("neiu", 0.83), (kahouadji_cli.read("neiu"), 0.90):
        table = kahouadji_cli.backtest(source, "auto")
        ours = (table.auto - table.y).abs().groupby(table.unique_id).sum()
        assert len(ours) == 18
        assert np.exp(np.log(ours / theirs).mean()) <= bar


@pytest.mark.parametrize(
    ("name", "options", "bar"),
    [
        ("us-colleges", {"initial": 8, "horizon": 3}, 0.93),
        ("singapore", {"initial": 8, "horizon": 3}, 0.92),
        ("hbcu", {"initial": 8, "horizon": 3}, 0.98),
        ("nh-grades", {"initial": 6, "horizon": 3}, 0.555),
        ("waterloo", {}, 0.84),
        ("ut-dallas", {}, 0.99),
        ("grand-rapids", {}, 0.78),
    ],
)
def test_real_enrolment(root, name, options, bar):
    if not (path := root.parent / f"shared/outside/enrolment/{name}.csv").exists():
        pytest.skip("the enrolment files are other people's, and are not shipped")
    assert over_naive(kahouadji_cli.backtest(path, "auto,snaive", **options)) <= bar


CELLS = st.sampled_from([0.0, np.nan, 1.0, 2.0, 1e-9, 1e15, -3.0]) | st.integers(0, 50)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.integers(2, 11).flatmap(
        lambda n: st.lists(st.lists(CELLS, min_size=n, max_size=n), min_size=2, max_size=7)
    ),
    st.sampled_from([1, 2, 3, 12]),
    st.sampled_from(["s", "Grade "]),
    st.booleans(),
)
def test_any_file_is_forecast_without_a_failure(rows, period, prefix, is_declared):
    values = np.array(rows, dtype=float)
    values[:, 0] = np.nan_to_num(values[:, 0])
    frame = pd.DataFrame(values.T, columns=[f"{prefix}{n}" for n in range(len(rows))])
    frame["total"] = frame.iloc[:, :2].sum(axis=1, skipna=False)
    frame = frame.assign(ds=2001 + frame.index).melt("ds", var_name="unique_id", value_name="y")
    declared = {"sums": f"total={prefix}0+{prefix}1", "continues": f"{prefix}0=total"} if is_declared else {}
    found = kahouadji_cli.predict(frame, period=period, horizon=5, **declared)
    assert "auto-fallback" not in found
    assert np.isfinite(found.auto).all()
    assert not (found["auto-lo-95"] > found.auto + 1e-9 * found.auto.abs()).any()
