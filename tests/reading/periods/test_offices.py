"""The periods of statistical offices: months in other languages, half years, half months, compact times."""

import pandas as pd
import pytest
from babel.dates import format_date

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.saved.labels import find_period

MONTHS = pd.date_range("2004-01-01", periods=24, freq="MS")


def only(read, labels, heading="period", order=list, **options):
    rows = order(f"{label};{at}" for at, label in enumerate(labels))
    (one,) = read("\n".join([f"{heading};n", *rows]), **options).series
    assert one.values.tolist() == list(range(len(labels)))
    return one


@pytest.mark.parametrize("form", ["LLLL y", "MMM-yy", "y MMMM", "long"])
@pytest.mark.parametrize(
    "language", ["de", "de_AT", "fr", "pt", "ca", "nl", "fi", "pl", "cs", "hr", "tr", "ru", "el"]
)
def test_months_sorted_by_the_alphabet(read, language, form):
    one = only(read, [format_date(month, form, language) for month in MONTHS], order=sorted)
    assert (one.label(0)[:7], one.season_length) == ("2004-01", 12)


@pytest.mark.parametrize(
    "labels",
    [
        ["Okt 2004", "Nov 2004", "Dez 2004"],
        ["octubre de 2004", "noviembre de 2004", "diciembre de 2004"],
        ["OCTOBRE 2004", "NOVEMBRE 2004", "DECEMBRE 2004"],
        ["out/04", "nov/04", "dez/04"],
        ["2004년 10월", "2004년 11월", "2004년 12월"],
    ],
)
def test_a_few_months(read, labels):
    assert only(read, labels).label(0) == "2004-10"


def test_a_language_beyond_the_common_ones(read):
    assert (
        only(read, [format_date(month, "LLLL y", "sw") for month in MONTHS], order=sorted).label(0)
        == "2004-01"
    )


def test_months_apart_from_their_years(read, contents):
    names = "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez".split()
    grid = f"Jahr;{';'.join(names)};Summe\n2004;{';'.join(map(str, range(12)))};66\n2005;12"
    assert contents(read(grid)) == {"value": ("2004-01", list(range(13)))}
    labels = [f"{month.year};{format_date(month, 'LLLL', 'it')}" for month in MONTHS]
    assert only(read, labels, "Anno;Mese", sorted).label(0) == "2004-01"


def test_a_month_that_two_languages_place_differently_is_not_guessed(read):
    with pytest.raises(InputError, match="listopad"):
        read("period;n\nlistopad 2004;1\nlistopad 2005;2\nlistopad 2006;3")


def test_a_month_may_be_typed_as_the_file_spells_it(read):
    one = only(read, ["Okt 2004", "Nov 2004", "Dez 2004"])
    assert find_period("Dezember 2004", one.calendar, range(one.start, one.start + 3)) == one.start + 2


def test_courses_are_not_months(read):
    assert [one.name for one in read("course,2004,2005\nGEN 2010,1,2\nGEN 2020,3,4").series] == [
        "GEN 2010",
        "GEN 2020",
    ]


def test_names_are_not_months(read):
    dataset = read("name,2004,2005\nMai,1,2\nAvril,3,4\nJulio,5,6")
    assert [one.name for one in dataset.series] == ["Mai", "Avril", "Julio"]


@pytest.mark.parametrize(
    "halves",
    [
        ("{}Q2", "{}Q4"),
        ("Q1 {}", "Q3 {}"),
        ("{}-H1", "{}-H2"),
        ("{}S1", "{}S2"),
        ("{}-B1", "{}-B2"),
        ("{}HY1", "{}HY2"),
        ("1H{}", "2H{}"),
        ("Jan-Jun {}", "Jul-Dec {}"),
        ("January to June {}", "July to December {}"),
        ("First half of {}", "Second half of {}"),
        ("1. Halbjahr {}", "2. Halbjahr {}"),
        ("1er semestre {}", "2e semestre {}"),
        ("1º semestre de {}", "2º semestre de {}"),
        ("{}-06-30", "{}-12-31"),
        ("{}M06", "{}M12"),
        ("{}06", "{}12"),
        ("Jan {0}-Jun {0}", "Jul {0}-Dec {0}"),
        ("{0}-01-01 to {0}-06-30", "{0}-07-01 to {0}-12-31"),
    ],
)
def test_half_years(read, halves):
    assert only(read, [half.format(year) for year in range(2004, 2008) for half in halves]).season_length == 2


