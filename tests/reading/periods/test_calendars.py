"""Terms of any name, closed days and hours, clock changes, weeks and mixed frequencies.

Each expected label was worked out from a calendar. In the texts, | ends a line.
"""

import random

import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.saved.forecasts import read_forecasts
from kahouadji_cli.reading.source import read_source


def yearly(forms, first=2018, count=4):
    """Y is the year, Z the next one and z its last two digits."""
    return [
        form.replace("<Y>", str(year)).replace("<Z>", str(year + 1)).replace("<z>", f"{(year + 1) % 100:02}")
        for year in range(first, first + count)
        for form in forms.split("|")
    ]


def times(start, end, frequency, keep=lambda moment: True, form="%Y-%m-%d %H:%M", zone=None):
    return [
        moment.strftime(form) for moment in pd.date_range(start, end, freq=frequency, tz=zone) if keep(moment)
    ]


def days(keep):
    return times("2023-01-02", "2023-02-12", "D", lambda day: day.weekday() in keep, "%Y-%m-%d")


def weeks(*lengths, first, form="{},{}"):
    return [form.format(first + at, week + 1) for at, length in enumerate(lengths) for week in range(length)]


def table(heading, labels):
    return "\n".join([f"{heading},n", *(f"{label},{at * at + 50}" for at, label in enumerate(labels))])


