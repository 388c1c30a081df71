"""The sheet's lines, whose formulas name one another until the sheet is laid out and they have addresses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from kahouadji_cli.output.workbook import Calculator, Entry, Listing, Number, cell_name

Kind = Literal["input", "rate", "price", "gap", "result", "change"]
_BLOCKS: Mapping[str, Sequence[Kind]] = {
    "Assumptions": ("input", "rate", "price", "gap"),
    "What follows": ("result",),
    "Difference": ("change",),
}


class LineKey(NamedTuple):
    kind: Kind
    series: str
    which: str = ""
    """Tells apart a series' lines of one kind, such as its rates from two feeders."""


class Reference(NamedTuple):
    line: LineKey
    column: int
    """Of the outlook."""


Piece = str | Reference | list[Reference]
"""Of a formula: signs and numbers, a cell, or the sum of some cells of one column. Never a user's text."""


def result_of(series: str, column: int) -> Reference:
    return Reference(LineKey("result", series), column)


@dataclass
class SheetLine:
    label: str
    note: str = ""
    cells: dict[int, tuple[Number, Sequence[Piece]]] = field(default_factory=dict)
    """By column of the outlook. A cell without pieces holds a plain number."""


class SheetLines(dict[LineKey, SheetLine]):
    """In the order in which each block shows them."""

    def put(
        self, cell: Reference, label: str, number: Number, pieces: Sequence[Piece] = (), note: str = ""
    ) -> Reference:
        """Fills the cell, and starts its line if need be. A line keeps its first note."""
        line = self.setdefault(cell.line, SheetLine(label))
        line.cells[cell.column], line.note = (number, pieces), line.note or note
        return cell

    def references(self) -> Iterator[Reference]:
        pieces = (piece for line in self.values() for _, own in line.cells.values() for piece in own)
        for piece in pieces:
            if not isinstance(piece, str):
                yield from piece if isinstance(piece, list) else [piece]

    def blocks(self, notes: int, columns: range, heading: Callable[[int], str]) -> list[Listing]:
        """The tables of a sheet with so many notes above them, and those columns of the outlook."""
        keys = {
            name: [key for kind in kinds for key in self if key.kind == kind]
            for name, kinds in _BLOCKS.items()
        }
        keys = {name: own for name, own in keys.items() if own}
        tops = Calculator.first_rows(notes, list(map(len, keys.values())))
        rows = {
            key: row for top, own in zip(tops, keys.values(), strict=True) for row, key in enumerate(own, top)
        }
        return [
            Listing(
                name,
                [name, *map(heading, columns), "Notes"],
                [_entries(self[key], rows, columns) for key in own],
            )
            for name, own in keys.items()
        ]


def _entries(line: SheetLine, rows: Mapping[LineKey, int], columns: range) -> list[Entry]:
    def address(cell: Reference) -> str:
        return cell_name(rows[cell.line], 1 + cell.column - columns.start, is_fixed=cell.line.kind == "price")

    def text(piece: Piece) -> str:
        if not isinstance(piece, list):
            return piece if isinstance(piece, str) else address(piece)
        cells = sorted(piece, key=lambda cell: rows[cell.line])
        if len(cells) > 1 and rows[cells[-1].line] - rows[cells[0].line] == len(cells) - 1:
            return f"SUM({address(cells[0])}:{address(cells[-1])})"
        return "+".join(map(address, cells)) or "0"

    filled = {
        column: number._replace(formula="".join(map(text, pieces)))
        for column, (number, pieces) in line.cells.items()
    }
    return [line.label, *map(filled.get, columns), line.note]
