"""The options that would make series from a register."""

import numpy as np

from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.options import as_typed
from kahouadji_cli.reading.spelling.headings import RECORD_NAME, is_id_name
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Ints

_FEW_KEYS = 0.25
"""A key has no more values than this share of the rows."""


def aggregate_advice(
    grid: CellGrid, rows: Ints, names: list[str], texts: list[int], values: list[int]
) -> str:
    """`texts` and `values` are the columns that might be keys, and summed."""
    sizes = {column: len(np.unique(grid.codes[rows, column])) for column in texts}
    keys = [
        column
        for column, size in sizes.items()
        if 1 < size <= max(2, _FEW_KEYS * len(rows)) and not RECORD_NAME.fullmatch(plain(names[column]))
    ]
    values = [column for column in values if not is_id_name(names[column])]

    def as_flags(option: str, columns: list[int]) -> str:
        return "".join(f" {option} {as_typed(names[at] or str(grid.column_numbers[at]))}" for at in columns)

    by = as_flags("--key-column", keys[:1])
    summing = (
        f", or --aggregate sum{by}{as_flags('--value-column', values[-1:])} to add them up" if values else ""
    )
    return f"If a row is one student or section, give --aggregate count{by} to count the rows{summing}."