FISCAL = "|".join(f"<Y>,{month}" for month in "Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug Sep".split())
# A heading and labels; then the first label, the one after the last, and the season length.
CASES = [
    ("when", yearly("Spring <Y>|Summer 1 <Y>|Summer 2 <Y>|Fall <Y>"), "Spring 2018", "Spring 2022", 4),
    ("when", yearly("<Y> Summer A|<Y> Summer B|<Y> Fall|<Z> Spring"), "Summer A 2018", "Summer A 2022", 4),
    ("when", yearly("Fall <Y>|J-Term <Z>|Spring <Z>|Maymester <Z>|Summer <Z>"), "Fall 2018", "Fall 2022", 5),
    ("when", yearly("Fall <Y>|January <Z>|Spring <Z>|May Term <Z>"), "Fall 2018", "Fall 2022", 4),
    ("when", yearly("Fall <Y>|Intersession <Z>|Spring <Z>"), "Fall 2018", "Fall 2022", 3),
    ("when", yearly("Fall <Y>|Intersession <Y>|Spring <Z>"), "Fall 2018", "Fall 2022", 3),
    (
        "when",
        yearly("Spring <Y>|Summer Session I <Y>|Summer Session II <Y>|Fall <Y>|Winter <Y>"),
        "Spring 2018",
        "Spring 2022",
        5,
    ),
    ("when", yearly("Fall <Y>|Winter <Y>-<z>|Spring <Z>|Maymester <Z>"), "Fall 2018", "Fall 2022", 4),
    ("when", yearly("<Y>FA|<Z>SP|<Z>SU1|<Z>SU2"), "FA 2018", "FA 2022", 4),
    ("when", yearly("Michaelmas <Y>|Hilary <Z>|Trinity <Z>"), "Michaelmas 2018", "Michaelmas 2022", 3),
    (
        "when",
        yearly("Michaelmas Term <Y>/<z>|Lent Term <Y>/<z>|Summer Term <Y>/<z>"),
        "Michaelmas Term 2018-19",
        "Michaelmas Term 2022-23",
        3,
    ),
    ("when", yearly("Harmattan <Y>|Rain <Z>"), "Harmattan 2018", "Harmattan 2022", 2),
    ("term", yearly("Red <Y>|Green <Y>|Blue <Y>"), "Red 2018", "Red 2022", 3),
    ("when", yearly("Fall <Y>|Bridge <Z>|Spring <Z>"), "Fall 2018", "Fall 2022", 3),
    ("year,term", yearly("<Y>-<z>,Odd|<Y>-<z>,Even"), "Odd 2018-19", "Odd 2022-23", 2),
    ("year,term", yearly("<Y>,Spring|<Y>,Summer I|<Y>,Summer II|<Y>,Fall"), "Spring 2018", "Spring 2022", 4),
    (
        "academic year,term",
        yearly("<Y>,Michaelmas|<Y>,Lent|<Y>,Easter"),
        "Michaelmas 2018-19",
        "Michaelmas 2022-23",
        3,
    ),
    ("SY,sem", yearly("<Y>-<z>,First|<Y>-<z>,Second", 2010), "First 2010-11", "First 2014-15", 2),
    ("year,semester", yearly("<Y>,1st|<Y>,2nd"), "2018-1", "2022-1", 2),
    ("year,trimester", yearly("<Y>/<Z>,1st|<Y>/<Z>,2nd|<Y>/<Z>,3rd"), "1st 2018-19", "1st 2022-23", 3),
    ("year,semester", yearly("<Y>-<Z>,1st|<Y>-<Z>,2nd|<Y>-<Z>,Summer"), "1st 2018-19", "1st 2022-23", 3),
    ("year,semester", yearly("<Y>-<Z>,I|<Y>-<Z>,II"), "2018P1", "2022P1", 2),
    (
        "when",
        yearly("1st Sem <Y>-<Z>|2nd Sem <Y>-<Z>|Midyear <Y>-<Z>"),
        "1st Sem 2018-19",
        "1st Sem 2022-23",
        3,
    ),
    ("when", yearly("1st Semester SY <Y>-<Z>|2nd Semester SY <Y>-<Z>"), "2018S1", "2022S1", 2),
    ("fiscal_year,month", yearly(FISCAL), "2017-10", "2021-10", 12),
    ("when", yearly(FISCAL.replace("<Y>,", "FY<Y> ")), "2017-10", "2021-10", 12),
    ("FY,month", [f"FY{19 + at // 12},{(at + 6) % 12 + 1}" for at in range(36)], "2018-07", "2021-07", 12),
    ("financial year,month name", yearly(FISCAL.replace("<Y>", "<Y>/<z>")), "2018-10", "2022-10", 12),
    (
        "year",
        ["2018", "2019\\1\\", "2020 (2)", "2021 [note 3]", "2022r", "2023 (f)", "2024 est."],
        "2018",
        "2025",
        1,
    ),
    ("when", ["2018 [a]", "2019 [a]", "2020 [b]", "2021"], "2018", "2022", 1),
    ("when", ["2018-19", "2019-20 1/", "2020-21²", "*2021-22", "2022-23 (p)"], "2018-19", "2023-24", 1),
    ("when", ["Fall 2018 ......", "Fall 2019 (1)", "Fall 2020 - preliminary"], "Fall 2018", "Fall 2021", 1),
    ("when", ["2018 Q3", "2018 Q4 [r]", "2019 Q1 p"], "2018Q3", "2019Q2", 4),
    ("Month", [f"{1 + at // 12}-{at % 12 + 1:02}" for at in range(150)], "Y1 Jan", "Y13 Jul", 12),
    (
        "when",
        [f"{year}-{month}" for year in (1, 2, 3) for month in times("2001-01", "2001-12", "MS", form="%b")],
        "Y1 Jan",
        "Y4 Jan",
        12,
    ),
    ("Year,Month", [f"{1 + at // 12},{at % 12 + 1}" for at in range(140)], "Y1 Jan", "Y12 Sep", 12),
    ("Year,Quarter", [f"{1 + at // 4},{at % 4 + 1}" for at in range(14)], "Y1 Q1", "Y4 Q3", 4),
    ("when", [f"Year {1 + at // 4} Q{at % 4 + 1}" for at in range(12)], "Y1 Q1", "Y4 Q1", 4),
    ("date", days({1, 2, 3, 4, 5, 6}), "2023-01-03", "2023-02-14", 6),
    ("date", days({1, 2, 3, 4, 5}), "2023-01-03", "2023-02-14", 5),
    ("date", days({0, 2, 4}), "2023-01-02", "2023-02-13", 3),
    ("date", days({5, 6}), "2023-01-07", "2023-02-18", 2),
    (
        "time",
        times("2023-05-01", "2023-05-13", "30min", lambda at: 9 <= at.hour < 17 and at.weekday() < 5),
        "2023-05-01 09:00:00",
        "2023-05-15 09:00:00",
        16,
    ),
    (
        "time",
        times("2023-05-01", "2023-05-06", "h", lambda at: at.hour in (9, 10, 11, 14, 15)),
        "2023-05-01 09:00:00",
        "2023-05-06 09:00:00",
        5,
    ),
    (
        "time",
        times(
            "2023-05-01", "2023-05-29", "h", lambda at: 9 <= at.hour < (17, 13, 0)[max(0, at.weekday() - 4)]
        ),
        "2023-05-01 09:00:00",
        "2023-05-29 09:00:00",
        44,
    ),
    (
        "time",
        times("2023-03-23", "2023-03-29", "h", lambda at: 8 <= at.hour < 18, "%FT%T%z", "Europe/Rome"),
        "2023-03-23 08:00:00",
        "2023-03-29 08:00:00",
        10,
    ),
    (
        "time",
        times("2023-03-25", "2023-03-28", "h", form="%FT%T%z", zone="Europe/Rome"),
        "2023-03-25 00:00:00+01:00",
        "2023-03-28 01:00:00+02:00",
        24,
    ),
    (
        "time",
        times("2023-11-04", "2023-11-06", "15min", form="%F %H:%M %Z", zone="America/Chicago"),
        "2023-11-04 00:00:00-05:00",
        "2023-11-06 00:15:00-06:00",
        96,
    ),
    (
        "time",
        times("2023-03-20", "2023-03-30", "D", form="%F %T%z", zone="Europe/Rome"),
        "2023-03-20",
        "2023-03-31",
        7,
    ),
    (
        "date,hour",
        [f"2023-05-0{day},{hour}" for day in (1, 2, 3) for hour in (9, 10, 11)],
        "2023-05-01 09:00:00",
        "2023-05-04 09:00:00",
        3,
    ),
    ("year,week", weeks(52, 53, 52, 52, first=2013), "2013-W01", "2017-W01", 52),
    ("MMWR Year,MMWR Week", weeks(52, 52, first=2024), "2024-W01", "2025-W53", 52),
    ("epiweek", weeks(52, 52, 52, 52, 52, 53, 3, first=2015, form="{}{:02}"), "2015-W01", "2021-W04", 52),
    ("year,week", weeks(52, 53, 52, first=2016), "2016-W01", "2019-W01", 52),
]


