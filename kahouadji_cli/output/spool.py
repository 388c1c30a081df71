"""Rows for programs, rendered where they are made and held on disk until the run has succeeded."""

import shutil
import tempfile
import weakref
from collections.abc import Mapping
from functools import lru_cache
from typing import IO, Any, NamedTuple

from kahouadji_cli.output import formats
from kahouadji_cli.table import Table


class Rows(NamedTuple):
    """Some rows as CSV or JSON text, with CSV's line of headings."""

    header: str
    text: str


def render_rows(table: Table, format: str) -> Rows:
    """A table's rows as `csv` or `json` text."""
    if format == "json":
        return Rows("", formats.json_rows(table))
    return Rows(_header(*(column.name for column in table.columns)), formats.csv_lines(table.rows))


@lru_cache(maxsize=8)
def _header(*names: str) -> str:
    return formats.csv_lines([names])


class Spool:
    """Rows for programs, held back until the run has succeeded. Many go to a temporary file."""

    def __init__(self, format: str) -> None:
        self._is_json = format == "json"
        self._file = tempfile.SpooledTemporaryFile(2**22, "w+", encoding="utf-8", newline="")  # noqa: SIM115
        self._is_empty = True
        # Its rows may never be written: the run failed, or is for people.
        weakref.finalize(self, self._file.close)

    def add(self, rows: Rows) -> None:
        self._file.write((rows.header if self._is_empty else ",\n" if self._is_json else "") + rows.text)
        self._is_empty = False

    def write(self, stream: IO[str], document: Mapping[str, Any], key: str) -> None:
        """As CSV, the rows alone. As JSON, `document` with the rows last, under `key`."""
        opening, _, closing = formats.json_text({**document, key: []} if self._is_json else []).rpartition(
            "[]"
        )
        stream.write(f"{opening}[\n" if self._is_json else "")
        with self._file:
            self._file.seek(0)
            shutil.copyfileobj(self._file, stream)
        stream.write(f"\n ]{closing}" if self._is_json else "")
