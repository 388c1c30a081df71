"""From a pandas frame, or a Parquet file, to a grid."""

import io
from typing import Any

import numpy as np

from kahouadji_cli.errors import InputError, import_extra, stop_if_machine_fault
from kahouadji_cli.reading.cells.contents import Cell, Nested
from kahouadji_cli.reading.cells.grid import CellGrid, grid_of_codes, refuse_cells, too_many_columns
from kahouadji_cli.reading.cells.workbooks import as_cell
from kahouadji_cli.reading.files.decoding import refuse_size
from kahouadji_cli.reading.limits import MOST_COLUMNS
from kahouadji_cli.reading.options import ReadOptions

PARQUET = b"PAR1"


def read_parquet(data: bytes, options: ReadOptions) -> CellGrid:
    parquet = import_extra("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        refuse_cells(about.num_rows * about.num_columns)
        refuse_size(sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups)))
        frame = file.read(use_threads=False).to_pandas()
    except InputError:
        raise
    except Exception as error:  # pyarrow and pandas raise errors of many kinds on a damaged file.
        stop_if_machine_fault(error, "Reading the file")
        raise InputError(f"The Parquet file is damaged ({error}). Copy or save it again.") from None
    return read_frame(frame, options)


def read_frame(frame: Any, options: ReadOptions) -> CellGrid:
    """The names are row 0, so that messages count the frame's rows from 1."""
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A {type(frame).__name__} cannot be read. Give a path, a DataFrame or a Series.")
    refuse_cells(frame.size)
    if frame.shape[1] > MOST_COLUMNS:
        raise too_many_columns()
    columns = named_columns(frame)
    raw: list[Cell] = ["", "NaN"]
    codes = np.empty((len(frame) + 1, len(columns)), np.int32)
    for position, (name, column) in enumerate(columns):
        numbers, distinct = factorize(column)
        codes[0, position] = len(raw)
        codes[1:, position] = np.where(numbers < 0, int(column.dtype.kind == "f"), numbers + len(raw) + 1)
        raw += [
            Nested(map(str, name)) if isinstance(name, tuple) else as_cell(name),
            *distinct,
        ]
    return grid_of_codes(raw, codes, options.missing, first=0)


def named_columns(frame: Any) -> list[tuple[object, Any]]:
    """A frame's columns with their names, after the levels of its index unless that only counts the rows."""
    import pandas as pd

    index = frame.index
    counts_rows = index.name is None and index.equals(pd.RangeIndex(len(index)))
    levels = [] if counts_rows else enumerate(index.names)
    return [*((name, index.get_level_values(level)) for level, name in levels), *frame.items()]


def factorize(column: Any) -> tuple[np.ndarray, list[Cell]]:
    """Each row's position among a column's distinct cells, -1 where it has none; and those cells."""
    try:
        numbers, distinct = column.factorize()
    except (TypeError, NotImplementedError):
        numbers, distinct = column.map(str).factorize()
    values = distinct.tolist()
    if distinct.dtype.kind in "iuf":
        return numbers, values
    return numbers, [as_cell(value.item() if isinstance(value, np.number) else value) for value in values]
