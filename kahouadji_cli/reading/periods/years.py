"""Labels that are years, or that just count."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.calendars import Stepped, Yearly
from kahouadji_cli.reading.periods.timeline import Timeline, full_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.series import Counter, Ints


def read_years(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    years = full_years([label.year for label in labels])
    if any(label.split for label in labels):
        return Timeline(Yearly(("{year}-{next}",)), years, 1, "year")
    return read_counted(years, column)


def read_counted(numbers: Ints, column: LabelColumn) -> Timeline:
    steps = np.diff(np.unique(numbers))
    step = int(np.gcd.reduce(steps)) if len(steps) > 1 else 1
    are_years = 1600 <= int(np.median(numbers)) <= 2200 and column.options.labels != "counter"
    if step == 1:
        return Timeline(Counter(), numbers, 1, "year" if are_years else "period", dated=are_years)
    return Timeline(Stepped(step, int(numbers[0] % step)), numbers // step, 1, "period", dated=are_years)
