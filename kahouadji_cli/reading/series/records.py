"""The rows of a register as records to be aggregated: a period, a group and some values each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import NUMBER
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.blank_keys import BLANK
from kahouadji_cli.reading.series.covariates import find_covariates, read_covariate
from kahouadji_cli.reading.series.keys import Groups, KeyColumn
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.headings import is_id_name
from kahouadji_cli.reading.spelling.measures import is_additive
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Floats, Ints


@dataclass(frozen=True, eq=False)
class Records:
    """What --aggregate combines. `ordinals` and `groups` have an entry for each record."""

    ordinals: Ints
    groups: Ints
    keys: list[Dimension]
    """Each has a text for each group."""
    values: Floats
    """(records, columns) NaN where there is nothing to count."""
    titles: list[str]
    notes: list[str]
    methods: list[str]
    """For each column, as for --aggregate."""
    targets: int = 1
    """How many of the first columns are read whether or not they are named as regressors."""


def read_records(
    table: InputTable, timeline: Timeline, options: ReadOptions, covariates: Sequence[str]
) -> Records:
    """A record for each row or, where a row holds several periods, for each cell."""
    if table.grid.turned or table.seasons:
        return _records_of_cells(table, timeline, options)
    return _records_of_rows(table, timeline, options, covariates)


def _records_of_rows(
    table: InputTable, timeline: Timeline, options: ReadOptions, covariates: Sequence[str]
) -> Records:
    grid, rows, columns = table.grid, table.rows, table.roles.values
    notes: list[str] = []
    if options.aggregate in ("sum", "mean"):
        if not options.value_columns:
            columns = [column for column in columns if not is_id_name(table.names[column])]
        if not columns:
            raise InputError(
                f"--aggregate {options.aggregate} needs --value-column: name the column of numbers."
            )
        values, notes = read_values(grid, rows, columns, table.names, options.decimal)
    else:
        columns = columns if options.value_columns else [grid.width - 1]
        values = np.column_stack([identities(grid, rows, column) for column in columns])
    groups, keys = record_groups(table)
    known_ahead, how = find_covariates(table, covariates), str(options.aggregate)
    further = [column for column in known_ahead if column not in columns]
    values = np.column_stack([values, *(read_covariate(table, at, options.decimal) for at in further)])
    titles = [table.names[column] or grid.column_place(column) for column in (*columns, *further)]
    # Admits add up over the rows as students do; a price, or whatever stands beside a count, does not.
    methods = [
        "mean" if column in known_ahead and not (how == "sum" and is_additive(title)) else how
        for column, title in zip((*columns, *further), titles, strict=True)
    ]
    return Records(
        timeline.ordinals[table.label_of], groups, keys, values, titles, notes, methods, len(columns)
    )


def _records_of_cells(table: InputTable, timeline: Timeline, options: ReadOptions) -> Records:
    """With periods across the top, or seasons in columns, each cell is a record."""
    grid, rows = table.grid, table.rows
    columns = table.seasons.columns if table.seasons else table.roles.values
    if options.aggregate not in ("sum", "mean"):
        raise InputError(f"--aggregate {options.aggregate} needs a row per record. Try --aggregate sum.")
    values, notes = read_values(grid, rows, columns, table.names, options.decimal, alike=True)
    if table.seasons:
        labels = table.seasons.label_of
        groups, keys = record_groups(table)
        groups = groups[:, None]
    else:
        labels = table.label_of[:, None]
        header = [each.take(columns) for each in table.header if options.key_columns]
        key_columns = [
            KeyColumn(at, np.arange(len(columns)), list(each.texts)) for at, each in enumerate(header)
        ]
        groups, keys = _groups(key_columns, [each.heading for each in header], len(columns))
    ordinals = np.broadcast_to(timeline.ordinals[labels], values.shape)
    kept = (labels >= 0) & (ordinals != SKIPPED)
    groups = np.broadcast_to(groups, values.shape)
    return Records(
        ordinals[kept], groups[kept], keys, values[kept][:, None], ["value"], notes, [options.aggregate]
    )


def identities(grid: CellGrid, rows: Ints, column: int) -> Floats:
    """(rows,) numbers that are equal for equal cells, whatever the spaces around them. NaN where missing."""
    codes, which = np.unique(grid.codes[rows, column], return_inverse=True)
    seen: dict[str, int] = {}
    texts = (str(grid.cells.raw[code]).strip().removesuffix(".0") for code in codes.tolist())
    numbers = np.array([seen.setdefault(text, len(seen)) for text in texts], float)
    return np.asarray(np.where(grid.cells.kinds[codes] >= NUMBER, numbers, np.nan)[which])


def record_groups(table: InputTable) -> tuple[Ints, list[Dimension]]:
    """Each row's group, from 0, and the groups' texts in each key column."""
    keys = [_key(table.grid, table.rows, column) for column in table.roles.keys]
    return _groups(keys, table.names, len(table.rows))


def _key(grid: CellGrid, rows: Ints, column: int) -> KeyColumn:
    """In a register, a blank is a value of its own, not that of the row above."""
    numbers, firsts = number_rows(grid.codes[rows, column])
    return KeyColumn(column, numbers, [grid.text(rows[first], column) or BLANK for first in firsts.tolist()])


def _groups(keys: list[KeyColumn], headings: Sequence[str], count: int) -> tuple[Ints, list[Dimension]]:
    """Keys that differ only in letter case are one. They come in order of name, whatever that of the rows."""
    if not keys:
        return np.zeros(count, np.int64), []
    keys = [_in_order(key) for key in keys]
    numbers, firsts = number_rows(*(key.numbers for key in keys))
    order = np.lexsort([key.numbers[firsts] for key in reversed(keys)])
    return np.argsort(order)[numbers], Groups(numbers, firsts[order], keys).dimensions(headings)


def _in_order(key: KeyColumn) -> KeyColumn:
    usual: dict[str, str] = {}
    for _, text in sorted(zip(-np.bincount(key.numbers), key.texts, strict=True)):
        usual.setdefault(plain(text), text)
    folded = sorted(
        usual, key=lambda text: (re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text), text)
    )
    rank = {text: at for at, text in enumerate(folded)}
    numbers = np.array([rank[plain(text)] for text in key.texts])[key.numbers]
    return KeyColumn(key.column, numbers, [usual[text] for text in folded])
