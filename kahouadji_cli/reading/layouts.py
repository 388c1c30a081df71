"""From a grid in any layout to its series."""

import difflib
import re
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.assembly import Observations, assemble
from kahouadji_cli.reading.axis import Axis, find_axis
from kahouadji_cli.reading.body import SUMMARY, TOTAL, Body, body_without_labels, find_body, with_year
from kahouadji_cli.reading.cells import EMPTY, plain
from kahouadji_cli.reading.columns import Roles, assign_roles
from kahouadji_cli.reading.evidence import heading
from kahouadji_cli.reading.grades import is_grade_word, names_grades
from kahouadji_cli.reading.grid import Grid, numbered
from kahouadji_cli.reading.headers import JOINT, read_names
from kahouadji_cli.reading.keys import Groups, find_groups
from kahouadji_cli.reading.labels import SEASON_WORDS, parse_label, parse_season
from kahouadji_cli.reading.numbers import read_numbers
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods import read_periods
from kahouadji_cli.reading.timeline import LabelColumn
from kahouadji_cli.series import Dataset, Ints
from kahouadji_cli.wording import listed, quoted

_VALUE_NAME = re.compile(r"y|value|obs[ _]?value|target")
_UNNAMED_SERIES = "value"


@dataclass(frozen=True, eq=False)
class _Table:
    axis: Axis
    body: Body
    names: list[str]
    roles: Roles
    options: ReadOptions

    def label_column(self) -> LabelColumn:
        grid, body, columns = self.axis.grid, self.body, self.axis.columns
        return LabelColumn(
            body.texts,
            lambda index: grid.place(body.rows[(body.label_of == index).argmax()]),
            self.options,
            " ".join(heading(grid, column) for column in columns),
            separate_year=len(columns) == 2,
        )

    def groups(self, periods: Ints) -> Groups:
        options = self.options
        guess = not (options.key_columns or options.value_columns or self.axis.grid.turned)
        return find_groups(
            self.axis.grid, self.body.rows, periods, self.roles, guess and options.layout != "wide"
        )


def read_layout(grid: Grid, options: ReadOptions, has_header: bool) -> Dataset:
    """`has_header` says that the grid's first row is known to hold names."""
    axis = find_axis(grid, options)
    has_header &= not axis.grid.turned
    if not has_header and not axis.grid.turned and options.header_row is None:
        axis = _under_short_header(axis)
    body = find_body(axis, has_header) if axis.columns else body_without_labels(axis.grid, has_header)
    names, name_notes = read_names(axis, body, options, has_header)
    table = _Table(axis, body, names, assign_roles(axis, body.rows, names, options), options)
    seasons = _season_columns(table)
    observations, used, notes = _from_grid(table, seasons) if seasons else _from_columns(table)
    dataset = assemble(observations)
    if not axis.columns:
        notes.append("There are no labels, so the rows are periods 1, 2, ... (--label-column names them).")
    notes = [*name_notes, *_unused(table, used), *notes]
    return replace(dataset, notes=(*dataset.notes, *notes))


def _under_short_header(axis: Axis) -> Axis:
    """R's write.table gives its row numbers no name, so each name stands one cell too far to the left."""
    grid = axis.grid
    filled = grid.kinds != EMPTY
    if grid.width < 3 or len(filled) < 3 or filled[0, -1] or not filled[0, :-1].all():
        return axis
    first = grid.cells.point[grid.codes[1:, 0]]
    if not np.array_equal(first, np.arange(1, len(filled))) or grid.is_number[0].any():
        return axis
    codes = grid.codes.copy()
    codes[0] = np.roll(codes[0], 1)
    shifted = find_axis(replace(grid, codes=codes), ReadOptions())
    return shifted if shifted.columns not in ((), (0,)) and not shifted.grid.turned else axis


def _season_columns(table: _Table) -> list[int]:
    """The columns of a year-by-season grid; none if the table is not one."""
    layout, values = table.options.layout, table.roles.values
    if layout in ("wide", "long"):
        return []
    years = len(table.axis.columns) == 1 and all(map(_is_year, table.body.texts))
    named = {column: season for column in values if (season := parse_season(table.names[column]))}
    kinds = [season.kind for season in named.values()]
    named = {column: season for column, season in named.items() if season.kind == max(kinds, key=kinds.count)}
    numbers = [column for column in values if re.fullmatch("[0-9]{1,2}", table.names[column])]
    if layout == "grid":
        if not (years and (named or numbers)):
            raise InputError(
                "--layout grid needs a column of years and a column for each season, named like Fall, Q1, "
                "Jan or 1. Rename the columns, or drop the option."
            )
        return list(named) or numbers
    if not years or 2 * max(len(named), len(numbers)) < len(values):
        return []
    words = {re.sub("[^a-z]", "", plain(table.names[column])) for column in named}
    # M1 and M2, or S1 and S2, are as likely to be series.
    if len(named) > 1 and (len(named) == 12 or words <= {"q", "h"} or max(map(len, words)) > 1):
        return list(named)
    counted = [int(table.names[column]) for column in numbers] == list(range(1, len(numbers) + 1))
    if counted and len(numbers) in (2, 3, 4, 12) and layout != "across" and not _are_grades(table):
        lines, as_series = ("rows", "across") if table.axis.grid.turned else ("columns", "wide")
        raise InputError(
            f"The {lines} 1 to {len(numbers)} beside the years may be seasons or series. Give --layout grid "
            f"or --layout {as_series}."
        )
    return []


