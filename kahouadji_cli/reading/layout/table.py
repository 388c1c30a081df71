"""What the layout stage gives: where the labels, keys and values of a grid are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.series import Bools, Ints
from kahouadji_cli.wording import quoted


@dataclass(frozen=True)
class LabelColumn:
    """A table's distinct period labels, in the order in which the file first has them."""

    texts: Sequence[str]
    place: Callable[[int], str]
    options: ReadOptions
    heading: str = ""
    """The column's name, in lower case."""
    separate_year: bool = False
    """Whether year and season were in different cells, so that the year may be an academic one."""
    in_grid: bool = False
    """Whether the seasons were columns, whose order does not turn round with that of the rows."""
    sparse: bool = False
    """Whether most periods may be absent, as between the origins of a table of forecasts."""
    neighbours: Ints | None = None
    """(pairs, 2) in a sparse column, the positions of labels known to be one period apart."""
    empty: Bools | None = None
    """Which labels have no value in any row."""
    dated: bool = True
    """False where the format tells that its series share no calendar."""

    def only(self, kept: Sequence[int]) -> "LabelColumn":
        return replace(
            self,
            texts=[self.texts[index] for index in kept],
            place=lambda index: self.place(kept[index]),
            neighbours=None,
            empty=None if self.empty is None else self.empty[list(kept)],
        )

    def cite(self, index: int) -> str:
        return f"{quoted(self.texts[index])} in {self.place(index)}"


@dataclass(frozen=True)
class Roles:
    values: list[int]
    keys: list[int]
    """Known to be keys, from their name or from --key-column."""
    texts: list[int]
    """Keys, or remarks."""


@dataclass(frozen=True, eq=False)
class InputTable:
    grid: CellGrid
    """Turned if need be, so that the periods run down."""
    rows: Ints
    """The grid's rows of data."""
    names: list[str]
    """Of all the grid's columns; empty where one has none."""
    header: list[Dimension]
    """The rows that the names are made of, with a text for each of the grid's columns."""
    roles: Roles
    label_columns: tuple[int, ...]
    labels: LabelColumn
    label_of: Ints
    """(rows,) positions in `labels`. With `seasons`, it only tells the rows' years apart."""
    notes: tuple[str, ...] = ()
    seasons: "SeasonCells | None" = None


@dataclass(frozen=True, eq=False)
class SeasonCells:
    """Where a row is a year, and each of these columns a season of it."""

    columns: list[int]
    label_of: Ints
    """(rows, columns) positions in the table's labels; -1 for a cell without a number."""
