"""From an OpenDocument spreadsheet (.ods) to the rows of its sheets.

The format stores runs of equal cells once. The XML is read here as a stream, so that a run is checked against
the limits before it is laid out.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import refuse_cells, too_many_columns
from kahouadji_cli.reading.limits import DEEPEST_NESTING, MOST_COLUMNS

_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9]+)(?:\.[0-9]*)?S")
_CELLS = ("table-cell", "covered-table-cell")


@dataclass
class OpenSheet:
    name: str
    style: str
    visible: bool = True
    runs: list[tuple[list[Cell], int]] = field(default_factory=list)
    """Each row, and how often it is repeated."""
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)

    def rows(self) -> Iterator[list[Cell]]:
        return (row for row, repeats in self.runs for _ in range(repeats))


def read_opendocument(data: bytes) -> list[OpenSheet]:
    reader, parser = _ContentHandler(), expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.add_text, _refuse_entity
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
        parser.ParseFile(content)
    return reader.sheets


def _refuse_entity(*declaration: object) -> None:
    raise ValueError("it declares XML entities")


class _ContentHandler:
    def __init__(self) -> None:
        self.sheets: list[OpenSheet] = []
        self._open: list[tuple[str, dict[str, str]]] = []
        self._hidden_styles: set[str] = set()
        self._row: list[Cell] = []
        self._text: list[str] = []
        self._comments = self._cells = 0
        self._height = self._width = self._columns = 0
        self._empty_cells = self._empty_rows = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        attributes = {name.rpartition(" ")[2]: value for name, value in attributes.items()}
        self._open.append((tag, attributes))
        if len(self._open) > DEEPEST_NESTING:
            raise InputError(f"The workbook is nested more than {DEEPEST_NESTING} deep. Save it again.")
        if tag in _CELLS:
            self._text = []
        elif tag in ("p", "line-break", "s", "tab") and not self._comments:
            self._text.append("\n" * bool(self._text) if tag == "p" else " ")
        elif tag == "annotation":
            self._comments += 1
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._open[-2][1].get("name", ""))
        elif tag == "table":
            style = attributes.get("style-name", "")
            self.sheets.append(OpenSheet(attributes.get("name", ""), style, style not in self._hidden_styles))
            self._height = self._width = self._columns = self._empty_rows = 0

    def add_text(self, text: str) -> None:
        if not self._comments and self._open[-1][0] in ("p", "span", "a"):
            self._text.append(text)

    def end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        if tag in _CELLS:
            self._add_cells(_value(attributes, "".join(self._text)), _repeats(attributes, "columns"))
        elif tag == "table-row":
            self._add_rows(
                _repeats(attributes, "rows"),
                "visibility" in attributes and attributes["visibility"] != "visible",
            )
        elif tag == "table-column":
            first, self._columns = self._columns + 1, self._columns + _repeats(attributes, "columns")
            if attributes.get("visibility", "visible") != "visible":
                self.sheets[-1].hidden_columns += range(first, min(self._columns, MOST_COLUMNS) + 1)
        elif tag == "annotation":
            self._comments -= 1

    def _add_cells(self, cell: Cell, repeats: int) -> None:
        """Empty cells wait for a filled one, since a row is padded out to the sheet's last column."""
        if cell == "":
            self._empty_cells += repeats
            return
        if len(self._row) + self._empty_cells + repeats > MOST_COLUMNS:
            raise too_many_columns()
        self._row += [""] * self._empty_cells + [cell] * repeats
        self._empty_cells = 0

    def _add_rows(self, repeats: int, hidden: bool) -> None:
        row, self._row, self._empty_cells = self._row, [], 0
        if not row:
            self._empty_rows += repeats
            return
        size = self._height * self._width
        self._height, self._width = self._height + self._empty_rows + repeats, max(self._width, len(row))
        self._cells += self._height * self._width - size
        refuse_cells(self._cells)
        sheet = self.sheets[-1]
        sheet.runs += [([], self._empty_rows)] * bool(self._empty_rows) + [(row, repeats)]
        sheet.hidden_rows += [self._height] * hidden
        self._empty_rows = 0


def _repeats(attributes: dict[str, str], lines: str) -> int:
    return max(1, int(attributes.get(f"number-{lines}-repeated", 1)))


def _value(attributes: dict[str, str], shown: str) -> Cell:
    """A number or a date as it is stored; a code such as 01.0100 as it is shown."""
    if attributes.get("value-type") == "error":
        return shown
    if "value" in attributes:
        number = float(attributes["value"])
        is_code = re.fullmatch(r"0[0-9]+(\.[0-9]+)?", shown) and float(shown) == number
        return shown if is_code else number if abs(number) < 1e300 else attributes["value"]
    if "date-value" in attributes:
        return attributes["date-value"].replace("T", " ").removesuffix(" 00:00:00")
    if time := _DURATION.fullmatch(attributes.get("time-value", "")):
        return "{:0>2}:{:0>2}:{:0>2}".format(*time.groups())
    return shown or attributes.get("string-value", "")
