"""Tables and paragraphs for a terminal. A figure is never cut: a table that is too wide is split."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from kahouadji_cli.names import printable
from kahouadji_cli.table import Block, Table

_GAP = 2
_WIDEST_TEXT = 32
"""Longer text folds onto more lines."""


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """rich would exit with 1, which here means that a check failed."""
        raise BrokenPipeError


def make_console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is, and respects NO_COLOR."""
    # Under NO_COLOR rich would still send bold and dim.
    styles: Literal["auto"] | None = None if os.environ.get("NO_COLOR") else "auto"
    return _Console(stderr=stderr, color_system=styles, markup=False, highlight=False, emoji=False)


def show(blocks: Iterable[Block]) -> None:
    console = make_console()
    for index, block in enumerate(blocks):
        if index:
            console.print()
        if isinstance(block, str):
            console.print(Text(printable(block)))
        else:
            _show_table(console, block)


def _show_table(console: Console, table: Table) -> None:
    rows = [[printable(cell) for cell in row] for row in table.text_rows()]
    headings = [printable(column.name) for column in table.columns]
    figures = [table.is_figures(index) for index in range(len(headings))]
    natural = [
        max(cell_len(text) for text in ["", *heading.split(), *(row[index] for row in rows)])
        for index, heading in enumerate(headings)
    ]
    widths = [
        width if figure else min(width, _WIDEST_TEXT) for width, figure in zip(natural, figures, strict=True)
    ]
    if table.title:
        console.print(Text(printable(table.title), style="bold"))
    for part in _parts(widths, console.width):
        grid = RichTable(
            box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1), pad_edge=False, show_edge=False, header_style=""
        )
        spare = max(0, console.width - sum(widths[index] + _GAP for index in part) + _GAP)
        for index in part:
            more = min(spare, natural[index] - widths[index])
            spare -= more
            side = "right" if figures[index] else "left"
            grid.add_column(Text(headings[index]), justify=side, width=widths[index] + more, overflow="fold")  # type: ignore[arg-type]
        for row in rows:
            grid.add_row(*(Text(row[index]) for index in part))
        console.print(grid)
    for note in table.notes:
        console.print(Text(printable(note), style="dim"))


def _parts(widths: Sequence[int], room: int) -> Iterator[list[int]]:
    """Runs of columns that fit, each led by the first column."""
    part = [0]
    for index in range(1, len(widths)):
        if len(part) > 1 and sum(widths[each] + _GAP for each in part) + widths[index] > room:
            yield part
            part = [0]
        part.append(index)
    yield part
