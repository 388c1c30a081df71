"""One table from like tables, each of which has its period in its name: a file a year, or a sheet a year."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, Cell
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet, grid_of_rows, refuse_cells
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.parse import is_year
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import counted, listed, quoted

_MOST_TITLES = 30


@dataclass(frozen=True, eq=False)
class Part:
    """One file or sheet."""

    name: str
    period: str
    sheet: SourceSheet


@dataclass(frozen=True, eq=False)
class _Body:
    part: Part
    grid: CellGrid
    """The rows under the header."""
    columns: dict[tuple[str, int], tuple[str, int]]
    """By a heading in lower case and its count so far: that heading as written, and its column."""


def stack(parts: Iterable[Part], noun: str, options: ReadOptions) -> SourceSheet:
    """The parts' rows under one header, after a first column of their periods. `noun` is file or sheet."""
    bodies, cells = [], 0
    for part in parts:
        refuse_cells(cells := cells + part.sheet.grid.codes.size)
        bodies.append(_body(part))
    headings = _common_headings(bodies)
    refuse_cells(sum(len(body.grid.codes) for body in bodies) * (len(headings) + 1))
    title = "year" if all(is_year(body.part.period) for body in bodies) else "period"
    rows = (row for body in bodies for row in _rows(body, list(headings)))
    grid = grid_of_rows(chain([[title, *headings.values()]], rows), options.missing)
    ends = np.cumsum([body.grid.row_numbers[-1] for body in bodies])
    starts = [0, *ends[:-1].tolist()]
    numbers = np.concatenate(
        [[0], *(body.grid.row_numbers + at for body, at in zip(bodies, starts, strict=True))]
    )
    grid = replace(
        grid,
        row_numbers=numbers[grid.row_numbers - 1],
        column_numbers=grid.column_numbers - 1,
        delimiter=bodies[0].grid.delimiter,
        parts=tuple((body.part.name, at) for body, at in zip(bodies, starts, strict=True)),
    )
    names = listed([body.part.name for body in bodies], quoted)
    notes = list(dict.fromkeys(note for body in bodies for note in body.part.sheet.notes))[:3]
    note = f"Read {counted(len(bodies), noun)} as one table: {names}."
    warning = next((body.part.sheet.warning for body in bodies if body.part.sheet.warning), "")
    return SourceSheet(grid, has_header=True, notes=(note, *notes), warning=warning)


def _body(part: Part) -> _Body:
    grid = part.sheet.grid
    filled = (grid.kinds[:_MOST_TITLES] != EMPTY).sum(axis=1)
    # The header may lack its corner; a title has fewer cells still.
    wide = filled >= min(filled.max(), max(2, filled.max() - 1))
    header = 0 if part.sheet.has_header else int(wide.argmax())
    if header and grid.is_number[header].any() and grid.kinds[header - 1, 0] == EMPTY:
        header -= 1
    if header + 1 == len(grid.codes):
        raise InputError(f"{quoted(part.name)} has no rows under its header. Fill it in, or remove it.")
    columns: dict[tuple[str, int], tuple[str, int]] = {}
    own_period = re.compile(rf"[(\[]?(?<![0-9]){re.escape(part.period)}(?![0-9])[)\]]?", re.IGNORECASE)
    for column, text in enumerate(grid.row_texts(header)):
        # Students 2012 and Students 2013 are one column.
        heading = " ".join(own_period.sub(" ", text).split()).strip("_-,: ") or "value" * bool(text)
        count = next(at for at in range(len(columns) + 1) if (plain(heading), at) not in columns)
        columns[plain(heading), count] = heading, column
    return _Body(part, grid.only(slice(header + 1, None)), columns)


def _common_headings(bodies: list[_Body]) -> dict[tuple[str, int], str]:
    """A column may be added or dropped over the years. One that takes another's place may be a slip."""
    headings: dict[tuple[str, int], str] = {}
    for previous, body in zip([bodies[0], *bodies], bodies, strict=False):
        lost, gained = (
            [one.columns[key][0] for key in one.columns if key not in other.columns]
            for one, other in ((previous, body), (body, previous))
        )
        if lost and gained:
            raise InputError(
                f"{quoted(body.part.name)} has the column {quoted(gained[0])} where "
                f"{quoted(previous.part.name)} has {quoted(lost[0])}. Give both the same header; if that is "
                "not their header, give --header-row."
            )
        for key, (heading, _) in body.columns.items():
            headings.setdefault(key, heading)
    return headings


def _rows(body: _Body, headings: list[tuple[str, int]]) -> Iterator[list[Cell]]:
    grid = body.grid
    columns = [body.columns[heading][1] if heading in body.columns else None for heading in headings]
    # A note under the table has one cell, and is of no period.
    is_data = ((grid.kinds != EMPTY).sum(axis=1) >= min(2, grid.width)) | grid.is_number.any(axis=1)
    for codes, dated in zip(grid.codes, is_data.tolist(), strict=True):
        cells = [grid.cells.raw[code] for code in codes.tolist()]
        yield [body.part.period if dated else "", *("" if at is None else cells[at] for at in columns)]
