"""A workbook's parts, and writing them as an Excel file in which users' text is never a formula."""

import logging
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from kahouadji_cli.names import printable
from kahouadji_cli.output.files import replacing
from kahouadji_cli.output.plots import COLOURS, GREY, INK
from kahouadji_cli.table import Cell, Table, cell_text, suitable_decimals

_log = logging.getLogger(__name__)

MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
"""Excel's limits."""
_CHART_DATA = "Chart data"
_UNWRITABLE = re.compile(r"[\ud800-\udfff\ufffe\uffff]")
"""XlsxWriter escapes the control characters in a cell, but not these."""
_ROWS_MEASURED = 2000
_NARROWEST, _WIDEST = 10, 70
_SUMMARY_WIDTH = 110
"""In characters: about the width of a chart."""
_CHART_PIXELS, _CHART_ROWS = (780, 320), 17
_LINE_POINTS = 16
_INPUT = {"bg_color": "#FFF2CC", "font_color": "#0000FF", "border": 1, "border_color": "#D9D9D9"}
"""Blue on yellow is how financial models mark their inputs."""
_LINES: dict[str, dict[str, Any]] = {
    "actual": {"line": {"color": INK, "width": 2}},
    "bound": {"line": {"color": COLOURS[0], "width": 1, "dash_type": "square_dot"}},
    "plain": {"line": {"color": GREY, "width": 1.5, "dash_type": "dash"}},
}


class Number(NamedTuple):
    """A figure whose format is not its column's."""

    value: float
    decimals: int = 0
    is_share: bool = False
    signed: bool = False
    is_bold: bool = False
    is_input: bool = False
    """Whether the cell is marked as one to change."""
    formula: str = ""
    """Without its equals sign. `value` is then its result, for viewers that do not calculate."""


Entry = Cell | Number


@dataclass(frozen=True)
class Listing:
    """A sheet that is one table. Its rows are read once, as they are written."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Entry]]


@dataclass(frozen=True)
class Calculator:
    """A sheet whose formulas refer to one another: a title, notes, and tables one below another."""

    name: str
    title: str
    notes: Sequence[str]
    blocks: Sequence[Listing]

    @staticmethod
    def first_rows(notes: int, lengths: Sequence[int]) -> list[int]:
        """Where each table's rows begin, from 0. An empty row and its headings come before each."""
        return list(accumulate((length + 2 for length in lengths[:-1]), initial=notes + 3))


def cell_name(row: int, column: int, is_fixed: bool = False) -> str:
    """Such as C7, from 0 and 0 for A1. A fixed one stays put when its formula is copied."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    return str(xl_rowcol_to_cell(row, column, is_fixed, is_fixed))


@dataclass(frozen=True)
class Line:
    """One line of a chart, with a value for each of its periods."""

    name: str
    values: Sequence[float]
    role: str = "forecast"
    """Or `actual`, `bound`, `plain`, or `shade`, which marks the periods whose value is 1."""


@dataclass(frozen=True)
class Chart:
    """A line chart that the spreadsheet draws itself."""

    title: str
    periods: Sequence[str]
    lines: Sequence[Line]


@dataclass(frozen=True)
class Book:
    """What a workbook holds, before it is an Excel file."""

    title: str
    summary: Sequence[str | Listing | Chart]
    """The first sheet, from the top down."""
    sheets: Sequence[Listing | Calculator]


def listing(name: str, table: Table) -> Listing:
    """A table as a sheet, with its figures as numbers in the table's decimals."""

    def entry(cell: Cell, decimals: int | None) -> Entry:
        return Number(cell, decimals) if isinstance(cell, float) and decimals is not None else cell

    decimals = [column.decimals for column in table.columns]
    rows = [list(map(entry, row, decimals)) for row in table.rows]
    return Listing(name, [column.name for column in table.columns], rows)


def listing_of(name: str, rows: Sequence[Mapping[str, Entry]]) -> Listing:
    """Without the columns of text that are empty throughout."""
    headings = [each for each in rows[0] if any(row[each] != "" for row in rows)]
    return Listing(name, headings, [[row[each] for each in headings] for row in rows])


def write_workbook(path: Path, book: Book) -> None:
    """Write an Excel workbook, whole or not at all."""
    import xlsxwriter

    with replacing(path) as scratch, scratch.open("wb") as file:
        workbook = xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True})
        workbook.set_properties({"title": printable(book.title)[:255]})
        writer = _WorkbookWriter(workbook)
        summary = workbook.add_worksheet("Summary")
        for sheet in book.sheets:
            if isinstance(sheet, Calculator):
                writer.add_calculator(sheet)
            else:
                writer.add_listing(sheet)
        writer.fill_summary(summary, book)
        try:
            workbook.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


