"""Spellings of periods. Each expected label was worked out from a calendar, not by the reader."""

import pickle
import random

import pandas as pd
import pytest

from kahouadji_cli.errors import InputError

TERMS = "Fall 2004", "Fall 2005", 3


def table(labels, heading="when"):
    rows = [f'"{label}",{7 * index * index + 11}' for index, label in enumerate(labels)]
    return "\n".join([f"{heading},n", *rows])


def dates(start, count, frequency, form="%Y-%m-%d"):
    return "|".join(pd.date_range(start, periods=count, freq=frequency).strftime(form))


# Labels; then the first label, the label after the last, and the season length.
SPELLINGS = [
    ("Fall 2004|Spring 2005|Summer 2005", *TERMS),
    ("AUTUMN 2004|spring  2005| Summer 2005 ", *TERMS),
    ("2004 Fall|2005 Spring|2005 Summer", *TERMS),
    ("FA04|SP05|SU05", *TERMS),
    ("04/FA|05/SP|05/SU", *TERMS),
    ("2004FA|2005SP|2005SU", *TERMS),
    ("F04|S05|U05", *TERMS),
    ("Fall 2004|Spring 2005¹|Summer 2005*", *TERMS),
    ("20041|20052|20053|20051|20062|20063|20061|20072|20073|20071", "20041", "20082", 3),
    ("Fall '04|Spr. '05|Sum ’05", *TERMS),
    ("Fall Semester 2004|Spring Term 2005|Summer Session 2005", *TERMS),
    ("Fall_2004|Spring_2005|Summer_2005", *TERMS),
    ("2004-05 Fall|2004-05 Spring|2004-05 Summer", *TERMS),
    ("Fall 2004/2005|Spring 2004/2005|Summer 2004/2005", *TERMS),
    ("AY04-05 Fall|AY04-05 Spring|AY04-05 Summer", *TERMS),
    ("Fall 2004–05|Spring 2004–05|Summer 2004–05", *TERMS),
    ("2004-05 Summer|2004-05 Fall|2004-05 Spring", "Summer 2004", "Summer 2005", 3),
    ("FA98|SP99|FA99|SP00|FA00", "Fall 1998", "Spring 2001", 2),
    ("Fall 2004|Fall 2005|Fall 2006", "Fall 2004", "Fall 2007", 1),
    ("Fall 2004|Winter 2005|Spring 2005|Summer 2005|Fall 2005", "Fall 2004", "Winter 2006", 4),
    ("Fall 2004|Winter 2004|Spring 2005|Summer 2005|Fall 2005", "Fall 2004", "Winter 2005", 4),
    ("Fall 2004|Winter 2004-05|Spring 2005|Fall 2005", "Fall 2004", "Winter 2006", 3),
    ("Fall 2004|Winter 2005|Fall 2005|Winter 2006", "Fall 2004", "Fall 2006", 2),
    ("WS 2004/05|SS 2005|WS 2005/06", "Winter 2005", "Summer 2006", 2),
    ("200510|200520|200530|200610|200620|200630", "200510", "200710", 3),
    ("200408|200501|200505|200508|200601|200605", "200408", "200608", 3),
    ("200501|200502|200503|200601|200602|200603", "200501", "200701", 3),
    ("20043|20051|20052|20053|20061|20062", "20043", "20063", 3),
    ("2048|2052|2055|2058|2062|2065", "2048", "2068", 3),
    ("1998|2002|2005|2008|2012|2015", "1998", "2018", 3),
    ("1049|1052|1056|1059|1062|1066", "1049", "1069", 3),
    ("0410|0420|0430|0510|0520|0530", "0410", "0610", 3),
    ("2004-1|2004-2|2005-1|2005-2", "2004-1", "2006-1", 2),
    ("2004.1|2004.2|2004.3|2005.1|2005.2", "2004.1", "2005.3", 3),
    ("2004 Semester 1|2004 Semester 2|2005 Semester 1", "2004S1", "2005S2", 2),
    ("Term 1 2004|Term 2 2004|Term 3 2004", "2004T1", "2005T1", 3),
    ("2004H1|2004H2|2005H1", "2004H1", "2005H2", 2),
    ("2004|2005|2006", "2004", "2007", 1),
    ("2004.0|2005.0|2006.0", "2004", "2007", 1),
    ("FY2004|FY2005|FY2006", "2004", "2007", 1),
    ("FY99|FY00|FY01", "1999", "2002", 1),
    ("2004 [YR2004]|2005 [YR2005]", "2004", "2006", 1),
    ("1998-99|1999-00|2000-01", "1998-99", "2001-02", 1),
    ("2004-05|2005-06|2006-07", "2004-05", "2007-08", 1),
    ("2004/2005|2005/2006", "2004-05", "2006-07", 1),
    ("1980|1990|2000|2010|2020", "1980", "2030", 1),
    ("1990|1995|2000|2005|2010", "1990", "2015", 1),
    ("0|1|2|3", "0", "4", 1),
    *[
        (labels, "2004Q3", "2005Q2", 4)
        for labels in (
            "2004Q3|2004Q4|2005Q1",
            "2004 Q3|2004 Q4|2005 Q1",
            "2004-Q3|2004-Q4|2005-Q1",
            "Q3 2004|Q4 2004|Q1 2005",
            "Q3-04|Q4-04|Q1-05",
            "3Q04|4Q04|1Q05",
            "04Q3|04Q4|05Q1",
            "2004 Qtr3|2004 Qtr4|2005 Qtr1",
            "3rd quarter 2004|4th quarter 2004|1st quarter 2005",
            "2004.5|2004.75|2005",
        )
    ],
    *[
        (labels, "2004-11", "2005-02", 12)
        for labels in (
            "2004-11|2004-12|2005-01",
            "2004/11|2004/12|2005/1",
            "11/2004|12/2004|01/2005",
            "2004M11|2004M12|2005M01",
            "2004m11|2004m12|2005m1",
            "Nov 2004|Dec 2004|Jan 2005",
            "2004 NOV|2004 DEC|2005 JAN",
            "Nov-04|Dec-04|Jan-05",
            "November, 2004|December, 2004|January, 2005",
            "2004.833|2004.917|2005.000",
            "2004年11月|2004年12月|2005年1月",
            "Nov 2004|2004-12-01|Jan 2005",
        )
    ],
    (dates("2004-03", 30, "MS", "%Y%m"), "2004-03", "2006-09", 12),
    (dates("1949-01", 144, "MS", "%b-%y"), "1949-01", "1961-01", 12),
    ("2004-05|2004-06|2004-07", "2004-05", "2004-08", 12),
    ("Jan-Mar 2004|Apr-Jun 2004|Jul-Sep 2004", "2004-03", "2004-12", 4),
    *[
        (dates("2004-01", 25, "MS", form), "2004-01-01", "2006-02-01", 12)
        for form in (
            "%Y-%m-%d",
            "%m/%d/%Y",
            "%d/%m/%Y",
            "%d.%m.%y",
            "%Y%m%d",
            "%d-%b-%y",
            "%B %d, %Y",
            "%d%b%Y",
        )
    ],
    (dates("2004-01", 25, "MS", "%Y-%m-%dT00:00:00.000Z"), "2004-01-01", "2006-02-01", 12),
    (dates("2004-01", 25, "MS", "%m/%d/%Y 12:00:00 AM"), "2004-01-01", "2006-02-01", 12),
    (dates("2004-01", 25, "ME"), "2004-01-31", "2006-02-28", 12),
    (dates("2004-01", 25, "BME"), "2004-01-31", "2006-02-28", 12),
    ("2004-01-01|2004-02-29|2004-03-01|2004-04-30|2004-05-01", "2004-01-01", "2004-06-01", 12),
    (dates("2004-01", 9, "QS"), "2004-01-01", "2006-04-01", 4),
    (dates("2004-01", 9, "QE"), "2004-03-31", "2006-06-30", 4),
    (dates("2004-01", 5, "YE"), "2004-12-31", "2009-12-31", 1),
    (dates("2004-01", 5, "YS", "%m/%d/%Y"), "2004-01-01", "2009-01-01", 1),
    ("2004-09-01|2005-01-01|2005-06-01|2005-09-01|2006-01-01|2006-06-01", "2004-09-01", "2006-09-01", 3),
    ("37987|38018|38047|38078", "2004-01-01", "2004-05-01", 12),
    (dates("2020-12-07", 9, "7D"), "2020-12-07", "2021-02-08", 52),
    (dates("2020-12-07", 9, "7D", "%G-W%V"), "2020-W50", "2021-W06", 52),
    (dates("2020-01-06", 60, "7D", "%G%V"), "2020-W02", "2021-W09", 52),
    ("2020-W51|2020-W52|2021-W01", "2020-W51", "2021-W02", 52),
    ("2020-12-07/2020-12-13|2020-12-14/2020-12-20", "2020-12-13", "2020-12-27", 52),
    ("2020-12-04|2020-12-11|2020-12-18|2020-12-24|2021-01-01|2021-01-08", "2020-12-04", "2021-01-15", 52),
    (dates("2020-01-06", 9, "28D"), "2020-01-06", "2020-09-14", 13),
    (dates("2020-02-20", 20, "D", "%d/%m/%Y"), "2020-02-20", "2020-03-11", 7),
    (dates("2020-02-20", 20, "D", "%a, %d %b %Y"), "2020-02-20", "2020-03-11", 7),
    (
        "2020-12-22|2020-12-23|2020-12-24|2020-12-28|2020-12-29|2020-12-30|2020-12-31|2021-01-04|2021-01-05|"
        "2021-01-06|2021-01-07|2021-01-08",
        "2020-12-22",
        "2021-01-11",
        1,
    ),
    (dates("1969-12-22", 15, "B"), "1969-12-22", "1970-01-12", 1),
    (dates("2020-01-01", 30, "h", "%Y-%m-%d %H:%M"), "2020-01-01 00:00:00", "2020-01-02 06:00:00", 24),
]


