"""Labels that are years, or that just count."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.academic_years import season_name
from kahouadji_cli.reading.periods.calendars import Stepped, Yearly
from kahouadji_cli.reading.periods.terms import in_cycle
from kahouadji_cli.reading.periods.timeline import Timeline, full_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.words import SIZES
from kahouadji_cli.series import Counter, Ints
from kahouadji_cli.wording import quoted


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


def read_counted_years(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    """Seasons of years that are counted from 1."""
    kind = labels[0].kind
    years, parts = np.array([(label.year, label.part) for label in labels]).T
    seen: list[int] = np.unique(parts).tolist()
    if kind in ("month", "quarter"):
        seen = list(range(1, SIZES[kind] + 1))
    elif kind == "term":
        seen = list(dict.fromkeys(parts[np.argsort(years, kind="stable")].tolist()))
    names = tuple(season_name(kind, part) for part in seen)
    calendar = Yearly(tuple(f"Y{{year}} {name}" for name in names), names)
    timeline = in_cycle(calendar, kind if len(kind) > 1 else "period", years, parts, seen, column)
    note = (
        f"The years are counted, so {quoted(column.texts[0])} is {calendar.label(int(timeline.ordinals[0]))}."
    )
    return replace(timeline, notes=(note,), dated=False)
