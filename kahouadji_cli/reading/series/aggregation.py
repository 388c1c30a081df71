"""From a row per student or section to series, for --aggregate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.dimensions import Dimension, cross, series_names
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.timeline import Timeline
from kahouadji_cli.reading.series.assembly import Observations, assemble, refuse_span
from kahouadji_cli.reading.series.records import Records, read_records
from kahouadji_cli.reading.series.total_rows import without_total_rows
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Dataset, Floats, Ints
from kahouadji_cli.structure.building.keys import name_texts, subtotals
from kahouadji_cli.wording import counted, listed, quoted


def aggregate(
    table: InputTable, timeline: Timeline, options: ReadOptions, covariates: Sequence[str] = ()
) -> Dataset:
    how = str(options.aggregate)
    table, left_out = without_total_rows(table, options)
    records = read_records(table, timeline, options, covariates)
    first = int(records.ordinals.min())
    periods, length = records.ordinals - first, int(records.ordinals.max()) - first + 1
    keys, groups = records.keys, series_names(records.keys) or [""]
    refuse_span((len(groups) + 1) * length * len(records.titles))
    cube = _summarise(records.methods, records.groups, periods, records.values, (len(groups), length))
    adds_up = how != "mean" and not (how == "distinct" and _overlap(records, periods, length))
    if (options.add_total or options.subtotals) and not adds_up and len(groups) > 1:
        keys, totals = _totals_of_rows(records, periods, options.subtotals)
        cube = np.concatenate([cube, totals])
    _drop_false_zeros(cube, records, periods, options.absent, covariates)
    dimensions = cross(keys, [Dimension("", records.titles, in_header=True)])
    untitled = bool(keys) and records.targets == 1
    names = series_names(cross(keys, [Dimension("", [*[""] * untitled, *records.titles[untitled:]])]))
    dataset = assemble(
        Observations(
            timeline,
            np.tile(first + np.arange(length), len(cube)),
            np.repeat(np.arange(len(cube)), length),
            names,
            dimensions,
            cube.reshape(-1, len(records.titles)),
            str,
            covariates=covariates,
        )
    )
    if not adds_up:
        series = (replace(one, measure=replace(one.measure, additive=False)) for one in dataset.series)
        dataset = replace(dataset, series=tuple(series))
    notes = _notes(table, timeline, records, how, options.absent)
    return replace(dataset, notes=(*dataset.notes, *notes, *left_out))


def _totals_of_rows(records: Records, periods: Ints, every_level: bool) -> tuple[list[Dimension], Floats]:
    """The keys with totals appended, and the totals' values, which means and overlapping counts must take
    from the rows themselves: a student in two colleges is one student in all."""
    columns = [str(at) for at in range(len(records.keys))]
    texts = zip(*(key.texts for key in records.keys), strict=True)
    leaves = {str(group): dict(zip(columns, own, strict=True)) for group, own in enumerate(texts)}
    wanted, length = subtotals(leaves, None if every_level else [()]), int(periods.max()) + 1
    refuse_span((len(leaves) + len(wanted)) * length * len(records.titles))
    totals = []
    for each in wanted:
        rows = np.isin(records.groups, list(map(int, each.leaves)))
        totals.append(
            _summarise(records.methods, 0 * periods[rows], periods[rows], records.values[rows], (1, length))
        )
    added = zip(*name_texts([each.key for each in wanted], columns), strict=True)
    keys = [replace(key, texts=[*key.texts, *own]) for key, own in zip(records.keys, added, strict=True)]
    return keys, np.concatenate(totals)


def _drop_false_zeros(
    cube: Floats, records: Records, periods: Ints, absent: str | None, covariates: Sequence[str]
) -> None:
    """In place. A last row that holds only next term's admits does not say that the others have none."""
    known = set(map(plain, covariates))
    is_known = np.zeros(len(series_names(records.keys)) or 1, dtype=bool)
    for key in records.keys if known else ():
        is_known |= [plain(text) in known for text in key.texts]
    for at, column in enumerate(records.values.T):
        last = periods[~np.isnan(column) & ~is_known[records.groups]].max(initial=-1)
        cube[np.flatnonzero(~np.pad(is_known, (0, len(cube) - len(is_known)))), last + 1 :, at] = np.nan
    has_rows = np.zeros((len(is_known), cube.shape[1]), dtype=bool)
    has_rows[records.groups, periods] = True
    if absent == "missing":
        cube[: len(is_known)][~has_rows] = np.nan
        cube[:, ~has_rows.any(axis=0)] = np.nan


def _summarise(
    methods: list[str], groups: Ints, periods: Ints, values: Floats, shape: tuple[int, int]
) -> Floats:
    """(groups, periods, columns). Without rows there are 0, from the group's first period on, and no mean."""
    cells, size = groups * shape[1] + periods, shape[0] * shape[1]
    rows = np.bincount(cells, minlength=size).reshape(shape)
    cube = np.empty((*shape, values.shape[1]))
    for at, (how, column) in enumerate(zip(methods, values.T, strict=True)):
        present = np.flatnonzero(~np.isnan(column))
        if how == "distinct" and present.size:
            present = present[number_rows(cells[present], column[present].astype(np.int64))[1]]
        counts = np.bincount(cells[present], minlength=size).reshape(shape)
        sums = np.bincount(cells[present], column[present], size).reshape(shape)
        if how == "mean":
            cube[..., at] = np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)
        else:
            cube[..., at] = np.where((counts == 0) & (rows > 0), np.nan, sums) if how == "sum" else counts
    cube[np.cumsum(rows, axis=1) == 0] = np.nan
    return cube


def _overlap(records: Records, periods: Ints, length: int) -> bool:
    """Whether some id is in two groups in one period, so that their distinct counts do not add up."""
    methods, ids = ["distinct"] * records.targets, records.values[:, : records.targets]
    by_group = _summarise(methods, records.groups, periods, ids, (records.groups.max() + 1, length))
    in_all = _summarise(methods, np.zeros_like(periods), periods, ids, (1, length))
    return bool(np.nansum(by_group) > np.nansum(in_all))


def _notes(
    table: InputTable, timeline: Timeline, records: Records, how: str, absent: str | None
) -> list[str]:
    titles = [title for title, method in zip(records.titles, records.methods, strict=True) if method == how]
    columns = listed(titles, quoted)
    done = {
        "count": "Counted" if titles == ["count"] else f"Counted {columns} in",
        "distinct": f"Counted distinct {columns} in",
        "sum": f"Summed {columns} over",
        "mean": f"Averaged {columns} over",
    }[how]
    by = [
        quoted(table.names[column])
        for column in (*table.label_columns, *table.roles.keys)
        if table.names[column]
    ]
    notes = [
        f"{done} {counted(len(records.ordinals), 'row')}{f', by {listed(by)}' if by else ''}.",
        *records.notes,
    ]
    if lacking := int(np.isnan(records.values[:, : records.targets]).any(axis=1).sum()):
        notes.append(f"Left out {counted(lacking, 'row')} without a value.")
    span = np.arange(records.ordinals.min(), records.ordinals.max() + 1)
    if how != "mean" and absent != "missing" and (empty := np.setdiff1d(span, records.ordinals).tolist()):
        notes.append(f"There is no row at all for {listed(empty, timeline.calendar.label)}, which counts 0.")
    return notes
