"""From an Excel workbook to the grid of one sheet."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from kahouadji_cli.errors import InputError, stop_if_machine_fault, unknown
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet, grid_of_rows
from kahouadji_cli.reading.cells.markup import Markup, read_markup
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.wording import listed, quoted

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FEWEST_NUMBERS = 4


@dataclass(frozen=True)
class _Tab:
    name: str
    visible: bool
    rows: Callable[[], Iterator[list[Cell]]]
    markup: Callable[[], Markup]


def read_workbook(data: bytes, options: ReadOptions) -> SourceSheet:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = _xlsx_sheets(data) if data.startswith(XLSX) else _xls_sheets(data)
            name, grid = _choose(sheets, options)
            markup = next(sheet for sheet in sheets if sheet.name == name).markup()
    except InputError:
        raise
    except Exception as error:  # Neither library says what it raises on a damaged file.
        stop_if_machine_fault(error, "Reading the file")
        raise InputError(
            f"The workbook is damaged, has a password, or is not Excel's ({error}). Save it again as .xlsx."
        ) from None
    others = [quoted(sheet.name) for sheet in sheets if sheet.name != name]
    chosen = f"Read the sheet {quoted(name)}, not {listed(others)} (--sheet chooses)." if others else ""
    warning = markup.uncalculated_note()
    return SourceSheet(
        grid, notes=tuple(filter(None, (chosen, markup.hidden_note(grid), warning))), warning=warning
    )


def as_cell(value: object) -> Cell:
    """A typed value of a workbook or a frame."""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _choose(sheets: list[_Tab], options: ReadOptions) -> tuple[str, CellGrid]:
    if options.sheet is not None:
        sheets = [_named(sheets, str(options.sheet))]
    sheets = [sheet for sheet in sheets if sheet.visible] or sheets
    grids = {sheet.name: grid_of_rows(sheet.rows(), options.missing) for sheet in sheets}
    tables = [name for name, grid in grids.items() if grid.is_number.sum() >= _FEWEST_NUMBERS]
    if len(tables) > 1:
        raise InputError(
            f"Several sheets hold numbers: {listed(list(map(quoted, tables)))}. Choose with --sheet."
        )
    name = (
        tables[0] if tables else max(grids, key=lambda name: (grids[name].is_number.sum(), grids[name].width))
    )
    return name, grids[name]


def _named(sheets: list[_Tab], wanted: str) -> _Tab:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if wanted.strip().casefold() not in known:
        raise unknown("sheet", wanted, [sheet.name for sheet in sheets])
    return known[wanted.strip().casefold()]


def _xlsx_sheets(data: bytes) -> list[_Tab]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    stale = bool(re.search(rb"fullCalcOnLoad=.(1|true)", _part(data, "xl/workbook.xml")))
    padded = bool(re.search(rb'formatCode="00', _part(data, "xl/styles.xml")))

    def tab(sheet: Any) -> _Tab:
        markup = cache(lambda: read_markup(_part(data, sheet._worksheet_path), stale))
        return _Tab(
            sheet.title, sheet.sheet_state == "visible", lambda: _xlsx_rows(sheet, markup(), padded), markup
        )

    return list(map(tab, book.worksheets))


def _part(data: bytes, name: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.read(name) if name in archive.namelist() else b""


def _xlsx_rows(sheet: Any, markup: Markup, padded: bool) -> Iterator[list[Cell]]:
    # Some programs write a wrong size, at which openpyxl would stop.
    sheet.reset_dimensions()
    rows = (
        ([_with_zeros(cell.value, cell.number_format) for cell in row] for row in sheet.rows)
        if padded
        else sheet.values
    )
    for number, row in enumerate(rows, 1):
        cells = list(map(as_cell, row))
        # A formula that was saved without its result must not pass for 0, or for an empty cell.
        for column, formula in markup.uncalculated.get(number, {}).items():
            cells += [""] * (column - len(cells))
            cells[column - 1] = formula
        yield cells


def _with_zeros(value: object, number_format: str | None) -> object:
    """A code that is shown as 01.0100 keeps its zeros."""
    if type(value) in (int, float) and number_format and re.fullmatch(r"00+(\.0+)?", number_format):
        shown = f"{value:0{len(number_format)}.{len(number_format.partition('.')[2])}f}"
        if float(shown) == value and len(number_format.partition(".")[2]) != 3:  # 12.345 could be thousands.
            return shown
    return value


def _xls_sheets(data: bytes) -> list[_Tab]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    readers: dict[int, Callable[[Any], object]] = {
        xlrd.XL_CELL_DATE: lambda value: xlrd.xldate_as_datetime(value, book.datemode),
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
    }

    def rows(sheet: Any) -> Iterator[list[Cell]]:
        for row in sheet.get_rows():
            yield [as_cell(readers.get(cell.ctype, as_cell)(cell.value)) for cell in row]

    def markup(sheet: Any) -> Markup:
        lines = sheet.rowinfo_map, sheet.colinfo_map
        hidden_rows, hidden_columns = ([at + 1 for at, line in each.items() if line.hidden] for each in lines)
        return Markup(hidden_rows, hidden_columns)

    return [
        _Tab(sheet.name, not sheet.visibility, partial(rows, sheet), partial(markup, sheet))
        for sheet in book.sheets()
    ]
