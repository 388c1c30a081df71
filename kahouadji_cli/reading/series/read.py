"""From a table whose periods are known to its series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.dimensions import Dimension, cross, series_names
from kahouadji_cli.reading.layout.advice import aggregate_advice
from kahouadji_cli.reading.layout.description import describe_layout
from kahouadji_cli.reading.layout.table import InputTable, SeasonCells
from kahouadji_cli.reading.numbering import first_repeat
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.aggregation import aggregate
from kahouadji_cli.reading.series.assembly import Observations, Split, assemble, split_series
from kahouadji_cli.reading.series.covariates import find_covariates, read_covariate
from kahouadji_cli.reading.series.identifiers import across_renamings, find_identifiers
from kahouadji_cli.reading.series.keys import Groups, find_groups, group_by, grouping_columns
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.headings import TOTAL
from kahouadji_cli.reading.spelling.measures import VALUE_HEADING
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.subtotals import FIRST_PERIODS, adds_up
from kahouadji_cli.series import JOINT, Dataset, Floats
from kahouadji_cli.wording import listed, quoted

_UNNAMED_SERIES = "value"


def read_dataset(
    table: InputTable,
    timeline: Timeline,
    options: ReadOptions,
    covariates: Sequence[str] = (),
    split: Split = split_series,
) -> Dataset:
    """`covariates` name columns that are known ahead. They are read even if they would be skipped.

    The columnar path gives an excerpt as the `table`, and a `split` that makes the series of all the rows.
    """
    table = _without_skipped(table, timeline)
    if options.aggregate:
        dataset = aggregate(table, timeline, options, covariates)
        layout = f"{describe_layout(table, True)}; rows are combined by --aggregate {options.aggregate}"
        return replace(dataset, notes=(*dataset.notes, *table.notes), layout=layout)
    if table.seasons:
        observations = _from_seasons(table, table.seasons, timeline, options)
    else:
        observations = _from_columns(table, timeline, options, covariates)
    observations = replace(observations, covariates=covariates)
    _refuse_repeats(table, observations)
    dataset = assemble(observations, split)
    unused = [] if options.value_columns else _unused_note(table, observations.used)
    notes = (*dataset.notes, *unused, *observations.notes, *table.notes)
    has_keys = any(not each.in_header for each in observations.dimensions)
    return replace(dataset, notes=notes, layout=describe_layout(table, has_keys))


def _without_skipped(table: InputTable, timeline: Timeline) -> InputTable:
    if table.seasons or SKIPPED not in timeline.ordinals:
        return table
    kept = timeline.ordinals[table.label_of] != SKIPPED
    return replace(table, rows=table.rows[kept], label_of=table.label_of[kept])


def _from_seasons(
    table: InputTable, seasons: SeasonCells, timeline: Timeline, options: ReadOptions
) -> Observations:
    first = seasons.columns[0]
    roles = replace(table.roles, values=[*(column for column in table.roles.values if column < first), first])
    groups = find_groups(replace(table, roles=roles), table.label_of, options)
    values, notes = read_values(
        table.grid, table.rows, seasons.columns, table.names, options.decimal, alike=True
    )
    keys = groups.dimensions(table.names)
    rows, positions = np.nonzero(seasons.label_of >= 0)
    return Observations(
        timeline,
        timeline.ordinals[seasons.label_of[rows, positions]],
        groups.numbers[rows],
        series_names(keys) or [_UNNAMED_SERIES],
        keys or [Dimension("", [_UNNAMED_SERIES], in_header=True)],
        values[rows, positions][:, None],
        lambda index: table.grid.place(table.rows[rows[index]]),
        [*seasons.columns, *groups.columns],
        notes,
    )


def _from_columns(
    table: InputTable, timeline: Timeline, options: ReadOptions, covariates: Sequence[str]
) -> Observations:
    known_ahead = find_covariates(table, covariates)
    texts = [column for column in table.roles.texts if column not in known_ahead]
    table = replace(table, roles=replace(table.roles, texts=texts))
    groups, columns, identifiers, notes = _groups_and_values(table, timeline, options, known_ahead)
    values, value_notes = read_values(table.grid, table.rows, columns, table.names, options.decimal)
    # A regressor that is read only because it was asked for changes no other series' name.
    untitled = columns[0] if len(columns) == 1 and groups.keys else None
    for column in (column for column in known_ahead if column not in columns):
        values = np.column_stack([values, read_covariate(table, column, options.decimal)])
        columns = [*columns, column]
    titles = _titles(table, columns)
    grouping = grouping_columns(table, groups)
    shown = Dimension(
        "", ["" if at == untitled else title for at, title in zip(columns, titles, strict=True)]
    )
    of_groups = [*groups.dimensions(table.names), *grouping.values()]
    return Observations(
        timeline,
        timeline.ordinals[table.label_of],
        groups.numbers,
        series_names(cross(of_groups, [shown])),
        cross(of_groups, _header(table, columns, titles, values)),
        values,
        lambda index: table.grid.place(table.rows[index]),
        [
            *columns,
            *groups.columns,
            *identifiers,
            *(at for at, each in grouping.items() if len(set(each.texts)) > 1),
        ],
        [*notes, *value_notes],
        titles,
        in_percent=_in_percent(table, groups, columns, values),
    )


def _groups_and_values(
    table: InputTable, timeline: Timeline, options: ReadOptions, known_ahead: list[int]
) -> tuple[Groups, list[int], list[int], list[str]]:
    """The rows of each series, the columns of values, the columns of ids, and notes."""
    periods = np.unique(timeline.ordinals, return_inverse=True)[1][table.label_of]
    groups = find_groups(table, periods, options)
    columns = [column for column in table.roles.values if column not in groups.columns]
    identifiers = [] if options.value_columns else find_identifiers(table, groups, columns)
    groups, notes = across_renamings(table, groups, identifiers, periods)
    columns = [column for column in columns if column not in identifiers]
    if skipped := [quoted(table.names[column]) for column in identifiers if column not in known_ahead]:
        notes.append(
            f"Skipped {listed(skipped)}: a number that never changes identifies a series (--value-column "
            "reads it)."
        )
    main = [column for column in columns if VALUE_HEADING.fullmatch(plain(table.names[column]))]
    keyed = len(groups.firsts) > 1 or table.roles.keys or (groups.keys and main)
    if not (keyed or options.layout == "long"):
        return group_by([], len(table.rows)), columns, identifiers, notes
    return groups, main if len(main) == 1 and not options.value_columns else columns, identifiers, notes


def _header(table: InputTable, columns: list[int], titles: list[str], values: Floats) -> list[Dimension]:
    """A column without a name has its place in the file as its innermost text, unless it sums the others."""
    named, first = np.array([bool(table.names[column]) for column in columns]), values[:FIRST_PERIODS].T
    titles = [
        "" if not is_named and named.sum() > 1 and adds_up(own, first[named]) else title
        for title, is_named, own in zip(titles, named, first, strict=True)
    ]
    *outer, inner = [each.take(columns) for each in table.header] or [
        Dimension("", titles, not table.grid.turned)
    ]
    texts = [
        text if table.names[at] else title
        for at, text, title in zip(columns, inner.texts, titles, strict=True)
    ]
    return [*outer, replace(inner, texts=texts)]


def _in_percent(table: InputTable, groups: Groups, columns: list[int], values: Floats) -> list[int]:
    """The positions of the series whose first number is written with a percent sign."""
    found = []
    for at, column in enumerate(columns):
        filled = np.flatnonzero(~np.isnan(values[:, at]))[::-1]
        firsts = groups.firsts.copy()
        firsts[groups.numbers[filled]] = filled
        cells = (table.grid.cells.raw[code] for code in table.grid.codes[table.rows[firsts], column].tolist())
        found += [group * len(columns) + at for group, cell in enumerate(cells) if "%" in str(cell)]
    return found


def _refuse_repeats(table: InputTable, observations: Observations) -> None:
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


def _titles(table: InputTable, columns: list[int]) -> list[str]:
    grid, seen = table.grid, dict[str, int]()
    for column in columns:
        title = table.names[column] or (_UNNAMED_SERIES if len(columns) == 1 else grid.column_place(column))
        if seen.setdefault(title, column) != column:
            raise InputError(
                f"{quoted(title)} names both {grid.column_place(seen[title])} and "
                f"{grid.column_place(column)}. Rename or remove one."
            )
    return list(seen)


def _unused_note(table: InputTable, used: Sequence[int]) -> list[str]:
    grid, taken = table.grid, {*used, *table.label_columns}

    def cite(column: int) -> str:
        first = grid.text(int((grid.kinds[:, column] != EMPTY).argmax()), column)
        return f"{grid.column_place(column)} ({quoted(table.names[column] or first)})"

    unused = [column for column in range(grid.width) if column not in taken and grid.column_numbers[column]]
    totals = grid.turned and any(TOTAL.fullmatch(plain(table.names[column])) for column in unused)
    remedy = " (--keep-totals reads a total as a series)" if totals else ""
    return [f"Skipped {listed(unused, cite)}{remedy}."] if unused else []