@pytest.mark.parametrize(
    ("days", "following"),
    [
        ((1, 15), "2006-01-01"),
        ((1, 16), "2006-01-01"),
        ((15, 31), "2006-01-15"),
        ((15, 30), "2006-01-15"),
        ((5, 20), "2006-01-05"),
        ((1, 11, 21), "2006-01-01"),
    ],
)
@pytest.mark.parametrize("on_weekdays", [False, True])
def test_days_of_each_month(read, days, following, on_weekdays):
    dates = [month.replace(day=min(day, month.days_in_month)) for month in MONTHS for day in days]
    dates = [pd.offsets.BDay().rollback(date) if on_weekdays else date for date in dates]
    one = only(read, [f"{date:%d/%m/%Y}" for date in dates])
    assert (one.season_length, one.label(len(dates))) == (12 * len(days), following)


@pytest.mark.parametrize(
    "halves",
    [
        ("1-15 %b %Y", "16-{} %b %Y"),
        ("%b 1-15, %Y", "%b 16-{}, %Y"),
        ("%Y-%m H1", "%Y-%m H2"),
        ("1st half %B %Y", "2nd half %B %Y"),
    ],
)
def test_halves_of_months(read, halves):
    labels = [
        month.strftime(half.format(month.days_in_month))
        for month in MONTHS[:12] + pd.DateOffset(years=16)
        for half in halves
    ]
    one = only(read, labels, order=sorted)
    assert (one.label(1), one.season_length) == ("2020-01-16", 24)


def test_quarters_as_ranges_of_months(read):
    ranges = ("Jan-Mär", "Apr-Jun", "Jul-Sep", "Okt-Dez")
    assert (
        only(read, [f"{each} {year}" for year in (2004, 2005) for each in ranges], order=sorted).season_length
        == 4
    )


def test_quarters_that_are_always_empty(read):
    rows = (
        f"{year}Q{quarter},{'' if quarter % 2 else quarter}"
        for year in (2004, 2005)
        for quarter in (1, 2, 3, 4)
    )
    (one,) = read("\n".join(["quarter,n", *rows])).series
    assert (one.values.tolist(), one.season_length, one.label(4)) == ([2, 4, 2, 4], 2, "2006Q2")


def test_half_months_that_are_numbered(read):
    assert (
        only(read, [f"{year}-{half:02}" for year in (2004, 2005) for half in range(1, 25)]).season_length
        == 24
    )


def test_a_fortnight_is_no_half_month(read):
    assert only(read, pd.date_range("2004-01-01", periods=30, freq="14D").strftime("%F")).season_length == 26


@pytest.mark.parametrize(
    "form",
    [
        "%Y%m%d%H",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H",
        "%Y%m%d %H",
        "%Y%m%d_%H%M",
        "%Y-%m-%dT%H",
        "%Y-%m-%d %H",
        "%Y%m%d %H:%M",
        "%Y%m%dT%H%M%SZ",
        "%Y%m%d;%H",
    ],
)
def test_compact_times(read, form):
    labels = pd.date_range("2004-02-28", periods=72, freq="h").strftime(form)
    one = only(read, labels, "date;hour" if ";" in form else "MESS_DATUM", lambda rows: list(rows)[::-1])
    assert (one.label(0), one.season_length) == ("2004-02-28 00:00:00", 24)


def test_hours_from_1_to_24(read):
    assert (
        only(read, [f"200401{day:02}{hour:02}" for day in (1, 2) for hour in range(1, 25)]).season_length
        == 24
    )


def test_times_saved_as_text_or_numbers_drift_too(read):
    drifting = pd.date_range("2004-01-01", periods=48, freq="3599998ms")
    assert only(read, drifting.strftime("%F %T.%f")).season_length == 24
    assert only(read, [f"{38000 + at / 24:.5f}" for at in range(48)], "time").season_length == 24


@pytest.mark.parametrize(
    "periods",
    [
        ("2004", "2005", "2006"),
        ("Fall 2004", "Fall 2005", "Fall 2006"),
        ("2004-10-01", "2005-10-01", "2006-10-01"),
    ],
)
def test_day_students(read, contents, periods):
    rows = (f"{period},{day},7" for period, day in zip(periods, (510, 495, 530), strict=True))
    assert contents(read("\n".join(["Year,Day,Evening", *rows])))["Day"] == (periods[0], [510, 495, 530])
