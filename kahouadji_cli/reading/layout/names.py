"""The names of a table's columns, from the rows above its data."""

import re
from collections.abc import Sequence

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.layout.axis import Axis
from kahouadji_cli.reading.layout.rows import Body, skipped_note
from kahouadji_cli.reading.layout.spans import spread_levels
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import REMARK_NAME
from kahouadji_cli.reading.spelling.labels.label import unreadable
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import JOINT
from kahouadji_cli.wording import quoted

_UNIT = re.compile(r"|[(\[].*[)\]]|units?|-+|[ymdq/.-]{4,}")
_UNNAMED = re.compile(r"unnamed: [0-9]+|\.\.\.[0-9]+")


def read_names(
    axis: Axis, body: Body, options: ReadOptions, has_header: bool
) -> tuple[list[str], list[Dimension], list[str]]:
    """A name for each column, empty where it has none; the rows that describe the columns; and notes."""
    grid = axis.grid
    used = np.flatnonzero((grid.kinds[body.rows] != EMPTY).any(axis=0))
    columns = [column for column in used.tolist() if column not in axis.columns]
    above = list(range(body.rows[0]))
    if grid.turned:
        after = list(range(body.rows[-1] + 1, len(grid.codes)))
        wordy = [row for row in after if not grid.is_number[row, columns].any()]
        rows = _key_rows(axis, above, columns, options) or _key_rows(axis, wordy, columns, options)
    elif options.header_row == 0:
        rows = []
    else:
        rows = [0] if has_header else _header_rows(axis, above, columns)
    for row in above:
        _check_above(axis, row, columns, is_header=row in rows, after_header=bool(rows) and row > rows[0])
    names = _join_levels(grid, rows, columns)
    for column in axis.columns:
        names[column] = names[column] or (grid.text(above[-1], column) if above else "")
    header = [
        Dimension(_heading(axis, row, rows, columns), level, in_header=not grid.turned)
        for row, level in zip(rows, _levels(grid, rows, columns), strict=True)
    ]
    grouping = [] if options.key_columns else _grouping_rows(axis, above, rows, columns)
    header += [Dimension(_cell(axis, row), grid.row_texts(row), in_name=False) for row in grouping]
    skipped = np.setdiff1d(np.array([*above, *body.strays], dtype=np.int64), [*rows, *grouping])
    return names, header, skipped_note(grid, skipped)


def _grouping_rows(axis: Axis, above: list[int], named: list[int], columns: list[int]) -> list[int]:
    """With periods across the top: the key columns that the names do without, such as a college's state."""
    grid = axis.grid
    series = np.intersect1d(np.flatnonzero(grid.is_number.any(axis=0)), columns)
    return [
        row
        for row in (above if grid.turned else [])
        if row not in named
        and _cell(axis, row)
        and not REMARK_NAME.fullmatch(plain(_cell(axis, row)))
        and (grid.kinds[row, series] == TEXT).all()
        and 1 < len(np.unique(grid.codes[row, series])) < len(series)
    ]


def find_column(wanted: str, names: Sequence[str], numbers: Sequence[int]) -> int:
    """By name, in any letter case, or by number."""
    for spellings in (list(names), [plain(name) for name in names], [str(number) for number in numbers]):
        for spelling in (wanted, plain(wanted)):
            if spelling in spellings:
                return spellings.index(spelling)
    raise unknown("column", wanted, filter(None, names))


def _cell(axis: Axis, row: int) -> str:
    """What a row has in the column of periods."""
    return axis.grid.text(row, axis.columns[0]) if axis.columns else ""


def _header_rows(axis: Axis, above: list[int], columns: list[int]) -> list[int]:
    """The header, with the row over it if that groups its names."""
    grid = axis.grid
    wide = [row for row in above if (grid.kinds[row, columns] >= NUMBER).any()]
    # The Office for National Statistics puts a series' title over its code, unit and dates of release.
    if [plain(_cell(axis, row)) for row in wide[:2]] == ["title", "cdid"]:
        return wide[:1]
    if not wide:
        return [row for row in above[-1:] if (grid.kinds[row, columns] != EMPTY).any()]
    row = wide[-1]
    upper = wide[-2] if len(wide) > 1 and grid.row_numbers[wide[-2]] + 1 == grid.row_numbers[row] else None
    if upper is None or _cell(axis, upper).endswith(":") or _cell(axis, upper).startswith("#"):
        return [row]
    numeric = (grid.kinds[row, columns] == NUMBER).any() and not (grid.kinds[upper, columns] == NUMBER).any()
    under_header = (
        axis.columns and _cell(axis, upper) and (numeric or _UNIT.fullmatch(plain(_cell(axis, row))))
    )
    if under_header and _tell_apart(_join_levels(grid, [upper], columns), columns):
        return [upper]
    names = _join_levels(grid, [row], columns)
    named = [column for column in columns if names[column] or grid.text(upper, column)]
    return [row] if _tell_apart(names, named) else _stacked_rows(grid, wide, named)


