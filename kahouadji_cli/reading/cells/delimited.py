"""From text to a grid: which mark separates the cells?"""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, grid_of_rows, refuse_cells
from kahouadji_cli.reading.files.decoding import FORMATS
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.reading.spelling.numerals import read_number

_DELIMITERS = "\t;|,"
_SAMPLE_CHARACTERS, _SAMPLE_ROWS, _SAMPLE_CELLS = 1 << 20, 200, 40
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_OTHER_FORMATS = {
    "a PDF": r"%PDF-",
    "HTML or XML": r"<(\?xml|!doctype|html|table)",
}


def read_delimited(text: str, options: ReadOptions) -> CellGrid:
    for name, start in _OTHER_FORMATS.items():
        if re.match(rf"\s*{start}", text, re.IGNORECASE):
            raise InputError(f"The file is {name}, not a table. {FORMATS}")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    text = text.replace("_x000D_", "")  # A workbook's line end, as some exporters leave it.
    delimiter = options.delimiter or (declared[1] if declared and declared[1] != '"' else _guess(text))
    refuse_cells(text.count(delimiter) + text.count("\n"))
    try:
        grid = replace(grid_of_rows(_rows(text, delimiter), options.missing), delimiter=delimiter)
    except csv.Error as error:
        raise InputError(f'The text is not a table ({error}). Look for a " that is never closed.') from None
    if '"' in text:
        _refuse_swallowed_rows(grid, delimiter)
    return grid


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    # StringIO would hold four bytes a character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "replace")), "utf-8")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _guess(text: str) -> str:
    """The delimiter that leaves the most text in cells that are numbers or periods."""
    sample = text[:_SAMPLE_CHARACTERS]
    present = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    return present[0] if len(present) == 1 else max(present, key=lambda mark: _understood(sample, mark))


def _understood(sample: str, delimiter: str) -> tuple[int, int]:
    try:
        rows = [row for row in islice(_rows(sample, delimiter), _SAMPLE_ROWS) if len(row) > 1]
    except csv.Error:
        return -1, 0
    cells = (cell for row in rows for cell in row[:_SAMPLE_CELLS])
    known = (cell for cell in cells if not all(map(math.isnan, read_number(cell))) or parse_label(cell))
    return sum(map(len, known)), len(rows)


def _refuse_swallowed_rows(grid: CellGrid, delimiter: str) -> None:
    """A quote that is never closed makes one cell of the rows after it, and they would go unnoticed."""
    for code in np.flatnonzero(grid.cells.kinds == TEXT).tolist():
        for line in str(grid.cells.raw[code]).split("\n")[1:]:
            cells = line.split(delimiter)
            if len(cells) >= max(2, grid.width - 1) and sum(bool(parse_label(cell)) for cell in cells) > 1:
                row = int(np.argwhere(grid.codes == code)[0, 0])
                raise InputError(
                    f'A " in {grid.place(row)} is not closed, so it swallows the rows after it. '
                    "Close it or remove it."
                )
