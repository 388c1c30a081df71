"""Which rows hold data, and which are titles, notes and totals."""

import re
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, TEXT
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.layout.advice import aggregate_advice
from kahouadji_cli.reading.layout.axis import Axis
from kahouadji_cli.reading.layout.candidates import SAMPLE, heading
from kahouadji_cli.reading.limits import MOST_PERIODS, too_many_periods
from kahouadji_cli.reading.numbering import fill_down, first_repeat, number_rows
from kahouadji_cli.reading.spelling.headings import SUMMARY, TIME_NAME, TOTAL, season_letter
from kahouadji_cli.reading.spelling.labels.label import unreadable
from kahouadji_cli.reading.spelling.labels.parse import parse_label, parse_season, parse_together
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Bools, Ints
from kahouadji_cli.wording import listed, quoted

_MOST_STRAY_ROWS = 1_000


@dataclass(frozen=True, eq=False)
class Body:
    rows: Ints
    """The grid's rows of data."""
    texts: list[str]
    """The distinct labels, in order of first appearance."""
    label_of: Ints
    """(rows,) positions in `texts`."""
    strays: Ints
    """The rows among and below the data that are not data."""


def find_body(axis: Axis, has_header: bool) -> Body:
    """`has_header` says that the first row is known to hold names."""
    grid = axis.grid
    others = np.setdiff1d(np.arange(grid.width), axis.columns)
    has_number = np.asarray(grid.is_number[:, others].any(axis=1))
    has_number[0] &= not has_header
    label_of, texts = _labels(axis, has_number)
    labelled = _is_labelled(texts, label_of, has_number)
    labelled[0] &= not has_header
    data = np.flatnonzero(labelled & has_number)
    if not data.size:
        raise _no_data(axis, has_number, texts, label_of)
    first, last = int(data[0]), int(data[-1])
    # Rows without a value before the first and after the last are trimmed; a cell of text there is a slip.
    numeric = others[grid.is_number[np.ix_(data, others)].any(axis=0)]
    typed = (grid.kinds[:, numeric] == TEXT).any(axis=1)
    kept = labelled.copy()
    kept[last + 1 :] &= typed[last + 1 :]
    while first and labelled[first - 1]:
        first -= 1
    kept[:first] = False
    strays = first + np.flatnonzero(~labelled[first:])
    for row in strays[has_number[strays]].tolist():
        _check_stray(grid, row, texts[label_of[row]], data, others)
    rows = np.flatnonzero(kept)
    positions, firsts = number_rows(label_of[rows])
    return Body(rows, [texts[index] for index in label_of[rows[firsts]]], positions, strays)


def body_without_labels(grid: CellGrid, has_header: bool) -> Body:
    """Rows that are consecutive periods. In a single column, an empty line is a missing value."""
    totals = np.zeros(len(grid.codes), dtype=bool)
    totals[-1] = any(TOTAL.fullmatch(plain(grid.text(-1, column))) for column in range(grid.width))
    has_number = np.asarray(grid.is_number.any(axis=1) & ~totals)
    has_number[0] &= not has_header
    data = np.flatnonzero(has_number)
    if not data.size:
        raise no_numbers(grid)
    first, last = int(data[0]), int(data[-1])
    while first > 1 and _is_slip(grid, first - 1):
        first -= 1
    while last + 1 < len(grid.codes) and _is_slip(grid, last + 1):
        last += 1
    rows = np.arange(first, last + 1)
    if len(rows) > MOST_PERIODS:
        raise too_many_periods()
    lines = grid.row_numbers[rows] - grid.row_numbers[rows[0]]
    counts = lines // max(1, np.gcd.reduce(lines)) if grid.width == 1 else rows - rows[0]
    texts = [str(count + 1) for count in counts]
    return Body(rows, texts, np.arange(len(rows)), np.arange(last + 1, len(grid.codes)))


def _is_slip(grid: CellGrid, row: int) -> bool:
    """Whether a row without a number holds a mistyped one, rather than a name or a note."""
    return any(re.fullmatch(r"[0-9]\S*", grid.text(row, column)) for column in range(grid.width))


def skipped_note(grid: CellGrid, rows: Ints) -> list[str]:
    def cite(row: int) -> str:
        return f"{grid.place(row)} ({quoted(grid.text(row, int((grid.kinds[row] != EMPTY).argmax())))})"

    return [f"Skipped {listed(rows.tolist(), cite)}."] if rows.size else []


