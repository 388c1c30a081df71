"""What each series is: its key, its measure, and its rows without a number. In the texts, | ends a line."""

import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.series import Measure


def wide(header, *columns):
    columns = columns or [[10 + at, 20 + at] for at in range(header.count(",") + 1)]
    return "|".join(
        [
            f"year,{header}",
            *(f"{2004 + at},{','.join(map(str, row))}" for at, row in enumerate(zip(*columns, strict=True))),
        ]
    )


def long(header, *rows):
    return "|".join([f"year,{header}", *(f"{year},{row}" for row in rows for year in (2004, 2005, 2006))])


CASES = {
    "colleges": (wide("Arts,Law,Total"), {"Arts": ("", "Arts"), "Law": ("", "Law"), "Total": ("",)}),
    "measures": (
        wide("Headcount,FTE,Credit hours"),
        {"Headcount": ("Headcount",), "FTE": ("FTE",), "Credit hours": ("Credit hours",)},
    ),
    "keys and measures in one heading": (
        wide("ug,pg,ug_hours,pg_hours,Total hours"),
        {
            "ug": ("", "ug"),
            "pg": ("", "pg"),
            "ug_hours": ("hours", "ug"),
            "pg_hours": ("hours", "pg"),
            "Total hours": ("hours",),
        },
    ),
    "kinds of student": (
        wide("New students,Low income,New admits"),
        {name: ("", name) for name in ("New students", "Low income", "New admits")},
    ),
    "a headcount that sums": (
        wide("Headcount,Women,Men", [30, 50], [10, 20], [20, 30]),
        {"Headcount": ("",), "Women": ("", "Women"), "Men": ("", "Men")},
    ),
    "subtotals among the columns": (
        wide("FT,PT,Total UG,MA,PhD,Total PG", [100, 200], [30, 40], [130, 240], [50, 60], [7, 9], [57, 69]),
        {
            "FT": ("", "UG", "FT"),
            "PT": ("", "UG", "PT"),
            "Total UG": ("", "UG"),
            "MA": ("", "PG", "MA"),
            "PhD": ("", "PG", "PhD"),
            "Total PG": ("", "PG"),
        },
    ),
    "a group that closed before another opened": (
        "year,a,b,Total N,c,d,Total R|2004,10,20,30,,,|2005,11,20,31,,,|2006,,,,50,70,120|2007,,,,60,70,130",
        {
            "a": ("", "N", "a"),
            "b": ("", "N", "b"),
            "Total N": ("", "N"),
            "c": ("", "R", "c"),
            "d": ("", "R", "d"),
            "Total R": ("", "R"),
        },
    ),
    "two header rows": (
        ",UG,,PG,|" + wide("Heads,FTE,Heads,FTE"),
        {f"{level} / {unit}": (unit, level) for level in ("UG", "PG") for unit in ("Heads", "FTE")},
    ),
    "long": (
        long("level,college,n", "UG,Arts,5", "UG,All colleges,9", "Total,Arts,7"),
        {"UG / Arts": ("n", "UG", "Arts"), "UG / All colleges": ("n", "UG"), "Total / Arts": ("n", "Arts")},
    ),
    "names that only sound like totals or measures": (
        long("school,n", "All Saints,50", "Price,300", "Total Quality,70", "Hill,900"),
        {name: ("n", name) for name in ("All Saints", "Price", "Total Quality", "Hill")},
    ),
    "a column of measures": (
        long("college,measure,value", "Arts,new,5", "Arts,old,9"),
        {"new": ("new",), "old": ("old",)},
    ),
    "fields beside a key": (
        long("course,registered,final", "a,5,6", "b,7,8"),
        {f"{key} / {field}": (field, key) for key in "ab" for field in ("registered", "final")},
    ),
    "categories beside a key": (
        long("Faculty,Women,Men", "a,5,6", "b,7,8"),
        {f"{key} / {sex}": ("", key, sex) for key in "ab" for sex in ("Women", "Men")},
    ),
    "a column that groups the series": (
        long("unique_id,state,y", "a,N,5", "b,N,6", "c,S,7", "Total,US,18"),
        {"a": ("", "N", "a"), "b": ("", "N", "b"), "c": ("", "S", "c"), "Total": ("",)},
    ),
    "an id made of the keys": (
        "id,item,store,2004,2005|a1,a,s,1,2|a2,a,t,3,4|b1,b,s,5,6|b2,b,t,7,8",
        {"a1": ("", "a", "s"), "a2": ("", "a", "t"), "b1": ("", "b", "s"), "b2": ("", "b", "t")},
    ),
    "nested sections": (
        ",2004,2005|UG|Day|FT,1,2|PT,3,4|PG|Day|FT,5,6|PT,7,8",
        {
            f"{level} / Day / {load}": ("", level, "Day", load)
            for level in ("UG", "PG")
            for load in ("FT", "PT")
        },
    ),
    "an unnamed total": (
        ",,2004,2005|N,a,10,20|N,b,30,40|,,40,60",
        {"N / a": ("", "N", "a"), "N / b": ("", "N", "b"), "row 4": ("",)},
    ),
    "a grid": (
        "college,AY,Fall,Spring|a,2004-05,1,2|b,2004-05,3,4|a,2005-06,5,6|b,2005-06,7,8",
        {"a": ("", "a"), "b": ("", "b")},
    ),
    "a slash in a name": (
        long("k,y", "a / b,5", "a / c,6"),
        {"a / b": ("", "a / b"), "a / c": ("", "a / c")},
    ),
}


