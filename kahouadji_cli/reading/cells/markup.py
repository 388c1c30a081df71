"""What a worksheet's values do not show: hidden rows and columns, and formulas without a result."""

import re
from collections import Counter as Tally
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.limits import MOST_COLUMNS
from kahouadji_cli.wording import listed

# openpyxl gives neither in the mode that is fast enough for large sheets.
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^<>]*\bhidden="(?:1|true)"[^<>]*)>')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c (?P<attributes>[^<>]*)>\s*<(?:\w+:)?f\b[^<>]*?(?:/>|>(?P<formula>[^<]*)</[^<>]*>)\s*"
    rb"(?:<(?:\w+:)?v ?/?>(?P<value>[^<]*))?"
)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})([0-9]+)"')


@dataclass(frozen=True)
class Markup:
    hidden_rows: list[int]
    """Rows and columns count from 1."""
    hidden_columns: list[int]
    uncalculated: dict[int, dict[int, str]] = field(default_factory=dict)
    """Formulas by row, then column."""

    def hidden_note(self, grid: CellGrid) -> str:
        rows = np.intersect1d(self.hidden_rows, grid.row_numbers).astype(int).tolist()
        columns = np.intersect1d(self.hidden_columns, grid.column_numbers).astype(int).tolist()
        hidden = [*(f"column {_letters(column)}" for column in columns), *(f"row {row}" for row in rows)]
        return (
            f"Hidden, but read like the rest: {listed(hidden)}. Delete what should not count."
            if hidden
            else ""
        )

    def uncalculated_note(self) -> str:
        cells = [(row, column) for row, formulas in self.uncalculated.items() for column in formulas]
        if not cells:
            return ""
        addresses = listed(cells, lambda cell: f"{_letters(cell[1])}{cell[0]}")
        return (
            f"The formulas in {addresses} were never calculated, so they have no values. Open the file in a "
            "spreadsheet, recalculate and save it."
        )


class _Formula(NamedTuple):
    row: int
    column: int
    text: str
    result: bytes | None
    """None if there is none."""


def read_markup(xml: bytes, stale: bool) -> Markup:
    """`stale` says that the workbook asks to be calculated when it is opened."""
    rows: list[int] = []
    columns: list[int] = []
    for tag, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = {
            name: int(value) for name, value in re.findall(rb'\b(r|min|max)="([0-9]{1,7})"', attributes)
        }
        if tag == b"row":
            rows.append(numbers.get(b"r", 0))
        else:
            columns += range(numbers.get(b"min", 0), min(numbers.get(b"max", 0), MOST_COLUMNS) + 1)
    formulas = list(_formulas(xml))
    # XlsxWriter stores 0 for every result. A true 0 has other results beside it, down its column.
    worked = {formula.column for formula in formulas if formula.result not in (None, b"0")}
    heights = Tally(formula.column for formula in formulas)
    uncalculated: dict[int, dict[int, str]] = {}
    for row, column, text, result in formulas:
        placeholder = stale and (not worked or (column not in worked and heights[column] > 2))
        if result is None or (result == b"0" and placeholder):
            uncalculated.setdefault(row, {})[column] = f"={text}"
    return Markup(rows, columns, uncalculated)


def _formulas(xml: bytes) -> Iterator[_Formula]:
    from openpyxl.utils import column_index_from_string

    for match in _FORMULA.finditer(xml) if re.search(rb"[<:]f[ >]", xml) else ():
        if address := _ADDRESS.search(match["attributes"]):
            # A calculated formula may give empty text.
            result = match["value"] if match["value"] or b't="str"' in match["attributes"] else None
            text = (match["formula"] or b"").decode(errors="replace") or "…"
            yield _Formula(int(address[2]), column_index_from_string(address[1].decode()), text, result)


def _letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column))
