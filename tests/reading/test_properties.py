"""Any series reads back equal from any layout; any bytes give a result or a refusal."""

import calendar
import contextlib
import csv
import datetime
import gzip
import io
from pathlib import Path

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from kahouadji_cli.errors import InputError
from kahouadji_cli.names import guard_text
from kahouadji_cli.reading.cells.contents import read_cells
from kahouadji_cli.reading.saved.forecasts import read_forecasts
from kahouadji_cli.reading.spelling.numerals import read_number

DATA = Path(__file__).parents[1] / "data"
SAMPLES = [path.read_bytes() for path in (*sorted(DATA.glob("inputs/same/*")), DATA / "statsforecast_cv.csv")]
SEEDED = settings(
    derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)

# The seasons of a year, and ways to write one of them. The first is the way that labels are given back.
CALENDARS = [
    (("Spring", "Summer", "Fall"), ("{name} {year}", "{name:.2}{short:02}", "{year}-{name}")),
    (("Spring", "Fall"), ("{name} {year}", "{short:02}/{name:.2}")),
    (("Winter", "Spring", "Summer", "Fall"), ("{name} {year}", "{year}{name:.2}")),
    (("Q1", "Q2", "Q3", "Q4"), ("{year}{name}", "{name} {year}")),
    (tuple(calendar.month_abbr)[1:], ("{year}-{number:02}", "{name}-{short:02}", "{year}M{number}")),
    (("",), ("{year}", "FY{year}")),
]
NAMES = st.lists(
    st.sampled_from(
        ["a", "New students", "=1+1", "a|b", "<b>", "[red]", "50%_x", "../x", "é;,", 'q"t', "学生"]
    ),
    min_size=1,
    max_size=3,
    unique=True,
)
NUMERALS = st.from_regex(r"[-$(]?[0-9]{1,4}([., ][0-9]{1,4}){0,2}(e-?[0-9]|[ €)%-])?", fullmatch=True)
VALUES = st.one_of(st.integers(-(10**13), 10**13), st.integers(0, 3000), st.floats(-1e15, 1e15))


@st.composite
def tables(draw):
    """Rows in some layout, and the contents that they stand for."""
    seasons, forms = draw(st.sampled_from(CALENDARS))
    start, length = draw(st.integers(1960, 2000)) * len(seasons), 3 * len(seasons) + draw(st.integers(2, 6))
    start += draw(st.integers(0, 11))
    periods = [divmod(start + step, len(seasons)) for step in range(length)]

    def labels(form):
        return [
            form.format(name=seasons[at], number=at + 1, year=year, short=year % 100) for year, at in periods
        ]

    series = {name: draw(st.lists(VALUES, min_size=length, max_size=length)) for name in draw(NAMES)}
    if draw(st.booleans()):
        next(iter(series.values()))[draw(st.integers(1, length - 2))] = None
    expected = {name: (labels(forms[0])[0], values) for name, values in series.items()}
    series = {guard_text(name): values for name, values in series.items()}
    written = labels(draw(st.sampled_from(forms)))
    layout = draw(st.sampled_from(["wide", "long", "across", "separate", "grid"][: 5 if seasons[0] else 3]))
    header, rows = lay_out(layout, series, written, periods, seasons)
    return [header, *draw(st.permutations(rows))], expected


def lay_out(layout, series, labels, periods, seasons):
    if layout == "wide":
        return ["period", *series], list(zip(labels, *series.values(), strict=True))
    if layout == "across":
        return ["series", *labels], [[name, *values] for name, values in series.items()]
    if layout == "long":
        rows = [[name, *pair] for name, values in series.items() for pair in zip(labels, values, strict=True)]
        return ["unique_id", "ds", "y"], rows
    if layout == "separate":
        rows = zip(periods, *series.values(), strict=True)
        return ["Calendar year", "Season", *series], [
            [year, seasons[at], *rest] for (year, at), *rest in rows
        ]
    cells = {}
    for name, values in series.items():
        for (year, at), value in zip(periods, values, strict=True):
            cells.setdefault((name, year), [None] * len(seasons))[at] = value
    return ["series", "Year", *seasons], [[*key, *row] for key, row in cells.items()]


