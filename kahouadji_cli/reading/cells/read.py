"""From a source in any format to a grid. The content tells the format; the name is not trusted."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.delimited import read_delimited
from kahouadji_cli.reading.cells.frames import PARQUET, read_frame, read_parquet
from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.cells.tsf import is_tsf, read_tsf
from kahouadji_cli.reading.cells.workbooks import XLS, XLSX, read_workbook
from kahouadji_cli.reading.files.decoding import decode, load_bytes, refuse_long_lines
from kahouadji_cli.reading.options import ReadOptions, flag

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[Any]"


def read_sheet(source: Source, options: ReadOptions) -> SourceSheet:
    sheet = _read_format(source, options)
    grid = sheet.grid
    if not grid.width:
        raise InputError("The file is empty. It needs a column of periods and a column of values.")
    if options.header_row:
        if options.header_row not in grid.row_numbers:
            raise InputError(f"--header-row is {options.header_row}, but that row is empty. Count from 1.")
        grid = grid.from_row(options.header_row)
    return replace(sheet, grid=grid, has_header=bool(options.header_row or grid.row_numbers[0] == 0))


def _read_format(source: Source, options: ReadOptions) -> SourceSheet:
    data = (
        load_bytes(None if source == "-" else Path(source)) if isinstance(source, str | os.PathLike) else None
    )
    if data is None or (data.startswith(PARQUET) and data.endswith(PARQUET)):
        _refuse_options(options, "a frame or a Parquet file", "sheet", "encoding", "delimiter", "header_row")
        return SourceSheet(read_frame(source, options) if data is None else read_parquet(data, options))
    if data.startswith((XLSX, XLS)):
        _refuse_options(options, "a workbook", "encoding", "delimiter")
        return read_workbook(data, options)
    _refuse_options(options, "a text file", "sheet")
    refuse_long_lines(data)
    text, notes = decode(data, options.encoding)
    del data
    if is_tsf(text):
        _refuse_options(options, "a .tsf file", "delimiter", "header_row", "layout")
        return replace(read_tsf(text, options), notes=tuple(notes))
    return SourceSheet(read_delimited(text, options), notes=tuple(notes))


def _refuse_options(options: ReadOptions, kind: str, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise InputError(f"{flag(name)} does not apply to {kind}. Drop the option.")