@pytest.mark.parametrize(
    ("heading", "labels", "first", "following", "length"), CASES, ids=lambda x: str(x)[:28]
)
def test_calendars(read, write, contents, heading, labels, first, following, length):
    dataset = read(table(heading, labels))
    (series,) = dataset.series
    assert series.values.tolist() == [at * at + 50 for at in range(len(labels))]
    assert (series.label(0), series.label(len(labels)), series.season_length) == (first, following, length)

    header, *rows = table(heading, labels).splitlines()
    assert contents(read("\n".join([header, *rows[::-1]]))) == contents(dataset)

    written = [series.label(at) for at in range(len(labels) + length)]
    (again,) = read(table("ds", written)).series
    assert [again.label(at) for at in range(len(again.values))] == written
    assert again.season_length == length

    rows = [f"{label},{written[0]},1,1" for label in written[1:]]
    ((saved,), _) = read_forecasts(write("\n".join(["ds,cutoff,y,model", *rows])))
    assert (saved.periods - saved.cutoffs).tolist() == list(range(1, len(written)))


@pytest.mark.parametrize(
    "forms",
    [
        "Spring <Y>|Summer I <Y>|Summer II <Y>|Fall <Y>",
        "Michaelmas <Y>-<z>|Lent <Y>-<z>|Easter <Y>-<z>",
        "<Y>-<Z> 1st|<Y>-<Z> 2nd",
    ],
)
def test_known_terms_need_no_order(read, contents, forms):
    header, *rows = table("term", yearly(forms)).splitlines()
    expected = contents(read("\n".join([header, *rows])))
    for mixed in (sorted(rows), random.Random(1).sample(rows, len(rows))):
        assert contents(read("\n".join([header, *mixed]))) == expected


