"""The tables of fact books, statistical offices and competitions. In the texts, | ends a line."""

import pytest

from kahouadji_cli.errors import InputError

A, B, C, D = [25, 8, 6], [31, 9, 4], [1, 2, 3], [7, 5, 9]
ROWS = "a,25,8,6|b,31,9,4"
YEARS = "2004,2005,2006"
MEASURES = {"a / new": A, "a / old": C, "b / new": B, "b / old": D}
SECTIONS = {"UG / FT": A, "UG / PT": B, "PG / FT": C, "PG / PT": D}
WITH_SHARES = "a,25,44.6,8,47.1,6,60.0|b,31,55.4,9,52.9,4,40.0|Total,56,100,17,100,10,100"
PAIRED = "a,25,1,8,2,6,3|b,31,7,9,5,4,9"
TWO = {"a": A, "b": B}


def each(form):
    return ",".join(form.replace("Y", str(year)) for year in (2004, 2005, 2006))


def long(header, *forms):
    rows = (
        form.replace("Y", str(2004 + at)).replace("N", str(values[at]))
        for form, values in zip(forms, (A, B, C, D), strict=False)
        for at in range(3)
    )
    return "|".join([header, *rows])


CASES = {
    "IPEDS": (
        "UnitID,Name,Total (EF2006  All),Total (EF2005_RV  All),Total (EF2004_RV  All),|"
        "7,a,6,8,25,|9,b,4,9,31,",
        TWO,
    ),
    "Census": (
        f"SUMLEV,STATE,NAME,CENSUS2004POP,{each('POPESTIMATEY')},{each('BIRTHSY')}|"
        "40,1,a,24,25,8,6,1,2,3|40,2,b,30,31,9,4,7,5,9",
        {"a / POPESTIMATE": A, "a / BIRTHS": C, "b / POPESTIMATE": B, "b / BIRTHS": D},
    ),
    "year first": (f"Report||name,{each('Y enrolment')}|{ROWS}|Total,56,17,10||Source: IR", TWO),
    "measures by year": (f"name,{each('new_Y,old_Y')}|{PAIRED}", MEASURES),
    "measures in brackets": (f"name,{each('Y (new),Y (old)')}|{PAIRED}", MEASURES),
    "sexes": (f"name,{each('F Y,M Y')}|a,25,1,8,2,6,3", {"F": A, "M": C}),
    "measure and share": (f"name,{each('Y N,Y %')}|{WITH_SHARES}", TWO),
    "year and share": (f"name,{each('Y,Y %')}|{WITH_SHARES}", TWO),
    "shares in one header": (f"name,{each('Y,% of total')}|{WITH_SHARES}", TWO),
    "shares under years": (f"Table 1||name,{each('Y,')}|,{each('Number,Percent')}|{WITH_SHARES}", TWO),
    "years twice": (f",{each('Y,Y')}|name,{each('#,Pct')}|{WITH_SHARES}", TWO),
    "shares and a change": (
        f",{each('Y,')},Change|name,{each('N,%')},%|a,25,44%,8,47%,6,60%,-76%|b,31,56%,9,53%,4,40%,-87%",
        TWO,
    ),
    "measures under years": (f",{each('Y,')}|name,{each('new,old')}|{PAIRED}", MEASURES),
    "measures over years": (f",new,,,old,,|name,{YEARS},{YEARS}|a,25,8,6,1,2,3|b,31,9,4,7,5,9", MEASURES),
    "shares in a block": (
        f",Number,,,Percent,,|name,{YEARS},{YEARS}|a,25,8,6,45,47,60|b,31,9,4,55,53,40",
        TWO,
    ),
    "shares down": ("year,a,%,b,%|2004,25,45,31,55|2005,8,47,9,53|2006,6,60,4,40", TWO),
    "shares as rows": (f",{YEARS}|a,25,8,6|% of total,45,47,60|b,31,9,4|% of total,55,53,40", TWO),
    "a rate is a series": ("year,a,retention %|2004,25,31|2005,8,9|2006,6,4", {"a": A, "retention %": B}),
    "cohorts as columns": (
        "year,Class of 2001,Class of 2002|2004,25,31|2005,8,9|2006,6,4",
        {"Class of 2001": A, "Class of 2002": B},
    ),
    "sections with totals": (
        f"Title||,{YEARS}|UG:|FT,25,8,6|PT,31,9,4|Total,56,17,10||"
        "PG:|FT,1,2,3|PT,7,5,9|Total,8,7,12|Source: IR",
        SECTIONS,
    ),
    "sections in a column": (f",,{YEARS}|UG|,FT,25,8,6|,PT,31,9,4|PG|,FT,1,2,3|,PT,7,5,9", SECTIONS),
    "sections with remarks": (
        f",{YEARS},by|UG,,,,me|FT,25,8,6,me|PT,31,9,4,me|PG,,,,me|FT,1,2,3,me|PT,7,5,9,me",
        SECTIONS,
    ),
    "sections, names last": (f"{YEARS},|,,,UG|25,8,6,FT|31,9,4,PT|,,,PG|1,2,3,FT|7,5,9,PT", SECTIONS),
    "sections in corners": (f"UG,{YEARS}|FT,25,8,6|PT,31,9,4||PG,{YEARS}|FT,1,2,3|PT,7,5,9", SECTIONS),
    "sections over headers": (f"UG|,{YEARS}|FT,25,8,6|PT,31,9,4||PG|,{YEARS}|FT,1,2,3|PT,7,5,9", SECTIONS),
    "sections that sum": (
        f",{YEARS}|UG,56,17,10|  FT,25,8,6|  PT,31,9,4|PG,8,7,12|  FT,1,2,3|  PT,7,5,9",
        {"UG": [56, 17, 10], "PG": [8, 7, 12], **SECTIONS},
    ),
    "nested sections": (
        f",{YEARS}|UG|FT|n,25,8,6|PT|n,31,9,4|PG|FT|n,1,2,3|PT|n,7,5,9",
        SECTIONS,
    ),
    "sections down": ("year,FT,PT|UG|2004,25,31|2005,8,9|2006,6,4|PG|2004,1,7|2005,2,5|2006,3,9", SECTIONS),
    "sections and shares": (
        f",{each('Y,')}|,{each('N,%')}|UG|FT,25,1,8,1,6,1|PT,31,1,9,1,4,1|PG|FT,1,1,2,1,3,1|PT,7,1,5,1,9,1",
        SECTIONS,
    ),
    "sections and measures": (
        f",{each('Y,')}|,{each('FT,PT')}|UG|n,25,31,8,9,6,4|PG|n,1,7,2,5,3,9",
        SECTIONS,
    ),
    "headings that are not needed": (f",{YEARS}|UG|a,25,8,6|PG|b,31,9,4", TWO),
    "id last": (long("name,year,n,UKPRN", "a,Y,N,10007783", "b,Y,N,10007856"), TWO),
    "id and sector": (long("unitid,name,sector,year,n", "7,a,1,Y,N", "9,b,1,Y,N"), TWO),
    "id alone": (long("year,n,unitid", "Y,N,7", "Y,N,9"), {"7": A, "9": B}),
    "id of one college": (long("unitid,year,n", "7,Y,N"), {"n": A}),
    "a new name": (long("unitid,name,year,n", "7,a,Y,N", "9,b,Y,N").replace("a,2004", "old,2004"), TWO),
    "id across": (f"UKPRN,name,{YEARS}|7,a,25,8,6|9,b,31,9,4", TWO),
    "codes": (long("CIPCODE,year,n", "01.0100,Y,N", "52.0200,Y,N"), {"01.0100": A, "52.0200": B}),
    "codes unnamed": (long("major,year,n", "01.10,Y,N", "52.02,Y,N"), {"01.10": A, "52.02": B}),
    "codes across": (f"CIP,{YEARS}|01.0100,25,8,6|52.0200,31,9,4", {"01.0100": A, "52.0200": B}),
    "codes in colleges": (
        long("college,cip,year,n", "a,01.10,Y,N", "a,02.00,Y,N", "b,01.10,Y,N"),
        {"a / 01.10": A, "a / 02.00": B, "b / 01.10": C},
    ),
    "loans": (long("term,year,n", "15-year,Y,N", "30-year,Y,N"), {"15-year": A, "30-year": B}),
    "years of study": (long("standing,year,n", "1st,Y,N", "2nd,Y,N"), {"1st": A, "2nd": B}),
    "numbered columns": ("Year,a,b|1,2,3|2004 ....,25,31|2005 ....,8,9|2006 ....,6,4", TWO),
    "numbered columns across": (f"State,{YEARS}|1,2,3,4|{ROWS}", TWO),
    "shares in brackets": (f"name,{YEARS}|a,25 (45%),8 (47.1%),6 (60%)|b,31 (55%),9 (52.9%),4 (40%)", TWO),
    "short years in headings": (f"name,Fees FY04,Fees FY05,Fees FY06|{ROWS}", TWO),
    "code": (long("year,code,n", "Y,11.070,N", "Y,26.010,N"), {"11.070": A, "26.010": B}),
    "grades last": (long("year,n,grade", "Y,N,K", "Y,N,1"), {"K": A, "1": B}),
    "year groups": (long("group,year,n", "year 10,Y,N", "year 11,Y,N"), {"year 10": A, "year 11": B}),
    "year groups across": (f"group,{YEARS}|Year 10,25,8,6|Year 11,31,9,4", {"Year 10": A, "Year 11": B}),
    "all flagged": (f"geo,{YEARS}|a,25 e,8 e,6 ep|b,31,9,4", TWO),
}


