"""Each refusal's advice, typed as it stands, gives the right reading. In the texts, | ends a line."""

import re

import pytest

from kahouadji_cli.errors import InputError

TERMS = "|".join(f"Spring {year},1|Summer I {year},2|Fall {year},3" for year in range(2004, 2008))
MONTHS = "|".join(f"2019-20,{month},{month}" for month in range(1, 13))
NUMBERED = "2004,2005,2006|1,5,6,7|2,8,9,3"
FALL_FIRST = "Year,Term,n|2004,Michaelmas,1|2004,Lent,2|2005,Michaelmas,3|2005,Lent,4"


@pytest.mark.parametrize(
    ("text", "advice", "name", "first", "values"),
    [
        (f"k,{NUMBERED}", "--layout across", "2", "2004", [8, 9, 3]),
        (f"k,{NUMBERED}", "--layout grid", "value", "2004-1", [5, 8, 6, 9, 7, 3]),
        ("Year,1,2|2004,5,6|2005,7,8", "--layout wide", "2", "2004", [6, 8]),
        ("name,a,b,c|north,5,9,2|south,1,8,3", "--layout across", "south", "1", [1, 8, 3]),
        ("north,5,9,2|south,1,8,3", "--layout across", "north", "1", [5, 9, 2]),
        ("wave,n|early,5|late,7", "--layout values", "n", "1", [5, 7]),
        ("wave,n|17,5|19,6|22,5|27,8|31,2", "--label-column 1", "n", "17", [5, None, 6]),
        (
            "k,Fall 2004,Spring 2005|Fall 2003,1,2|Fall 2004,4,5",
            "--layout across",
            "Fall 2003",
            "Fall 2004",
            [1, 2],
        ),
        (
            "k,Fall 2004,Spring 2005|Fall 2003,1,2|Fall 2004,4,5",
            "--layout wide",
            "Fall 2004",
            "Fall 2003",
            [1, 4],
        ),
        (f"term,n|{TERMS}|Maymester 2007,9", '--terms "[^"]*Fall"', "n", "Spring 2004", [1, 2, 3] * 4),
        (f"FY,month,n|{MONTHS}", r"--terms \S+Jun", "n", "2019-07", [7, 8, 9, 10, 11, 12, 1]),
        (FALL_FIRST, "--year-type starting", "n", "Michaelmas 2004-05", [1, 2, 3, 4]),
        (FALL_FIRST, "--year-type ending", "n", "Michaelmas 2003-04", [1, 2, 3, 4]),
        (FALL_FIRST, "--year-type calendar", "n", "Lent 2004", [2, 1, 4, 3]),
        ("year;n|2004;1.234|2005;2.345", "--decimal comma", "n", "2004", [1234, 2345]),
        ("d,n|01/01/2020,1|02/01/2020,2|03/01/2020,3", "--date-order mdy", "n", "2020-01-01", [1, 2, 3]),
        (
            "Student ID,Term,Home college|a,FA04,x|b,FA04,x|c,FA04,z|a,FA05,x|b,FA05,z|c,FA05,z",
            '--aggregate count --key-column "Home college"',
            "z",
            "Fall 2004",
            [1, 2],
        ),
        (
            "student_id,year,k,hours|a,2004,x,3|b,2004,x,4|c,2004,z,5|a,2005,x,6|b,2005,x,7|c,2005,z,8",
            "--aggregate sum --key-column k --value-column hours",
            "x",
            "2004",
            [7, 13],
        ),
        ("emplid,year|1,2004|2,2004|1,2005|2,2005|3,2005", "--aggregate count", "count", "2004", [2, 3]),
    ],
)
def test_following_the_advice(read, contents, as_options, text, advice, name, first, values):
    text = text.replace("|", "\n")
    with pytest.raises(InputError, match=advice) as refusal:
        read(text)
    label, found = contents(read(text, **as_options(re.search(advice, str(refusal.value))[0])))[name]
    assert (label, found[: len(values)]) == (first, values)


def test_a_grid_with_a_term_of_its_own(read, contents):
    text = "AY,Fall,Bridge,Spring\n2004-05,1,2,3\n2005-06,4,5,6"
    with pytest.raises(InputError, match="list all the terms with --terms"):
        read(text)
    assert contents(read(text, terms="Fall,Bridge,Spring")) == {"value": ("Fall 2004-05", [1, 2, 3, 4, 5, 6])}
