"""JSON as open-data portals return it, OpenDocument, and a file or a sheet for each period."""

import datetime
import io
import json
import tarfile
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.chart import BarChart, Reference

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells import json_tables
from kahouadji_cli.reading.files import archives, decoding
from kahouadji_cli.reading.source import read_source

YEARS = (2004, 2005, 2006)
VALUES = {"Arts": [25, 8, 6], "Law": [31, 9, 4]}
EXPECTED = {name: ("2004", values) for name, values in VALUES.items()}
ROWS = [
    [name, year, value] for name, values in VALUES.items() for year, value in zip(YEARS, values, strict=True)
]
NAMES = ["college", "year", "students"]
RECORDS = [dict(zip(NAMES, row, strict=True)) for row in ROWS]
FRAME = pd.DataFrame(RECORDS)
WIDE = pd.DataFrame(VALUES, index=YEARS)

DOCUMENTS = {
    "Socrata": [
        {":id": f"row-{at}", **{name: str(cell) for name, cell in row.items()}}
        for at, row in enumerate(RECORDS)
    ],
    "Socrata's export": {
        "meta": {
            "view": {"columns": [{"name": "sid", "fieldName": ":sid"}, *({"name": name} for name in NAMES)]}
        },
        "data": [[at, *row] for at, row in enumerate(ROWS)],
    },
    "CKAN": {
        "success": True,
        "result": {
            "fields": [{"id": str(at)} for at in range(9)],
            "records": [{"_id": at + 7, **row} for at, row in enumerate(RECORDS)],
        },
    },
    "OData": {"@odata.context": "x", "value": RECORDS},
    "Opendatasoft": {
        "nhits": 6,
        "records": [{"recordid": str(at), "fields": row} for at, row in enumerate(RECORDS)],
    },
    "ArcGIS": {
        "features": [
            {"attributes": {"OBJECTID": at, **row}, "geometry": {"x": at}} for at, row in enumerate(RECORDS)
        ]
    },
    "Census": [NAMES, *([str(cell) for cell in row] for row in ROWS)],
    "World Bank": [
        {"page": 1},
        [
            {"country": {"id": name[0], "value": name}, "date": str(year), "value": n, "decimal": 0}
            for name, year, n in ROWS
        ],
    ],
    "a list for each series": [
        {"name": name, "data": [{"year": year, "n": n} for year, n in zip(YEARS, values, strict=True)]}
        for name, values in VALUES.items()
    ],
    "years as fields": [
        {"college": name, **dict(zip(map(str, YEARS), values, strict=True))}
        for name, values in VALUES.items()
    ],
    "JSON-stat": {
        "id": ["geo", "time"],
        "dimension": {
            "geo": {"category": {"index": {"L": 1, "A": 0}, "label": {"A": "Arts", "L": "Law"}}},
            "time": {"category": {"index": ["2004", "2005", "2006"]}},
        },
        "value": [25, 8, 6, 31, 9, 4],
    },
}
TEXTS = {name: json.dumps(document, indent=1) for name, document in DOCUMENTS.items()} | {
    "a record a line": FRAME.to_json(orient="records", lines=True),
    **{f"pandas' {orient}": FRAME.to_json(orient=orient) for orient in ("columns", "split", "table")},
    "pandas' wide": WIDE.to_json(),
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_json(read, contents, text):
    assert contents(read(text)) == EXPECTED


def test_json_dates_in_milliseconds(read, contents):
    frame = pd.DataFrame({"date": pd.date_range("2004-01-01", periods=3, freq="MS"), "n": [5, None, 7]})
    records = [
        {"date": day.value // 10**6, "n": n} for day, n in zip(frame["date"], [5, None, 7], strict=True)
    ]
    assert contents(read(json.dumps(records))) == {"n": ("2004-01-01", [5, None, 7])}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"year": 2004, "n": 5}, {"year"', "damaged or cut short"),
        ('{"error": "not found"}', "no table"),
        ('{"a":' * 150 + "1" + "}" * 150, "nested more than 100"),
        ('{"a":' * 100_000, "nested more than 100"),
        ('{"format_version": 1}', "--config"),
        ('[{"year": 2004, "n": 5}, {"year": 2005, "n": "6x"}]', "'6x' in row 2"),
    ],
    ids=range(6),
)
def test_json_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_json_has_a_limit(read, monkeypatch):
    monkeypatch.setattr(json_tables, "MOST_JSON_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        read(json.dumps(RECORDS))


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def opendocument(rows, prolog=""):
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    table = f'<table:table table:name="Data">{rows}</table:table>'
    return zipped(
        {"mimetype": "", "content.xml": f"{prolog}<office:document {spaces}>{table}</office:document>"}
    )


def cell(shown, attributes=""):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


def row(*cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'


def test_opendocument(read, contents):
    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    comment = cell("A<text:s/>b<office:annotation><text:p>check</text:p></office:annotation>")
    rows = row(cell("month"), comment, cell("007", 'office:value="7"'), padding)
    for month in (1, 2):
        value = cell("1.235", f'office:value="1234.{month}" table:number-columns-repeated="2"')
        rows += row(cell("01.04", f'office:date-value="2004-0{month}-01"'), value, padding)
    found = contents(read(opendocument(rows + row(padding, repeats=1_048_000))))
    assert found == dict.fromkeys(("A b", "007"), ("2004-01-01", [1234.1, 1234.2]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (opendocument(row(cell(1, 'table:number-columns-repeated="999999999"'))), "limit of 120,000 columns"),
        (opendocument(row(cell(1), repeats=10**12)), "limit of .* cells"),
        (opendocument("<a>" * 200 + "</a>" * 200), "nested"),
        (opendocument(row(cell("&a;")), '<!DOCTYPE d [<!ENTITY a "b">]>'), "entities"),
        (opendocument("<a>"), "damaged"),
    ],
    ids=range(5),
)
def test_opendocument_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def table(at, header="college,students"):
    return "\n".join([header, *(f"{name},{values[at]}" for name, values in VALUES.items())])


def yearly(name, content=table):
    return {name.format(year): content(at) for at, year in enumerate(YEARS)}


FILES = {
    "plain": yearly("enrolment_{}.csv"),
    "a folder a year": yearly("export-2024-01-31/{}/data.csv"),
    "a code and a revision": yearly("ef{}a_rv.csv"),
    "a README": yearly("{}.csv") | {"README.txt": "About", "__MACOSX/._2004.csv": "x", "guide 2005.pdf": "x"},
    "titles and notes": yearly("{}.csv", lambda at: f"Census {YEARS[at]}\n\n{table(at)}\nSource: IR"),
    "the year in the header": yearly("{}.csv", lambda at: table(at, f"college,Students {YEARS[at]}")),
    "the year in the rows": yearly(
        "{}.csv", lambda at: "Year,k,n\n" + "\n".join(f"{YEARS[at]},{k},{v[at]}" for k, v in VALUES.items())
    ),
    "columns in another order": yearly("{}.csv") | {"2006.csv": "Students;College\n4;Law\n6;Arts"},
    "total rows": yearly("{}.csv", lambda at: f"{table(at)}\nTotal,{VALUES['Arts'][at] + VALUES['Law'][at]}"),
    "one row each": yearly("{}.csv", lambda at: f"Arts,Law\n{VALUES['Arts'][at]},{VALUES['Law'][at]}"),
}


@pytest.mark.parametrize("files", FILES.values(), ids=FILES)
def test_a_file_a_year(read, contents, files, tmp_path):
    assert contents(read(zipped(files))) == EXPECTED
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert contents(read_source(str(tmp_path))) == EXPECTED
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        tar.add(tmp_path, "data")
    assert contents(read(packed.getvalue())) == EXPECTED


@pytest.mark.parametrize(
    ("names", "first"),
    [
        (["Fall 2004", "Spring 2005", "Fall 2005"], "Fall 2004"),
        (["n_2004_fall", "n_2005_spring", "n_2005_fall"], "Fall 2004"),
        (["ay2004-05", "ay2005-06", "ay2006-07"], "2004-05"),
        (["n_2004_2005", "n_2005_2006", "n_2006_2007"], "2004-05"),
        (["n_2004_11", "n_2004_12", "n_2005_01"], "2004-11"),
        (["n200411", "n200412", "n200501"], "2004-11"),
        (["FY04", "FY05", "FY06"], "2004"),
        (["2004Q4", "2005Q1", "2005Q2"], "2004Q4"),
        (["table 3 2004", "table 3 2005", "table 3 2006"], "2004"),
        (["v2_2004", "v2_2005", "v3_2006"], "2004"),
    ],
)
def test_periods_in_names(read, contents, names, first):
    files = {f"{name}.csv": table(at) for at, name in enumerate(names)}
    assert contents(read(zipped(files)))["Arts"] == (first, VALUES["Arts"])


def test_terms_within_yearly_files(read, contents):
    files = {"2004-05.csv": "term,n\nFall,1\nSpring,2", "2005-06.csv": "term,n\nFall,3\nSpring,4"}
    assert contents(read(zipped(files))) == {"n": ("Fall 2004", [1, 2, 3, 4])}


def test_a_register_a_year(read, contents):
    files = {"2004.csv": "name,college\nx,Arts\nz,Arts", "2005.csv": "name,college\nx,Arts"}
    assert contents(read(zipped(files), aggregate="count", key_columns="college")) == {
        "Arts": ("2004", [2, 1])
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"2005.csv": "college,students\nArts,8\nLaw,9x"}, "'9x' in row 3 of '2005.csv'"),
        (
            {"2005.csv": table(1, "college,fte")},
            "'2005.csv' has the column 'fte' where '2004.csv' has 'students'",
        ),
        ({"2005 (1).csv": table(1)}, "2005 occurs twice"),
        ({"2005.csv": zipped(yearly("{}.csv"))}, "archive within an archive"),
    ],
)
def test_refusals_name_the_file(read, change, message):
    with pytest.raises(InputError, match=message):
        read(zipped(yearly("{}.csv") | change))


