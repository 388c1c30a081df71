"""Which series each row of a long table belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY, NUMBER
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.numbering import count_repeats, fill_down, number_rows
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.series.blank_keys import BLANK, blank_is_total, columns_with_blank_keys
from kahouadji_cli.reading.spelling.headings import ID_NAME, RECORD_NAME, REMARK_NAME, is_id_name
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Ints


@dataclass(frozen=True, eq=False)
class KeyColumn:
    column: int
    numbers: Ints
    """(rows,) positions in `texts`."""
    texts: list[str]


@dataclass(frozen=True, eq=False)
class Groups:
    numbers: Ints
    """(rows,) each row's group, from 0."""
    firsts: Ints
    """(groups,) the row that gives each group its keys."""
    keys: list[KeyColumn]

    @property
    def columns(self) -> list[int]:
        return [key.column for key in self.keys]

    def dimensions(self, headings: Sequence[str]) -> list[Dimension]:
        """`headings` are of all the grid's columns."""
        return [
            Dimension(headings[key.column], [key.texts[at] for at in key.numbers[self.firsts].tolist()])
            for key in self.keys
        ]


def group_by(keys: list[KeyColumn], rows: int) -> Groups:
    return Groups(*number_rows(np.zeros(rows, np.int64), *(key.numbers for key in keys)), keys)


def grouping_columns(table: InputTable, groups: Groups) -> dict[int, Dimension]:
    """The other columns of text that never change within a series, such as the state of a college."""
    found = {}
    for column in table.roles.texts if groups.keys else []:
        codes = table.grid.codes[table.rows, column]
        constant = (codes == codes[groups.firsts][groups.numbers]).all()
        if (
            constant
            and column not in groups.columns
            and not REMARK_NAME.fullmatch(plain(table.names[column]))
        ):
            texts = [table.grid.cells.text(code) for code in codes[groups.firsts].tolist()]
            found[column] = Dimension(table.names[column], texts, in_name=False)
    return found


def read_key(grid: CellGrid, rows: Ints, column: int, fill: bool = True) -> KeyColumn:
    """With `fill`, a blank takes the key above it, as in a pivot table."""
    codes = fill_down(grid.codes[rows, column], (grid.kinds[rows, column] == EMPTY) & fill)
    numbers, firsts = number_rows(codes)
    return _merge_spellings(
        KeyColumn(column, numbers, [grid.cells.text(code) for code in codes[firsts].tolist()]), fold=False
    )


def find_groups(table: InputTable, periods: Ints, options: ReadOptions) -> Groups:
    """`periods` numbers each row's period from 0. Text columns are keys only as far as periods repeat."""
    grid, rows, roles = table.grid, table.rows, table.roles
    guess_numbers = not (
        options.key_columns or options.value_columns or grid.turned or options.layout == "wide"
    )
    blanks = columns_with_blank_keys(table, periods)
    for column in set(roles.keys) - set(blanks):
        refuse_blank_key(grid, rows, column)
    known = [read_key(grid, rows, column, fill=column not in blanks) for column in roles.keys]
    optional = [
        read_key(grid, rows, column, fill=column not in blanks)
        for column in roles.texts
        if (column in blanks or _blank_row(grid, rows, column) is None) and not _is_record(table, column)
    ]
    if guess_numbers and not _unique(known + optional, periods):
        optional += _numeric_keys(table, periods, known + optional)
    last_value = max(roles.values, key=lambda column: (not is_id_name(table.names[column]), column))
    keys = sorted(known + _needed_keys(known, optional, periods, last_value), key=lambda key: key.column)
    keys = [key for key in keys if key.column in roles.keys or not _is_remark(table, key, keys, periods)]
    folded = [_merge_spellings(key, fold=True) for key in keys]
    if any(len(one.texts) < len(key.texts) for one, key in zip(folded, keys, strict=True)):
        keys = folded if _unique(folded, periods) else keys
    constant = [key for key in optional if len(key.texts) == 1 and key.column < roles.values[0]]
    keys = [key for key in keys if len(key.texts) > 1] or keys[:1] or constant[:1]
    if any("" in key.texts for key in keys):
        keys = _with_parents(
            table, periods, keys, [key for key in (*known, *constant) if len(key.texts) == 1]
        )
    return group_by(keys, len(rows))


