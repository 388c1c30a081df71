"""What a table's columns are for: values, the keys of a long table, or neither."""

import re
from itertools import pairwise

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.layout.axis import Axis
from kahouadji_cli.reading.layout.candidates import SAMPLE, Candidate
from kahouadji_cli.reading.layout.names import find_column
from kahouadji_cli.reading.layout.rows import no_numbers
from kahouadji_cli.reading.layout.table import Roles
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.flags import is_withheld, without_flag
from kahouadji_cli.reading.spelling.headings import (
    KEY_NAME,
    PERCENT,
    TOTAL,
    YEAR_NAME,
    is_grade_word,
    names_grades,
    season_letter,
)
from kahouadji_cli.reading.spelling.labels.label import EXAMPLES, kind_of
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_label
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import JOINT, Ints
from kahouadji_cli.wording import quoted

INDEX_NAME = re.compile(r"|#|x|index|idx|id|row|no\.?|nr\.?|rownames|row[ _]?(id|number)")
_SHARE_NAME = re.compile(r"\(?(%|per ?cent(age)?|pct|share)\.?( of .*)?\)?(\.[0-9]+)?")
_COUNT_NAME = re.compile(r"n|#|no\.?|number|count|head ?count")
_CALENDAR_NAME = re.compile(r"day|weekday|time|strm|code|(term|period)[ _]?(code|id)")


def assign_roles(axis: Axis, rows: Ints, names: list[str], options: ReadOptions) -> Roles:
    grid = axis.grid
    numbers = grid.column_numbers.tolist()
    kinds = grid.kinds[rows]
    counts, words = (kinds == NUMBER).sum(axis=0), (kinds == TEXT).sum(axis=0)
    for column in np.flatnonzero((words > 0) & (3 * counts < words)).tolist():
        counts[column] += _flagged_count(grid, rows, column, counts[column])
    free = [column for column in range(grid.width) if column not in axis.columns]
    if axis.columns and not grid.turned and not options.label_columns:
        _refuse_second_table(axis, rows, free, names)
    # A column with a fair share of numbers holds values, and its text is refused rather than passed over.
    numeric = [column for column in free if counts[column] and 3 * counts[column] >= words[column]]
    if not grid.turned and len(numeric) > 1:
        graded = [column for column in numeric if words[column] and _holds_grades(grid, rows, column, names)]
        numeric = [column for column in numeric if column not in graded]
    chosen = [find_column(name, names, numbers) for name in options.value_columns]
    if grid.turned and not (chosen or numeric):
        raise no_numbers(grid.turn())
    if grid.turned:
        return Roles(chosen or _without_percentages(_without_totals(numeric, names, options), names), [], [])
    keys = [find_column(name, names, numbers) for name in options.key_columns]
    if taken_twice := {*keys, *chosen} & set(axis.columns):
        raise InputError(f"{quoted(names[taken_twice.pop()])} holds the periods. Name another column.")
    if len({*keys, *chosen}) < len(keys) + len(chosen):
        raise InputError("A column is given twice among --key-column and --value-column. Give it once.")
    if not keys and options.layout != "wide":
        keys = (
            []
            if options.aggregate
            else _named_keys(grid, rows, [column for column in free if column not in chosen], names, numeric)
        )
    taken = {*keys, *chosen, *numeric}
    texts = [column for column in free if column not in taken and _holds_text(grid, rows, column)]
    if not axis.columns and options.layout != "values" and (texts or keys):
        raise _no_periods(grid, rows, (texts or keys)[0])
    candidates = [column for column in numeric if column not in keys]
    values = chosen or _without_percentages(_measures(axis, rows, candidates, names), names)
    if not values:
        raise no_numbers(grid)
    _refuse_overflow(axis, rows, values, names)
    # A `code` may say the period again, or tell series apart.
    texts += [column for column in candidates if plain(names[column]) == "code" and column not in values]
    if not axis.columns and not chosen and options.layout != "values" and len(values) > 1:
        _refuse_possible_labels(grid, rows, values[0])
    return Roles(values, keys, [] if options.key_columns or options.layout == "wide" else texts)


def _flagged_count(grid: CellGrid, rows: Ints, column: int, numbers: int) -> int:
    """How many cells are text only by a flag, if all the column's text is such. 1 a and 1 b may be keys."""
    codes = grid.codes[rows, column]
    codes = codes[grid.cells.kinds[codes] == TEXT]
    texts = [str(grid.cells.raw[code]) for code in np.unique(codes[:SAMPLE]).tolist()]
    if not all(is_withheld(text) or without_flag(text) for text in texts):
        return 0
    varied = grid.turned or 2 * len(texts) > min(len(codes), SAMPLE)
    return len(codes) if numbers or (varied and any(map(without_flag, texts))) else 0


def _holds_text(grid: CellGrid, rows: Ints, column: int) -> bool:
    """A workbook's formulas without results are no text."""
    filled = grid.kinds[rows, column] != EMPTY
    first = str(grid.cells.raw[grid.codes[rows[filled.argmax()], column]])
    return bool(filled.any()) and not (
        first.startswith("=") and grid.delimiter is None and grid.row_numbers[0]
    )


def _without_percentages(columns: list[int], names: list[str]) -> list[int]:
    """Leaves out each % that stands after its count. One with a name of its own is a series."""
    lasts = {column: plain(names[column].rpartition(JOINT)[2]) for column in columns}
    after = [
        (count, column)
        for count, column in pairwise(columns)
        if _SHARE_NAME.fullmatch(lasts[column]) and not PERCENT.search(lasts[count])
    ]
    dropped = {
        column
        for count, column in after
        if len(after) > 1 or _COUNT_NAME.fullmatch(lasts[count]) or "%" in lasts[column]
    }
    return [column for column in columns if column not in dropped]


