"""Published figures. They are kept as text, since the digits printed set the precision.

A file has a row's name and then its cells. Before them may come a `table` column, with the paper's name for
the table, and before that one that tells several tables apart. A last column, `doubtful`, names the row's
cells that cannot be read.
"""

import csv
import io
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.files.decoding import decode, load_bytes


@dataclass(eq=False)
class Printed:
    """One published table."""

    label: str
    stub: str
    cells: dict[str, dict[str, str]] = field(default_factory=dict)
    doubtful: set[tuple[str, str]] = field(default_factory=set)

    def numbers(self, column: str, even_doubtful: bool = False) -> dict[str, float]:
        """The legible numbers of a column, by row."""
        texts = {row: cells.get(column, "") for row, cells in self.cells.items()}
        return {
            row: float(text)
            for row, text in texts.items()
            if (even_doubtful or (row, column) not in self.doubtful)
            and text.removeprefix("-").replace(".", "", 1).isdecimal()
        }


Published = dict[tuple[str, str], Printed]
"""By a computed table's group and part."""


def read_published(paths: Iterable[Path], series: Collection[str]) -> Published:
    """Rows of other series than these, if any are named, belong to other studies."""
    tables: Published = {}
    for path in paths:
        header, *rows = _rows(path)
        stub = header.index("table") + 1 if "table" in header[:2] else 0
        for row in rows:
            named = dict(zip(header, row, strict=True))
            if series and "series" in named and named["series"] not in series:
                continue
            blank = Printed(named.get("table", ""), header[stub])
            table = tables.setdefault((path.stem, row[0] if stub == 2 else ""), blank)
            doubtful = named.pop("doubtful", "").split(";")
            columns = list(named)[stub + 1 :]
            table.cells[row[stub]] = {
                name: named[name] for name in columns if named[name] or name in doubtful
            }
            table.doubtful |= {(row[stub], name) for name in doubtful}
    return tables


def _rows(path: Path) -> list[list[str]]:
    try:
        lines = csv.reader(io.StringIO(decode(load_bytes(path), None)[0], newline=""))
        rows = [[cell.strip() for cell in row] for row in lines if row]
    except csv.Error as error:
        raise InputError(f"Cannot read {path} as CSV: {error}. Correct it.") from error
    if not rows or len(set(rows[0])) < len(rows[0]) or len(set(rows[0]) - {"table", "doubtful"}) < 2:
        raise InputError(f"{path} needs a header: the rows' name, then a different name for each column.")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"Row {number} of {path} has {len(row)} cells and its header has {len(rows[0])}. Correct it."
            )
    return rows