@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_measure_and_key(read, text, expected):
    dataset = read(text.replace("|", "\n"))
    assert {one.name: (one.measure.name, *one.key.values()) for one in dataset.series} == expected


def test_keys_are_named_after_their_columns(read):
    text = long("Level,Women,Men", "UG,1,2", "PG,3,4").replace("|", "\n")
    assert read(text).series[0].key == {"Level": "UG", "column": "Women"}


def test_the_levels_of_a_frames_columns():
    columns = pd.MultiIndex.from_product([["UG", "PG"], ["Headcount", "FTE"]])
    last = read_source(pd.DataFrame([[1, 2, 3, 4]] * 3, pd.Index([2004, 2005, 2006]), columns)).series[-1]
    assert (last.name, last.key, last.measure) == ("PG / FTE", {"column": "PG"}, Measure("FTE"))


@pytest.mark.parametrize(
    ("heading", "value", "additive", "bounds"),
    [
        ("Credit hours", "80", True, None),
        ("On campus", "80", True, None),
        ("100% online", "80", True, None),
        ("unit_price", "80", False, None),
        ("Average age", "21", False, None),
        ("Pass rate (%)", "80", False, (0, 100)),
        ("Retention rate", "0.8", False, (0, 1)),
        ("Retained", "80%", False, (0, 100)),
        ("Exchange rate", "0.8", False, None),
        ("Growth (%)", "3", False, None),
    ],
)
def test_what_may_be_added(read, heading, value, additive, bounds):
    (one,) = read(f"year,{heading}\n2004,{value}\n2005,{value}").series
    assert (one.measure.additive, one.measure.bounds) == (additive, bounds)


@pytest.mark.parametrize(("how", "additive"), [("sum", True), ("mean", False), ("distinct", False)])
def test_what_aggregates_may_be_added(read, how, additive):
    text = "year,k,n\n2004,a,1\n2004,b,1\n2005,a,2"
    first = read(text, aggregate=how, key_columns="k", value_columns="n").series[0]
    assert (first.key, first.measure) == ({"k": "a"}, Measure("n", additive))


def test_an_empty_cell_is_not_an_absent_row(read):
    first = read("k,year,n\na,2003,\na,2004,1\na,2005,\na,2007,2\nb,2006,3").series[0]
    assert first.blank.tolist() == [2003, 2005]


def test_regressors_are_read_beside_the_value(write, contents):
    path = write("unique_id,ds,y,promo\na,2004,5,no\na,2005,6,Yes\na,2006,,no\nb,2004,7,yes\nb,2005,8,no")
    dataset = read_source(path, covariates=["Promo"])
    assert contents(dataset) == {
        "a": ("2004", [5, 6]),
        "a / promo": ("2004", [0, 1, 0]),
        "b": ("2004", [7, 8]),
        "b / promo": ("2004", [1, 0]),
    }
    assert [one.measure.known_ahead for one in dataset.series] == [False, True, False, True]
    assert dataset.series[1].key == {"unique_id": "a"}
    with pytest.raises(InputError, match=r"'maybe' in row 3 .* neither yes nor no"):
        read_source(write("ds,y,promo\n2004,5,no\n2005,6,maybe"), covariates=["promo"])


def test_regressors_beside_rows_that_are_summed(write, contents):
    rows = "year,k,n,price,admits\n2004,a,1,2,10\n2004,a,3,4,20\n2005,a,5,6,30\n2006,a,,8,40\n2004,b,1,1,1"
    options = ReadOptions(aggregate="sum", key_columns="k", value_columns="n")
    found = contents(read_source(write(rows), options, ["price", "admits"]))
    assert {name: found[name][1] for name in ("a", "a / price", "a / admits")} == {
        "a": [4, 5],
        "a / price": [3, 6, 8],
        "a / admits": [30, 30, 40],
    }