@st.composite
def saved(draw, rows):
    """The rows as bytes, and the decimal mark if it is one that the file might leave in doubt."""
    delimiter, comma = draw(st.sampled_from(",;\t|")), draw(st.booleans())
    missing = draw(st.sampled_from(["", "NA", "-", "#N/A"]))

    def spell(cell):
        text = missing if cell is None else str(cell)
        return text.replace(".", ",") if comma and isinstance(cell, float) else text

    buffer = io.StringIO()
    writer = csv.writer(
        buffer, delimiter=delimiter, lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"]))
    )
    writer.writerows(draw(st.sampled_from([[], [["Report, 2024"], []]])))
    writer.writerows(map(spell, row) for row in rows)
    writer.writerows(draw(st.sampled_from([[], [[], ["Source: the registrar"]]])))
    data = buffer.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))
    return gzip.compress(data) if draw(st.booleans()) else data, "comma" if comma else "point"


@SEEDED
@given(st.data())
def test_any_series_reads_back_equal(read, contents, data):
    rows, expected = data.draw(tables())
    content, decimal = data.draw(saved(rows))
    try:
        dataset = read(content)
    except InputError as refusal:
        assert "--decimal" in str(refusal)
        dataset = read(content, decimal=decimal)
    assert contents(dataset) == expected


@SEEDED
@given(
    st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1)),
    st.sampled_from([1, 7]),
    st.integers(8, 60),
)
def test_any_run_of_days_or_weeks_goes_on(read, start, step, count):
    days = [str(start + datetime.timedelta(step * index)) for index in range(count + 40)]
    (series,) = read("\n".join(f"{day},1" for day in days[:count])).series
    assert [series.label(position) for position in range(len(days))] == days


@SEEDED
@given(st.lists(st.text("0019.,, -+e$€('%)k\n\x00\x01１", max_size=7) | NUMERALS, min_size=1, max_size=8))
def test_cells_read_together_equal_cells_read_alone(texts):
    texts += [text.translate(str.maketrans("123456789", "912345678")) for text in texts]
    cells = read_cells(texts)
    np.testing.assert_array_equal(np.column_stack([cells.point, cells.comma]), list(map(read_number, texts)))


@st.composite
def damaged(draw):
    data = bytearray(draw(st.sampled_from(SAMPLES)))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        patch = st.binary(max_size=4) | st.text('0123456789,;.-"\n eQ', max_size=6).map(str.encode)
        data[at : at + draw(st.integers(0, 30))] = draw(patch)
    return bytes(data)


WORDS = (
    "year term ds y cutoff unique_id Total Fall Spring Q1 Jan 2004 2005 2006 2004-05 2004-06 1 2 3 0 -1 1.5"
)
CELLS = st.sampled_from(
    [*WORDS.split(), "", "NA", "Fall 2004", "SP05", "1/2/2004", "2004-01-31", "1e400", "200510"]
)
JUMBLES = st.lists(st.lists(CELLS, max_size=5).map(",".join), max_size=8).map("\n".join)


@settings(SEEDED, max_examples=700)
@given(st.binary(max_size=60) | st.text(max_size=60) | damaged() | JUMBLES)
def test_any_bytes_give_a_result_or_a_refusal(read, write, content):
    with contextlib.suppress(InputError):
        read_forecasts(write(content))
    try:
        dataset = read(content)
    except InputError as refusal:
        assert str(refusal).endswith(".")
        return
    assert len({series.name for series in dataset.series}) == len(dataset.series) > 0
    for series in dataset.series:
        assert series.name and series.label(len(series.values))
        assert np.isfinite(series.values[[0, -1]]).all() and not np.isinf(series.values).any()