def test_limits_hold_for_all_the_files_together(read, monkeypatch, tmp_path):
    for name, content in yearly("{}.csv").items():
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(decoding, "MOST_BYTES", 50)
    with pytest.raises(InputError, match="limit of 0 MB"):
        read_source(tmp_path)
    monkeypatch.undo()
    monkeypatch.setattr(archives, "MOST_FILES", 2)
    with pytest.raises(InputError, match="limit of 2 files"):
        read(zipped(yearly("{}.csv")))


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    return book


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_a_sheet_a_year(read, contents):
    sheets = {
        str(year): [["college", "n"], *([name, n] for name, of, n in ROWS if of == year)] for year in YEARS
    }
    assert contents(read(saved(workbook({"Notes": [["About"]], **sheets})))) == EXPECTED


def test_a_chart_is_a_tab(read, contents):
    book = workbook({"Data": [NAMES, *ROWS], "Other": [["year", "n"], [2004, 1], [2005, 2]]})
    chart = BarChart()
    chart.add_data(Reference(book["Data"], 3, 1, 3, 4))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    assert contents(read(saved(book), sheet=2)) == EXPECTED
    with pytest.raises(InputError, match="'Chart' is a chart"):
        read(saved(book), sheet=1)


def test_strict_open_xml(read, contents):
    with zipfile.ZipFile(io.BytesIO(saved(workbook({"Data": [NAMES, *ROWS]})))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for kind in (b"spreadsheetml", b"officeDocument", b"drawingml"):
        usual, strict = b"schemas.openxmlformats.org/%s/2006/" % kind, b"purl.oclc.org/ooxml/%s/" % kind
        parts = {name: part.replace(usual, strict) for name, part in parts.items()}
    assert contents(read(zipped(parts))) == EXPECTED


def test_an_old_workbook_keeps_a_codes_zeros(read):
    book, padded = xlwt.Workbook(), xlwt.easyxf(num_format_str="0000")
    sheet = book.add_sheet("Data")
    for at, cells in enumerate([["code", *YEARS], [7, 25, 8, 6], [12, 31, 9, 4]]):
        for column, value in enumerate(cells):
            sheet.write(at, column, value, *[padded] * (at > 0 and column == 0))
    assert [one.name for one in read(saved(book)).series] == ["0007", "0012"]


def test_times_that_drift_past_midnight(read, contents):
    start, step = datetime.datetime(2004, 1, 1, 22), datetime.timedelta(hours=1, milliseconds=-2)
    rows = [["time", "n"], *([start + at * step, at] for at in range(4))]
    assert contents(read(saved(workbook({"Data": rows})))) == {"n": ("2004-01-01 22:00:00", [0, 1, 2, 3])}
