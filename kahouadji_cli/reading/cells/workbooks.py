"""From an Excel workbook to the grid of one sheet."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import Grid, grid_of_rows
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.wording import listed, quoted

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FEWEST_NUMBERS = 4
# A formula whose result is empty text is marked t="str"; that one has been calculated.
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


@dataclass(frozen=True)
class _Sheet:
    name: str
    visible: bool
    rows: Callable[[], Iterator[list[Cell]]]


def read_workbook(data: bytes, options: ReadOptions) -> tuple[Grid, list[str]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = _xlsx_sheets(data) if data.startswith(XLSX) else _xls_sheets(data)
            name, grid = _choose(sheets, options)
    except InputError:
        raise
    except Exception as error:  # Neither library says what it raises on a damaged file.
        raise InputError(
            f"The workbook is damaged, has a password, or is not Excel's ({error}). Save it again as .xlsx."
        ) from None
    others = [quoted(sheet.name) for sheet in sheets if sheet.name != name]
    return grid, [f"Read the sheet {quoted(name)}, not {listed(others)} (--sheet chooses)."] if others else []


def as_cell(value: object) -> Cell:
    """A typed value of a workbook or a frame."""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _choose(sheets: list[_Sheet], options: ReadOptions) -> tuple[str, Grid]:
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


def _named(sheets: list[_Sheet], wanted: str) -> _Sheet:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if wanted.strip().casefold() not in known:
        raise unknown("sheet", wanted, [sheet.name for sheet in sheets])
    return known[wanted.strip().casefold()]


def _xlsx_sheets(data: bytes) -> list[_Sheet]:
    import openpyxl

    def load(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    # A formula that was saved without its result must not pass for an empty cell.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        formulas = load(values=False) if any(map(_UNCALCULATED.search, parts)) else None
    return [
        _Sheet(sheet.title, sheet.sheet_state == "visible", partial(_xlsx_rows, sheet, formulas))
        for sheet in load(values=True).worksheets
    ]


def _xlsx_rows(sheet: Any, formulas: Any) -> Iterator[list[Cell]]:
    # Some programs write a wrong size, at which openpyxl would stop.
    sheet.reset_dimensions()
    if formulas is None:
        yield from (list(map(as_cell, row)) for row in sheet.values)
        return
    formulas[sheet.title].reset_dimensions()
    for values, written in zip(sheet.values, formulas[sheet.title].values, strict=True):
        pairs = zip(values, written, strict=True)
        yield [as_cell(formula if value is None else value) for value, formula in pairs]


def _xls_sheets(data: bytes) -> list[_Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    readers: dict[int, Callable[[Any], object]] = {
        xlrd.XL_CELL_DATE: lambda value: xlrd.xldate_as_datetime(value, book.datemode),
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
    }

    def rows(sheet: Any) -> Iterator[list[Cell]]:
        for row in sheet.get_rows():
            yield [as_cell(readers.get(cell.ctype, as_cell)(cell.value)) for cell in row]

    return [_Sheet(sheet.name, not sheet.visibility, partial(rows, sheet)) for sheet in book.sheets()]