class _WorkbookWriter:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._chart_row = 0

    def add_listing(self, listing: Listing) -> None:
        sheet = self._workbook.add_worksheet(listing.name)
        rows = iter(listing.rows)
        measured = list(islice(rows, _ROWS_MEASURED))
        for column, width in enumerate(_widths(listing.headings, measured)):
            sheet.set_column(column, column, width)
        self._headings(sheet, 0, listing.headings, measured)
        last = self._rows(sheet, 1, chain(measured, islice(rows, MOST_ROWS - 1 - len(measured))))
        if next(rows, None) is not None or len(listing.headings) > _MOST_COLUMNS:
            _log.warning("The sheet %s is cut at Excel's limit. CSV has no limit.", listing.name)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, last - 1, min(len(listing.headings), _MOST_COLUMNS) - 1)
        sheet.repeat_rows(0)
        sheet.ignore_errors({"number_stored_as_text": f"A1:C{last}"})
        _fit_page(sheet)

    def add_calculator(self, calculator: Calculator) -> None:
        sheet, widths = self._workbook.add_worksheet(calculator.name), _summary_widths(calculator.blocks)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        # Text that ran across every period would be off the screen.
        in_view = widths[: max(2, sum(total <= _SUMMARY_WIDTH for total in accumulate(widths)))]
        self._paragraph(sheet, 0, calculator.title, in_view, size=16, bold=True)
        for row, note in enumerate(calculator.notes, 1):
            self._paragraph(sheet, row, note, in_view)
        blocks = [list(block.rows) for block in calculator.blocks]
        tops = calculator.first_rows(len(calculator.notes), list(map(len, blocks)))
        for top, block, rows in zip(tops, calculator.blocks, blocks, strict=True):
            self._headings(sheet, top - 1, block.headings, rows)
            self._rows(sheet, top, rows)
        sheet.hide_gridlines(2)
        sheet.freeze_panes(1, 1)
        _fit_page(sheet)

    def fill_summary(self, sheet: Any, book: Book) -> None:
        widths = _summary_widths([each for each in book.summary if isinstance(each, Listing)])
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        self._paragraph(sheet, 0, book.title, widths, size=16, bold=True)
        row = 1
        for item in book.summary:
            if isinstance(item, str):
                self._paragraph(sheet, row, item, widths)
                row += 1
            elif isinstance(item, Chart):
                sheet.insert_chart(row + 1, 0, self._chart(item), {"description": printable(item.title)})
                row += _CHART_ROWS + 1
            else:
                rows = list(item.rows)
                self._headings(sheet, row + 1, item.headings, rows)
                row = self._rows(sheet, row + 2, rows) + 1
        sheet.hide_gridlines(2)
        sheet.freeze_panes(1, 0)
        _fit_page(sheet)

    def _format(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(properties)
        return self._formats[key]

    def _paragraph(
        self, sheet: Any, row: int, text: str, widths: Sequence[int], size: int = 11, bold: bool = False
    ) -> None:
        """Excel does not fit the height of merged cells to their text."""
        style = self._format(text_wrap=True, valign="top", font_size=size, bold=bold)
        lines = math.ceil(len(text) * size / 11 / sum(widths))
        sheet.set_row(row, min(409, lines * _LINE_POINTS * size / 11 + 4))
        sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
        _write_text(sheet, row, 0, text, style)

    def _headings(
        self, sheet: Any, row: int, headings: Sequence[str], rows: Sequence[Sequence[Entry]]
    ) -> None:
        for column, heading in enumerate(headings):
            side = "left" if any(isinstance(each[column], str) for each in rows) else "right"
            style = self._format(
                bold=True, bg_color="#DDEBF7", bottom=1, align=side, indent=int(side == "left" and column > 0)
            )
            _write_text(sheet, row, column, heading, style)

    def _rows(self, sheet: Any, row: int, rows: Iterable[Sequence[Entry]]) -> int:
        """Returns the first free row."""
        for entries in rows:
            for column, entry in enumerate(entries):
                if isinstance(entry, str | bool):
                    _write_text(
                        sheet,
                        row,
                        column,
                        cell_text(entry),
                        self._format(num_format="@", indent=int(column > 0)),
                    )
                elif entry is not None and math.isfinite((number := _as_number(entry)).value):
                    self._number(sheet, row, column, number)
            row += 1
        return row

    def _number(self, sheet: Any, row: int, column: int, number: Number) -> None:
        marks = _INPUT if number.is_input else {}
        style = self._format(num_format=_pattern(number), bold=number.is_bold, **marks)
        if number.formula:
            sheet.write_formula(row, column, f"={number.formula}", style, number.value)
        else:
            sheet.write_number(row, column, number.value, style)

    def _chart(self, chart: Chart) -> Any:
        """A chart's figures and names go on a sheet of their own: a name given directly may be run."""
        if not self._chart_row:
            self._workbook.add_worksheet(_CHART_DATA).set_column(0, 9, 18)
            self._workbook.get_worksheet_by_name(_CHART_DATA).freeze_panes(1, 1)
        sheet, top = self._workbook.get_worksheet_by_name(_CHART_DATA), self._chart_row
        rows = list(zip(chart.periods, *(line.values for line in chart.lines), strict=True))
        self._headings(sheet, top, [chart.title, *(line.name for line in chart.lines)], rows)
        self._chart_row = self._rows(sheet, top + 1, rows) + 1
        drawing = self._workbook.add_chart({"type": "line"})
        colours = iter(COLOURS * len(chart.lines))
        for column, line in enumerate(chart.lines, 1):
            cells = _cells(chart, line, top, column)
            if line.role == "shade":
                drawing.combine(self._shading(cells))
            else:
                style = _LINES.get(line.role) or {"line": {"color": next(colours), "width": 2}}
                drawing.add_series(cells | style | _marker(line, style["line"]["color"]))
        drawing.set_title(
            {"name": [_CHART_DATA, top, 0], "data": [printable(chart.title)], "name_font": {"size": 12}},
        )
        grid = {"visible": True, "line": {"color": "#E6E6E6"}}
        is_large = any(abs(value) >= 1000 for line in chart.lines for value in line.values)
        drawing.set_y_axis(
            {
                "num_format": "#,##0" if is_large else "General",
                "major_gridlines": grid,
                "line": {"none": True},
            }
        )
        drawing.set_x_axis({"label_position": "low"})
        drawing.set_legend({"position": "bottom"})
        drawing.set_size(dict(zip(("width", "height"), _CHART_PIXELS, strict=True)))
        return drawing

    def _shading(self, cells: Mapping[str, Any]) -> Any:
        bars = self._workbook.add_chart({"type": "column"})
        bars.add_series({**cells, "y2_axis": True, "gap": 0, "fill": {"color": GREY, "transparency": 75}})
        # LibreOffice moves the bars to the first axis if this one is hidden outright.
        unseen = {"label_position": "none", "major_tick_mark": "none", "line": {"none": True}}
        bars.set_y2_axis({"min": 0, "max": 1, **unseen})
        return bars


def _cells(chart: Chart, line: Line, top: int, column: int) -> dict[str, Any]:
    """With a copy of their values, for viewers that do not look them up."""
    bottom = top + len(chart.periods)
    return {
        "name": [_CHART_DATA, top, column],
        "name_data": [printable(line.name)],
        "categories": [_CHART_DATA, top + 1, 0, bottom, 0],
        "categories_data": list(map(printable, chart.periods)),
        "values": [_CHART_DATA, top + 1, column, bottom, column],
        "values_data": [value if math.isfinite(value) else None for value in line.values],
    }


def _marker(line: Line, colour: str) -> dict[str, Any]:
    if line.role == "bound" or len(line.values) > 40:
        return {}
    return {"marker": {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}}


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = _UNWRITABLE.sub("\ufffd", text)
    # XlsxWriter takes text of this shape for its own markup, and would write it unescaped.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)


def _as_number(entry: float | Number) -> Number:
    if isinstance(entry, Number):
        return entry
    return Number(entry, 0 if entry % 1 == 0 or abs(entry) >= 100 else suitable_decimals([entry]))


def _pattern(number: Number) -> str:
    digits = "#,##0" + ("." + "0" * number.decimals if number.decimals else "") + "%" * number.is_share
    return f"+{digits};-{digits};{digits}" if number.signed else digits


def _length(entry: Entry) -> int:
    if isinstance(entry, Number):
        return len(cell_text(float(entry.value), entry.decimals)) + 3 * entry.is_share + entry.signed
    return len(cell_text(entry))


def _widths(headings: Sequence[str], rows: Sequence[Sequence[Entry]]) -> list[int]:
    """A heading leaves room for its filter's button."""
    longest = (
        max([len(heading) + 2, *(_length(row[column]) for row in rows)])
        for column, heading in enumerate(headings)
    )
    return [min(max(length + 2, _NARROWEST), _WIDEST) for length in longest]


def _summary_widths(listings: Sequence[Listing]) -> list[int]:
    each = [_widths(listing.headings, list(listing.rows)) for listing in listings]
    count = max(map(len, each), default=0)
    widths = [max(own[column] for own in each if column < len(own)) for column in range(count)]
    return widths + [_NARROWEST] * math.ceil((_SUMMARY_WIDTH - sum(widths)) / _NARROWEST)


def _fit_page(sheet: Any) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
