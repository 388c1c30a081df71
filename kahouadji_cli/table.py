"""A table of results, before it has a format."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

Cell = str | int | float | bool | None
"""None is an empty cell; NaN is a figure that is undefined."""


@dataclass(frozen=True)
class Column:
    """A table's heading, and how its figures are rounded for people."""

    name: str
    decimals: int | None = None
    """For people. None chooses them from the column's figures. CSV and JSON keep every digit."""


@dataclass(frozen=True)
class Table:
    """Rows of cells under headings, with notes to go beneath them."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    def by_column(self) -> dict[str, list[Cell]]:
        return {column.name: [row[index] for row in self.rows] for index, column in enumerate(self.columns)}

    def text_rows(self) -> list[list[str]]:
        """The cells as people read them."""
        decimals = [
            suitable_decimals(row[index] for row in self.rows) if column.decimals is None else column.decimals
            for index, column in enumerate(self.columns)
        ]
        return [[cell_text(*pair) for pair in zip(row, decimals, strict=True)] for row in self.rows]

    def is_figures(self, index: int) -> bool:
        """Whether a column holds numbers or counts such as 28/20, and so aligns to the right."""
        cells = (row[index] for row in self.rows)
        return all(not isinstance(cell, str) or not cell[:1].isalpha() for cell in cells) and index > 0


Block = Table | str
"""A document is a sequence of tables and paragraphs of plain text."""


def from_columns(
    title: str,
    columns: Mapping[str, Sequence[Cell]],
    decimals: Mapping[str, int] | None = None,
    notes: Sequence[str] = (),
) -> Table:
    """A table from columns of equal length, by heading."""
    headings = [Column(name, (decimals or {}).get(name)) for name in columns]
    return Table(title, headings, list(zip(*columns.values(), strict=True)), notes)


def suitable_decimals(cells: Iterable[Cell]) -> int:
    """Enough decimals to show four significant digits of a typical figure; whole units are never dropped."""
    sizes = sorted(abs(cell) for cell in cells if isinstance(cell, float) and math.isfinite(cell) and cell)
    return min(max(0, 3 - math.floor(math.log10(sizes[len(sizes) // 2]))), 15) if sizes else 0


def json_cell(cell: Cell) -> Cell:
    """JSON has no NaN or infinity, so such a figure is null."""
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def cell_text(cell: Cell, decimals: int | None = None) -> str:
    """A cell as people read it, with thousands separated."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, float):
        return f"{cell:,}"
    if math.isnan(cell):
        return "undefined"
    return f"{cell:z,.{suitable_decimals([cell]) if decimals is None else decimals}f}"
