"""From an Excel workbook to the grid of one sheet."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from kahouadji_cli.errors import InputError, stop_if_machine_fault, unknown
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet, from_header, grid_of_rows, refuse_cells
from kahouadji_cli.reading.cells.markup import Markup, read_markup
from kahouadji_cli.reading.cells.opendocument import read_opendocument
from kahouadji_cli.reading.cells.stacking import Part, stack
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.file_names import periods_of_names
from kahouadji_cli.wording import listed, quoted

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FEWEST_NUMBERS = 4
_STRICT = b"http://purl.oclc.org/ooxml/"
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|0020|00A0|005F)_")


@dataclass(frozen=True, eq=False)
class _Tab:
    name: str
    visible: bool
    rows: Callable[[], Iterator[list[Cell]]] = lambda: iter(())
    markup: Callable[[], Markup] = lambda: Markup([], [])
    is_chart: bool = False


def read_workbook(data: bytes, options: ReadOptions) -> SourceSheet:
    """The one sheet that holds numbers, or all that are named for periods, as one table."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tabs = _xls_sheets(data) if data.startswith(XLS) else _zipped_sheets(data)
            sheets = {tab.name: _with_notes(grid, tab.markup()) for tab, grid in _choose(tabs, options)}
    except InputError:
        raise
    except Exception as error:  # No library says what it raises on a damaged file.
        stop_if_machine_fault(error, "Reading the file")
        raise InputError(
            f"The workbook is damaged, has a password, or is not Excel's ({error}). Save it again as .xlsx."
        ) from None
    sheets = {name: from_header(sheet, options) for name, sheet in sheets.items()}
    periods = periods_of_names(list(sheets)) if len(sheets) > 1 else {}
    parts = (Part(name, period, sheets[name]) for name, period in periods.items())
    sheet = stack(parts, "sheet", options) if periods else next(iter(sheets.values()))
    if others := [tab.name for tab in tabs if tab.name not in sheets]:
        read = f"{'those sheets' if periods else 'the sheet ' + quoted(next(iter(sheets)))}"
        sheet = replace(
            sheet, notes=(f"Read {read}, not {listed(others, quoted)} (--sheet chooses).", *sheet.notes)
        )
    return sheet


def as_cell(value: object) -> Cell:
    """A typed value of a workbook or a frame. Times are rounded to the second, as Excel shows them."""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return value
    if isinstance(value, datetime.datetime):
        return _to_the_second(value).isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return str(_to_the_second(datetime.datetime.combine(datetime.date.min, value)).time())
    return "" if value is None else str(value)


def _to_the_second(moment: datetime.datetime) -> datetime.datetime:
    late = moment.microsecond >= 500_000 and moment.year < datetime.MAXYEAR
    return moment.replace(microsecond=0) + datetime.timedelta(seconds=late) if moment.microsecond else moment


def _with_notes(grid: CellGrid, markup: Markup) -> SourceSheet:
    warning = markup.uncalculated_note()
    return SourceSheet(grid, notes=tuple(filter(None, (markup.hidden_note(grid), warning))), warning=warning)


def _choose(tabs: list[_Tab], options: ReadOptions) -> list[tuple[_Tab, CellGrid]]:
    if options.sheet is not None:
        tabs = [_find_tab(tabs, str(options.sheet))]
        if tabs[0].is_chart:
            raise InputError(
                f"The sheet {quoted(tabs[0].name)} is a chart, and has no cells. Choose another."
            )
    grids, cells = {}, 0
    for tab in [tab for tab in tabs if tab.visible] or tabs:
        grids[tab] = grid_of_rows(tab.rows(), options.missing)
        refuse_cells(cells := cells + grids[tab].codes.size)
    tables = [tab for tab, grid in grids.items() if grid.is_number.sum() >= _FEWEST_NUMBERS]
    filled = [tab for tab, grid in grids.items() if len(grid.codes) > 1]
    periods = periods_of_names([tab.name for tab in filled]) if len(filled) > 1 else {}
    dated = [tab for tab in filled if tab.name in periods]
    if (
        len(set(periods.values())) == len(dated) > 1
        and set(tables) <= set(dated)
        and (len(tables) != 1 or len(dated) > 2)
    ):
        return [(tab, grids[tab]) for tab in dated]
    if len(tables) > 1:
        names = listed([tab.name for tab in tables], quoted)
        raise InputError(f"Several sheets hold numbers: {names}. Choose with --sheet.")
    tab = tables[0] if tables else max(grids, key=lambda tab: (grids[tab].is_number.sum(), grids[tab].width))
    return [(tab, grids[tab])]


def _find_tab(sheets: list[_Tab], wanted: str) -> _Tab:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if wanted.strip().casefold() not in known:
        raise unknown("sheet", wanted, [sheet.name for sheet in sheets])
    return known[wanted.strip().casefold()]


def _zipped_sheets(data: bytes) -> list[_Tab]:
    if workbook := _part(data, "xl/workbook.xml"):
        return _xlsx_sheets(_as_transitional(data) if _STRICT in workbook else data)
    return [
        _Tab(sheet.name, sheet.visible, sheet.rows, partial(Markup, sheet.hidden_rows, sheet.hidden_columns))
        for sheet in read_opendocument(data)
    ]


def _as_transitional(data: bytes) -> bytes:
    """Strict Open XML names its namespaces otherwise, and openpyxl knows only the usual ones."""
    usual = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as strict, zipfile.ZipFile(usual, "w") as archive:
        for name in dict.fromkeys(strict.namelist()):
            part = re.sub(
                _STRICT + rb"(\w+)/", rb"http://schemas.openxmlformats.org/\1/2006/", strict.read(name)
            )
            archive.writestr(name, part.replace(b' conformance="strict"', b""))
    return usual.getvalue()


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

    tabs = {sheet.title: tab(sheet) for sheet in book.worksheets}
    return [tabs.get(name) or _Tab(name, visible=False, is_chart=True) for name in book.sheetnames]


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
        cells = [_unescape(value) if isinstance(value, str) else as_cell(value) for value in row]
        # A formula that was saved without its result must not pass for 0, or for an empty cell.
        for column, formula in markup.uncalculated.get(number, {}).items():
            cells += [""] * (column - len(cells))
            cells[column - 1] = formula
        yield cells


def _unescape(text: str) -> str:
    """A workbook stores a control character, such as a pasted line end, as _x000D_."""
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text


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

    formats = [getattr(book.format_map.get(style.format_key), "format_str", None) for style in book.xf_list]

    def value(cell: Any) -> object:
        is_number = cell.ctype == xlrd.XL_CELL_NUMBER
        return (
            _with_zeros(cell.value, formats[cell.xf_index])
            if is_number
            else readers.get(cell.ctype, as_cell)(cell.value)
        )

    def rows(sheet: Any) -> Iterator[list[Cell]]:
        return ([as_cell(value(cell)) for cell in row] for row in sheet.get_rows())

    def markup(sheet: Any) -> Markup:
        lines = sheet.rowinfo_map, sheet.colinfo_map
        hidden_rows, hidden_columns = ([at + 1 for at, line in each.items() if line.hidden] for each in lines)
        return Markup(hidden_rows, hidden_columns)

    tabs = [
        _Tab(sheet.name, not sheet.visibility, partial(rows, sheet), partial(markup, sheet))
        for sheet in book.sheets()
    ]
    # xlrd lists worksheets only, but keeps the position of each among all the tabs.
    return [
        tabs[at] if at >= 0 else _Tab(f"tab {number}", visible=False, is_chart=True)
        for number, at in enumerate(book._all_sheets_map or range(len(tabs)), 1)
    ]