def _are_grades(table: _Table) -> bool:
    """Whether a K stands beside the numbered columns, or a title or heading speaks of grades."""
    grid = table.axis.grid
    titles = [grid.text(row, column) for row in range(table.body.rows[0]) for column in range(grid.width)]
    return any(is_grade_word(table.names[column]) for column in table.roles.values) or any(
        map(names_grades, titles)
    )


def _is_year(text: str) -> bool:
    label = parse_label(text)
    if label is None or label.kind == "number":
        return bool(re.fullmatch(r"[12][0-9]{3}(\.0)?", text))
    return label.kind == "year" or (label.kind == "code" and label.split)


def _from_grid(table: _Table, seasons: list[int]) -> tuple[Observations, list[int], list[str]]:
    grid, body = table.axis.grid, table.body
    _refuse_mistyped_season(table, seasons)
    others = [column for column in table.roles.values if column < seasons[0]]
    groups = replace(table, roles=replace(table.roles, values=[*others, seasons[0]])).groups(body.label_of)
    values, notes = read_numbers(grid, body.rows, seasons, table.names, table.options.decimal, alike=True)
    # Empty cells before the first term and after the last must not count as periods.
    rows, positions = np.nonzero(~np.isnan(values))
    label_of, firsts = numbered(body.label_of[rows], positions)
    texts = [
        with_year(body.texts[body.label_of[rows[first]]], table.names[seasons[positions[first]]])
        for first in firsts.tolist()
    ]
    column = replace(
        table.label_column(),
        texts=texts,
        place=lambda index: grid.place(body.rows[rows[firsts[index]]]),
        separate_year=True,
        in_grid=True,
    )
    timeline = read_periods(column)
    observations = Observations(
        timeline,
        timeline.ordinals[label_of],
        groups.numbers[rows],
        [name or _UNNAMED_SERIES for name in groups.names],
        values[rows, positions][:, None],
        lambda index: grid.place(body.rows[rows[index]]),
    )
    notes.append("The table is a grid of years by seasons (--layout wide reads each season as a series).")
    return observations, [*seasons, *groups.columns], notes


def _refuse_mistyped_season(table: _Table, seasons: list[int]) -> None:
    """Beside the seasons there may be totals, but a column among them is a season that would be lost."""
    for column in table.roles.values:
        name = table.names[column]
        among = seasons[0] < column < seasons[-1] or difflib.get_close_matches(
            plain(name), SEASON_WORDS, 1, 0.7
        )
        if among and column not in seasons and not SUMMARY.search(plain(name)):
            raise InputError(
                f"{quoted(name)} stands among the seasons but is not one. Rename it, or choose the seasons "
                "with --value-column."
            )


def _from_columns(table: _Table) -> tuple[Observations, list[int], list[str]]:
    grid, body, names = table.axis.grid, table.body, table.names
    timeline = read_periods(table.label_column())
    groups = table.groups(np.unique(timeline.ordinals, return_inverse=True)[1][body.label_of])
    columns = [column for column in table.roles.values if column not in groups.columns]
    main = [column for column in columns if _VALUE_NAME.fullmatch(plain(names[column]))]
    keyed = len(groups.names) > 1 or table.roles.keys or (groups.columns and main)
    is_long = keyed or table.options.layout == "long"
    if is_long and len(main) == 1 and not table.options.value_columns:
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
    values, notes = read_numbers(grid, body.rows, columns, names, table.options.decimal)
    ordinals = timeline.ordinals[body.label_of]
    observations = Observations(
        timeline, ordinals, groups.numbers, series, values, lambda index: grid.place(body.rows[index])
    )
    return observations, [*columns, *groups.columns], notes


def _titles(table: _Table, columns: list[int]) -> list[str]:
    grid, seen = table.axis.grid, dict[str, int]()
    for column in columns:
        title = table.names[column] or (_UNNAMED_SERIES if len(columns) == 1 else grid.column_place(column))
        if seen.setdefault(title, column) != column:
            raise InputError(
                f"{quoted(title)} names both {grid.column_place(seen[title])} and "
                f"{grid.column_place(column)}. Rename or remove one."
            )
    return list(seen)


def _unused(table: _Table, used: list[int]) -> list[str]:
    grid, taken = table.axis.grid, {*used, *table.axis.columns}
    if table.options.value_columns:
        return []

    def cite(column: int) -> str:
        first = grid.text(int((grid.kinds[:, column] != EMPTY).argmax()), column)
        return f"{grid.column_place(column)} ({quoted(table.names[column] or first)})"

    unused = [column for column in range(grid.width) if column not in taken]
    totals = grid.turned and any(TOTAL.fullmatch(plain(table.names[column])) for column in unused)
    remedy = " (--keep-totals reads a total as a series)" if totals else ""
    return [f"Skipped {listed(unused, cite)}{remedy}."] if unused else []
