"""Counting new, continuing and returning students, and following each entering cohort."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.grid import SourceSheet
from kahouadji_cli.reading.dimensions import Dimension, cross, series_names
from kahouadji_cli.reading.layout.read import read_table
from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.periods.read import read_timeline
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline
from kahouadji_cli.reading.series.assembly import Observations, assemble, refuse_span
from kahouadji_cli.reading.series.records import record_groups
from kahouadji_cli.reading.students.identifiers import hide_identifiers
from kahouadji_cli.series import Dataset, Floats, Flow, Ints, Measure, Retention, Structure, Sum
from kahouadji_cli.structure.flows import feeder_lags
from kahouadji_cli.structure.grid import MOST_TERMS
from kahouadji_cli.wording import counted

_NEW, _CONTINUING, _RETURNING, _TOTAL = _STATUSES = ("New", "Continuing", "Returning", "Total")
_YEARS_FOLLOWED = 6


def read_students(sheet: SourceSheet, options: ReadOptions) -> Dataset:
    """New, Continuing, Returning and Total for each key, with their sum and their flow declared.

    A student's status is the institution's: one who changes college continues, in the new college.
    """
    sheet, roll = hide_identifiers(sheet, options)
    table = read_table(sheet, replace(options, student_column=None, aggregate="count"))
    timeline = read_timeline(table.labels)
    students, ordinals = roll.of_rows(table.grid.row_numbers[table.rows]), timeline.ordinals[table.label_of]
    kept = ~np.isnan(students) & (ordinals != SKIPPED)
    groups, keys = record_groups(replace(table, rows=table.rows[kept]))
    first = int(ordinals[kept].min())
    periods, people = ordinals[kept] - first, students[kept].astype(np.int64)
    refuse_span((int(groups.max()) + 1) * (int(periods.max()) + 1) * len(_STATUSES))
    # From here on, an enrolment is a student in a term, however many rows say so.
    enrolments, firsts = np.unique(people * (periods.max() + 1) + periods, return_inverse=True)
    who, when = np.divmod(enrolments, periods.max() + 1)
    statuses = _statuses(who, when, timeline.season_length)
    if not (statuses == _STATUSES.index(_CONTINUING)).any():
        raise InputError(
            "No student is in two terms running, so none can be followed. Give --student-column an id "
            "that stays the same from term to term, or count the rows with --aggregate count."
        )
    once = number_rows(groups, firsts)[1]
    counts = _count(groups[once], periods[once], statuses[firsts[once]])
    dataset = _dataset(counts, keys, first, timeline, additive=len(once) == len(enrolments))
    notes = _notes(
        timeline, first, len(enrolments), len(once) - len(enrolments), int(np.isnan(students).sum())
    )
    retention = Retention(first, _follow_cohorts(who, when, timeline.season_length))
    return replace(dataset, notes=(*dataset.notes, *notes, *table.notes), retention=retention)


def _statuses(who: Ints, when: Ints, season_length: int) -> Ints:
    """The position in `_STATUSES` of each enrolment. They are sorted by student, and then by period."""
    sizes = np.bincount(when)
    since = np.arange(len(sizes)) - 1
    if 3 <= season_length <= min(MOST_TERMS, len(sizes)):
        # Sitting out a summer is no break. Only the first year says which term that is: no later one may.
        since += 1 - np.resize(feeder_lags(sizes[:season_length].astype(float), season_length), len(sizes))
    # A term that the file lacks altogether breaks no one's run.
    since = np.maximum.accumulate(np.where(sizes > 0, np.arange(len(sizes)), 0))[since.clip(0)]
    is_new, last_seen = np.diff(who, prepend=-1) != 0, np.roll(when, 1)
    return np.select([is_new, last_seen >= since[when]], [0, 1], 2)


def _count(groups: Ints, periods: Ints, statuses: Ints) -> Floats:
    """(groups, periods, statuses and total). NaN before a group begins, and in a term without any row."""
    counts = np.zeros((groups.max() + 1, periods.max() + 1, len(_STATUSES)))
    np.add.at(counts, (groups, periods, statuses), 1)
    counts[..., -1] = counts.sum(axis=2)
    counts[(counts[..., -1].cumsum(axis=1) == 0) | ~counts[..., -1].any(axis=0)] = np.nan
    counts[:, 0, :-1] = np.nan
    return counts


def _dataset(
    counts: Floats, keys: list[Dimension], first: int, timeline: Timeline, additive: bool
) -> Dataset:
    groups, length, width = counts.shape
    heading = "status" if all(key.heading.casefold() != "status" for key in keys) else "student status"
    dimensions = cross(keys, [Dimension(heading, _STATUSES)])
    names = series_names(dimensions)
    ordinals, numbers = np.tile(first + np.arange(length), groups), np.repeat(np.arange(groups), length)
    dataset = assemble(
        Observations(timeline, ordinals, numbers, names, dimensions, counts.reshape(-1, width), str)
    )
    measure = Measure("Students", additive)
    families = [names[at : at + width] for at in range(0, len(names), width)]
    structure = Structure(
        tuple(Sum(total, tuple(parts)) for *parts, total in families),
        tuple(Flow(continuing, total) for _, continuing, _, total in families),
    )
    series = tuple(replace(each, measure=measure) for each in dataset.series)
    return replace(dataset, series=series, structure=structure)


def _follow_cohorts(who: Ints, when: Ints, season_length: int) -> Floats:
    is_new, length = np.diff(who, prepend=-1) != 0, int(when.max()) + 1
    entry = when[is_new][is_new.cumsum() - 1]
    enrolled = np.zeros((length, min(length, _YEARS_FOLLOWED * season_length + 1)))
    followed = when - entry < enrolled.shape[1]
    np.add.at(enrolled, (entry[followed], (when - entry)[followed]), 1)
    has_rows = np.bincount(when, minlength=2 * length) > 0
    enrolled[~has_rows[np.add.outer(np.arange(length), np.arange(enrolled.shape[1]))]] = np.nan
    enrolled[0] = np.nan
    return enrolled


def _notes(timeline: Timeline, first: int, enrolments: int, repeats: int, unnamed: int) -> list[str]:
    unit = timeline.unit
    notes = [
        f"Counted {counted(enrolments, 'enrolment')}: {_NEW} in a student's first {unit} in the file, "
        f"{_CONTINUING} without a break, and {_RETURNING} after one. {timeline.calendar.label(first)} cannot "
        f"tell these apart, so it has a {_TOTAL} only; just after it, a student who returns looks new."
    ]
    if repeats:
        notes.append(
            f"A student is under a second key in the same {unit} {counted(repeats, 'time')}, and counts "
            "under each. So the keys do not add up: leave out --key-column to count everyone once."
        )
    if unnamed:
        notes.append(f"Left out {counted(unnamed, 'row')} without a student's identifier.")
    return notes
