"""From a table whose periods are known to its series."""

import re
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.layout.names import JOINT
from kahouadji_cli.reading.layout.table import SeasonCells, Table
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.timeline import Timeline
from kahouadji_cli.reading.series.assembly import Observations, assemble
from kahouadji_cli.reading.series.keys import find_groups
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.headings import TOTAL
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Dataset
from kahouadji_cli.wording import listed, quoted

_VALUE_NAME = re.compile(r"y|value|obs[ _]?value|target")
_UNNAMED_SERIES = "value"


def read_dataset(table: Table, timeline: Timeline, options: ReadOptions) -> Dataset:
    if table.seasons:
        observations = _from_seasons(table, table.seasons, timeline, options)
    else:
        observations = _from_columns(table, timeline, options)
    dataset = assemble(observations)
    unused = [] if options.value_columns else _unused(table, observations.used)
    return replace(dataset, notes=(*dataset.notes, *unused, *observations.notes, *table.notes))


def _from_seasons(
    table: Table, seasons: SeasonCells, timeline: Timeline, options: ReadOptions
) -> Observations:
    first = seasons.columns[0]
    roles = replace(table.roles, values=[*(column for column in table.roles.values if column < first), first])
    groups = find_groups(replace(table, roles=roles), table.label_of, options)
    values, notes = read_values(
        table.grid, table.rows, seasons.columns, table.names, options.decimal, alike=True
    )
    rows, positions = np.nonzero(seasons.label_of >= 0)
    return Observations(
        timeline,
        timeline.ordinals[seasons.label_of[rows, positions]],
        groups.numbers[rows],
        [name or _UNNAMED_SERIES for name in groups.names],
        values[rows, positions][:, None],
        lambda index: table.grid.place(table.rows[rows[index]]),
        [*seasons.columns, *groups.columns],
        notes,
    )


def _from_columns(table: Table, timeline: Timeline, options: ReadOptions) -> Observations:
    groups = find_groups(table, np.unique(timeline.ordinals, return_inverse=True)[1][table.label_of], options)
    columns = [column for column in table.roles.values if column not in groups.columns]
    main = [column for column in columns if _VALUE_NAME.fullmatch(plain(table.names[column]))]
    keyed = len(groups.names) > 1 or table.roles.keys or (groups.columns and main)
    is_long = keyed or options.layout == "long"
    if is_long and len(main) == 1 and not options.value_columns:
        columns = main
    if not is_long:
        groups = replace(groups, names=[""], columns=[])
    titles = _titles(table, columns)
    one_each = len(columns) == 1 and groups.columns
    series = [
        JOINT.join(filter(None, (group, "" if one_each else title)))
        for group in groups.names
        for title in titles
    ]
    values, notes = read_values(table.grid, table.rows, columns, table.names, options.decimal)
    return Observations(
        timeline,
        timeline.ordinals[table.label_of],
        groups.numbers,
        series,
        values,
        lambda index: table.grid.place(table.rows[index]),
        [*columns, *groups.columns],
        notes,
    )


def _titles(table: Table, columns: list[int]) -> list[str]:
    grid, seen = table.grid, dict[str, int]()
    for column in columns:
        title = table.names[column] or (_UNNAMED_SERIES if len(columns) == 1 else grid.column_place(column))
        if seen.setdefault(title, column) != column:
            raise InputError(
                f"{quoted(title)} names both {grid.column_place(seen[title])} and "
                f"{grid.column_place(column)}. Rename or remove one."
            )
    return list(seen)


def _unused(table: Table, used: list[int]) -> list[str]:
    grid, taken = table.grid, {*used, *table.label_columns}

    def cite(column: int) -> str:
        first = grid.text(int((grid.kinds[:, column] != EMPTY).argmax()), column)
        return f"{grid.column_place(column)} ({quoted(table.names[column] or first)})"

    unused = [column for column in range(grid.width) if column not in taken]
    totals = grid.turned and any(TOTAL.fullmatch(plain(table.names[column])) for column in unused)
    remedy = " (--keep-totals reads a total as a series)" if totals else ""
    return [f"Skipped {listed(unused, cite)}{remedy}."] if unused else []