@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_yearly_tables(read, contents, text, expected):
    assert contents(read(text.replace("|", "\n"))) == {
        name: ("2004", values) for name, values in expected.items()
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"name,{each('Fall Y Heads,Fall Y FTE')}|{PAIRED}", ("a / Heads", "Fall 2004", A)),
        (f"name,{each('Fall Y,Fall Y %')}|{WITH_SHARES}", ("a", "Fall 2004", A)),
        (f"name,{each('Spring Y,Summer I Y')}|{PAIRED}", ("a", "Spring 2004", [25, 1, 8, 2, 6, 3])),
        (f"name,{each('Spring Y,Bridge Y')}|{PAIRED}", ("a", "Spring 2004", [25, 1, 8, 2, 6, 3])),
        (f",{each('Y,')}|name,{each('Lent,Easter')}|{PAIRED}", ("a", "Lent 2004", [25, 1, 8, 2, 6, 3])),
        (
            "AY,Michaelmas,Lent,Easter|2004-05,1,2,3|2005-06,4,5,6",
            ("value", "Michaelmas 2004-05", [1, 2, 3, 4, 5, 6]),
        ),
        (
            "AY,Fall,Spring,Summer I,Summer II,Total|2004-05,1,2,3,4,10|2005-06,5,6,7,8,26",
            ("value", "Fall 2004-05", [*range(1, 9)]),
        ),
        ("SY,1st,2nd|2004-05,1,2|2005-06,3,4", ("value", "1st 2004-05", [1, 2, 3, 4])),
        ("Year,Q1,Q2,Q3,Q4|1,1,2,3,4|2,5,6,7,8|3,9", ("value", "Y1 Q1", [*range(1, 10)])),
        ("id,item,d_1,d_2,d_3,d_4,d_5|x_1,x,0,0,1,0,2|z_1,z,3,0,0,1,1", ("x_1", "1", [0, 0, 1, 0, 2])),
        (
            '"V1","V2","V3","V4","V5","V6"|"W10","5","3","8","",""|"W11","1","7","3","9","4"',
            ("W10", "1", [5, 3, 8]),
        ),
        ("N1,5,3,8,4,9,2,7,7,1,6,30,3|N2,1,7,3", ("N1", "1", [5, 3, 8, 4, 9, 2, 7, 7, 1, 6, 30, 3])),
        ("id,t1,t2,t3,t4,t5|1,5,3,8,2,2|2,1,7,3,9,4", ("1", "1", [5, 3, 8, 2, 2])),
        (f"name,Aid (SFA1819_RV),Aid (SFA1920),Aid (SFA2021)|{ROWS}", ("a", "2018-19", A)),
        (f"name,1 Apr 2004 Base,{each('1 Jul Y Estimate')}|a,24,25,8,6", ("a", "2004-07-01", A)),
        (
            "year,half,n|2004,,3|2004,H1,1|2004,H2,2|2005,,7|2005,H1,3|2005,H2,4|2006,,5|2006,H1,5",
            ("n", "2004H1", [1, 2, 3, 4, 5]),
        ),
        ("date,V1,V2,V3,V4,V5|2004-01,1,2,3,4,5|2004-02,6,7,8,9,0", ("V1", "2004-01", [1, 6])),
    ],
)
def test_first_series(read, contents, text, expected):
    name, (first, values) = next(iter(contents(read(text.replace("|", "\n"))).items()))
    assert (name, first, values) == expected


def test_one_measure_can_be_chosen(read, contents):
    text = f"name,{each('Y N,Y %')}|{WITH_SHARES}".replace("|", "\n")
    assert contents(read(text, value_columns="%"))["b"] == ("2004", [55.4, 52.9, 40])
    assert contents(read(text, value_columns="N"))["b"] == ("2004", B)


def test_a_slip_under_a_measure_is_cited(read):
    with pytest.raises(InputError, match=r"'2O' in row 2 \('old'\)"):
        read(f"name,{each('new Y,old Y')}|a,25,1,8,2O,6,3".replace("|", "\n"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (long("k,year,status,n", "a,Y,final,N", "b,Y,final,N") + "|a,2005,revised,9", {}, "row 3 and row 8"),
        (long("k,year,n", "a,Y,N"), {"key_columns": "k", "value_columns": "1"}, "given twice"),
        ('year,n|2004,"2,582"|2005,1e400|2006,853', {}, "'1e400' in row 3"),
        (
            "k,2004,2005,2006,2007,2008|n,5,a,b,c,d",
            {"layout": "across"},
            "no column of numbers",
        ),
        ("year,K,1,2|2004,1,2,3|2005,4,5,6", {"layout": "grid"}, "grades"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text.replace("|", "\n"), **options)
