"""From a sheet in any layout to a InputTable."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.layout.axis import Axis, find_axis
from kahouadji_cli.reading.layout.candidates import heading
from kahouadji_cli.reading.layout.names import read_names
from kahouadji_cli.reading.layout.roles import assign_roles
from kahouadji_cli.reading.layout.rows import Body, body_without_labels, find_body
from kahouadji_cli.reading.layout.season_grid import with_seasons
from kahouadji_cli.reading.layout.shapes.bracketed_shares import drop_bracketed_shares
from kahouadji_cli.reading.layout.shapes.column_numbers import drop_column_numbers
from kahouadji_cli.reading.layout.shapes.deep_header import stack_header_rows
from kahouadji_cli.reading.layout.shapes.outline import split_outline
from kahouadji_cli.reading.layout.shapes.part_year import drop_part_years
from kahouadji_cli.reading.layout.shapes.pivot import fill_pivot
from kahouadji_cli.reading.layout.shapes.register import count_the_rows
from kahouadji_cli.reading.layout.shapes.sections import name_the_sections
from kahouadji_cli.reading.layout.shapes.series_per_row import number_the_steps
from kahouadji_cli.reading.layout.shapes.short_header import align_short_header
from kahouadji_cli.reading.layout.shapes.stacked_files import tidy_stacked_files
from kahouadji_cli.reading.layout.shapes.subtotal_rows import name_groups_from_subtotals
from kahouadji_cli.reading.layout.shapes.two_headers import join_headers
from kahouadji_cli.reading.layout.shapes.year_in_header import split_headings
from kahouadji_cli.reading.layout.table import InputTable, LabelColumn, Roles
from kahouadji_cli.reading.layout.tidy import is_tidy
from kahouadji_cli.reading.options import ReadOptions

SHAPES: tuple[Callable[[SourceSheet, ReadOptions], SourceSheet], ...] = (
    tidy_stacked_files,
    align_short_header,
    drop_column_numbers,
    drop_bracketed_shares,
    drop_part_years,
    split_outline,
    fill_pivot,
    count_the_rows,
    number_the_steps,
    stack_header_rows,
    join_headers,
    split_headings,
    name_groups_from_subtotals,
    name_the_sections,
)
"""Each rewrites a special layout as a plain one, with periods down or across, and leaves others alone."""


def read_table(sheet: SourceSheet, options: ReadOptions) -> InputTable:
    is_own = not (options.key_columns or options.value_columns or options.aggregate) and is_tidy(sheet.grid)
    if is_own:
        options = replace(options, label_columns=("ds",), layout="long", decimal=options.decimal or "point")
    for reshape in () if is_own else SHAPES:
        sheet = reshape(sheet, options)
    options = replace(options, period=options.period or sheet.season_length)
    axis = find_axis(sheet.grid, replace(options, layout=sheet.layout or options.layout))
    has_header = sheet.has_header and not axis.grid.turned
    body = find_body(axis, has_header) if axis.columns else body_without_labels(axis.grid, has_header)
    names, header, notes = read_names(axis, body, options, has_header)
    if not axis.columns:
        notes.append("There are no labels, so the rows are periods 1, 2, ... (--label-column names them).")
    last = axis.grid.width - 1
    roles = (
        Roles([last], [0], list(range(1, last - 1)))
        if is_own
        else assign_roles(axis, body.rows, names, options)
    )
    labels = _label_column(axis, body, roles, options)
    labels = replace(labels, dated=sheet.dated, separate_year=labels.separate_year or sheet.separate_year)
    notes += sheet.notes
    return with_seasons(
        InputTable(
            axis.grid, body.rows, names, header, roles, axis.columns, labels, body.label_of, tuple(notes)
        )
    )


def _label_column(axis: Axis, body: Body, roles: Roles, options: ReadOptions) -> LabelColumn:
    has_value = np.asarray(axis.grid.is_number[:, roles.values].any(axis=1))[body.rows]
    return LabelColumn(
        body.texts,
        lambda index: axis.grid.place(body.rows[(body.label_of == index).argmax()]),
        options,
        " ".join(heading(axis.grid, column) for column in axis.columns),
        separate_year=len(axis.columns) == 2,
        empty=np.bincount(body.label_of, has_value, len(body.texts)) == 0,
    )
