"""From a column of labels to a calendar."""

from collections import Counter as Tally
from collections.abc import Callable, Sequence
from dataclasses import replace

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.codes import read_codes
from kahouadji_cli.reading.periods.dates import read_dates
from kahouadji_cli.reading.periods.numbers import read_numbers
from kahouadji_cli.reading.periods.terms import read_seasons
from kahouadji_cli.reading.periods.timeline import Timeline, check_span, contradiction
from kahouadji_cli.reading.periods.weeks import read_weeks
from kahouadji_cli.reading.periods.years import read_years
from kahouadji_cli.reading.spelling.labels.label import Label, unreadable
from kahouadji_cli.reading.spelling.labels.parse import parse_label

READERS: dict[str, Callable[[Sequence[Label], LabelColumn], Timeline]] = {
    "number": read_numbers,
    "code": read_codes,
    "year": read_years,
    "date": read_dates,
    "week": read_weeks,
}
"""By the labels' kind. The other kinds are a year and a season."""
_KINDS_OF = {
    "counter": ("number",),
    "excel-dates": ("number",),
    "term-codes": ("number", "code"),
    "months": ("number", "code", "month", "date"),
    "weeks": ("number", "code", "week", "date"),
    "days": ("number", "date"),
    "trading-days": ("number", "date"),
}


def read_timeline(column: LabelColumn) -> Timeline:
    labels = _parse(column)
    kind, wanted = _kind(labels[0]), column.options.labels
    if wanted and kind not in _KINDS_OF[wanted]:
        raise contradiction(column)
    timeline = check_span(READERS.get(kind, read_seasons)(labels, column), column)
    if column.options.terms and timeline.calendar.season(0) is None and timeline.unit != "term":
        raise InputError(f"--terms does not apply to labels such as {column.cite(0)}. Drop the option.")
    length, second = column.options.seasons
    return replace(timeline, season_length=length or timeline.season_length, second_season=second)


def _kind(label: Label) -> str:
    return "date" if label.kind == "triple" else label.kind


def _parse(column: LabelColumn) -> list[Label]:
    """The labels, all of one kind."""
    labels = []
    for index, text in enumerate(column.texts):
        if (label := parse_label(text)) is None:
            raise unreadable(column.cite(index))
        labels.append(label)
    kinds = Tally(map(_kind, labels))
    if len(kinds) > 1:
        labels = [_in_common(label, set(kinds)) for label in labels]
        kinds = Tally(map(_kind, labels))
    if len(kinds) > 1:
        usual = [_kind(label) == kinds.most_common(1)[0][0] for label in labels]
        raise InputError(
            f"{column.cite(usual.index(False))} is not the same kind of period as "
            f"{column.cite(usual.index(True))}. Correct it, or keep one kind of period in the file."
        )
    return labels


def _in_common(label: Label, kinds: set[str]) -> Label:
    """Spreadsheets turn some labels of a column into dates and leave the others."""
    if kinds == {"year", "code"} and label.split:
        return Label("year", label.year, split=True)
    if kinds <= {"month", "code", "date"} and label.kind in ("code", "date") and 1 <= label.part <= 12:
        return Label("month", label.year, label.part)
    return label
