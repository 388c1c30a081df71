"""Shared by the layouts in which each column is a measure in a period."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet, refuse_cells
from kahouadji_cli.reading.layout.rows import skipped_note
from kahouadji_cli.reading.layout.shapes.sections import name_the_sections
from kahouadji_cli.reading.layout.shapes.subtotal_rows import name_groups_from_subtotals
from kahouadji_cli.reading.numbering import fill_down
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import ID_NAME, PERCENT, TOTAL
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import listed, quoted

_MOST_TITLES = 30


class Heading(NamedTuple):
    period: str
    measure: str


def by_measure(
    sheet: SourceSheet, row: int, headings: dict[int, Heading], options: ReadOptions
) -> SourceSheet:
    """A plain table of the columns that have headings. `row` is the last of the header."""
    grid = sheet.grid.only(slice(row, None))
    shares = _percentages(grid, headings, options)
    kept = {column: heading for column, heading in headings.items() if heading.measure not in shares}
    keys = _key_columns(grid, headings)
    others = [
        f"{grid.column_place(column)} ({quoted(grid.text(0, column))})"
        for column in range(grid.width)
        if column not in headings and column not in keys
    ]
    measures = list(dict.fromkeys(heading.measure for heading in kept.values()))
    notes = [f"Read {listed(measures, quoted)} for each period across the top."] if any(measures) else []
    notes += (
        [f"Skipped the percentages under {listed(shares, quoted)} (--value-column reads them)."]
        if shares
        else []
    )
    notes += [f"Skipped {listed(others)}."] if others else []
    notes += skipped_note(sheet.grid, np.flatnonzero((sheet.grid.kinds[:row] != EMPTY).sum(axis=1) == 1))
    grid = grid.only(columns=np.array([*keys, *kept]))
    grid = grid.with_row(0, [*grid.row_texts(0)[: len(keys)], *(heading.period for heading in kept.values())])
    sheet = replace(sheet.with_grid(grid, *notes), layout="across")
    if len(measures) == 1 and plain(measures[0]) not in map(plain, options.value_columns):
        return sheet
    sheet = _without_totals(
        name_the_sections(name_groups_from_subtotals(sheet, options), options), len(kept), options
    )
    return replace(
        sheet, grid=_stack_periods(sheet.grid, list(kept.values())), has_header=True, layout="long"
    )


def _without_totals(sheet: SourceSheet, values: int, options: ReadOptions) -> SourceSheet:
    """The header and the rows of data, as for any table with periods across the top."""
    grid = sheet.grid
    rows = 1 + np.flatnonzero(grid.is_number[1:, -values:].any(axis=1))
    parts = [row for row in rows.tolist() if not TOTAL.fullmatch(plain(grid.text(row, 0)))]
    kept = np.r_[0, parts if parts and not options.keep_totals else rows]
    return sheet.with_grid(
        grid.only(kept), *skipped_note(grid, np.setdiff1d(np.arange(len(grid.codes)), kept))
    )


def _stack_periods(grid: CellGrid, headings: list[Heading]) -> CellGrid:
    """A row for each row and period, and a column for each measure. `headings` are of the last columns."""
    keys, rows = grid.width - len(headings), len(grid.codes) - 1
    periods, measures = (
        {text: at for at, text in enumerate(dict.fromkeys(each))} for each in zip(*headings, strict=True)
    )
    refuse_cells(rows * len(periods) * (keys + 1 + len(measures)))
    grid, fresh = grid.with_cells(["", "period", *(measure or "all" for measure in measures), *periods])
    codes = np.full((rows, len(periods), keys + 1 + len(measures)), fresh[0])
    for key in range(keys):
        # An outer key stands once, over its rows.
        codes[:, :, key] = fill_down(grid.codes[1:, key], (grid.kinds[1:, key] == EMPTY) & (key < keys - 1))[
            :, None
        ]
    codes[:, :, keys] = fresh[2 + len(measures) :]
    firsts: dict[Heading, int] = {}
    numbers = np.r_[grid.column_numbers[:keys], np.zeros(1 + len(measures), np.int64)]
    for column, heading in enumerate(headings, keys):
        if firsts.setdefault(heading, column) != column:
            raise InputError(
                f"{grid.column_place(firsts[heading]).capitalize()} and {grid.column_place(column)} are both "
                f"{quoted(heading.measure)} in {heading.period}. Rename or remove one."
            )
        at = keys + 1 + measures[heading.measure]
        codes[:, periods[heading.period], at] = grid.codes[1:, column]
        numbers[at] = numbers[at] or grid.column_numbers[column]
    header = np.r_[grid.codes[0, :keys], fresh[1 : 2 + len(measures)]]
    return replace(
        grid,
        codes=np.vstack([header, codes.reshape(-1, len(header))]),
        row_numbers=np.r_[grid.row_numbers[0], np.repeat(grid.row_numbers[1:], len(periods))],
        column_numbers=numbers,
    )


def _percentages(grid: CellGrid, headings: dict[int, Heading], options: ReadOptions) -> list[str]:
    firsts = {heading.measure: column for column, heading in reversed(headings.items())}
    shares = [
        measure
        for measure, column in firsts.items()
        if PERCENT.search(plain(measure))
        or any(grid.text(row, column).endswith("%") for row in range(1, min(4, len(grid.codes))))
    ]
    wanted = set(map(plain, options.value_columns))
    return (
        [measure for measure in shares if plain(measure) not in wanted] if len(shares) < len(firsts) else []
    )


def _key_columns(grid: CellGrid, headings: dict[int, Heading]) -> list[int]:
    """The other columns, but for numbers that are no ids, such as a change over the years."""
    return [
        column
        for column in range(grid.width)
        if column not in headings
        and (grid.kinds[1:, column] != EMPTY).any()
        and (
            (column == 0 and not grid.text(1, 0).endswith("%"))
            or (grid.kinds[1:, column] == TEXT).sum() > grid.is_number[1:, column].sum()
            or ID_NAME.fullmatch(plain(grid.text(0, column)))
        )
    ]


def header_candidates(sheet: SourceSheet, options: ReadOptions) -> list[int]:
    """The first rows that are wide enough to hold periods; none if an option puts the periods elsewhere."""
    if options.layout not in (None, "across") or options.label_columns or sheet.layout:
        return []
    filled = (sheet.grid.kinds[:_MOST_TITLES] != EMPTY).sum(axis=1)
    return [row for row in np.flatnonzero(filled > 1).tolist()[:4] if row < len(sheet.grid.codes) - 1]
