"""What one cell holds: nothing, a mark for a missing value, a number or text."""

import math
import re
import unicodedata
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.names import unguard_text
from kahouadji_cli.series import Floats

Cell = str | float
"""Text as it was written, or a number that a workbook or a frame held as one."""
EMPTY, MISSING, NUMBER, TEXT = range(4)

_MISSING = re.compile(
    r"\(?(#?n[./]?a\.?|n\.?d\.?|-?nan|nat|null|none|missing|not available|<na>|\\n|#n/v|#nv|[-:.?*†‡]+)\)?"
)
_SIMPLE = re.compile(r"-?([0-9]+)(?:([.,])([0-9]+))?")
_CURRENCY = r"(?:(?:us|ca?|au?|nz|hk|r|s)?\$|[¢£¥₠-₿]|usd|eur|gbp|chf|jpy|cad|aud|cny|inr|kr\.?|zł|kč)"
_DRESSED = re.compile(
    rf"([-+]?) ?{_CURRENCY}? ?([-+(]?) ?{_CURRENCY}? ?([0-9.,](?:[0-9.,' ]*[0-9.])?)(e[-+]?[0-9]+)? ?"
    rf"(?:{_CURRENCY}|%)? ?([-)]?)"
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_PUNCTUATION = str.maketrans("−‐‑‒–—’‘", "------''")


def _grouped(decimal: str, group: str) -> re.Pattern[str]:
    """Digits in threes, or in twos before the last three as in India, then decimals."""
    groups = (
        rf"[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    )
    return re.compile(rf"(?:{groups}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+")


_WITH_POINT, _WITH_COMMA = _grouped(".", ","), _grouped(",", ".")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ",' "), str.maketrans(",", ".", ".' ")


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


def read_cells(raw: Sequence[Cell], missing: Sequence[str] = ()) -> Cells:
    values = array("d")
    for cell in raw:
        values.extend(read_number(cell) if isinstance(cell, str) else (cell, cell))
    point, comma = np.frombuffer(values).reshape(-1, 2).T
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


def read_number(text: str) -> tuple[float, float]:
    """The value with a decimal point and with a decimal comma; NaN where it has none."""
    simple = _SIMPLE.fullmatch(text)
    if simple is None:
        return _read_dressed(plain(text))
    whole, mark, decimals = simple.groups()
    value = float(text.replace(",", "."))
    if mark is None:
        return value, value
    thousands = len(decimals) == 3 and len(whole) <= 3 and whole[0] != "0"
    other = float(text.replace(mark, "")) if thousands else math.nan
    return (value, other) if mark == "." else (other, value)


def _read_dressed(text: str) -> tuple[float, float]:
    # Spreadsheets are told that digits are text by '123 or ="123".
    match = _DRESSED.fullmatch(text[2:-1] if text.startswith('="') else text.removeprefix("'"))
    if match is None:
        return math.nan, math.nan
    outer, inner, digits, exponent, closing = match.groups("")
    sign = _SIGNS.get(outer + inner + closing, math.nan)
    point = float(digits.translate(_FROM_POINT) + exponent) if _WITH_POINT.fullmatch(digits) else math.nan
    comma = float(digits.translate(_FROM_COMMA) + exponent) if _WITH_COMMA.fullmatch(digits) else math.nan
    if exponent and ("." in digits) != ("," in digits):
        # Before an exponent, a lone mark is the decimal one.
        point, comma = (point, math.nan) if "." in digits else (math.nan, comma)
    return sign * point, sign * comma


def plain(text: str) -> str:
    """Text for comparing: lower case, with ordinary digits, dashes and spaces."""
    if not text.isascii():
        # Folding would turn a raised footnote number into one more digit of the value.
        text = re.sub("[⁰¹²³⁴-⁹₀-₉①-⑳]", "^", text)
        text = unicodedata.normalize("NFKC", text).translate(_PUNCTUATION)
        text = re.sub("[\u200b-\u200f\u202a-\u202e\u2060]", "", text)
    return " ".join(text.lower().split())


def cell_text(cell: Cell) -> str:
    """A cell as a name or a label."""
    if not isinstance(cell, str):
        return str(cell).removesuffix(".0")
    text = unicodedata.normalize("NFC", unguard_text(cell.strip())).replace("\xa0", " ")
    return " ".join(filter(None, map(str.strip, text.splitlines())))
