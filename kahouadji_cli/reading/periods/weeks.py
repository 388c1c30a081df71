"""Labels that are numbered weeks."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.calendars import EPOCH, Weeks, Yearly
from kahouadji_cli.reading.periods.timeline import Timeline, full_years
from kahouadji_cli.reading.spelling.labels.label import Label

WEEKS_A_YEAR = 52


def read_weeks(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    years, weeks = full_years([label.year for label in labels]), np.array([label.part for label in labels])
    long_years = [
        year for year in range(years.min(), years.max()) if date(year, 12, 28).isocalendar().week == 53
    ]
    if long_years and weeks.min() > 0 and weeks.max() == WEEKS_A_YEAR and not column.sparse:
        calendar = Yearly(tuple(f"{{year}}-W{week:02}" for week in range(1, WEEKS_A_YEAR + 1)))
        note = f"No year has a week 53, though the ISO calendar gives {long_years[0]} one; that is not a gap."
        return Timeline(calendar, years * WEEKS_A_YEAR + weeks - 1, WEEKS_A_YEAR, "week", (note,))
    ordinals = []
    for index, year in enumerate(years.tolist()):
        try:
            ordinals.append((date.fromisocalendar(year, labels[index].part, 4).toordinal() - EPOCH) // 7)
        except ValueError:
            raise InputError(
                f"{column.cite(index)} is not a week of the ISO calendar. Label the weeks by a date instead."
            ) from None
    return Timeline(Weeks(), np.array(ordinals), WEEKS_A_YEAR, "week")