def _holds_grades(grid: CellGrid, rows: Ints, column: int, names: list[str]) -> bool:
    """K among 1 to 12 is no mistyped number."""
    codes, counts = np.unique(grid.codes[rows, column], return_counts=True)
    wordy = grid.cells.kinds[codes] == TEXT
    known = names_grades(names[column]) or any(is_grade_word(grid.cells.text(code)) for code in codes[wordy])
    return bool(known and 2 * len(codes) <= len(rows) and counts[wordy].max() > 1)


def _refuse_second_table(axis: Axis, rows: Ints, free: list[int], names: list[str]) -> None:
    """Beside the table there may be another, whose values belong to periods of its own."""
    grid, labels = axis.grid, axis.columns[0]
    for column in free:
        same_name = names[column] and re.sub(r"\.[0-9]$", "", names[column]) == names[labels]
        if same_name and (grid.codes[rows, column] != grid.codes[rows, labels]).any():
            raise InputError(
                f"{grid.column_place(labels).capitalize()} and {grid.column_place(column)} are both "
                f"{quoted(names[labels])} but hold different periods. Choose one table with --label-column "
                "and --value-column."
            )


def _named_keys(
    grid: CellGrid, rows: Ints, free: list[int], names: list[str], numeric: list[int]
) -> list[int]:
    """Columns such as unique_id, unless one is the only column of numbers or has a new id in every row."""
    return [
        column
        for column in free
        if KEY_NAME.fullmatch(plain(names[column]))
        and numeric != [column]
        and (grid.kinds[rows, column] != EMPTY).any()
        and (len(np.unique(grid.codes[rows, column])) <= max(1, len(rows) // 2) or "_" in names[column])
    ]


def _without_totals(columns: list[int], names: list[str], options: ReadOptions) -> list[int]:
    kept = [column for column in columns if options.keep_totals or not TOTAL.fullmatch(plain(names[column]))]
    return kept or columns


def _measures(axis: Axis, rows: Ints, columns: list[int], names: list[str]) -> list[int]:
    """Leaves out row numbers, and columns that say the period again."""
    kept = []
    for column in columns:
        name = plain(names[column])
        named = season_letter(name) is not None or YEAR_NAME.fullmatch(name) or _CALENDAR_NAME.fullmatch(name)
        again = _counts_days(axis, rows, column) if name in ("day", "weekday") else named
        if not (again and len(name) > 2 and axis.columns) and not _is_index(axis, rows, column, names):
            kept.append(column)
    return kept or columns


def _counts_days(axis: Axis, rows: Ints, column: int) -> bool:
    """Whether a column headed Day or Weekday numbers the days of its dates, rather than counting students."""
    labels = [parse_label(axis.grid.text(row, at)) for row in rows[:2] for at in axis.columns]
    dated = len(axis.columns) == 3 or any(
        label
        and (
            kind_of(label) == "date"
            or (label.kind == "number" and not is_year(label.digits[0]) and len(axis.columns) == 1)
        )
        for label in labels
    )
    days = Candidate(axis.grid, column, rows)
    return dated and bool(days.numbers.size) and (days.is_named or days.is_days)


def _is_index(axis: Axis, rows: Ints, column: int, names: list[str]) -> bool:
    if column not in (0, axis.grid.width - 1) or not INDEX_NAME.fullmatch(plain(names[column])):
        return False
    values = axis.grid.cells.point[axis.grid.codes[rows, column]]
    if not (np.abs(values) < 1e15).all() or (values % 1).any():
        return False
    if column == 0 and not names[0] and any(names):
        return True
    counts = values.min() in (0, 1) and (np.diff(np.sort(values)) == 1).all()
    return bool(counts and (column == 0 or plain(names[column]) != "x"))


def _refuse_overflow(axis: Axis, rows: Ints, values: list[int], names: list[str]) -> None:
    """2,582 without quotes makes two cells, and would be read as 2."""
    grid = axis.grid
    named = [column for column, name in enumerate(names) if name]
    last_named = max(*named, *axis.columns, 0) if named else grid.width
    beyond = grid.kinds[rows, last_named + 1 :] == NUMBER
    if grid.delimiter and beyond.any() and values[0] <= last_named:
        row, offset = np.argwhere(beyond)[0]
        raise InputError(
            f"There are more cells in {grid.place(rows[row])} than in the header: "
            f"{quoted(grid.text(rows[row], last_named + 1 + offset))} is under no name. If a number such as "
            "2,582 was split, put it in quotes or drop its comma; otherwise name the column."
        )


def _refuse_possible_labels(grid: CellGrid, rows: Ints, column: int) -> None:
    """Whole numbers that nearly always rise, or fall, may be labels of a kind that is not known here."""
    values = grid.cells.point[grid.codes[rows, column]]
    values = values[np.abs(values) < 1e15]
    if len(values) > 4 and not (values % 1).any() and abs(np.mean(np.sign(np.diff(values)))) > 0.8:
        raise InputError(
            f"The numbers in {grid.column_place(column)} may be periods or a series. Give --label-column "
            f"{grid.column_numbers[column]}, or --layout values if the rows are consecutive periods."
        )


def _no_periods(grid: CellGrid, rows: Ints, column: int) -> InputError:
    row = rows[(grid.kinds[rows, column] != EMPTY).argmax()]
    return InputError(
        f"No column holds periods: {quoted(grid.text(row, column))} in {grid.place(row)} is not like "
        f"{EXAMPLES}. Name their column with --label-column. If each row is a series, give --layout "
        "across; if the rows are consecutive periods, --layout values and --period N."
    )
