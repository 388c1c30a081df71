"""Encodings, delimiters, packings, workbooks and frames; and the sample files."""

import bz2
import codecs
import datetime
import gzip
import io
import lzma
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
TEXT = "year,n\n2004,5\n2005,7\n2006,6\n"
EXPECTED = {"n": ("2004", [5, 7, 6])}
ROWS = [["year", "n"], [2004, 5], [2005, 7], [2006, 6]]


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def xlsx(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def xls(**sheets):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    dated, general = xlwt.easyxf(num_format_str="mmm-yy"), xlwt.easyxf()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "hidden")
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, dated if isinstance(cell, datetime.date) else general)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("path", sorted((INPUTS / "same").iterdir()), ids=lambda path: path.name)
def test_sample_files_equal_the_clean_one(path):
    clean = pd.read_csv(INPUTS / "same" / "clean.csv")
    (series,) = read_source(path).series
    assert (series.values.tolist(), series.season_length) == (clean["students"].tolist(), 3)
    if path.name != "term-codes.csv":
        assert [series.label(position) for position in range(24)] == clean["term"].tolist()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("duplicate-term", "row 8 and row 9"),
        ("header-only", "no rows"),
        ("letter-in-number", "'83l' in row 9"),
    ],
)
def test_sample_refusals(name, message):
    with pytest.raises(InputError, match=message):
        read_source(INPUTS / "refused" / f"{name}.csv")


@pytest.mark.parametrize("name", ["missing-term", "empty-cell"])
def test_sample_gaps_keep_their_place(name):
    clean = pd.read_csv(INPUTS / "same" / "clean.csv")["students"]
    (series,) = read_source(INPUTS / "awkward" / f"{name}.csv").series
    assert np.isnan(series.values[series.values != clean]).tolist() == [True]


FILES = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "marked big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    **{repr(end): TEXT.replace("\n", end) for end in ("\r", "\r\n", "\r\r\n")},
    **{repr(mark): TEXT.replace(",", mark) for mark in (";", "\t", "|", " , ")},
    "declared delimiter": "sep=:\n" + TEXT.replace(",", ":"),
    "commas in the title": "Counts, by year, all\n\n" + TEXT.replace(",", ";") + "a, b, c, d",
    "markdown": "```\n| year | n |\n|:--|--:|\n| 2004 | 5 |\n| 2005 | 7 |\n| 2006 | 6 |\n```",
    "end-of-file mark": TEXT + "\x1a",
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "zip": zipped(table=TEXT),
    "xlsx": xlsx(about=[["Counts", 2024]], data=ROWS, hidden=ROWS),
    "xlsx, total by formula": xlsx(data=[*ROWS, ["Total", "=SUM(B2:B4)"]]),
    "xls": xls(about=[["Counts", 2024]], data=ROWS, hidden=ROWS),
    "parquet": pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_parquet(),
}


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_formats(read, contents, content):
    assert contents(read(content)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Étudiants à Genève", "cp1252"),
        ("Größe €", "cp1252"),
        ("Студенты первого курса", "cp1251"),
        ("Liczba studentów ogółem", "cp1250"),
        ("学生の人数", "cp932"),
        ("在校学生人数", "gbk"),
    ],
)
def test_code_pages(read, name, encoding):
    data = TEXT.replace(",n", f",{name}").encode(encoding)
    guessed = read(data)
    assert guessed.series[0].values.tolist() == [5, 7, 6]
    assert "--encoding" in guessed.notes[-1]
    assert read(data, encoding=encoding).series[0].name == name
    if encoding in ("cp1252", "cp1251"):
        assert guessed.series[0].name == name


