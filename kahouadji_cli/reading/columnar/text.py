"""A CSV file in batches. pyarrow splits it where it is installed, and pandas otherwise."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

import numpy as np

from kahouadji_cli.reading import limits
from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER
from kahouadji_cli.reading.cells.delimited import read_delimited
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.cells.json_tables import is_json
from kahouadji_cli.reading.cells.tsf import is_tsf
from kahouadji_cli.reading.columnar.batches import (
    ColumnKinds,
    ColumnSource,
    RowBatch,
    UntidyError,
    rows_in_head,
)
from kahouadji_cli.reading.columnar.typed import arrow_batch, frame_batch
from kahouadji_cli.reading.files.decoding import DAMAGE, PACKINGS, decode
from kahouadji_cli.reading.options import ReadOptions

BYTES_PER_BLOCK = 1 << 24
_MISSING = ["", "NA", "N/A", "NaN", "nan", "NULL", "null"]
"""The usual marks. Any other that the general path knows sends the file there."""


def text_source(path: Path, options: ReadOptions) -> ColumnSource:
    """A UTF-8 file with commas between its cells, packed or not."""
    with _open_text(path) as (stream, _):
        lines = [stream.readline(limits.LONGEST_LINE)]
        for _ in range(rows_in_head(lines[0].count(b",") + 1)):
            if not lines[-1].endswith(b"\n"):
                break
            lines.append(stream.readline(limits.LONGEST_LINE))
    if max(map(len, lines)) == limits.LONGEST_LINE or not lines[0].endswith(b"\n"):
        raise UntidyError("A line is too long.")
    text, notes = decode(b"".join(lines), None)
    if is_json(text) or is_tsf(text):
        raise UntidyError("It is neither CSV nor Parquet.")
    grid = read_delimited(text, options)
    if notes or grid.delimiter != "," or not grid.width:
        raise UntidyError("It is not UTF-8 text with commas between its cells.")
    if grid.row_numbers[0] != 1 or grid.column_numbers[-1] != grid.width or grid.kinds[0, -1] == EMPTY:
        raise UntidyError("It has an empty row or column, or a row with more cells than the header.")
    if not options.decimal and _may_have_thousands(grid):
        raise UntidyError("Its points may mark thousands. If they do not, give --decimal point.")
    return ColumnSource(SourceSheet(grid), [True] * grid.width, partial(_batches, path))


def _may_have_thousands(head: CellGrid) -> bool:
    """Whether there are numbers such as 1.250, and none such as 1.25 to show what the point means."""
    codes = head.codes[head.kinds == NUMBER]
    point, comma = head.cells.point[codes], head.cells.comma[codes]
    return bool((point != comma).any() and not np.isnan(comma).any())


@contextmanager
def _open_text(path: Path) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """The unpacked content, and the file under it, whose position tells how much has been read."""
    try:
        with path.open("rb") as file:
            start = file.peek(16)
            unpack = next((opener for magic, opener in PACKINGS.items() if start.startswith(magic)), None)
            yield unpack(file) if unpack else file, file
    except DAMAGE as error:
        raise UntidyError(f"It cannot be read as a table ({str(error).strip()}).") from None


def _batches(path: Path, kinds: ColumnKinds) -> Iterator[RowBatch]:
    size, unpacked = path.stat().st_size, 0
    with _open_text(path) as (stream, file):
        stream.readline()
        while block := stream.read(BYTES_PER_BLOCK):
            rest = stream.readline(limits.LONGEST_LINE)
            unpacked, share = unpacked + len(block) + len(rest), file.tell() / size
            if unpacked / share > limits.MOST_TIDY_BYTES:
                break
            if len(rest) == limits.LONGEST_LINE or b"\x00" in block:
                raise UntidyError("It holds binary data, or a line that is too long.")
            yield _split(block + rest, kinds, share)
    if block:
        raise limits.OversizeError(
            f"The file holds more than the limit of {limits.MOST_TIDY_BYTES // 10**9} GB, packed or "
            "unpacked. Split it by series."
        )


def _split(block: bytes, kinds: ColumnKinds, share: float) -> RowBatch:
    if find_spec("pyarrow"):
        try:
            return _split_by_arrow(block, kinds, share)
        except ValueError:
            pass  # pyarrow refuses rows that end early, which pandas fills.
    return _split_by_pandas(block, kinds, share)


def _split_by_arrow(block: bytes, kinds: ColumnKinds, share: float) -> RowBatch:
    import pyarrow
    from pyarrow import csv

    types = dict.fromkeys(kinds.coded, pyarrow.dictionary(pyarrow.int32(), pyarrow.string()))
    types |= dict.fromkeys(kinds.numeric, pyarrow.float64())
    named = {str(column): types[column] for column in sorted(types)}
    table = csv.read_csv(
        pyarrow.BufferReader(block),
        csv.ReadOptions(column_names=list(named), use_threads=False, block_size=len(block) + 1),
        csv.ParseOptions(ignore_empty_lines=False),
        csv.ConvertOptions(column_types=named, null_values=_MISSING),
    )
    return arrow_batch(table.combine_chunks().to_batches()[0], kinds, share)


def _split_by_pandas(block: bytes, kinds: ColumnKinds, share: float) -> RowBatch:
    import pandas as pd

    # A first row of empty cells fixes the width, so that a longer row is an error.
    opening = b"," * (len(kinds.coded) + len(kinds.numeric) - 1) + b"\n"
    missing: dict[Any, list[str]] = dict.fromkeys(kinds.numeric, _MISSING)
    with warnings.catch_warnings(action="ignore"):
        frame = pd.read_csv(
            io.BytesIO(opening + block),
            header=None,
            dtype=dict.fromkeys(kinds.coded, "category"),
            keep_default_na=False,
            na_values=missing,
            skip_blank_lines=False,
            low_memory=False,
            float_precision="round_trip",
        ).iloc[1:]
    columns = [column for _, column in frame.items()]
    if wordy := [at for at in kinds.numeric if columns[at].dtype.kind not in "iuf"]:
        raise UntidyError(f"Column {wordy[0] + 1} holds text among its numbers.")
    return frame_batch(columns, kinds, share)
