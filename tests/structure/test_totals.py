"""The values of totals. Expected ones are summed by hand, or by pandas from the rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import kahouadji_cli
from kahouadji_cli import InputError, read

NAN = np.nan
LEVELS_AND_COLLEGES = {"level": ["UG", "Grad"], "college": ["Arts", "Law", "Nursing", "Science"]}


def total(path, name="Total", **options):
    return read(path, series=name, **options).y.to_numpy()


def test_two_levels_and_four_colleges_give_fifteen_series(cube, wide):
    rows = cube(LEVELS_AND_COLLEGES)
    found = wide(read(rows.reset_index(drop=True), subtotals=True))
    assert found.shape[1] == 15
    for key in LEVELS_AND_COLLEGES:
        sums = rows.pivot_table("students", "term", key, "sum")
        assert_array_equal(found.loc[sums.index, sums.columns], sums)
    assert_array_equal(found.Total.sort_index(), rows.groupby("term").students.sum())


def test_nested_keys_give_no_duplicates(cube, wide):
    rows = cube({"region": ["a1", "a2", "b1"], "purpose": ["work", "play"]}).reset_index(drop=True)
    rows.insert(1, "state", rows.region.str[0].str.upper())
    found = wide(read(rows, subtotals=True))
    added = {"Total", "A", "B", "work", "play", "A / a1", "A / a2", "A / work", "A / play"}
    assert {name for name in found if name.count("/") < 2} == added
    assert not found.T.duplicated().any()


def test_a_value_in_two_key_columns_gives_two_names(cube):
    rows = cube({"home": ["North", "South"], "campus": ["North", "East"]}).reset_index(drop=True)
    assert {"North / Total", "Total / North", "Total"} <= set(read(rows, subtotals=True).unique_id)


@pytest.mark.parametrize("name", ["All colleges", "University"])
@pytest.mark.parametrize("option", ["add_total", "subtotals"])
def test_the_files_own_totals_are_not_added_again(cube, wide, name, option):
    rows = cube(LEVELS_AND_COLLEGES).reset_index(drop=True)
    own = rows.groupby(["term", "level"], as_index=False).students.sum().assign(college=name)
    found = wide(read(pd.concat([rows, own], ignore_index=True), **{option: True}))
    assert_array_equal(found.Total.sort_index(), rows.groupby("term").students.sum())
    assert found.shape[1] == {"add_total": 11, "subtotals": 15}[option]


def test_an_own_total_serves_as_the_total(inputs):
    path = inputs / "cases/own-subtotals.csv"
    assert read(path, add_total=True).unique_id.nunique() == 4
    assert_array_equal(total(path, add_total=True), total(path, "All colleges"))
    assert_array_equal(total(path, subtotals=True), total(path, "All colleges", add_total=True))


def test_an_unduplicated_total_is_kept_and_not_forced_on_its_parts(forecast, table):
    path = table("year,A,B,Total|2001,50,60,90|2002,52,61,93|2003,54,62,95|2004,55,64,98")
    result = forecast("predict", path, "--add-total", "--models", "naive", "--format", "csv")
    assert [float(row["naive"]) for row in result.rows()] == [55, 64, 98]
    assert "not the sums" in result.stderr


def test_each_additive_measure_has_its_own_total(table):
    text = "year,college,Headcount,FTE,Price|2001,a,10,8,5|2001,b,20,15,7|2002,a,11,9,5|2002,b,21,16,8"
    totals = read(table(text), add_total=True).query("unique_id.str.startswith('Total')")
    assert totals.groupby("unique_id").y.agg(list).to_dict() == {
        "Total / Headcount": [30, 32],
        "Total / FTE": [23, 25],
    }
    with pytest.raises(InputError, match="different measures have no total"):
        read(table("year,Headcount,FTE,Credit hours|2001,10,8,120|2002,11,9,135"), add_total=True)


def test_regressors_and_lagged_feeders_are_in_no_total(table):
    years = "".join(f"|{2001 + at},{900 + at},{100 + at},{200 + at},{300 + at}" for at in range(8))

    def naive(**options):
        frame = kahouadji_cli.predict(path, "naive", add_total=True, series="Total", **options)
        return frame.naive.item()

    path = table("year,town,K,Grade 1,Grade 2" + years)
    assert naive(continues=["K=town@2", "Grade 2=Grade 1@1"]) == 107 + 207 + 307
    path = table("year,town,K,Grade 1,Grade 2" + years + "|2009,950,,,")
    assert naive(regressors="town") == 107 + 207 + 307


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("_ _ 1 2 3 4", [10, 10, 11, 12, 13, 14]),
        ("1 2 3 _ _ _", [11, 12, 13, 10, 10, 10]),
        ("1 2 3 4 5 _", [11, 12, 13, 14, 15]),
        ("1 _ _ _ 5 6", [11, NAN, NAN, NAN, 15, 16]),
    ],
    ids=["begins late", "has closed", "is late to report", "has a gap"],
)
def test_a_part_without_a_value(table, part, expected):
    rows = (f"|{2001 + at},10,{value.strip('_')}" for at, value in enumerate(part.split()))
    assert_array_equal(total(table("year,A,B" + "".join(rows)), add_total=True), expected)


@pytest.mark.parametrize("case", ["closed-part", "no-summer", "late-part"])
def test_add_total_is_the_same_as_the_sum(inputs, case):
    frame = pd.read_csv(inputs / f"cases/{case}.csv").drop(columns="Total", errors="ignore")
    run = {"models": "auto,theta,cohort", "level": [80]}
    declared = kahouadji_cli.predict(frame, sums={"Total": list(frame)[1:]}, **run)
    pd.testing.assert_frame_equal(kahouadji_cli.predict(frame, add_total=True, **run), declared)
    assert_array_equal(total(frame, add_total=True), frame.iloc[:, 1:].sum(axis=1))


def test_subtotals_of_distinct_students_come_from_the_rows(table, wide):
    rows = ["1,UG,Arts", "1,UG,Law", "2,UG,Law", "3,Grad,Law", "4,Grad,Arts"]
    text = "year,id,level,college" + "".join(f"|{year},{row}" for year in (2001, 2002) for row in rows)
    options = {"aggregate": "distinct", "value_columns": "id", "key_columns": ["level", "college"]}
    found = wide(read(table(text), subtotals=True, **options)).iloc[0]
    assert found[["Total", "UG", "Grad", "Arts", "Law"]].tolist() == [4, 2, 2, 2, 3]


def test_a_row_of_next_terms_admits_gives_no_zeros(table):
    past = "".join(
        f"|{year},{kind},{n}" for year in range(2001, 2007) for kind, n in [("new", 30), ("offers", 90)]
    )
    options = {"aggregate": "sum", "key_columns": "kind", "value_columns": "n", "regressors": "offers"}
    found = kahouadji_cli.predict(table(f"year,kind,n{past}|2007,offers,95"), "naive", **options)
    assert (found.ds.astype(int).tolist(), found.naive.tolist()) == ([2007], [30])


def test_rounded_figures_are_read_with_a_note_and_wrong_ones_refused(forecast, inputs, tmp_path):
    path, declared = inputs / "cases/rounded-sums.csv", ("--sum", "total=a+b+c", "--models", "naive")
    assert "rounded to 5" in forecast("predict", path, *declared).stderr
    frame = pd.read_csv(path)
    frame.loc[3, "total"] += 25
    frame.to_csv(tmp_path / "wrong.csv", index=False)
    assert "In 2008" in forecast("predict", "wrong.csv", *declared, status=2).stderr


def test_names_with_a_plus_sign(table):
    path = table("year,18-64,65+,C++,A + B|2001,1,20,300,4000|2002,2,30,400,5000")
    found = kahouadji_cli.predict(path, "naive", sums=["T=65+ + 18-64+C+++A + B"], series="T")
    assert found.naive.item() == 5432
    with pytest.raises(InputError, match="'66'"):
        kahouadji_cli.predict(path, "naive", sums=["T=18-64+66+"])


def test_score_makes_the_totals_that_the_backtest_had(cube):
    rows = cube(LEVELS_AND_COLLEGES).drop(index=20).reset_index(drop=True).drop(index=[5, 30])
    options = {"subtotals": True, "absent": "zero"}
    forecasts = kahouadji_cli.backtest(rows, "snaive", **options)
    scores = kahouadji_cli.score(forecasts, history=rows, **options).set_index("series")
    assert len(scores) == 15
    assert scores.mase.notna().all()
    in_all = rows.groupby("term", sort=False).students.sum()
    own = forecasts.query("unique_id == 'Total'")
    assert_allclose(own.y, in_all[own.ds])
