"""Which series each row of a long table belongs to."""

from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.cells.grid import Grid
from kahouadji_cli.reading.layout.names import JOINT
from kahouadji_cli.reading.layout.table import Table
from kahouadji_cli.reading.numbering import filled_down, numbered
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Ints


@dataclass(frozen=True, eq=False)
class Key:
    column: int
    numbers: Ints
    """(rows,) positions in `texts`."""
    texts: list[str]


@dataclass(frozen=True, eq=False)
class Groups:
    numbers: Ints
    """(rows,) positions in `names`."""
    names: list[str]
    columns: list[int]


def read_key(grid: Grid, rows: Ints, column: int) -> Key:
    """A blank takes the key above it, as in a pivot table."""
    codes = filled_down(grid.codes[rows, column], grid.kinds[rows, column] == EMPTY)
    numbers, firsts = numbered(codes)
    return _merged(
        Key(column, numbers, [grid.cells.text(code) for code in codes[firsts].tolist()]), fold=False
    )


def find_groups(table: Table, periods: Ints, options: ReadOptions) -> Groups:
    """`periods` numbers each row's period from 0. Text columns are keys only as far as periods repeat."""
    grid, rows, roles = table.grid, table.rows, table.roles
    guess_numbers = not (
        options.key_columns or options.value_columns or grid.turned or options.layout == "wide"
    )
    for column in roles.keys:
        refuse_blank_key(grid, rows, column)
    known = [read_key(grid, rows, column) for column in roles.keys]
    complete = [column for column in roles.texts if _blank_row(grid, rows, column) is None]
    optional = [read_key(grid, rows, column) for column in complete]
    if guess_numbers and not _unique(known + optional, periods):
        optional += _numeric_keys(grid, rows, periods, roles.values[:-1])
    keys = sorted(known + _needed(known, optional, periods, roles.values[-1]), key=lambda key: key.column)
    folded = [_merged(key, fold=True) for key in keys]
    if any(len(one.texts) < len(key.texts) for one, key in zip(folded, keys, strict=True)):
        keys = folded if _unique(folded, periods) else keys
    constant = [key for key in optional if len(key.texts) == 1 and key.column < roles.values[0]]
    keys = [key for key in keys if len(key.texts) > 1] or keys[:1] or constant[:1]
    if not keys:
        return Groups(np.zeros(len(rows), np.int64), [""], [])
    numbers, firsts = numbered(*(key.numbers for key in keys))
    names = [JOINT.join(key.texts[key.numbers[row]] for key in keys) for row in firsts.tolist()]
    return Groups(numbers, names, [key.column for key in keys])


def refuse_blank_key(grid: Grid, rows: Ints, column: int) -> None:
    if (row := _blank_row(grid, rows, column)) is not None:
        raise InputError(f"The name of the series is missing in {grid.place(row)}. Fill it in.")


def _blank_row(grid: Grid, rows: Ints, column: int) -> int | None:
    """The first row without a key, unless each key stands once over blanks."""
    blank = grid.kinds[rows, column] == EMPTY
    if not blank.any():
        return None
    written = grid.codes[rows[~blank], column]
    pivoted = not blank[0] and blank.mean() >= 0.4 and (np.diff(written) != 0).all()
    return None if pivoted else int(rows[blank.argmax()])


def _merged(key: Key, fold: bool) -> Key:
    """Joins keys that differ only by the spaces around them, or with `fold` by case or a full stop."""
    firsts: dict[str, int] = {}
    same = [
        firsts.setdefault(plain(text).rstrip(".") if fold else text, index)
        for index, text in enumerate(key.texts)
    ]
    kept, numbers = np.unique(same, return_inverse=True)
    return replace(key, numbers=numbers[key.numbers], texts=[key.texts[index] for index in kept])


def _repeats(keys: list[Key], periods: Ints) -> int:
    return len(periods) - len(numbered(periods, *(key.numbers for key in keys))[1])


def _unique(keys: list[Key], periods: Ints) -> bool:
    return not _repeats(keys, periods)


def _numeric_keys(grid: Grid, rows: Ints, periods: Ints, columns: list[int]) -> list[Key]:
    """Columns of a few whole numbers, such as stores, where most periods have several rows."""
    if _repeats([], periods) < 0.4 * len(rows):
        return []
    keys = []
    for column in columns[:6]:
        values = grid.cells.point[grid.codes[rows, column]]
        whole = (np.abs(values) < 1e18).all() and not (values % 1).any()
        if whole and 3 * len(np.unique(values)) <= len(rows):
            keys.append(read_key(grid, rows, column))
    return keys


def _needed(known: list[Key], optional: list[Key], periods: Ints, last_value: int) -> list[Key]:
    """Drops remarks, which split series that the other keys already tell apart."""
    if not optional:
        return []
    kept = [key for key in optional if len(key.texts) <= 0.7 * len(periods)]
    fewest = _repeats(known + kept, periods)
    for key in sorted(kept, key=lambda key: (-len(key.texts), -key.column)):
        rest = [other for other in kept if other is not key]
        if _repeats(known + rest, periods) == fewest:
            kept = rest
    # One repeated row is a slip, even if a remark after it happens to differ.
    if not kept or (_repeats(known, periods) - fewest < 2 and kept[0].column > last_value):
        return []
    groups = _count(known + kept)
    # A college beside its departments splits nothing, and belongs in the name.
    outer = [key for key in optional if key not in kept and 1 < len(key.texts) < groups]
    return kept + [
        key for key in outer if key.column < kept[0].column and _count([*known, *kept, key]) == groups
    ]


def _count(keys: list[Key]) -> int:
    return len(numbered(*(key.numbers for key in keys))[1])
