"""The refusal of a table whose cells could be read, but not understood."""

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.table import Cell, Column, Table

_ROWS, _COLUMNS, _LONGEST = 10, 10, 24


class LayoutError(InputError):
    """`reason` is the message without its pointer to `forecast read`, which shows `excerpt`."""

    def __init__(self, reason: str, excerpt: Table | None = None) -> None:
        pointer = " To see how the file is understood, run 'forecast read' on it."
        super().__init__(reason + pointer * (excerpt is not None))
        self.reason, self.excerpt = reason, excerpt


def first_cells(grid: CellGrid) -> Table:
    """The top left of a file, with the numbers by which options name its rows and columns."""
    corner = grid.only(slice(_ROWS), slice(_COLUMNS))
    rows: list[list[Cell]] = [
        [
            str(number),
            *(text if len(text) <= _LONGEST else text[:_LONGEST] + "…" for text in corner.row_texts(row)),
        ]
        for row, number in enumerate(corner.row_numbers.tolist())
    ]
    columns = [Column("row"), *(Column(f"column {number}") for number in corner.column_numbers.tolist())]
    return Table("The first cells", columns, rows)