@pytest.mark.parametrize(
    ("labels", "first", "following", "season_length"), SPELLINGS, ids=lambda x: str(x)[:30]
)
def test_spellings(read, labels, first, following, season_length):
    labels = labels.split("|")
    (series,) = read(table(labels, "ds")).series
    assert series.values.tolist() == [7 * index * index + 11 for index in range(len(labels))]
    assert (series.label(0), series.label(len(labels)), series.season_length) == (
        first,
        following,
        season_length,
    )

    (again,) = read(table(map(series.label, range(len(labels))), "ds")).series
    assert (again.calendar, again.start) == (pickle.loads(pickle.dumps(series.calendar)), series.start)


@pytest.mark.parametrize(
    "labels", [case[0] for case in SPELLINGS if not case[0].isdigit()], ids=lambda x: x[:30]
)
def test_newest_first_is_the_same(read, contents, labels):
    header, *rows = table(labels.split("|"), "ds").splitlines()
    if labels.startswith("2004-05 Summer"):
        rows += ['"2005-06 Summer",1']  # Within one year, nothing shows which way the rows run.
    assert contents(read("\n".join([header, *rows[::-1]]))) == contents(read("\n".join([header, *rows])))


def test_shuffled_terms_keep_winter_first(read, contents):
    labels = [
        f"{term} {year}" for year in range(2004, 2010) for term in ("Winter", "Spring", "Summer", "Fall")
    ]
    header, *rows = table(labels).splitlines()
    random.Random(1).shuffle(rows)
    assert contents(read("\n".join([header, *rows]))) == contents(read(table(labels)))