def test_a_stray_byte_spoils_no_other_name(read):
    data = "year,Größe,Zoë\n2004,1,2\n2005,3,4".encode().replace("ë".encode(), b"\xeb")
    assert [series.name for series in read(data).series] == ["Größe", "Zoë"]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_choice_of_sheet(read, contents, save):
    months = [["month", "n"], *([datetime.date(2004, month, 1), 1.234 * month] for month in range(1, 5))]
    book = save(Years=ROWS, Months=months)
    with pytest.raises(InputError, match=r"'Years', 'Months'.*--sheet"):
        read(book)
    with pytest.raises(InputError, match="Did you mean 'Months'"):
        read(book, sheet="month")
    assert contents(read(book, sheet=1)) == EXPECTED
    assert contents(read(book, sheet="months")) == {"n": ("2004-01-01", [1.234 * n for n in range(1, 5)])}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "empty"),
        (b" \n,,\n", {}, "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), {}, "binary"),
        (b"%PDF-1.7\n1 0 obj", {}, "PDF"),
        (b"<html><table>", {}, "HTML"),
        (gzip.compress(TEXT.encode())[:-9], {}, "cut short"),
        (xlsx(data=ROWS)[:900], {}, "cut short"),
        (xls(data=ROWS)[:900], {}, "damaged"),
        (b"PAR1 nothing PAR1", {}, "damaged"),
        (zipped(a=TEXT, b=TEXT), {}, "archive holds 2 files"),
        (xlsx(data=[*ROWS, [2007, "=B4+1"]]), {}, "row 5.*formula"),
        (xlsx(data=[*ROWS, [2007, True]]), {}, "'True' in row 5"),
        (b"year,\xe9\n2004,5", {"encoding": "utf-8"}, "--encoding"),
        (TEXT, {"sheet": "a"}, "--sheet does not apply"),
        (TEXT, {"header_row": 9}, "--header-row"),
        (TEXT, {"labels": "trading-days"}, "--labels"),
        (TEXT, {"terms": "Fall"}, "--terms"),
        (TEXT, {"date_order": "dmy", "value_columns": "m"}, "no column 'm'"),
        (TEXT, {"value_columns": "year"}, "holds the periods"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_paths_that_cannot_be_read(tmp_path):
    for source, message in (
        (tmp_path, "folder"),
        (tmp_path / "a.csv", "Cannot read"),
        ("neu", "mean 'neiu'"),
    ):
        with pytest.raises(InputError, match=message):
            read_source(source)


def test_standard_input_without_heavy_imports():
    script = (
        "import sys; from kahouadji_cli.reading.source import read_source;"
        "print(read_source('-').series[0].values, {'pandas', 'openpyxl', 'scipy'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=FILES["gzip"], capture_output=True, check=True
    )
    assert done.stdout.strip() == b"[5. 7. 6.] set()"


VALUES = [0.1 + 0.2, np.nan, 1.234, 2.5]


@pytest.mark.parametrize(
    ("index", "first", "length"),
    [
        (pd.date_range("2004-01", periods=4, freq="MS"), "2004-01-01", 12),
        (pd.date_range("2004-01", periods=4, freq="ME", tz="Asia/Tokyo"), "2004-01-31", 12),
        (pd.period_range("2004-01", periods=4, freq="M"), "2004-01", 12),
        (pd.period_range("2004Q2", periods=4, freq="Q"), "2004Q2", 4),
        (pd.period_range("2004", periods=4, freq="Y"), "2004", 1),
        (pd.period_range("2004-01-05", periods=4, freq="W"), "2004-01-11", 52),
        (pd.Index([2004, 2005, 2006, 2007]), "2004", 1),
        (pd.RangeIndex(4), "1", 1),
        (pd.RangeIndex(17, 21), "17", 1),
        (pd.CategoricalIndex(["FA04", "SP05", "FA05", "SP06"]), "Fall 2004", 2),
    ],
    ids=lambda value: str(value)[:24],
)
def test_frames(contents, index, first, length):
    series = pd.Series(VALUES, index, name="n")
    for source in (series, series.to_frame(), series.astype("Float64").to_frame()):
        dataset = read_source(source)
        assert contents(dataset) == {"n": (first, [0.1 + 0.2, None, 1.234, 2.5])}
        assert dataset.series[0].season_length == length


def test_a_long_frame_in_any_arrangement(contents):
    frame = pd.DataFrame({"unique_id": [7, 7, 7, 9, 9, 9], "ds": [1, 2, 3] * 2, "y": [5, 7, 6, 1, 2, 4]})
    expected = {"7": ("1", [5, 7, 6]), "9": ("1", [1, 2, 4])}
    wide = frame.pivot(index="ds", columns="unique_id", values="y")
    for source in (
        frame,
        frame[::-1],
        frame.set_index(["unique_id", "ds"]),
        frame.set_index("unique_id"),
        wide,
    ):
        assert contents(read_source(source)) == expected
    assert contents(read_source(frame[frame.unique_id == 9])) == {"9": expected["9"]}


def test_what_is_not_a_frame_is_refused():
    for source, message in (([1, 2], "DataFrame"), (pd.DataFrame(), "empty")):
        with pytest.raises(InputError, match=message):
            read_source(source, ReadOptions())