def no_numbers(grid: CellGrid) -> InputError:
    if len(grid.codes) == 1:
        return InputError("The table has a header but no rows of data. Add a row for each period.")
    row = min(1, len(grid.codes) - 1)
    wordy = [column for column in range(min(grid.width, SAMPLE)) if not parse_label(grid.text(row, column))]
    if len(wordy) < grid.width and first_repeat(
        grid.codes[1:, min(set(range(SAMPLE + 1)) - set(wordy))].astype(np.int64)
    ):
        advice = aggregate_advice(grid, np.arange(1, len(grid.codes)), grid.row_texts(0), wordy, [])
        return InputError(f"The table has no column of numbers, and its periods repeat. {advice}")
    cells = listed([quoted(grid.text(row, column)) for column in range(grid.width)])
    return InputError(
        f"The table has no column of numbers: {grid.place(row)} holds {cells}. It needs a column of periods "
        "and one of values; if its cells were not told apart, give --delimiter."
    )


def with_year(year: str, season: str, letter: str = "") -> str:
    """One label from two cells. `letter` says what a season given by number is."""
    year, season = year.removesuffix(".0"), season.removesuffix(".0")
    if not season.isdecimal():
        return f"{year} {season}"
    label = parse_label(year)
    return f"{year} {letter or ('P' if label and label.kind != 'number' else '')}{season}"


def _labels(axis: Axis, has_number: Bools) -> tuple[Ints, list[str]]:
    """Each row's position among the distinct labels, and those labels."""
    grid = axis.grid
    codes = [grid.codes[:, column] for column in axis.columns]
    blank = grid.kinds[:, axis.columns[0]] == EMPTY
    if len(codes) > 1:
        codes[0] = fill_down(codes[0], blank)
    label_of, firsts = number_rows(*codes)
    if len(firsts) > MOST_PERIODS + _MOST_STRAY_ROWS:
        raise too_many_periods()
    columns = [[grid.cells.text(code) for code in column[firsts].tolist()] for column in codes]
    if len(columns) == 1:
        return label_of, columns[0]
    if len(columns) == 3:
        return label_of, ["-".join(parts).replace(".0", "") for parts in zip(*columns, strict=True)]
    letter = season_letter(heading(grid, axis.columns[1])) or ""
    pairs = zip(*columns, strict=True)
    if TIME_NAME.fullmatch(heading(grid, axis.columns[1])):
        return label_of, [f"{day} {time}{':00' * time.isdecimal()}" for day, time in pairs]
    # A year without a season heads or sums its seasons. Only several with values are periods.
    alone = has_number & ~blank & (grid.kinds[:, axis.columns[1]] == EMPTY)
    yearly = len(np.unique(codes[0][alone])) > 2
    return label_of, [with_year(year, season, letter) if season else year * yearly for year, season in pairs]


def _is_labelled(texts: list[str], label_of: Ints, has_number: Bools) -> Bools:
    """For each row, whether it has a period. A year without values, over its terms, is only a heading."""
    labels = list(map(parse_label, texts))
    with_values = np.unique(label_of[has_number])
    together = parse_together([texts[index] for index in with_values])
    if together != [labels[index] for index in with_values]:
        for index, label in zip(with_values.tolist(), together, strict=True):
            labels[index] = label
    kinds = np.array([label.kind if label else "" for label in labels])
    return np.asarray(((kinds != "") & np.isin(kinds, kinds[with_values]))[label_of])


def _no_data(axis: Axis, has_number: Bools, texts: list[str], label_of: Ints) -> InputError:
    if not has_number.any():
        return no_numbers(axis.grid)
    row = int(has_number.argmax())
    return unreadable(f"{quoted(texts[label_of[row]])} in {axis.grid.place(row)}")


def _check_stray(grid: CellGrid, row: int, label: str, data: Ints, columns: Ints) -> None:
    """A row with numbers but no period is skipped only if it is plainly no observation."""
    words = [plain(grid.text(row, column)) for column in np.flatnonzero(grid.kinds[row] == TEXT)[:5]]
    if any(SUMMARY.search(word) for word in (plain(label), *(() if label else words))):
        return
    wordy = any(map(str.isalpha, label)) and not any(map(str.isdigit, label))
    if row > data[-1] and wordy and not parse_season(label):
        return
    if row > data[-1] and (label.startswith("#") or re.match(r"(notes?|sources?)\b", plain(label))):
        return
    if label:
        raise unreadable(f"{quoted(label)} in {grid.place(row)}")
    filled = columns[grid.is_number[row, columns]]
    sums = np.nansum(grid.cells.point[grid.codes[np.ix_(data, filled)]], axis=0)
    if row < data[-1] or not np.isclose(grid.cells.point[grid.codes[row, filled]], sums).any():
        raise InputError(
            f"There are numbers but no period in {grid.place(row)}. Add its label, or remove it."
        )
