"""Tables of many shapes. In the texts here, | ends a line."""

import pytest

from kahouadji_cli.errors import InputError

ONE = {"n": ("Fall 2004", [25, 8, 6, 26])}
TWO = {"a": ("Fall 2004", [25, 8, 6]), "b": ("Fall 2004", [31, 9, 4])}
ROWS = "Fall 2004,25|Spring 2005,8|Summer 2005,6|Fall 2005,26"
PAIRS = "Fall 2004,25,31|Spring 2005,8,9|Summer 2005,6,4"
ACROSS = "Fall 2004,Spring 2005,Summer 2005"
YEARLY = {"a": ("2004", [25, 8, 6]), "b": ("2004", [31, 9, 4])}
GRID = {"value": ("Fall 2004", [25, 8, 6, 26, 9, 7])}
GRADES = {"K": ("2004", [1, 4]), "1": ("2004", [2, 5]), "2": ("2004", [3, 6])}


def renamed(series, *names):
    return dict(zip(names, series.values(), strict=True))


CASES = {
    "titles and notes": (f"Report|Fall 2023|Printed:,2024-07-01||term,n|{ROWS}||Source: IR|* final", ONE),
    "a number in the titles": (f"Year:,2020|Pages,3||term,n|{ROWS}", ONE),
    "metadata on the header": (f"Exported:,today|term,n|{ROWS}", ONE),
    "total": (f"term,n|{ROWS}|Total,65|Average 2004-2005,16", ONE),
    "total first": (f"term,n|Total,65|{ROWS}", ONE),
    "unlabelled total": (f"term,n|{ROWS}|,65", ONE),
    "subtotal": ("term,n|Fall 2004,25|Spring 2005,8|Summer 2005,6|2004-05 total,39|Fall 2005,26", ONE),
    "units": (f"term,n|,(people)|{ROWS}", ONE),
    "repeated header": ("term,n|Fall 2004,25|Spring 2005,8|term,n|Summer 2005,6|Fall 2005,26", ONE),
    "empty ends": (f"term,n|Summer 2004,|{ROWS}|Spring 2006,|Summer 2006,NA", ONE),
    "no header": (ROWS, renamed(ONE, "value")),
    "no header, two series": (PAIRS, renamed(TWO, "column 2", "column 3")),
    "no header, years": ("2004,25,31|2005,8,9|2006,6,4", renamed(YEARLY, "column 2", "column 3")),
    "numbers as names": (f"term,101,102|{PAIRS}", renamed(TWO, "101", "102")),
    "years as names": (f"term,2001,2002|{PAIRS}", renamed(TWO, "2001", "2002")),
    "names like terms": (f"term,S01,S02|{PAIRS}", renamed(TWO, "S01", "S02")),
    "names like months": ("year,M1,M2|2004,25,31|2005,8,9|2006,6,4", renamed(YEARLY, "M1", "M2")),
    "unnamed labels": (f",a,b|{PAIRS}", TWO),
    "index": (",term,a,b|0,Fall 2004,25,31|1,Spring 2005,8,9|2,Summer 2005,6,4", TWO),
    "index twice": ("Unnamed: 0,year,a,b|7,2004,25,31|8,2005,8,9|9,2006,6,4", YEARLY),
    "index, foreign name": (",Rok,a,b|1,2004,25,31|2,2005,8,9|3,2006,6,4", YEARLY),
    "R's row names": ("year,a,b|1,2004,25,31|2,2005,8,9|3,2006,6,4", YEARLY),
    "labels last": ("a,b,year|25,31,2004|8,9,2005|6,4,2006", YEARLY),
    "empty columns": (",term,,a,b,|,Fall 2004,,25,31,|,,,,,|,Spring 2005,,8,9,|,Summer 2005,,6,4,", TWO),
    "remarks": ("term,a,b,note|Fall 2004,25,31,new|Spring 2005,8,9,|Summer 2005,6,4,rev. 2", TWO),
    "two period columns": (
        "AY,code,term,census,a,b|2004-05,200510,Fall 2004,2004-09-15,25,31|"
        "2004-05,200520,Spring 2005,2005-01-30,8,9|2004-05,200530,Summer 2005,2005-06-10,6,4",
        TWO,
    ),
    "grouped names": (
        "term,UG,,Grad,|,new,old,new,old|Fall 2004,1,2,3,4|Spring 2005,5,6,7,8",
        {
            name: ("Fall 2004", [first, first + 4])
            for first, name in enumerate(["UG / new", "UG / old", "Grad / new", "Grad / old"], 1)
        },
    ),
    "long": (
        "UNIQUE_ID,DS,Y,price|b,Summer 2005,4,1|a,Fall 2004,25,1|b,Fall 2004,31,2|a,Summer 2005,6,2|"
        "A ,Spring 2005,8,3|b,Spring 2005,9,1",
        TWO,
    ),
    "long, counter, numbered ids": (
        "unique_id,ds,y|1,1,25|1,2,8|1,3,6|2,2,9|2,3,4",
        {"1": ("1", [25, 8, 6]), "2": ("2", [9, 4])},
    ),
    "long, numbered stores": (
        "store,year,sales|1,2004,25|1,2005,8|1,2006,6|2,2004,31|2,2005,9|2,2006,4",
        renamed(YEARLY, "1", "2"),
    ),
    "long, ids like terms": (
        "shop,t,sales|S01,1,25|S01,2,8|S01,3,6|S02,1,31|S02,2,9|S02,3,4",
        {"S01": ("1", [25, 8, 6]), "S02": ("1", [31, 9, 4])},
    ),
    "long, a key mistyped": ("k,year,n|a,2004,25|Ａ,2005,8|a.,2006,6|b,2004,31|b,2005,9|b,2006,4", YEARLY),
    "decimal commas are no labels": (
        "k;date;n|a;2004-01-31;2092,4|a;2004-02-29;1174,47|a;2004-03-31;2602,1",
        {"n": ("2004-01-31", [2092.4, 1174.47, 2602.1])},
    ),
    "across, names last": (f"{ACROSS},name|25,8,6,a|31,9,4,b", TWO),
    "grid, remarks": ("AY,Fall,Spring,Summer,by|2004-05,25,8,6,me|2005-06,26,9,7,me", GRID),
    "grid, thousands": (
        "AY;Fall;Spring|2004-05;2.582;1.053|2005-06;2.606;901",
        {"value": ("Fall 2004", [2582, 1053, 2606, 901])},
    ),
    "years with a point": ("year,term,n|2004.0,Fall,25|2005.0,Spring,8|2005.0,Summer,6|2005.0,Fall,26", ONE),
    "values that look like years": (
        "quarter,s1,s2,s3|2007Q1,2005,2004,2006|2007Q2,1,2,3",
        {"s1": ("2007Q1", [2005, 1]), "s2": ("2007Q1", [2004, 2]), "s3": ("2007Q1", [2006, 3])},
    ),
    "unnamed codes": (",n|2048,25|2052,8|2055,6|2058,26|2062,9", {"n": ("2048", [25, 8, 6, 26, 9])}),
    "unnamed days": (
        ",n|20040102,25|20040103,8|20040104,6|20040105,26",
        {"n": ("2004-01-02", [25, 8, 6, 26])},
    ),
    "years as headings": ("term,n|2004,|Fall 2004,25|2005,|Spring 2005,8|Summer 2005,6|Fall 2005,26", ONE),
    "grid, halves beside quarters": (
        "Year,Q1,Q2,Q3,Q4,H1,H2|2004,1,2,3,4,3,7|2005,5",
        {"value": ("2004Q1", [1, 2, 3, 4, 5])},
    ),
    "grid, a season all in thousands": (
        "AY;Fall;Spring|2004-05;2.582;853|2005-06;2.606;901",
        {"value": ("Fall 2004", [2582, 853, 2606, 901])},
    ),
    "long, one series": (
        "date,geo,unit_id,value|2004,Canada,249,25|2005,Canada,249,8",
        {"Canada": ("2004", [25, 8])},
    ),
    "long, two eras": (
        "|".join(
            [
                "unique_id,ds,y",
                *(f"{key},{start + n},1" for key, start in (("a", 1900), ("b", 2000)) for n in range(8)),
            ]
        ),
        {"a": ("1900", [1] * 8), "b": ("2000", [1] * 8)},
    ),
    "long, NA is a name": (
        "region,year,n|NA,2004,25|NA,2005,8|NA,2006,6|EU,2004,31|EU,2005,9|EU,2006,4",
        renamed(YEARLY, "NA", "EU"),
    ),
    "long, no header": ("a,2004,25|a,2005,8|a,2006,6|b,2004,31|b,2005,9|b,2006,4", YEARLY),
    "long, a status": (
        "dept,year,n,status|a,2004,25,final|a,2005,8,final|a,2006,6,draft|b,2004,31,final|b,2005,9,final|"
        "b,2006,4,draft",
        YEARLY,
    ),
    "long, pivoted": ("dept,year,n|a,2004,25|,2005,8|,2006,6|a total,,39|b,2004,31|,2005,9|,2006,4", YEARLY),
    "long, two keys": (
        "level,sex,year,n|UG,F,2004,1|UG,F,2005,2|UG,M,2004,3|UG,M,2005,4|PG,F,2004,5|PG,F,2005,6",
        {"UG / F": ("2004", [1, 2]), "UG / M": ("2004", [3, 4]), "PG / F": ("2004", [5, 6])},
    ),
    "long, two values": (
        "firm,year,low,high|x,2004,1,2|x,2005,3,4|z,2004,5,6|z,2005,7,8",
        {
            "x / low": ("2004", [1, 3]),
            "x / high": ("2004", [2, 4]),
            "z / low": ("2004", [5, 7]),
            "z / high": ("2004", [6, 8]),
        },
    ),
    "long, a series of one row": (
        "dept,year,n|a,2004,25|a,2005,8|a,2006,6|b,2006,4",
        {"a": YEARLY["a"], "b": ("2006", [4])},
    ),
    "across": (f"Title||,{ACROSS},Total|a,25,8,6,39|b,31,9,4,44|Total,56,17,10,83||Source: IR", TWO),
    "across, years": ("name,code,2004,2005,2006|a,AA,25,8,6|b,BB,31,9,4", YEARLY),
    "across, years, numbered": ("id,2004,2005,2006|7,25,8,6|9,31,9,4", renamed(YEARLY, "7", "9")),
    "across, R's years": ("name,X2004,X2005,X2006|a,25,8,6|b,31,9,4", YEARLY),
    "across, counter": ("name,1,2,3|a,25,8,6|b,31,9,4", {"a": ("1", [25, 8, 6]), "b": ("1", [31, 9, 4])}),
    "across, no names": (f"{ACROSS}|25,8,6", {"value": TWO["a"]}),
    "across, two keys": (
        f"level,kind,{ACROSS}|UG,new,25,8,6|,old,31,9,4",
        renamed(TWO, "UG / new", "UG / old"),
    ),
    "across, year over term": (",2004,2005,|,Fall,Spring,Summer|a,25,8,6|b,31,9,4", TWO),
    "across, codes": (
        "name,200510,200520,200610,200620|a,25,8,6,4",
        {"a": ("200510", [25, 8, 6, 4])},
    ),
    "grid": ("AY,Fall,Spring,Summer,Total|2004-05,25,8,6,39|2005-06,26,9,7,42|Total,51,17,13,81", GRID),
    "grid, newest first": ("AY,Fall,Spring,Summer|2005-06,26,9,7|2004-05,25,8,6", GRID),
    "grid, calendar years": ("Year,Spring,Summer,Fall|2004,,,25|2005,8,6,26|2006,9,7,", GRID),
    "grid, calendar years, Fall first": ("Year,Fall,Spring,Summer|2004,25,,|2005,26,8,6|2006,,9,7", GRID),
    "grid, academic years": ("Academic year,Fall,Spring,Summer|2004,25,8,6|2005,26,9,7", GRID),
    "grid, an empty season": ("AY,Fall,Winter,Spring,Summer|2004-05,25,,8,6|2005-06,26,,9,7", GRID),
    "grid, turned": ("Term,2004-05,2005-06|Fall,25,26|Spring,8,9|Summer,6,7|Total,39,42", GRID),
    "grid, R's quarters": (
        ",Qtr1,Qtr2,Qtr3,Qtr4|2004,,,1,2|2005,3,4,5,6|2006,7,,,",
        {"value": ("2004Q3", [1, 2, 3, 4, 5, 6, 7])},
    ),
    "grid, fiscal months": (
        "FY,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep|2004-05,1,2,3,4,5,6,7,8,9,10,11,12|2005-06,13",
        {"value": ("2004-10", list(range(1, 14)))},
    ),
    "grid with a key": (
        "dept,AY,Fall,Spring|a,2004-05,1,2|a,2005-06,3,4|b,2004-05,5,6|b,2005-06,7,8",
        {"a": ("Fall 2004", [1, 2, 3, 4]), "b": ("Fall 2004", [5, 6, 7, 8])},
    ),
    "year and term": ("term,year,n|Fall,2004,25|Spring,2005,8|Summer,2005,6|Fall,2005,26", ONE),
    "year and term, merged": ("AY,term,n|2004-05,Fall,25|,Spring,8|,Summer,6|,Total,39|2005-06,Fall,26", ONE),
    "year and month": ("Year,Month,n|2004,11,5|2004,12,7|2005,1,6", {"n": ("2004-11", [5, 7, 6])}),
    "year and quarter": ("Year,Quarter,n|2004,3,5|2004,4,7|2005,1,6", {"n": ("2004Q3", [5, 7, 6])}),
    "year, month, day": (
        "year,month,day,n|2004,1,31,5|2004,2,1,7|2004,2,2,6",
        {"n": ("2004-01-31", [5, 7, 6])},
    ),
    "labour statistics": (
        "Series ID,Year,Period,Value|LN1,2004,M11,5|LN1,2004,M12,7|LN1,2004,M13,6|LN1,2005,M01,8",
        {"LN1": ("2004-11", [5, 7, 8])},
    ),
    "a date and its parts": (
        "date,year,month,n|2004-12-01,2004,12,5|2005-01-01,2005,1,7",
        {"n": ("2004-12-01", [5, 7])},
    ),
    "grades across": ("year,K,1,2|2004,1,2,3|2005,4,5,6", GRADES),
    "grades down": ("Grade,2004,2005,2006|1,25,8,6|2,31,9,4", renamed(YEARLY, "1", "2")),
    "grades as a key": ("grade,year,n|K,2004,1|K,2005,4|1,2004,2|1,2005,5|2,2004,3|2,2005,6", GRADES),
    "values only": ("n|25|8||26", {"n": ("1", [25, 8, None, 26])}),
    "values only, two": ("a,b|25,31|8,9|6,4", {"a": ("1", [25, 8, 6]), "b": ("1", [31, 9, 4])}),
    "guarded names": (f"term,'=1+1,''-x|{PAIRS}", renamed(TWO, "=1+1", "'-x")),
    "odd names": (f"term,<b>,50%_x|{PAIRS}", renamed(TWO, "<b>", "50%_x")),
}


