"""Numbering the rows of arrays by their contents."""

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.series import Bools, Ints


def number_rows(*columns: NDArray[np.integer]) -> tuple[Ints, Ints]:
    """Number the distinct rows in order of first appearance: each row's number, and each number's row."""
    combined = columns[0].astype(np.int64)
    for column in columns[1:]:
        combined = _compact(combined) * (int(column.max()) + 1) + column
    combined = _compact(combined)
    rows = np.arange(len(combined))
    first_rows = np.full(int(combined.max()) + 1, len(combined))
    np.minimum.at(first_rows, combined, rows)
    is_first = first_rows[combined] == rows
    return (np.cumsum(is_first) - 1)[first_rows[combined]], rows[is_first]


def _compact(numbers: Ints) -> Ints:
    """Small enough to index an array; sorts only if they are not."""
    if np.ptp(numbers) < 4 * len(numbers):
        return np.asarray(numbers - numbers.min())
    return np.unique(numbers, return_inverse=True)[1]


def fill_down(codes: NDArray[np.int32], blank: Bools) -> NDArray[np.int32]:
    """Give each blank the cell above it, as merged cells and pivot tables mean."""
    return codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))]


def count_repeats(*columns: NDArray[np.integer]) -> int:
    """How many rows equal an earlier one."""
    return len(columns[0]) - len(number_rows(*columns)[1]) if len(columns[0]) else 0


def first_repeat(*columns: Ints) -> tuple[int, int] | None:
    """The first row that equals an earlier one, after that earlier one."""
    numbers, firsts = number_rows(*columns)
    if len(firsts) == len(numbers):
        return None
    later = int((firsts[numbers] != np.arange(len(numbers))).argmax())
    return int(firsts[numbers[later]]), later
