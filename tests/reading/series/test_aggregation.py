"""--aggregate and --add-total. Expected values are counted by hand, or by pandas. | ends a line."""

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source

REGISTER = """Enrolments by course

student_id,born,term,college,hours
7,1985-03-02,Fall 2004,Law,3
7,1985-03-02,Fall 2004,Arts,4
8,1984-11-30,Fall 2004,Arts,5
8,1984-11-30,Fall 2004,arts ,3
8,1984-11-30,Spring 2005,Arts,
9,1986-07-19,Fall 2005,Law,2
6,1983-01-09,Spring 2005,,1
Exported by the registry
"""


@pytest.mark.parametrize(
    ("how", "column", "arts", "law", "total", "adds_up"),
    [
        ("count", (), [3, 1, 0], [1, 0, 1], [4, 2, 1], True),
        ("count", "hours", [3, 0, 0], [1, 0, 1], [4, 1, 1], True),
        ("distinct", "student_id", [2, 1, 0], [1, 0, 1], [2, 2, 1], False),
        ("sum", "hours", [12, None, 0], [3, 0, 2], [15, None, 2], True),
        ("sum", (), [12, None, 0], [3, 0, 2], [15, None, 2], True),
        ("mean", "hours", [4], [3, None, 2], [3.75, 1, 2], False),
    ],
)
def test_a_register(read, contents, how, column, arts, law, total, adds_up):
    dataset = read(REGISTER, aggregate=how, key_columns="college", value_columns=column, add_total=True)
    found = contents(dataset)
    assert found.pop("(blank)")[0] == "Spring 2005"
    assert found == {"Arts": ("Fall 2004", arts), "Law": ("Fall 2004", law), "Total": ("Fall 2004", total)}
    assert dataset.structure.totals == ({"Total": ("(blank)", "Arts", "Law")} if adds_up else {})


@pytest.mark.parametrize(
    ("how", "peer"), [("count", "count"), ("sum", "sum"), ("mean", "mean"), ("distinct", "nunique")]
)
def test_a_frame_equals_pandas(contents, how, peer):
    random = np.random.default_rng(1)
    frame = pd.DataFrame(
        {
            "level": random.choice(["UG", "PG"], 2000),
            "grade": random.integers(8, 12, 2000),
            "year": random.integers(2004, 2010, 2000),
            "term": random.choice(["Spring", "Fall"], 2000),
            "seats": random.integers(0, 30, 2000),
        }
    )
    options = ReadOptions(aggregate=how, key_columns=["level", "grade"], value_columns="seats")
    expected = frame.groupby(["level", "grade", "year", frame["term"] == "Fall"])["seats"].agg(peer)
    assert list(contents(read_source(frame, options)).items()) == [
        (f"{level} / {grade}", ("Spring 2004", pytest.approx(values.tolist())))
        for (level, grade), values in expected.groupby(["level", "grade"])
    ]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("term|FA04|FA04|FA05", {"aggregate": "count"}, {"count": ("Fall 2004", [2, 1])}),
        (
            "STRM,id|2048,1|2052,1|2048,2|2058,1|2062,3|2062,4",
            {"aggregate": "count"},
            {"count": ("2048", [2, 1, 1, 2])},
        ),
        ("year,n|2004,1|2004,2|2006,4|2007,1", {"aggregate": "sum"}, {"n": ("2004", [3, 0, 4, 1])}),
        (
            "college,dept,2004,2005,2006|a,x,1,2,3|a,z,4,5,6|b,w,7,8,9",
            {"aggregate": "sum", "key_columns": "college"},
            {"a": ("2004", [5, 7, 9]), "b": ("2004", [7, 8, 9])},
        ),
        (
            "college,dept,AY,Fall,Spring|a,x,2004-05,1,2|a,z,2004-05,3,4|a,x,2005-06,5,6",
            {"aggregate": "sum", "key_columns": "college"},
            {"a": ("Fall 2004", [4, 6, 5, 6])},
        ),
    ],
)
def test_other_tables(read, contents, text, options, expected):
    assert contents(read(text.replace("|", "\n"), **options)) == expected


@pytest.mark.parametrize(
    ("text", "totals", "sums"),
    [
        (
            "year,a,b|2004,1,|2005,2,5|2006,,6|2007,4,7|2008,5,",
            {"Total": [1, 7, None, 11]},
            {"Total": ("a", "b")},
        ),
        ("year,a,b|2004,1,5|2005,2,|2006,3,", {"Total": [6, 2, 3]}, {"Total": ("a", "b")}),
        (
            "k,year,a,b|x,2004,1,2|x,2005,3,4|z,2004,5,6|z,2005,7,8",
            {"Total / a": [6, 10], "Total / b": [8, 12]},
            {"Total / a": ("x / a", "z / a"), "Total / b": ("x / b", "z / b")},
        ),
    ],
)
def test_a_total_of_series(read, contents, text, totals, sums):
    dataset = read(text.replace("|", "\n"), add_total=True)
    assert {name: values for name, (_, values) in contents(dataset).items() if "Total" in name} == totals
    assert dataset.structure.totals == sums


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("year,a|2004,1|2005,2", {"add_total": True}, "several series"),
        (REGISTER, {"aggregate": "count", "add_total": True}, "--key-column"),
        (REGISTER, {"aggregate": "distinct"}, "--value-column"),
        (REGISTER, {"aggregate": "sum", "value_columns": "college"}, "'Law' in row 4"),
        (REGISTER.replace("Fall 2005", "Flal 2005"), {"aggregate": "count"}, "'Flal 2005' in row 9"),
        (REGISTER.replace("Fall 2005", ""), {"aggregate": "count"}, "no period in row 9"),
        ("k,j|a,x|b,z", {"aggregate": "count"}, "--label-column"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text.replace("|", "\n"), **options)
