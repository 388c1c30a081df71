"""From a source in any format to a grid. The content tells the format; the name is not trusted."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.delimited import read_delimited
from kahouadji_cli.reading.cells.frames import PARQUET, read_frame, read_parquet
from kahouadji_cli.reading.cells.grid import SourceSheet, from_header
from kahouadji_cli.reading.cells.json_tables import is_json, read_json
from kahouadji_cli.reading.cells.months import translate_months
from kahouadji_cli.reading.cells.stacking import Part, stack
from kahouadji_cli.reading.cells.tsf import is_tsf, read_tsf
from kahouadji_cli.reading.cells.workbooks import XLS, XLSX, read_workbook
from kahouadji_cli.reading.files.archives import Member, is_archive, list_members, load_members
from kahouadji_cli.reading.files.decoding import decode, load_bytes, refuse_long_lines
from kahouadji_cli.reading.options import ReadOptions, flag
from kahouadji_cli.reading.spelling.file_names import periods_of_names
from kahouadji_cli.wording import counted, listed, quoted

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[Any]"


def read_sheet(source: Source, options: ReadOptions) -> SourceSheet:
    """The cells of a file, of a frame, or of all the files in a folder or an archive."""
    if not isinstance(source, str | os.PathLike):
        _refuse_options(options, "a frame", "sheet", "encoding", "delimiter", "header_row")
        return translate_months(from_header(SourceSheet(read_frame(source, options)), options))
    if source != "-" and os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return translate_months(_read_members(list_members(Path(source)), f"The folder {source}", options))
    data = [load_bytes(None if source == "-" else Path(source))]
    if is_archive(data[0]):
        return translate_months(_read_members(list_members(data[0]), "The archive", options))
    # Handing over the only reference lets a large file's bytes be freed once they are decoded.
    return translate_months(_read_format(data.pop(), options))


def _read_format(data: bytes, options: ReadOptions) -> SourceSheet:
    if data.startswith(PARQUET) and data.endswith(PARQUET):
        _refuse_options(options, "a Parquet file", "sheet", "encoding", "delimiter", "header_row")
        return from_header(SourceSheet(read_parquet(data, options)), options)
    if is_archive(data):
        raise InputError("An archive within an archive is not opened. Unpack it.")
    if data.startswith((XLSX, XLS)):
        _refuse_options(options, "a workbook", "encoding", "delimiter")
        return read_workbook(data, options)
    _refuse_options(options, "a text file", "sheet")
    if not is_json(data[:1000].decode("utf-8-sig", "replace")):
        refuse_long_lines(data)
    text, notes = decode(data, options.encoding)
    del data
    if is_tsf(text):
        _refuse_options(options, "a .tsf file", "delimiter", "header_row", "layout")
        return from_header(replace(read_tsf(text, options), notes=tuple(notes)), options)
    if is_json(text):
        _refuse_options(options, "JSON", "delimiter", "header_row")
    grid = read_json(text, options) if is_json(text) else read_delimited(text, options)
    return from_header(SourceSheet(grid, notes=tuple(notes)), options)


def _read_members(members: list[Member], whole: str, options: ReadOptions) -> SourceSheet:
    """`whole` names the folder or the archive."""
    periods = periods_of_names([member.name for member in members])
    if len(members) == 1:
        return _read_format(next(load_members(members)), options)
    if len(periods) < 2:
        names = f" ({listed([member.name for member in members], quoted)})" if members else ""
        raise InputError(
            f"{whole} holds {counted(len(members), 'file')}{names}, with no periods in their names. Give one "
            "file, or name each for its period, as in enrolment_2004.csv."
        )
    others = [member.name for member in members if member.name not in periods]
    sheet = stack(
        _parts([each for each in members if each.name in periods], periods, options), "file", options
    )
    notes = [f"Skipped, as their names have no period: {listed(others, quoted)}."] if others else []
    return sheet.with_grid(sheet.grid, *notes)


def _parts(members: list[Member], periods: dict[str, str], options: ReadOptions) -> Iterator[Part]:
    for member, data in zip(members, load_members(members), strict=True):
        try:
            yield Part(member.name, periods[member.name], _read_format(data, options))
        except InputError as refusal:
            raise InputError(f"{quoted(member.name)}: {refusal}") from None


def _refuse_options(options: ReadOptions, kind: str, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise InputError(f"{flag(name)} does not apply to {kind}. Drop the option.")