@pytest.mark.parametrize(
    ("labels", "gap"),
    [
        ("Fall 2004|Spring 2005|Summer 2005|Fall 2005|Summer 2006|Fall 2006|Spring 2007", 4),
        ("2004|2005|2007|2008|2009|2010", 2),
        ("2004Q1|2004Q2|2004Q4|2005Q1", 2),
        ("2004-01-31|2004-02-29|2004-04-30|2004-05-31", 2),
        ("2020-01-03|2020-01-04|2020-01-05|2020-01-07|2020-01-08", 3),
        ("2020-01-06|2020-01-13|2020-01-27|2020-02-03", 2),
    ],
)
def test_an_absent_period_keeps_its_place(read, contents, labels, gap):
    _, values = contents(read(table(labels.split("|"))))["n"]
    assert [index for index, value in enumerate(values) if value is None] == [gap]


def test_a_long_closure_is_a_gap_but_a_holiday_is_not(read, contents):
    days = dates("2021-01-04", 100, "B").split("|")
    _, values = contents(read(table(days[:10] + days[11:40] + days[60:])))["n"]
    assert (len(values), values.count(None)) == (99, 20)


YEARS_OF_TWO = "|".join(f"Spring {year}|Fall {year}" for year in range(2004, 2010))


@pytest.mark.parametrize(
    ("labels", "option", "settings", "first", "length"),
    [
        (dates("2020-01", 12, "MS", "%m/%d/%Y"), "--date-order", {"date_order": "mdy"}, "2020-01-01", 12),
        (dates("2020-01", 12, "MS", "%m/%d/%Y"), "--date-order", {"date_order": "dmy"}, "2020-01-01", 7),
        (dates("2004-01", 30, "MS", "%y-%m-%d"), "--date-order", {"date_order": "ymd"}, "2004-01-01", 12),
        (YEARS_OF_TWO + "|Summer 2005", "--terms Spring,Fall", {"terms": "Spring,Fall"}, "Spring 2004", 2),
        (YEARS_OF_TWO + "|Summer 2005", "--terms", {"terms": "Spring,Summer,Fall"}, "Spring 2004", 3),
        ("1|2|50|51|400", "--layout values", {"layout": "values", "value_columns": "n"}, "1", 1),
    ],
)
def test_doubt_stops_and_the_option_settles_it(read, labels, option, settings, first, length):
    text = table(labels.split("|"), "ds")
    with pytest.raises(InputError, match=option):
        read(text)
    (series,) = read(text, **settings).series
    assert (series.label(0), series.season_length) == (first, length)


