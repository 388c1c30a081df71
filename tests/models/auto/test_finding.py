"""What is found must be what the series were built with."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.structure.finding.continuing import find_continuing
from kahouadji_cli.structure.matrix import RowSum


def found_in(frame):
    return make_plan(read_source(frame), RunOptions("auto"), predicting=True).structure_now()


def feeders(structure):
    return {flow.series: flow.feeder for flow in structure.flows}


def school(names, years=12, seed=0):
    """Each cohort grows by 2% a year, to within a pupil or two."""
    generator = np.random.default_rng(seed)
    entering = generator.integers(80, 160, years + len(names))
    return {
        name: (entering[len(names) - grade :][:years] * 1.02**grade + generator.normal(0, 1, years)).round()
        for grade, name in enumerate(names)
    }


def test_a_total_that_is_divided_in_two_ways_adds_up_in_both(walks, long_frame):
    cells = np.array(list(walks(12, 20).values())).reshape(3, 4, 20)
    columns = {f"level{n}": each for n, each in enumerate(cells.sum(axis=1))}
    columns |= {f"college{n}": each for n, each in enumerate(cells.sum(axis=0))}
    columns |= {"all": cells.sum(axis=(0, 1))} | walks(3, 20, seed=1)
    means = kahouadji_cli.predict(long_frame(columns), horizon=3).pivot(
        index="ds", columns="unique_id", values="auto"
    )
    for division in "level", "college":
        assert_allclose(means.filter(like=division).sum(axis=1), means["all"], rtol=1e-9)


@pytest.mark.parametrize(("parts", "years"), [(2, 7), (6, 16), (300, 100)])
def test_sums_are_found_with_more_series_than_periods_too(walks, long_frame, parts, years):
    columns = walks(parts + (20 if parts < 300 else 0), years)
    columns["s0"][:2] = np.nan
    columns["campus"] = np.nansum(list(columns.values())[:parts], axis=0)
    assert found_in(long_frame(columns, 1901)).totals == {
        "campus": tuple(sorted(f"s{n}" for n in range(parts)))
    }


def test_small_counts_that_add_up_by_luck_are_no_sum(long_frame):
    counts = np.random.default_rng(0).poisson(3, (150, 4)) + 1
    assert any((a + b == counts).all(axis=1).any() for a in counts for b in counts)
    assert not found_in(long_frame({f"s{n}": row for n, row in enumerate(counts)}))


def test_a_sum_that_fails_once_is_none(walks, long_frame):
    columns = walks(2, 15)
    assert not found_in(long_frame(columns | {"campus": sum(columns.values()) + (np.arange(15) == 3)}))


def test_neius_structure_is_found_in_a_plain_file():
    declared, found = read_source("neiu").structure, found_in(kahouadji_cli.read("neiu"))
    assert {name: set(found.leaves(name)) for name in found.totals} == {
        name: set(declared.leaves(name)) for name in declared.totals
    }
    assert feeders(found).items() >= feeders(declared).items()


def test_finding_is_said_can_be_turned_off_and_moves_no_other_model(forecast):
    kahouadji_cli.read("neiu").to_csv("plain.csv", index=False)
    arguments = "predict", "plain.csv", "--series", "all_total", "--format", "csv", "--models"
    on, off = forecast(*arguments, "auto,structural"), forecast(*arguments, "auto(find=no),structural")
    assert "exact sums" in on.stderr
    assert "auto found" not in off.stderr
    assert on.rows()[0]["auto"] != off.rows()[0]["auto(find=no)"]
    assert on.rows()[0]["structural"] == off.rows()[0]["structural"]


@pytest.mark.parametrize(
    "names",
    [
        ["PK", "K", "1", "2", "3"],
        ["Year 7", "Year 8", "Year 9", "Year 10"],
        ["Kindergarten", "Grade 1", "Grade 2"],
        ["District 5 / KG", "District 5 / 01", "District 5 / 02"],
        ["1st grade, East", "2nd grade, East", "3rd grade, East"],
        ["G09", "G10", "G11", "G12"],
        ["Freshmen", "Sophomores", "Juniors", "Seniors"],
        ["6", "7", "8"],
    ],
)
def test_cohorts_are_followed_through_the_grades(long_frame, names):
    columns = school(names)
    frame = long_frame(columns)
    assert feeders(found_in(frame)) == dict(zip(names[1:], names, strict=False))
    ahead = kahouadji_cli.predict(frame).set_index("unique_id").auto
    assert_allclose(ahead[names[1:]], [columns[name][-1] * 1.02 for name in names[:-1]], rtol=0.02)


def test_cohorts_stay_in_their_district(long_frame):
    columns = {}
    for district in 1, 2, 3:
        columns |= school([f"District {district} / {grade}" for grade in (1, 2, 3)], seed=district)
    found = feeders(found_in(long_frame(columns)))
    assert found == {f"District {d} / {g}": f"District {d} / {g - 1}" for d in (1, 2, 3) for g in (2, 3)}


@pytest.mark.parametrize("seed", range(5))
def test_numbered_series_are_not_taken_for_grades(walks, long_frame, seed):
    columns = {
        f"campus {name[1:]}": each * 1.08 ** np.arange(12) for name, each in walks(6, 12, 0.3, seed).items()
    }
    assert not found_in(long_frame(columns))


@pytest.mark.parametrize("do_continue", [True, False])
def test_continuing_students_are_told_from_any_large_part(do_continue):
    generator, found = np.random.default_rng(0), 0
    for _ in range(40):
        shared = generator.normal(0, 0.02, 16).cumsum()
        new, large = [[300], [900]] * np.exp(shared + generator.normal(0, [[0.12], [0.04]], (2, 16)))
        for term in range(1, 16) if do_continue else ():
            large[term] = 0.75 * (large[term - 1] + new[term - 1]) * generator.lognormal(0, 0.012)
        grid = Grid({}, np.array([large, new, large + new]), 2, 0)
        found += find_continuing(grid, [RowSum(2, (0, 1))]) == {0: 2}
    assert found >= 36 if do_continue else found <= 2


@pytest.mark.parametrize("name", ["grades-across", "grades-long"])
def test_grades_are_forecast_alike_with_years_and_with_counters(inputs, name):
    dated, counted = (
        kahouadji_cli.predict(inputs / f"twins/{name}{kind}.csv", period=1) for kind in ("", ".clean")
    )
    assert dated.auto.tolist() == counted.auto.tolist()


def test_codes_that_look_like_grades_are_none(inputs):
    assert not found_in(inputs / "cases/codes-not-grades.csv")


def test_series_named_as_grades_that_only_share_a_trend_seldom_pass(long_frame):
    """About one in twenty does; all did while the name and the trend were enough."""
    generator, passed = np.random.default_rng(0), 0
    for _ in range(20):
        values = 500 * np.exp(generator.normal(0.04, 0.02, (6, 14)).cumsum(axis=1))
        passed += bool(found_in(long_frame({f"Grade {n}": row for n, row in enumerate(values, 1)})))
    assert passed <= 3


def test_every_level_is_found_among_many_series_without_keys(walks, long_frame):
    cells = walks(160, 40)
    groups = np.array(list(cells.values())).reshape(40, 4, -1).sum(axis=1)
    columns = cells | {f"group {n}x": each for n, each in enumerate(groups)} | {"nation": groups.sum(axis=0)}
    found = found_in(long_frame(columns, 1951))
    assert len(found.totals) == 41
    assert set(found.leaves("nation")) == set(cells)