@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_layouts(read, contents, text, expected):
    assert contents(read(text.replace("|", "\n"))) == expected


FALL_FIRST = "Year,Fall,Spring,Summer|2004,25,8,6|2005,26,9,7"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (FALL_FIRST, {"year_type": "starting"}, GRID),
        (FALL_FIRST, {"year_type": "ending"}, {"value": ("Fall 2003", [25, 8, 6, 26, 9, 7])}),
        (FALL_FIRST, {"year_type": "calendar"}, {"value": ("Spring 2004", [8, 6, 25, 9, 7, 26])}),
        (FALL_FIRST, {"layout": "wide", "value_columns": ["fall"]}, {"Fall": ("2004", [25, 26])}),
        ("Year,1,2|2004,5,6|2005,7,8", {"layout": "grid"}, {"value": ("2004-1", [5, 6, 7, 8])}),
        (f",{ACROSS}|a,25,8,6|Total,31,9,4", {"keep_totals": True}, renamed(TWO, "a", "Total")),
        (f"junk,1|term,n|{ROWS}", {"header_row": 2}, ONE),
        (
            "k,a,b|17,25,31|18,8,9|19,6,4",
            {"label_columns": "k", "value_columns": "3"},
            {"b": ("17", [31, 9, 4])},
        ),
        (
            "g,year,n|7,2004,25|9,2004,31|9,2005,9",
            {"key_columns": "g"},
            {"7": ("2004", [25]), "9": ("2004", [31, 9])},
        ),
        ("wave,n|first,5|second,7", {"layout": "values"}, {"n": ("1", [5, 7])}),
        (
            "year,n|2004,5|2005,-999|2006,x|2007,7",
            {"missing": ["-999", "X"]},
            {"n": ("2004", [5, None, None, 7])},
        ),
    ],
)
def test_options(read, contents, text, options, expected):
    assert contents(read(text.replace("|", "\n"), **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FALL_FIRST, "--year-type"),
        ("Year,Term,n|2004,Fall,1|2004,Spring,2|2005,Fall,3|2005,Spring,4", "--year-type"),
        ("Year,1,2,3,4|2004,5,6,7,8|2005,7,8,9,3", "--layout grid or --layout wide"),
        (f"cohort,{ACROSS}|Fall 2003,1,2,3|Fall 2004,4,5,6", "--layout wide or --layout across"),
        ("AY,Fall,Sprnig,Summer|2004-05,25,8,6|2005-06,26,9,7", "'Sprnig'"),
        ("AY,Flal,Spring,Summer|2004-05,25,8,6|2005-06,26,9,7", "'Flal'"),
        (",Flal 2004,Spring 2005,Summer 2005,Fall 2005|a,25,8,6,9", "'Flal 2004' in column 2"),
        (f"term,a,a|{PAIRS}", "'a' names both column 2 and column 3"),
        ("term,n|Fall 2004,2,582|Spring 2005,853", "more cells in row 2"),
        ("year,n|2004,12,582|2005,13,853|2006,11,001", "more cells in row 2"),
        ("term,n,note|Fall 2004,2,582,ok|Spring 2005,853,ok|Summer 2005,601,ok", "row 3"),
        ("term,n,note|Fall 2004,1,ok|Spring 2005,2,ok|Spring 2005,3,revised|Fall 2005,4,ok", "twice"),
        ("unique_id,ds,y|a,1,5|a,2,6|,3,7|a,4,8", "missing in row 4"),
        ("unique_id,ds,y|a,1,5|a,2,6|a,2,6|b,1,8", "2 occurs twice for 'a', in row 3 and row 4"),
        ("year,n|2004,5|2005,6|2004,5|2005,6|2004,5|2005,6", "twice"),
        ('term,n,note|Fall 2004,1,"a|Spring 2005,2,b|Summer 2005,3,c', 'A " in row 2 is not closed'),
        ("term,n|Fall 2004,8x3|Spring 2005,2|Summer 2005,3", "'8x3' in row 2"),
        ("term,n|Fall 2004,1|Spring 2005,2|Summer 2005,8x3", "'8x3' in row 4"),
        ("year,n|2004,1|2005,2|2006,8x3", "'8x3' in row 4"),
        ("n|8x3|1|2|5", "'8x3' in row 2"),
        ("n|1|2|5|8x3", "'8x3' in row 5"),
        ("term,n|Fall 2004,|Spring 2005,", "no column of numbers"),
        ("year,n|2004,|2005,|2006,", "no column of numbers"),
        ("year|2004|2005|2006|2007", "no column of numbers"),
        ("term,n", "no rows"),
        ("term_code|200510|200520|200610|200620", "no column of numbers"),
        ("year,a,,year,b|2004,1,,2005,2|2005,3,,2006,4", "different periods"),
        ("wave,n|17,5|19,6|22,5|27,8|31,2", "--label-column 1, or --layout values"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text.replace("|", "\n"))


@pytest.mark.parametrize(
    ("text", "dated"), [("n|5|3|4", False), ("t,n|1,5|2,3|3,4", False), ("t,n|2001,5|2002,3|2003,4", True)]
)
def test_counters_are_not_dates(read, text, dated):
    assert read(text.replace("|", "\n")).dated is dated


def test_notes_say_what_was_read_and_skipped(read):
    notes = " ".join(read("Report\nterm,n,by\nFall 2004,25,me\nSpring 2005,8,you\nTotal,33").notes)
    for fact in (
        "1 series ('n')",
        "Fall 2004 to Spring 2005",
        "season length 2",
        "'Report'",
        "'Total'",
        "'by'",
    ):
        assert fact in notes
