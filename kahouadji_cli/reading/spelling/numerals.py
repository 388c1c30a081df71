"""The ways to write a number."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Floats

_SCIENTIFIC = re.compile(r"[-+]?[01]+([.,][01]+)?[eE][-+]?[01]+")
# A shape keeps a zero that opens a number, since 0,125 is no thousand.
_FIRST_ZERO = re.compile("0(?<![0-9.,]0)")
_TO_SHAPE = str.maketrans("0123456789\x01", "11111111110")
_DRESSING = "' \xa0\u202f$€£%()+-"
_CURRENCY = r"(?:(?:us|ca?|au?|nz|hk|r|s)?\$|[¢£¥₠-₿]|usd|eur|gbp|chf|jpy|cad|aud|cny|inr|kr\.?|zł|kč)"
_DRESSED = re.compile(
    rf"([-+]?) ?{_CURRENCY}? ?([-+(]?) ?{_CURRENCY}? ?([0-9.,](?:[0-9.,' ]*[0-9.])?)(e[-+]?[0-9]+)? ?"
    rf"(?:{_CURRENCY}|%)? ?([-)]?)"
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    """Digits in threes, or in twos before the last three as in India, then decimals."""
    groups = (
        rf"[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    )
    return re.compile(rf"(?:{groups}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+")


_WITH_POINT, _WITH_COMMA = _number_pattern(".", ","), _number_pattern(",", ".")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", "," + _DRESSING), str.maketrans(",", ".", "." + _DRESSING)


def read_number(text: str) -> tuple[float, float]:
    """The value with a decimal point and with a decimal comma; NaN where it has none."""
    text = plain(text)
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


def read_batch(cells: Sequence[str | float]) -> Floats:
    """(cells, 2) what `read_number` gives for each, several times faster.

    Cells have few shapes, such as $1,111.11, so each shape is checked once and its cells converted together.
    """
    values = np.array([math.nan if isinstance(cell, str) else cell for cell in cells], dtype=float)
    both = np.column_stack([values, values])
    written = np.flatnonzero(np.isnan(values))
    texts = [str(cells[index]) for index in written.tolist()]
    shapes = _FIRST_ZERO.sub("\x01", "\x00".join(texts)).translate(_TO_SHAPE).split("\x00")
    by_shape = defaultdict(list)
    for index, shape in enumerate(shapes if len(shapes) == len(texts) else texts):
        by_shape[shape].append(index)
    for shape, members in by_shape.items():
        both[written[members]] = _read_alike([texts[index] for index in members], shape)
    return both


def _read_alike(texts: list[str], shape: str) -> ArrayLike:
    if len(texts) == 1 or "\x01" in "".join(texts):
        return [read_number(text) for text in texts]
    point, comma = read_number(shape)
    if math.isnan(point) and math.isnan(comma):
        return math.nan
    if _SCIENTIFIC.fullmatch(shape):
        values = np.array([float(text.replace(",", ".")) for text in texts])
        return np.where(np.isnan([point, comma]), math.nan, values[:, None])
    if shape.strip("01.," + _DRESSING):
        return [read_number(text) for text in texts]
    both = np.full((len(texts), 2), math.nan)
    for side, (value, table) in enumerate(((point, _FROM_POINT), (comma, _FROM_COMMA))):
        if not math.isnan(value):
            both[:, side] = np.copysign(
                list(map(float, "\n".join(texts).translate(table).split("\n"))), value
            )
    return both