@pytest.mark.parametrize(
    ("labels", "settings", "first", "count", "length"),
    [
        ("2048|2052|2055|2058|2062", {"labels": "counter"}, "2048", 15, 1),
        ("200501|200502|200503|200601", {"labels": "months"}, "2005-01", 13, 12),
        (dates("2021-01-04", 10, "B"), {"labels": "days"}, "2021-01-04", 12, 7),
        ("43831|43832|43833", {"labels": "excel-dates"}, "2020-01-01", 3, 7),
        ("2004-01|2004-02|2004-03", {"period": 1}, "2004-01", 3, 1),
    ],
)
def test_options_override_a_guess(read, labels, settings, first, count, length):
    (series,) = read(table(labels.split("|"), "ds"), **settings).series
    assert (series.label(0), len(series.values), series.season_length) == (first, count, length)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ("2002|2003|20004|2005|2006", "'20004' in row 4"),
        ("Fall 2003|Spring 2004|Fall 20004|Spring 2005", "'Fall 20004' in row 4"),
        ("Fall 2003|Spring 2004|Fall 2104|Spring 2005", "'Fall 2104' in row 4"),
        ("Flal 2003|Spring 2004|Fall 2004|Spring 2005", "'Flal 2003' in row 2"),
        ("Fall|Spring 2004|Fall 2004|Spring 2005", "row 2"),
        ("Fall 2003|Spring 2004|Fall 2004|Sprnig 2005", "'Sprnig 2005' in row 5"),
        ("Fall 2003|Spring 2004|Fall 2004|Spring", "'Spring' in row 5"),
        ("Fall 2003||Fall 2004|Spring 2005", "no period in row 3"),
        ("Fall 2003|Spring 2004|Fall 2004|", "no period in row 5"),
        ("2004Q1|2004Q2|2004Q5|2004Q4", "'2004Q5' in row 4"),
        ("2004Q1|2004Q2|2004|2004Q4", "'2004' in row 4"),
        ("2004-01-31|2004-02-30|2004-03-31", "'2004-02-30' in row 3"),
        (dates("2004-01", 12, "MS", "%Y-%m") + "|2004-13", "'2004-13' in row 14"),
        ("Fall 2003|Spring 2004|FA03", "Fall 2003 occurs twice .* row 2 and row 4"),
        ("2004-01-01|2004-02-01|2004-02-29|2004-03-01|2004-04-01|2004-05-01|2004-06-01", "twice"),
        (dates("2020-01-01", 70, "D", "%d-%b"), "day without a year"),
        ("2021-01-04|2021-01-08|2021-01-12|2021-01-14|2021-01-27|2021-01-29|2021-02-09", "have no row"),
        ("2004-08-30|2005-01-10|2005-09-02|2006-01-09|2006-08-28|2007-01-08|2007-09-04", "have no row"),
        ("first|second|third", "No column holds periods"),
    ],
)
def test_a_bad_label_is_refused_by_row(read, labels, message):
    with pytest.raises(InputError, match=message):
        read(table(labels.split("|")))
