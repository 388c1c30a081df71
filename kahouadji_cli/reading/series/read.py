"""From a table whose periods are known to its series."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.layout.advice import aggregate_advice
from kahouadji_cli.reading.layout.names import JOINT
from kahouadji_cli.reading.layout.table import SeasonCells, Table
from kahouadji_cli.reading.numbering import first_repeat
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.aggregation import aggregate
from kahouadji_cli.reading.series.assembly import Observations, assemble
from kahouadji_cli.reading.series.identifiers import across_renamings, find_identifiers
from kahouadji_cli.reading.series.keys import find_groups
from kahouadji_cli.reading.series.totals import with_total
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.headings import TOTAL
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Dataset
from kahouadji_cli.wording import listed, quoted

_VALUE_NAME = re.compile(r"y|value|obs[ _]?value|target")
_UNNAMED_SERIES = "value"


def read_dataset(table: Table, timeline: Timeline, options: ReadOptions) -> Dataset:
    table = _without_skipped(table, timeline)
    if options.aggregate:
        dataset = aggregate(table, timeline, options)
        return replace(dataset, notes=(*dataset.notes, *table.notes))
    if table.seasons:
        observations = _from_seasons(table, table.seasons, timeline, options)
    else:
        observations = _from_columns(table, timeline, options)
    _refuse_repeats(table, observations)
    dataset = assemble(observations)
    unused = [] if options.value_columns else _unused(table, observations.used)
    dataset = replace(dataset, notes=(*dataset.notes, *unused, *observations.notes, *table.notes))
    return with_total(dataset, observations) if options.add_total else dataset


def _without_skipped(table: Table, timeline: Timeline) -> Table:
    if table.seasons or SKIPPED not in timeline.ordinals:
        return table
    kept = timeline.ordinals[table.label_of] != SKIPPED
    return replace(table, rows=table.rows[kept], label_of=table.label_of[kept])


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
    periods = np.unique(timeline.ordinals, return_inverse=True)[1][table.label_of]
    groups = find_groups(table, periods, options)
    columns = [column for column in table.roles.values if column not in groups.columns]
    identifiers = [] if options.value_columns else find_identifiers(table, groups, columns)
    groups, said = across_renamings(table, groups, identifiers, periods)
    if identifiers:
        columns = [column for column in columns if column not in identifiers]
        names = listed([quoted(table.names[column]) for column in identifiers])
        said.append(
            f"Skipped {names}: a number that never changes identifies a series (--value-column reads it)."
        )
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
        [*columns, *groups.columns, *identifiers],
        [*said, *notes],
        titles,
    )


def _refuse_repeats(table: Table, observations: Observations) -> None:
    kept = np.flatnonzero(observations.ordinals != SKIPPED)
    ordinals, groups = observations.ordinals[kept], observations.groups[kept]
    repeat = first_repeat(ordinals, groups)
    if repeat is None:
        return
    earlier, later = (int(kept[index]) for index in repeat)
    label = observations.timeline.calendar.label(int(observations.ordinals[later]))
    group, width = observations.groups[later], observations.values.shape[1]
    name = observations.names[group * width]
    if width > 1:
        name = name.removesuffix(JOINT + observations.titles[0])
    roles, advice = table.roles, ""
    if not table.grid.turned and not table.seasons:
        advice = " " + aggregate_advice(
            table.grid, table.rows, table.names, [*roles.keys, *roles.texts], roles.values
        )
    raise InputError(
        f"{label} occurs twice for {quoted(name)}, in {observations.place(earlier)} and "
        f"{observations.place(later)}. Remove or correct the duplicate; if they belong to different series, "
        f"name the column that tells them apart with --key-column.{advice}"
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


def _unused(table: Table, used: Sequence[int]) -> list[str]:
    grid, taken = table.grid, {*used, *table.label_columns}

    def cite(column: int) -> str:
        first = grid.text(int((grid.kinds[:, column] != EMPTY).argmax()), column)
        return f"{grid.column_place(column)} ({quoted(table.names[column] or first)})"

    unused = [column for column in range(grid.width) if column not in taken and grid.column_numbers[column]]
    totals = grid.turned and any(TOTAL.fullmatch(plain(table.names[column])) for column in unused)
    remedy = " (--keep-totals reads a total as a series)" if totals else ""
    return [f"Skipped {listed(unused, cite)}{remedy}."] if unused else []
