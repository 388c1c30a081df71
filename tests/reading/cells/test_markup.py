"""What a workbook's values do not show."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.source import read_source

ROWS = [["year", "a", "b"], [2004, 5, 1], [2005, 7, 2], [2006, 6, 3]]


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def with_cells(cells):
    """ROWS, with this XML in column C. openpyxl, like XlsxWriter, asks for a calculation on opening."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(workbook(ROWS)))) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            for row, cell in enumerate(cells, 2):
                xml = xml.replace(f'<c r="C{row}" t="n"><v>{row - 1}</v>', f'<c r="C{row}"{cell}')
            new.writestr(name, xml)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "cell",
    ["><f>B2</f><v>0</v>", ' t="str"><f>B2</f>', '><f t="shared" si="0"/><v/>'],
    ids=["XlsxWriter", "openxlsx", "shared"],
)
def test_uncalculated_formulas_are_left_out_by_name(read, contents, cell):
    dataset = read(with_cells([cell] * 3))
    assert contents(dataset) == {"a": ("2004", [5, 7, 6])}
    assert "('b')" in dataset.notes[1] and "C2, C3, C4 were never calculated" in dataset.notes[-1]
    with pytest.raises(InputError, match="save it"):
        read(with_cells([cell]))


def test_results_are_read_even_if_some_are_zero(read, contents):
    cells = [f"><f>B2</f><v>{value}</v>" for value in (4, 0, 2)]
    assert contents(read(with_cells(cells)))["b"] == ("2004", [4, 0, 2])


def test_any_refusal_tells_of_the_formulas(read):
    with pytest.raises(InputError, match="B2, B3 were never calculated"):
        read(saved(workbook([["year", "n"], [2004, "=1+1"], [2005, "=2+2"]])))


def test_the_sample_that_xlsxwriter_wrote():
    dataset = read_source(Path(__file__).parents[2] / "data" / "inputs" / "cases" / "uncalculated.xlsx")
    assert [series.name for series in dataset.series] == ["new", "returning"]


def test_hidden_rows_and_columns_are_read_with_a_note(read):
    new, old = workbook(ROWS), xlwt.Workbook()
    new.active.row_dimensions[3].hidden = new.active.column_dimensions["C"].hidden = True
    new.active.row_dimensions[9].hidden = True
    sheet = old.add_sheet("data")
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    sheet.row(2).hidden = sheet.col(2).hidden = True
    for book in (new, old):
        dataset = read(saved(book))
        assert dataset.series[1].values.tolist() == [1, 2, 3]
        assert "Hidden, but read like the rest: column C, row 3." in dataset.notes[-1]


def test_codes_keep_the_zeros_that_their_format_shows(read):
    book = workbook(
        [["CIP", "year", "n"], *([code, year, 5] for code in (1.01, 52.02) for year in (2004, 2005))]
    )
    for cell in book.active["A"]:
        cell.number_format = "00.0000"
    assert [series.name for series in read(saved(book)).series] == ["01.0100", "52.0200"]
