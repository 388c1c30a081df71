"""Labels that are numbered weeks. Systems differ in which years have a 53rd."""

import re
from collections.abc import Sequence

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.calendars import OwnWeeks, Weeks, Yearly
from kahouadji_cli.reading.periods.timeline import Timeline, full_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.series import Ints

WEEKS_A_YEAR = 52
_EPIDEMIOLOGY = re.compile("mmwr|epi|cdc")


def read_weeks(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    years, weeks = full_years([label.year for label in labels]), np.array([label.part for label in labels])
    if (wrong := (weeks < 1) | (weeks > WEEKS_A_YEAR + 1)).any():
        raise InputError(
            f"{column.cite(int(wrong.argmax()))} is not a week. Label the weeks by a date instead."
        )
    iso, epidemiological = Weeks(), Weeks(from_sunday=True)
    long_years = tuple(np.unique(years[weeks > WEEKS_A_YEAR]).tolist())
    passed = [year for year in range(years.min(), years.max()) if _is_long(iso, year)]
    named = bool(_EPIDEMIOLOGY.search(column.heading))
    if passed and weeks.max() == WEEKS_A_YEAR and not column.sparse and not named:
        fixed = Yearly(tuple(f"{{year}}-W{week:02}" for week in range(1, WEEKS_A_YEAR + 1)))
        note = f"No year has a week 53, though the ISO calendar gives {passed[0]} one; that is not a gap."
        return Timeline(fixed, years * WEEKS_A_YEAR + weeks - 1, WEEKS_A_YEAR, "week", (note,))
    notes: dict[Weeks | OwnWeeks, tuple[str, ...]] = {
        iso: (),
        epidemiological: ("These are epidemiological weeks, whose years of 53 weeks are not ISO's.",),
        OwnWeeks(long_years): ("The years of 53 weeks are the file's own; future years have 52.",),
    }
    systems = [epidemiological, iso] if named else [iso, epidemiological]
    fitting = [system for system in systems if all(_is_long(system, year) for year in long_years)]

    def ordinals(system: Weeks | OwnWeeks) -> Ints:
        return np.asarray(weeks - 1 + [system.first_of(year) for year in years.tolist()])

    def spread(system: Weeks) -> int:
        # Between a table's origins, an absent week 53 shows nothing.
        if column.sparse:
            return (
                0
                if column.neighbours is None
                else int(np.abs(np.diff(ordinals(system)[column.neighbours])).sum())
            )
        return int(np.ptp(ordinals(system)))

    calendar = min(fitting, key=spread) if fitting else OwnWeeks(long_years)
    return Timeline(calendar, ordinals(calendar), WEEKS_A_YEAR, "week", notes[calendar])


def _is_long(system: Weeks, year: int) -> bool:
    return system.first_of(year + 1) - system.first_of(year) > WEEKS_A_YEAR