def _with_parents(
    table: InputTable, periods: Ints, keys: list[KeyColumn], constant: list[KeyColumn]
) -> list[KeyColumn]:
    """Names the blanks that are no totals. The total over all is named by a column that never changes."""
    for at, key in enumerate(keys):
        others = [other.numbers for other in keys if other.column != key.column]
        if "" in key.texts and not blank_is_total(table, periods, key.column, others):
            keys[at] = replace(key, texts=[text or BLANK for text in key.texts])
    nameless = np.logical_and.reduce([np.array(key.texts)[key.numbers] == "" for key in keys])
    if not nameless.any():
        return keys
    if constant:
        return [constant[-1], *keys]
    numbers = np.where(nameless, len(keys[0].texts), keys[0].numbers)
    return [KeyColumn(keys[0].column, numbers, [*keys[0].texts, "Total"]), *keys[1:]]


def refuse_blank_key(grid: CellGrid, rows: Ints, column: int) -> None:
    if (row := _blank_row(grid, rows, column)) is not None:
        raise InputError(f"The name of the series is missing in {grid.place(row)}. Fill it in.")


def _blank_row(grid: CellGrid, rows: Ints, column: int) -> int | None:
    """The first row without a key, unless each key stands once over blanks."""
    blank = grid.kinds[rows, column] == EMPTY
    if not blank.any():
        return None
    written = grid.codes[rows[~blank], column]
    pivoted = not blank[0] and blank.mean() >= 0.4 and (np.diff(written) != 0).all()
    return None if pivoted else int(rows[blank.argmax()])


def _merge_spellings(key: KeyColumn, fold: bool) -> KeyColumn:
    """Joins keys that differ only by the spaces around them, or with `fold` by case or a full stop."""
    firsts: dict[str, int] = {}
    same = [
        firsts.setdefault(plain(text).rstrip(".") if fold else text, index)
        for index, text in enumerate(key.texts)
    ]
    kept, numbers = np.unique(same, return_inverse=True)
    return replace(key, numbers=numbers[key.numbers], texts=[key.texts[index] for index in kept])


def _repeats(keys: list[KeyColumn], periods: Ints) -> int:
    return count_repeats(periods, *(key.numbers for key in keys))


def _unique(keys: list[KeyColumn], periods: Ints) -> bool:
    return not _repeats(keys, periods)


def _is_remark(table: InputTable, key: KeyColumn, keys: list[KeyColumn], periods: Ints) -> bool:
    """A row that was entered again as `revised` is a repeat, and no series of its own."""
    if not REMARK_NAME.fullmatch(plain(table.names[key.column])):
        return False
    others = [other for other in keys if other is not key]
    return 0 < _repeats(others, periods) - _repeats(keys, periods) <= min(2, len(periods) // 5)


def _is_record(table: InputTable, column: int) -> bool:
    return bool(RECORD_NAME.fullmatch(plain(table.names[column])))


def _numeric_keys(table: InputTable, periods: Ints, others: list[KeyColumn]) -> list[KeyColumn]:
    """Columns of codes, such as stores, where the other keys leave periods with several rows.

    Small counts would split the rows too, but not into series that run on from period to period.
    """
    grid, rows, columns = table.grid, table.rows, table.roles.values
    named = [column for column in columns if ID_NAME.fullmatch(plain(table.names[column]))][:6]
    others = [key for key in others if len(key.texts) <= 0.7 * len(rows)]
    many = _repeats(others, periods) >= 0.2 * len(rows)
    keys = []
    for column in sorted(
        {*named, *(columns[:-1][:6] if many else ())} if len(columns) > len(named[:1]) else ()
    ):
        if _is_record(table, column) or (grid.kinds[rows, column] != NUMBER).any():
            continue
        if (2 if column in named else 3) * len(np.unique(grid.codes[rows, column])) <= len(rows):
            keys.append(read_key(grid, rows, column))
    keys = keys[: len(columns) - 1]
    return [key for key in keys if key.column in named or _runs_on([*others, key], periods)]


def _runs_on(keys: list[KeyColumn], periods: Ints) -> bool:
    """Whether most rows have one with the same keys in the next period."""
    cells = number_rows(*(key.numbers for key in keys))[0] * (int(periods.max()) + 2) + periods
    earlier = periods < periods.max()
    return bool(earlier.any() and np.isin(cells[earlier] + 1, cells).mean() >= 0.6)


def _needed_keys(
    known: list[KeyColumn], optional: list[KeyColumn], periods: Ints, last_value: int
) -> list[KeyColumn]:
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


def _count(keys: list[KeyColumn]) -> int:
    return len(number_rows(*(key.numbers for key in keys))[1])
