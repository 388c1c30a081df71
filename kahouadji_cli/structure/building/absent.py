"""What a row that is not in the file stands for: zero, or a value that is missing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.series import Bools, Dataset, Series, Sum
from kahouadji_cli.structure.grid import aligned
from kahouadji_cli.structure.presence import is_accounted_for
from kahouadji_cli.wording import counted, listed, quoted


def with_absent_rows(dataset: Dataset, meaning: str | None, sums: Sequence[Sum]) -> Dataset:
    """The dataset with 0 for the absent rows that stand for it, and a note on what was taken.

    `meaning` is `zero`, `missing`, or None to let the file's own totals, which `sums` are, decide. They do
    so a period at a time, so that no later period has a say. No series begins before its first value.
    """
    absent = _absent_rows(dataset)
    if not absent or meaning == "missing":
        return dataset
    by_name = {series.name: series for series in dataset.series}
    if meaning == "zero":
        return _with_all_zero(dataset, absent, sums)
    zeros: dict[str, Bools] = {}
    witnesses = []
    for each in sums:
        if shown := _shown_by(each, by_name, absent):
            witnesses.append(each.total)
            zeros |= {name: rows | zeros.get(name, False) for name, rows in shown.items()}
            by_name |= {name: _with_zeros(by_name[name], rows) for name, rows in shown.items()}
    notes = []
    if zeros:
        shown_by = listed(list(dict.fromkeys(witnesses)), quoted)
        notes.append(
            f"Took {_count(zeros)} as zero, since the other rows add up to {shown_by}. "
            "--absent missing leaves them missing."
        )
    inner = {name: rows[: len(by_name[name].values)] for name, rows in absent.items()}
    left = {name: rows & np.isnan(by_name[name].values[: len(rows)]) for name, rows in inner.items()}
    if len(dataset.series) > 1 and any(rows.any() for rows in left.values()):
        notes.append(f"Took {_count(left)} as missing. If no row means none, add --absent zero.")
    by_name |= {name: _with_lapses(by_name[name], rows) for name, rows in zeros.items()}
    return replace(dataset, series=tuple(by_name.values()), notes=(*dataset.notes, *notes))


def _absent_rows(dataset: Dataset) -> dict[str, Bools]:
    """For each additive target that has any: from its first value to the last of its measure."""
    targets = [one for one in dataset.series if one.measure.additive and not one.measure.known_ahead]
    ends: dict[str, int] = {}
    for one in targets:
        ends[one.measure.name] = max(one.start + len(one.values), ends.get(one.measure.name, one.start))
    found = {}
    for one in (one for one in targets if not one.lapses):
        # Where each series counts its own periods, the end of another says nothing.
        end = ends[one.measure.name] if dataset.dated else one.start + len(one.values)
        if one.blank is not None and (rows := np.isnan(aligned([one], one.start, end)[0])).any():
            rows[one.blank[(one.blank >= one.start) & (one.blank < end)] - one.start] = False
            found[one.name] = rows
    return {name: rows for name, rows in found.items() if rows.any()}


def _with_all_zero(dataset: Dataset, absent: Mapping[str, Bools], sums: Sequence[Sum]) -> Dataset:
    """A total's own row is not zero where one of its parts has something."""
    by_name, zeros = {series.name: series for series in dataset.series}, dict(absent)
    for each in (each for each in sums if each.total in zeros):
        start, rows = by_name[each.total].start, zeros[each.total]
        parts = aligned([by_name[part] for part in each.parts], start, start + len(rows))
        zeros[each.total] = rows & ~np.nan_to_num(parts).any(axis=0)
    by_name |= {name: _with_zeros(by_name[name], rows) for name, rows in zeros.items()}
    note = f"Took {_count(zeros)} as zero."
    return replace(dataset, series=tuple(by_name.values()), notes=(*dataset.notes, note))


def _shown_by(each: Sum, by_name: Mapping[str, Series], absent: Mapping[str, Bools]) -> dict[str, Bools]:
    """The absent rows of the parts that this total shows to be zero."""
    if not (names := [part for part in each.parts if part in absent]):
        return {}
    group = [by_name[name] for name in (each.total, *each.parts)]
    start = min(one.start for one in group)
    values = aligned(group, start, max(by_name[name].start + len(absent[name]) for name in names))
    accounted = is_accounted_for(values[0], values[1:])
    shown = {
        name: absent[name] & accounted[by_name[name].start - start :][: len(absent[name])] for name in names
    }
    return {name: rows for name, rows in shown.items() if rows.any()}


def _with_zeros(series: Series, zeros: Bools) -> Series:
    values = aligned([series], series.start, series.start + len(zeros))[0]
    values[zeros] = 0
    values = values[: np.flatnonzero(~np.isnan(values))[-1] + 1]
    return replace(series, values=values, measure=replace(series.measure, absent="zero"))


def _with_lapses(series: Series, zeros: Bools) -> Series:
    """A series that has had no row for a year has closed. It ends with its last row, and is not scored on."""
    zeros = zeros[: len(series.values)]
    spells = np.flatnonzero(np.diff(zeros, prepend=False, append=False)).reshape(-1, 2).tolist()
    lapses = [range(*spell) for spell in spells if spell[1] - spell[0] >= series.season_length]
    values = series.values
    if lapses and lapses[-1].stop == len(values):
        values = values[: np.flatnonzero(~np.isnan(values[: lapses[-1].start]))[-1] + 1]
    return replace(
        series, values=values, lapses=frozenset(series.start + at for each in lapses for at in each)
    )


def _count(rows: Mapping[str, Bools]) -> str:
    return counted(sum(int(each.sum()) for each in rows.values()), "absent row")
