"""What one cell holds: nothing, a mark for a missing value, a number or text."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.names import unguard_text
from kahouadji_cli.reading.limits import LARGEST_VALUE
from kahouadji_cli.reading.spelling.numerals import read_batch, read_number
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import JOINT, Floats

Cell = str | float
"""Text as it was written, or a number that a workbook or a frame held as one."""
EMPTY, MISSING, NUMBER, TEXT = range(4)

_MISSING = re.compile(
    r"\(?(#?n[./]?a\.?|n\.?d\.?|-?nan|nat|null|none|missing|not available|<na>|\\n|#n/v|#nv|[-:.?*†‡]+)\)?"
)
_BATCH = 50_000


class Nested(str):
    """Headings one within another, shown as `UG / new`. The levels are kept, so the text is never parsed."""

    levels: tuple[str, ...]

    def __new__(cls, levels: Iterable[str]) -> "Nested":
        kept = tuple(part for level in levels for part in levels_of(level))
        text = super().__new__(cls, JOINT.join(filter(None, kept)))
        text.levels = kept
        return text


def levels_of(text: str) -> tuple[str, ...]:
    return text.levels if isinstance(text, Nested) else (text,)


@dataclass(frozen=True, eq=False)
class Cells:
    """The distinct cells of a table, each read once however often it occurs."""

    raw: Sequence[Cell]
    kinds: NDArray[np.uint8]
    point: Floats
    """The value if the decimal mark is a point; NaN if it cannot be read so."""
    comma: Floats

    def text(self, code: int) -> str:
        return cell_text(self.raw[code])

    def rough_values(self, codes: NDArray[np.int32]) -> Floats:
        """For seeing what adds up before the decimal mark is known: 1.234 is read with thousands."""
        values = np.fmax(self.point[codes], self.comma[codes])
        return np.where(np.abs(values) <= LARGEST_VALUE, values, np.nan)


def read_cells(raw: Sequence[Cell], missing: Sequence[str] = ()) -> Cells:
    point, comma = np.concatenate([read_batch(raw[at : at + _BATCH]) for at in range(0, len(raw), _BATCH)]).T
    kinds = np.full(len(raw), NUMBER, np.uint8)
    marks = {plain(mark) for mark in missing}
    for code in np.flatnonzero(np.isnan(point) & np.isnan(comma)).tolist():
        text = plain(str(raw[code]))
        kinds[code] = EMPTY if not text else MISSING if text in marks or _MISSING.fullmatch(text) else TEXT
    for mark in marks:
        value = read_number(mark)[0]
        marked = (point == value) | (np.isnan(point) & (comma == value))
        kinds[marked], point[marked], comma[marked] = MISSING, math.nan, math.nan
    return Cells(raw, kinds, point, comma)


def cell_text(cell: Cell) -> str:
    """A cell as a name or a label."""
    if not isinstance(cell, str):
        return str(cell).removesuffix(".0")
    if isinstance(cell, Nested):
        return Nested(map(cell_text, cell.levels))
    if cell.isascii() and cell.isprintable() and "'" not in cell:
        return cell.strip()
    text = unicodedata.normalize("NFC", unguard_text(cell.strip())).replace("\xa0", " ")
    return " ".join(filter(None, map(str.strip, text.splitlines())))