def test_unknown_terms_in_no_order_need_the_option(read, contents):
    header, *rows = table("term", yearly("Red <Y>|Green <Y>|Blue <Y>")).splitlines()
    mixed = "\n".join([header, *random.Random(1).sample(rows, len(rows))])
    with pytest.raises(InputError, match=r"order of the terms .* --terms"):
        read(mixed)
    assert contents(read(mixed, terms="Red,Green,Blue")) == contents(read("\n".join([header, *rows])))


@pytest.mark.parametrize("slip", ["Lnet 2020", "Summer IV 2020"])
def test_a_slip_is_no_new_term(read, slip):
    labels = yearly("Michaelmas <Y>|Lent <Z>|Easter <Z>")
    labels[4] = slip
    with pytest.raises(InputError, match=f"'{slip}' in row 6"):
        read(table("term", labels))


@pytest.mark.parametrize("mark", ["", "closed", "NA"])
def test_a_closed_day_may_have_a_row_and_a_holiday_keeps_its_place(read, contents, mark):
    rows = [
        f"{day:%F},{mark if day.weekday() == 0 else 5}" for day in pd.date_range("2023-01-02", periods=28)
    ]
    del rows[10]
    dataset = read("\n".join(["date,n", *rows]))
    assert contents(dataset) == {"n": ("2023-01-03", [5] * 8 + [None] + [5] * 15)}
    assert dataset.series[0].label(24) == "2023-01-31"


@pytest.mark.parametrize("start", ["2023-03-10", "2023-11-03"])
def test_a_frame_with_a_time_zone(start):
    index = pd.date_range(start, periods=100, freq="h", tz="America/New_York")
    (series,) = read_source(pd.Series(range(100), index)).series
    assert series.values.tolist() == list(range(100))
    assert [series.label(at) for at in range(100)] == list(map(str, index))


@pytest.mark.parametrize(
    ("year", "quarter", "month"),
    [("{}", "{} Q{}", "{} M{:02}"), ("{}", "{}-Q{}", "{}-{:02}"), ("FY{}", "{}Q{}", "{}M{}")],
)
def test_mixed_frequencies(read, contents, year, quarter, month):
    rows = []
    for number in (2018, 2019):
        rows += [f"{month.format(number, at + 1)},1" for at in range(12)]
        rows += [*(f"{quarter.format(number, at + 1)},3" for at in range(4)), f"{year.format(number)},12"]
    text = "\n".join(["period,n", *rows])
    assert contents(read(text)) == {"n": ("2018-01", [1] * 24)}
    assert "--labels years or --labels quarters" in read(text).notes[1]
    assert contents(read(text, labels="quarters")) == {"n": ("2018Q1", [3] * 8)}
    assert contents(read(text, labels="years")) == {"n": ("2018", [12] * 2)}


def test_academic_years_among_their_terms(read, contents):
    labels = yearly("Fall <Y>|Spring <Z>|<Y>-<z>", count=3)
    assert contents(read(table("term", labels))) == {"n": ("Fall 2018", [50, 51, 59, 66, 86, 99])}


@pytest.mark.parametrize(("open_hours", "horizon"), [(range(9, 13), 4), (range(9, 13), 1), (range(24), 3)])
def test_a_backtest_shows_closed_hours_only_by_jumping_them(read, write, open_hours, horizon):
    labels = times("2023-05-01", "2023-05-06", "h", lambda at: at.hour in open_hours)
    step = 1 if horizon == 1 else len(open_hours)
    origins = range(len(open_hours) - 1, len(labels) - horizon, step)
    rows = [f"{labels[at + ahead + 1]},{labels[at]},1,1" for at in origins for ahead in range(horizon)]
    (saved,), _ = read_forecasts(write("\n".join(["ds,cutoff,y,model", *rows])))
    assert saved.calendar == read(table("ds", labels)).series[0].calendar