def _stacked_rows(grid: CellGrid, wide: list[int], columns: list[int]) -> list[int]:
    """As many of the last wide rows as it takes to tell the columns apart, less captions such as Sex."""
    for depth in range(2, len(wide) + 1):
        rows = wide[-depth:]
        if rows[0] + 1 != rows[1]:
            break
        counted = [column for column in columns if grid.is_number[rows[-1] + 1 :, column].any()]
        if depth > 2:
            rows = [row for row in rows if not _is_caption(grid, row, counted)]
            columns = [
                column
                for column in range(min(counted, default=0), grid.width)
                if grid.is_number[wide[-1] + 1 :, column].any()
            ]
        if _tell_apart(_join_levels(grid, rows, columns), counted):
            return rows
    return wide[-2:]


def _is_caption(grid: CellGrid, row: int, columns: list[int]) -> bool:
    return len({grid.text(row, column) for column in columns} - {""}) == 1


def _heading(axis: Axis, row: int, rows: list[int], columns: list[int]) -> str:
    """What a header row's texts are values of: its first cell, or the caption over it."""
    grid = axis.grid
    if grid.turned:
        return _cell(axis, row)
    counted = (
        [column for column in columns if grid.is_number[rows[-1] + 1 :, column].any()]
        if len(rows) > 1
        else []
    )
    captioned = row > 0 and row - 1 not in rows and _is_caption(grid, row - 1, counted)
    return next(filter(None, (grid.text(row - 1, column) for column in counted))) if captioned else ""


def _key_rows(axis: Axis, above: list[int], columns: list[int], options: ReadOptions) -> list[int]:
    """With periods across the top: the columns beside them, as far as it takes to name every series."""
    grid = axis.grid
    if options.key_columns:
        titles = [_cell(axis, row) for row in above]
        return [find_column(key, titles, grid.row_numbers[above].tolist()) for key in options.key_columns]
    series = [column for column in columns if grid.is_number[:, column].any()]
    filled = [row for row in above if (grid.kinds[row, series] != EMPTY).any()]
    wordy = [row for row in filled if not grid.is_number[row, series].all()] or filled
    varied = [row for row in wordy if len({grid.text(row, column) for column in series}) > 1] or wordy[:1]
    for count in range(1, len(varied)):
        if _tell_apart(_join_levels(grid, varied[:count], series), series):
            return varied[:count]
    return varied if _tell_apart(_join_levels(grid, varied, series), series) else filled


def _tell_apart(names: Sequence[str], columns: Sequence[int]) -> bool:
    return len({names[column] for column in columns} - {""}) == len(columns)


def _levels(grid: CellGrid, rows: Sequence[int], columns: Sequence[int]) -> list[list[str]]:
    """The texts of the header's rows. A group's name stands once, over the first of its columns."""
    return spread_levels([grid.row_texts(row) for row in rows], columns)


def _join_levels(grid: CellGrid, rows: Sequence[int], columns: Sequence[int]) -> list[str]:
    levels = _levels(grid, rows, columns)
    names = [JOINT.join(filter(None, (level[column] for level in levels))) for column in range(grid.width)]
    return ["" if _UNNAMED.fullmatch(name.lower()) else name for name in names]


def _check_above(axis: Axis, row: int, columns: list[int], is_header: bool, after_header: bool) -> None:
    """A first row of data with a mistyped label must not pass for a header or a title."""
    grid = axis.grid
    kinds, label = grid.kinds[row, columns], _cell(axis, row)
    if not (kinds == NUMBER).any() or re.search(r"\btotal\b", plain(label)) or not axis.columns:
        return
    whole = " ".join(grid.text(row, column) for column in axis.columns)
    if any(map(str.isdigit, whole)) and (is_header or after_header or grid.turned):
        raise unreadable(f"{quoted(whole)} in {grid.place(row)}")
    if after_header and not grid.turned:
        raise InputError(
            f"There are numbers but no period in {grid.place(row)} ({quoted(label)}). Correct its label or "
            "remove it; if it is the header, give --header-row."
        )
