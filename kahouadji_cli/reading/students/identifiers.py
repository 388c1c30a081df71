"""Taking students' identifiers out of a sheet, before anything can quote them in a message."""

from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.series.records import identities
from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.wording import quoted

_HIDDEN = "(hidden)"
_MOST_TITLE_ROWS = 30


@dataclass(frozen=True, eq=False)
class Roll:
    """Which rows of a file are the same student's."""

    row_numbers: Ints
    students: Floats
    """A serial number for each of those rows, or NaN where it has no identifier."""

    def of_rows(self, row_numbers: Ints) -> Floats:
        """The serial numbers of the rows that have these numbers in the file."""
        places = np.searchsorted(self.row_numbers, row_numbers).clip(max=len(self.students) - 1)
        return np.where(self.row_numbers[places] == row_numbers, self.students[places], np.nan)


def hide_identifiers(sheet: SourceSheet, options: ReadOptions) -> tuple[SourceSheet, Roll]:
    """The sheet without the identifiers, or any other column that tells who a student is, such as a name."""
    grid = sheet.grid
    header, column = _find_heading(grid, str(options.student_column), options.header_row)
    rows = np.arange(header + 1, len(grid.codes))
    rows = rows[grid.codes[rows, column] != grid.codes[header, column]]
    students = identities(grid, rows, column)
    if np.isnan(students).all():
        raise InputError(
            f"{quoted(grid.text(header, column))} is empty. Give --student-column another column."
        )
    personal = [at for at in range(grid.width) if at == column or _is_personal(grid, rows, at, students)]
    for at in personal:
        names = {plain(grid.text(header, at)), str(grid.column_numbers[at])}
        if names & set(map(plain, (*options.key_columns, *options.label_columns))):
            raise InputError(
                f"{quoted(grid.text(header, at))} tells students apart, so it can be neither a key nor the "
                "period. Give --key-column a column such as the college."
            )
    hidden, (code,) = grid.with_cells([_HIDDEN])
    codes, cells = grid.codes.copy(), np.ix_(rows, personal)
    codes[cells] = np.where(grid.kinds[cells] == EMPTY, codes[cells], code)
    return replace(sheet, grid=replace(hidden, codes=codes)), Roll(grid.row_numbers[rows], students)


def _find_heading(grid: CellGrid, wanted: str, header_row: int | None) -> tuple[int, int]:
    """The row and the column of the heading."""
    filled = (grid.kinds[:_MOST_TITLE_ROWS] != EMPTY).sum(axis=1)
    for row in np.flatnonzero(filled > 1).tolist():
        if plain(wanted) in (names := list(map(plain, grid.row_texts(row)))):
            return row, names.index(plain(wanted))
    row = int(filled.argmax())
    names = grid.row_texts(row)
    if header_row == 0 or (grid.kinds[row] == NUMBER).any() or any(map(parse_label, names)):
        raise InputError(f"--student-column needs a row of headings, with {quoted(wanted)} in it. Add one.")
    if wanted in (numbers := list(map(str, grid.column_numbers))):
        return row, numbers.index(wanted)
    raise unknown("column", wanted, filter(None, names))


def _is_personal(grid: CellGrid, rows: Ints, column: int, students: Floats) -> bool:
    """Whether the column has nearly a value a student, and next to none that two of them share."""
    kept = (grid.kinds[rows, column] != EMPTY) & ~np.isnan(students)
    if not kept.any():
        return False
    codes, owners = grid.codes[rows[kept], column], students[kept].astype(np.int64)
    values, people, pairs = (len(number_rows(*each)[1]) for each in ([codes], [owners], [codes, owners]))
    is_period = parse_label(grid.cells.text(codes[0])) and pairs > values
    return values > 1 and 2 * values >= people and 4 * values >= 3 * pairs and not is_period
