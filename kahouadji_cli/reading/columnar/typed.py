"""Frames and Parquet files in batches. Their columns have types already."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.errors import import_extra
from kahouadji_cli.reading import limits
from kahouadji_cli.reading.cells.frames import factorize, named_columns, read_frame
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet, grid_of_rows
from kahouadji_cli.reading.cells.workbooks import as_cell
from kahouadji_cli.reading.columnar.batches import (
    CELLS_PER_BATCH,
    CodedColumn,
    ColumnKinds,
    ColumnSource,
    RowBatch,
    UntidyError,
    refuse_values,
    rows_in_head,
)
from kahouadji_cli.reading.options import DEFAULTS


def frame_source(frame: Any) -> ColumnSource:
    """A pandas DataFrame. Its index is among the columns, unless it only counts the rows."""
    columns = [column for _, column in named_columns(frame)]
    head = read_frame(frame.iloc[: rows_in_head(len(columns))], DEFAULTS)
    is_numeric = [column.dtype.kind in "iuf" for column in columns]
    return _typed_source(head, is_numeric, partial(_frame_batches, columns))


def parquet_source(path: Path) -> ColumnSource:
    """Read without pandas, unless the file holds a pandas index or headings that only pandas can restore."""
    parquet = import_extra("pyarrow.parquet", "parquet", "Reading Parquet")
    from pyarrow import types

    with parquet.ParquetFile(path) as file:
        about, schema = file.metadata, file.schema_arrow
        is_numeric = [types.is_integer(kind) or types.is_floating(kind) for kind in schema.types]
        _refuse_size(about, sum(is_numeric))
        if _needs_pandas(schema.pandas_metadata):
            return frame_source(file.read(use_threads=False).to_pandas())
        first = next(file.iter_batches(rows_in_head(len(schema)), use_threads=False), None)
    if first is None:
        raise UntidyError("It has no rows.")
    rows = zip(*map(_cells, first.columns), strict=True)
    head = grid_of_rows([schema.names, *rows], (), first=0)
    return _typed_source(head, is_numeric, partial(_parquet_batches, path))


def frame_batch(columns: Sequence[Any], kinds: ColumnKinds, share_read: float) -> RowBatch:
    """From pandas' columns or index levels."""
    numbers = np.empty((len(columns[0]), len(kinds.numeric)))
    for target, at in zip(numbers.T, kinds.numeric, strict=True):
        target[:] = columns[at].to_numpy(float, na_value=np.nan)
    return RowBatch([CodedColumn(*factorize(columns[at])) for at in kinds.coded], numbers, share_read)


def arrow_batch(batch: Any, kinds: ColumnKinds, share_read: float) -> RowBatch:
    """From pyarrow's RecordBatch."""
    numbers = np.empty((batch.num_rows, len(kinds.numeric)))
    for target, at in zip(numbers.T, kinds.numeric, strict=True):
        _copy(batch.column(at), target, np.nan)
    return RowBatch([_arrow_codes(batch.column(at)) for at in kinds.coded], numbers, share_read)


def _typed_source(head: CellGrid, is_numeric: list[bool], batches: Any) -> ColumnSource:
    if head.width != len(is_numeric) or head.row_numbers[0] != 0:
        raise UntidyError("It has a column with neither a name nor values.")
    return ColumnSource(SourceSheet(head, has_header=True), is_numeric, batches)


def _refuse_size(about: Any, numeric_columns: int) -> None:
    """From the file's own account of itself, before anything is unpacked."""
    if about.num_columns > limits.MOST_COLUMNS:
        raise UntidyError("It has too many columns.")
    # Up to three columns of numbers may be labels and keys.
    refuse_values(about.num_rows * max(1, numeric_columns - 3))
    unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
    if unpacked > limits.MOST_TIDY_BYTES:
        raise limits.OversizeError(
            f"The file unpacks to more than the limit of {limits.MOST_TIDY_BYTES // 10**9} GB. Split it."
        )


def _needs_pandas(about: dict[str, Any] | None) -> bool:
    if about is None:
        return False
    counts_rows = all(
        isinstance(index, dict) and (index["name"], index["start"], index["step"]) == (None, 0, 1)
        for index in about["index_columns"]
    )
    headings = [level["pandas_type"] for level in about["column_indexes"]]
    return not counts_rows or headings not in ([], ["unicode"], ["object"])


def _rows_per_batch(width: int) -> int:
    """A batch has a cost for each column, so that of a wide table must not be too few rows."""
    return max(CELLS_PER_BATCH // width, 4_000)


def _frame_batches(columns: list[Any], kinds: ColumnKinds) -> Iterator[RowBatch]:
    rows, step = len(columns[0]), _rows_per_batch(len(columns))
    for start in range(0, rows, step):
        parts = [getattr(column, "iloc", column)[start : start + step] for column in columns]
        yield frame_batch(parts, kinds, min(1, (start + step) / rows))


def _parquet_batches(path: Path, kinds: ColumnKinds) -> Iterator[RowBatch]:
    from pyarrow import parquet

    done = 0
    with parquet.ParquetFile(path, read_dictionary=kinds.coded) as file:
        for batch in file.iter_batches(_rows_per_batch(file.metadata.num_columns), use_threads=False):
            done += batch.num_rows
            yield arrow_batch(batch, kinds, done / file.metadata.num_rows)


def _arrow_codes(column: Any) -> CodedColumn:
    encoded = column if hasattr(column, "indices") else column.dictionary_encode()
    codes = np.empty(len(column), np.int32)
    _copy(encoded.indices, codes, -1)
    return CodedColumn(codes, _cells(encoded.dictionary))


def _copy(column: Any, target: np.ndarray, missing: float) -> None:
    """From Arrow's own buffers, since its `to_numpy` imports pandas."""
    validity, data = column.buffers()
    kind = {"double": "f8", "float": "f4", "halffloat": "f2"}.get(str(column.type), str(column.type))
    rows = slice(column.offset, column.offset + len(column))
    target[:] = np.frombuffer(data, kind, rows.stop)[rows]
    if column.null_count:
        is_valid = np.unpackbits(np.frombuffer(validity, np.uint8), count=rows.stop, bitorder="little")
        target[is_valid[rows] == 0] = missing


def _cells(column: Any) -> list[Any]:
    import pyarrow

    if pyarrow.types.is_timestamp(column.type):
        # Nanoseconds would come as pandas' Timestamp.
        column = column.cast(pyarrow.timestamp("us", column.type.tz))
    return [value if type(value) is str else as_cell(value) for value in column.to_pylist()]
