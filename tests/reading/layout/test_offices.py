"""Pivot tables, subtotal rows, deep headers and part years. In the texts, | ends a line."""

import csv
from pathlib import Path

import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source

LAYOUTS = Path(__file__).parents[2] / "data" / "inputs" / "layouts"
TWINS = list(csv.DictReader((LAYOUTS / "options.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("twin", TWINS, ids=lambda twin: twin["file"])
def test_twins(twin, as_options):
    dataset = read_source(LAYOUTS / twin["file"], ReadOptions(**as_options(twin["options"])))
    clean = pd.read_csv((LAYOUTS / twin["file"]).with_suffix(".clean.csv"))
    expected = {name: rows["y"].tolist() for name, rows in clean.groupby("unique_id")}
    assert {"s" if "s" in expected else one.name: one.values.tolist() for one in dataset.series} == expected
    assert f"--period {dataset.series[0].season_length}" == twin["clean_options"]
    assert all(word in " ".join(one.name for one in dataset.series) for word in twin["names"].split(";"))


YEARS = "2004,2005,2006"
A, B, C, D = [250, 80, 60], [310, 90, 40], [100, 200, 300], [700, 500, 900]
AB, CD, ALL = [560, 170, 100], [800, 700, 1200], [1360, 870, 1300]
TWO = {"a": A, "b": B}
GROUPS = {"N / a": A, "N / b": B, "R / c": C, "R / d": D}


def across(header, *rows):
    """Each row is its first cells and its values."""
    return "|".join([f"{header},{YEARS}", *(f"{stub},{','.join(map(str, values))}" for stub, values in rows)])


def by_year(header, *rows):
    """The rows again for each year, which stands for Y."""
    lines = (
        f"{stub.replace('Y', str(2004 + at))},{values[at] if values else ''}"
        for at in range(3)
        for stub, values in rows
    )
    return "|".join([header, *lines])


def beneath(header, leaf, subtotal, total):
    rows = (
        (leaf.format("a"), A),
        (leaf.format("b"), B),
        (subtotal.format("N"), AB),
        (leaf.format("c"), C),
        (leaf.format("d"), D),
    )
    return across(header, *rows, (subtotal.format("R"), CD), (total, ALL))


def parents(blank=""):
    return (
        (f"Land,{blank},{blank}", ALL),
        (f"Land,N,{blank}", AB),
        ("Land,N,a", A),
        ("Land,N,b", B),
        (f"Land,R,{blank}", CD),
        ("Land,R,c", C),
        ("Land,R,d", D),
    )


PARENTS = {
    "Land": ALL,
    "Land / N": AB,
    "Land / R": CD,
    **{f"Land / {name}": values for name, values in GROUPS.items()},
}
ROLLUP = (("N,a", A), ("N,b", B), ("N,", AB), ("R,c", C), ("R,d", D), ("R,", CD), (",", ALL))
SEXES = {
    f"{sex} / {age}": values
    for (sex, age), values in zip(
        [(sex, age) for sex in "MF" for age in ("young", "old")], (A, B, C, D), strict=True
    )
}
DOWN = "|".join(f"{2004 + at},{A[at]},{B[at]},{C[at]},{D[at]}" for at in range(3))
PAIRS = "|".join(f"{2004 + at},{A[at]},{B[at]}" for at in range(3))

YEARLY = {
    "named beneath": (beneath(",town", ",{}", "{} Total,", "Total,"), GROUPS),
    "named beneath, Total first": (beneath(",town", ",{}", "Total for {},", "Grand total,"), GROUPS),
    "named beneath, no word": (beneath("region,town", ",{}", "{},", "Total,"), GROUPS),
    "named beneath, beside Total": (beneath("region,town", ",{}", "{},Subtotal", "All,Total"), GROUPS),
    "named beneath, in one column": (beneath("town", "{}", "Subtotal: {}", "Total"), GROUPS),
    "named beneath, to the right": (beneath("town,region", "{},", ",{} total", ",Total"), GROUPS),
    "named beneath, rows that repeat": (
        across("k", ("a", A), ("b", B), ("N total", AB), ("a", C), ("b", D), ("R total", CD)),
        {"N / a": A, "N / b": B, "R / a": C, "R / b": D},
    ),
    "named beneath, and a row in no group": (
        across(",k", (",a", A), (",b", B), ("N total,", AB), (",c", C), ("R total,", C), (",other", D)),
        {"N / a": A, "N / b": B, "R / c": C, "other": D},
    ),
    "named beneath, with parts left out": (
        across(",k", (",a", A), ("N total,", AB), (",c", C), (",d", D), ("R total,", CD)),
        {"N / a": A, "R / c": C, "R / d": D},
    ),
    "named beneath, twice": (
        beneath("k", "{}", "{} total", "Land total"),
        {f"Land / {name}": values for name, values in GROUPS.items()},
    ),
    "subtotals under headings stay": (
        across(
            "k",
            ("N", ["", "", ""]),
            ("a", A),
            ("b", B),
            ("N total", AB),
            ("R", ["", "", ""]),
            ("c", C),
            ("d", D),
            ("R total", CD),
        ),
        {"a": A, "b": B, "N total": AB, "c": C, "d": D, "R total": CD},
    ),
    "key once, across": (
        across(
            "r,t",
            ("N,a", A),
            (",b", B),
            ("N Total,", AB),
            ("R,c", C),
            (",d", D),
            ("R Total,", CD),
            ("Grand Total,", ALL),
        ),
        GROUPS,
    ),
    "year once": (by_year("year,k,n", ("Y,a", A), (",b", B)), TWO),
    "year once, Total first": (by_year("year,k,n", ("Y,a", A), (",b", B), ("Total Y,", AB)), TWO),
    "year once, Total as a key": (by_year("year,k,n", ("Y,a", A), (",b", B), (",Total", AB)), TWO),
    "year once, unlabelled subtotals": (by_year("year,k,n", ("Y,a", A), (",b", B), ("Subtotal,", AB)), TWO),
    "year once, subtotal on top": (by_year("year,k,n", ("Y,", AB), (",a", A), (",b", B)), TWO),
    "year once, on its own row": (by_year("year,k,n", ("Y,", None), (",a", A), (",b", B)), TWO),
    "year once, over grades": (by_year("year,grade,n", ("Y,1", A), (",2", B)), {"1": A, "2": B}),
    "year and key once": (
        by_year(
            "year,r,t,n",
            ("Y,N,a", A),
            (",,b", B),
            (",N Total,", AB),
            (",R,c", C),
            (",,d", D),
            (",R Total,", CD),
            ("Y Total,,", ALL),
        ),
        GROUPS,
    ),
    "key once, year on every row": (
        by_year("year,r,t,n", ("Y,N,a", A), ("Y,,b", B), ("Y,R,c", C), ("Y,,d", D)),
        GROUPS,
    ),
    "compact": (by_year("Row Labels,n", ("Y", AB), ("a", A), ("b", B)) + "|Grand Total,830", TWO),
    "compact, subtotal beneath": (
        by_year("Row Labels,n", ("Y", None), ("a", A), ("b", B), ("Y Total", AB)),
        TWO,
    ),
    "compact, years within keys": (
        "Row Labels,n|a,390|2004,250|2005,80|2006,60|b,440|2004,310|2005,90|2006,40",
        TWO,
    ),
    "parents, by year": (
        by_year("l,r,t,year,n", *((f"{stub},Y", values) for stub, values in parents())),
        PARENTS,
    ),
    "parents, year first": (
        by_year("year,l,r,t,n", *((f"Y,{stub}", values) for stub, values in parents())),
        PARENTS,
    ),
    "parents, across": (across("l,r,t", *parents()), PARENTS),
    "parents, written once": (
        across(
            "l,r,t", ("Land,,", ALL), (",N,", AB), (",,a", A), (",,b", B), (",R,", CD), (",,c", C), (",,d", D)
        ),
        PARENTS,
    ),
    "a database's rollup": (
        by_year("year,r,t,n", *((f"Y,{stub}", values) for stub, values in ROLLUP)),
        {**GROUPS, "N": AB, "R": CD, "Total": ALL},
    ),
    "a blank that is a total": (
        by_year("year,k,n", ("Y,a", A), ("Y,b", B), ("Y,", AB)),
        {**TWO, "Total": AB},
    ),
    "a blank that is no total": (
        by_year("year,k,n", ("Y,a", D), ("Y,b", AB), ("Y,", A)),
        {"a": D, "b": AB, "(blank)": A},
    ),
    "captions written once": (f",Sex,,,|,M,,F,|,Age,,Age,|year,young,old,young,old|{DOWN}", SEXES),
    "a unit under the header": (f"year,M,M,F,F|,young,old,young,old|,n,n,n,n|{DOWN}", SEXES),
    "three levels": (
        f",UG,,PG,|,day,,late,|,young,old,young,old|{DOWN}",
        {"day / young": A, "day / old": B, "late / young": C, "late / old": D},
    ),
    "three levels that are all needed": (
        f",UG,,,PG|,M,,F,M|,young,old,young,young|{DOWN}",
        {"UG / M / young": A, "UG / M / old": B, "UG / F / young": C, "PG / M / young": D},
    ),
    "years over two levels": (
        ",2004,,,,2005,,,,2006,,,|"
        + ",M,,F," * 3
        + "|k"
        + ",young,old" * 6
        + "|x,"
        + ",".join(str(each[at]) for at in range(3) for each in (A, B, C, D)),
        SEXES,
    ),
    **{
        f"columns numbered {numbers}": (f"year,a,b|{numbers}|{PAIRS}", TWO)
        for numbers in (
            "(1),(2),(3)",
            "[1],[2],[3]",
            "-1,-2,-3",
            ",1,2",
            ",(1),(2)",
            "A,1,2",
            "0,1,2",
            "Col. 1,Col. 2,Col. 3",
            "1.,2.,3.",
        )
    },
    **{
        f"columns numbered {numbers}, across": (
            across("k", ("a", A), ("b", B)).replace("|", f"|{numbers}|", 1).replace("|a,", "|aa,"),
            {"aa": A, "b": B},
        )
        for numbers in ("(1),(2),(3),(4)", ",1,2,3", "A,1,2,3")
    },
    "a row that only looks numbered": (across("k", ("A", [1, 2, 3]), ("B", B)), {"A": [1, 2, 3], "B": B}),
    **{
        f"part year {part}": (f"k,{YEARS},{part}|a,250,80,60,9|b,310,90,40,7", TWO)
        for part in (
            "Jan-Mar 2007",
            "2007 YTD",
            "YTD 2007",
            "2007 (Jan–Jun)",
            "2007 Q1",
            "2007H1",
            "2007 to date",
            "2007 (partial)",
            "2007 (to March)",
            "First 9 months of 2007",
            "9M 2007",
            "January-May 2007*",
            "YTD",
            "2007 (1-3)",
            "2007M01-M03",
            "I-VI 2007",
            "1. Hj 2007",
            "Q1-Q3 2007",
        )
    },
    "part year by its footnote": (
        f"k,{YEARS},2007*|a,250,80,60,9|b,310,90,40,7|* January to March only",
        TWO,
    ),
    "part year by the cell beneath": (f"k,{YEARS},2007|,,,,Jan-Mar|a,250,80,60,9|b,310,90,40,7", TWO),
    "part year by the cell above": (f",,,,Year to date|k,{YEARS},2007|a,250,80,60,9|b,310,90,40,7", TWO),
    "a footnote that is no part year": (
        "k,2004,2005,2006*|a,250,80,60|b,310,90,40|* Counted in October",
        TWO,
    ),
    "named beneath, by year": (
        by_year(
            "year,r,t,n",
            ("Y,,a", A),
            ("Y,,b", B),
            ("Y,N Total,", AB),
            ("Y,,c", C),
            ("Y,,d", D),
            ("Y,R Total,", CD),
            ("Y,Total,", ALL),
        ),
        GROUPS,
    ),
    "named after the columns": (
        "Title|,,,N Total,,,R Total|year,a,b,,c,d,|"
        + "|".join(
            ",".join(map(str, row)) for row in zip((2004, 2005, 2006), A, B, AB, C, D, CD, strict=True)
        ),
        GROUPS,
    ),
    "day students, who rise evenly": (
        "year,Day,Weekday|2004,21,1|2005,22,2|2006,23,3",
        {"Day": [21, 22, 23], "Weekday": [1, 2, 3]},
    ),
    "pandas' header": (f"sex,M,M,F,F|age,young,old,young,old|year,,,,|{DOWN}", SEXES),
    "captions in the corner": (f"Sex,M,,F,|Unit,n,n,n,n|Age,young,old,young,old|{DOWN}", SEXES),
    "flagged rows are no header": (
        f"k,{YEARS}|a,250 e,80 e,60 e|c,100 p,200 p,300 p|b,310,90,40",
        {**TWO, "c": C},
    ),
    "part years to compare": (f"k,{YEARS},Jan-Mar 2006,Jan-Mar 2007|a,250,80,60,8,9|b,310,90,40,6,7", TWO),
    "part year as a row": (f"year,a,b|{PAIRS}|2007 (Jan-Mar),9,7", TWO),
    "part year first": ("k,2007 YTD,2006,2005,2004|a,9,60,80,250|b,7,40,90,310", TWO),
    "part year over measures": (
        ",2004,,2005,,2006,,2007 YTD,|k" + ",N,%" * 4 + "|a,250,1,80,1,60,1,9,1|b,310,1,90,1,40,1,7,1",
        TWO,
    ),
    "names like springs": (f"year,s98,s99,s100,s101|{DOWN}", {"s98": A, "s99": B, "s100": C, "s101": D}),
}


@pytest.mark.parametrize(("text", "expected"), YEARLY.values(), ids=YEARLY)
def test_yearly_tables(read, contents, text, expected):
    assert contents(read(text.replace("|", "\n"))) == {
        name: ("2004", values) for name, values in expected.items()
    }


HALF = "Jan,Feb,Mar,{},Apr,May,Jun,{}"
MONTHS = ("2004-01", [1, 2, 3, 4, 5, 6])
TERMS = ("Fall 2004", [1, 2, 3, 4])
SEASONAL = {
    "totals in the months' row": (
        f"k,2004,,,,,,,|,Q1,,,,Q2,,,|,{HALF.format('Total', 'Total')}|a,1,2,3,6,4,5,6,15",
        MONTHS,
    ),
    "quarters in the months' row": (
        f"k,2004,,,,,,,,2005|,{HALF.format('Q1', 'Q2')},Total|a,1,2,3,6,4,5,6,15,",
        MONTHS,
    ),
    "totals before the months": (
        "k,2004,,,,,,,,|,Year,Q1,,,,Q2,,,|,,,Jan,Feb,Mar,,Apr,May,Jun|a,21,6,1,2,3,15,4,5,6",
        MONTHS,
    ),
    "months under dated quarters": (
        f"k,2004 Q1,,,,2004 Q2,,,|,{HALF.format('Total', 'Total')}|a,1,2,3,6,4,5,6,15",
        MONTHS,
    ),
    "dated months under quarters": (
        ",2004,,,,,,|,Q1,,,,Q2,,|"
        "k,Jan 2004,Feb 2004,Mar 2004,Total,Apr 2004,May 2004,Jun 2004|a,1,2,3,6,4,5,6",
        MONTHS,
    ),
    "numbered months": (
        "Year,2004,2004,2004,2004,2004,2004|Quarter,1,1,1,2,2,2|Month,1,2,3,4,5,6|a,1,2,3,4,5,6",
        MONTHS,
    ),
    "a grid of months under quarters": (
        f",Q1,,,,Q2,,,|year,{HALF.format('Total', 'Total')}|2004,1,2,3,6,4,5,6,15|2005,,,,,,,,|2003,,,,,,,,0",
        MONTHS,
    ),
    "months down": (
        "year,quarter,month,n|2004,Q1,Jan,1|,,Feb,2|,,Mar,3|,Q1 Total,,6|"
        ",Q2,Apr,4|,,May,5|,,Jun,6|,Q2 Total,,15|2004 Total,,,21",
        MONTHS,
    ),
    "months in compact form": (
        "Row Labels,n|2004,21|Qtr1,6|Jan,1|Feb,2|Mar,3|Qtr2,15|Apr,4|May,5|Jun,6",
        MONTHS,
    ),
    "numbered weeks": (
        "Year,2004,2004,2004,2004|Week,9,10,11,12|Unit,n,n,n,n|a,1,2,3,4",
        ("2004-W09", [1, 2, 3, 4]),
    ),
    "terms over shares": (
        ",2004-05,,,,2005-06,,,|,Fall,,Spring,,Fall,,Spring,|k,N,%,N,%,N,%,N,%|a,1,9,2,9,3,9,4,9",
        TERMS,
    ),
    "terms and their totals": (
        "k,2004-05,,2004-05 Total,2005-06,,2005-06 Total|,Fall,Spring,,Fall,Spring,|a,1,2,3,3,4,7",
        TERMS,
    ),
    "terms in compact form": (
        "Row Labels,n|2004-05,3|Fall,1|Spring,2|2005-06,7|Fall,3|Spring,4|Grand Total,10",
        TERMS,
    ),
    "terms under a subtotal": ("AY,term,n|2004-05,,3|,Fall,1|,Spring,2|2005-06,,7|,Fall,3|,Spring,4", TERMS),
    "terms once, over keys": (
        "AY,term,k,n|2004-05,Fall,a,1|,,b,9|,Fall Total,,10|,Spring,a,2|,,b,9|"
        "2005-06,Fall,a,3|,,b,9|,Spring,a,4|,,b,9",
        TERMS,
    ),
    "a key, then years, then terms": (
        "k,AY,term,n|a,2004-05,Fall,1|,,Spring,2|,2005-06,Fall,3|,,Spring,4|"
        "a Total,,,10|b,2004-05,Fall,9|,,Spring,9|,2005-06,Fall,9",
        TERMS,
    ),
}


@pytest.mark.parametrize(("text", "expected"), SEASONAL.values(), ids=SEASONAL)
def test_seasonal_tables(read, contents, text, expected):
    assert next(iter(contents(read(text.replace("|", "\n"))).values())) == expected


def test_an_academic_year_in_a_deep_header_is_not_guessed(read):
    with pytest.raises(InputError, match="--year-type"):
        read(",2004,,,,2005,,,\n,Fall,,Spring,,Fall,,Spring,\nk,N,%,N,%,N,%,N,%\na,1,9,2,9,3,9,4,9")


def test_a_slip_in_a_deep_header_is_refused(read):
    with pytest.raises(InputError, match="Fbe"):
        read("k,2004,,,,,\n,Q1,,,Q2,,\n,Jan,Fbe,Mar,Apr,May,Jun\na,1,2,3,4,5,6")


def test_subtotals_that_are_kept_become_sums(read):
    dataset = read(beneath(",town", ",{}", "{} Total,", "Total,").replace("|", "\n"), keep_totals=True)
    assert dataset.series[0].key == {"group": "N", "town": "a"}
    assert dataset.structure.totals == {"N": ("N / a", "N / b"), "R": ("R / c", "R / d"), "Total": ("N", "R")}


def export(subtotal, total=None, header="year,college,dept,n"):
    rows = [
        ("Y,N,a", A),
        ("Y,N,b", B),
        ("Y," + subtotal.format("N"), AB),
        ("Y,R,c", C),
        ("Y,R,d", D),
        ("Y," + subtotal.format("R"), CD),
    ]
    return by_year(header, *rows, *[("Y," + total, ALL)] * bool(total) if total else ())


EXPORTS = {
    **{
        subtotal: export(subtotal, total)
        for subtotal, total in [
            ("{},Total", "Total,Total"),
            ("{},TOTAL", "Total,"),
            ("{},Subtotal", "Grand Total,"),
            ("{},All", "All,All"),
            ("{},All departments", "All colleges,All departments"),
            ("{},", ","),
            ("{},NULL", "NULL,NULL"),
            ("{} Total,", None),
            ("{0},{0} Total", None),
            ("{0},Total {0}", None),
            ("{0},{0}", None),
            ("{},College total", None),
            ("{},Whole college", None),
            ("{},Insgesamt", None),
            ("{},(all)", None),
            ("{},999", None),
        ]
    },
    "across": across(
        "college,dept", ("N,a", A), ("N,b", B), ("N,Total", AB), ("R,c", C), ("R,d", D), ("R,Total", CD)
    ),
    "a pivot table": by_year(
        "year,college,dept,n", ("Y,N,a", A), (",,b", B), (",N Total,", AB), (",R,c", C), (",,d", D)
    ),
    "crossed": by_year(
        "year,college,sex,n",
        ("Y,N,F", A),
        ("Y,N,M", B),
        ("Y,N,Both", AB),
        ("Y,R,Both", CD),
        ("Y,R,F", C),
        ("Y,R,M", D),
    ),
    "only a total": by_year(
        "year,college,dept,n", ("Y,N,a", A), ("Y,N,b", B), ("Y,N,Total", AB), ("Y,R,Total", CD)
    ),
    "no totals, but names like them": by_year(
        "year,college,dept,n", ("Y,N,Allied Health", A), ("Y,N,Total Quality", B), ("Y,R,ALL", C), ("Y,R,", D)
    ),
}


@pytest.mark.parametrize("text", EXPORTS.values(), ids=EXPORTS)
def test_total_rows_are_not_summed(read, contents, text):
    options = {"aggregate": "sum", "value_columns": [] if YEARS in text else "n"}
    text = text.replace("|", "\n")
    assert contents(read(text, key_columns="college", **options)) == {"N": ("2004", AB), "R": ("2004", CD)}
    assert list(contents(read(text, **options)).values()) == [("2004", ALL)]


def test_total_rows_are_not_counted(read, contents):
    dataset = read(export("{},Total").replace("|", "\n"), aggregate="count")
    assert contents(dataset) == {"count": ("2004", [4, 4, 4])}
    assert "Left out 6 total rows, such as 'N Total' in row 4" in " ".join(dataset.notes)
