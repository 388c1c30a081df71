"""Long tables as CSV or Parquet: rendered where their rows are made, and streamed to the file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.errors import import_extra
from kahouadji_cli.output.files import PARQUET, kind_named, remove_abandoned, replacing
from kahouadji_cli.output.formats import csv_lines
from kahouadji_cli.table import Cell

Part = tuple[bytes, bytes] | dict[str, Any]
"""Some rows: CSV's header and lines, or an array a column."""
_CELLS_PER_ROW_GROUP = 500_000


def render(path: Path, columns: Mapping[str, Sequence[Cell]]) -> Part:
    """Columns as a part of a CSV or Parquet file, whichever `path` names."""
    if kind_named(path) is PARQUET:
        return {name: np.array(cells) for name, cells in columns.items()}
    return csv_lines([list(columns)]).encode(), csv_lines(zip(*columns.values(), strict=True)).encode()


@contextmanager
def table_writer(path: Path | None) -> Iterator[Callable[[Any], None]]:
    """Takes what `render` made. The file appears only if the block succeeds."""
    if path is None:
        yield lambda part: None
        return
    remove_abandoned(path)
    write = _parquet_writer if kind_named(path) is PARQUET else _csv_writer
    with replacing(path) as scratch, write(scratch) as append:
        yield append


@contextmanager
def _csv_writer(path: Path) -> Iterator[Callable[[Any], None]]:
    with path.open("wb") as file:
        yield lambda part: file.writelines(part[1:] if file.tell() else part)


@contextmanager
def _parquet_writer(path: Path) -> Iterator[Callable[[Any], None]]:
    parquet = import_extra("pyarrow.parquet", "parquet", "Writing Parquet")
    import pyarrow

    waiting: list[dict[str, Any]] = []
    writer: Any = None
    cells = 0

    def flush() -> None:
        nonlocal writer, cells
        # A column without rows has no type to agree on.
        parts = [part for part in waiting if len(next(iter(part.values())))] or waiting[:1] * (writer is None)
        if parts:
            table = pyarrow.table({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
            writer = writer or parquet.ParquetWriter(path, table.schema)
            writer.write_table(table.cast(writer.schema))
        waiting.clear()
        cells = 0

    def append(part: dict[str, Any]) -> None:
        nonlocal cells
        waiting.append(part)
        cells += sum(map(len, part.values()))
        if cells >= _CELLS_PER_ROW_GROUP:
            flush()

    try:
        yield append
        flush()
    finally:
        if writer:
            writer.close()
