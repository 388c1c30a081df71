"""From a column of labels to a calendar."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.codes import read_codes
from kahouadji_cli.reading.periods.dates import read_dates
from kahouadji_cli.reading.periods.frequencies import choose_frequency
from kahouadji_cli.reading.periods.named_terms import read_named_terms
from kahouadji_cli.reading.periods.numbers import read_numbers
from kahouadji_cli.reading.periods.terms import read_seasons
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline, check_span, contradiction
from kahouadji_cli.reading.periods.weeks import read_weeks
from kahouadji_cli.reading.periods.years import read_counted_years, read_years
from kahouadji_cli.reading.spelling.labels.annotated import without_marks
from kahouadji_cli.reading.spelling.labels.label import Label, kind_of, unreadable
from kahouadji_cli.reading.spelling.labels.named import own_terms
from kahouadji_cli.reading.spelling.labels.parse import parse_label, parse_together
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import listed, quoted

READERS: dict[str, Callable[[Sequence[Label], LabelColumn], Timeline]] = {
    "number": read_numbers,
    "code": read_codes,
    "year": read_years,
    "date": read_dates,
    "week": read_weeks,
    "named": read_named_terms,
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
    "years": ("number", "code", "year"),
    "quarters": ("quarter",),
}


def read_timeline(column: LabelColumn) -> Timeline:
    """The calendar that a column's labels follow, and each label's place in it."""
    labels, notes = _parse(column)
    kept, kind_notes = choose_frequency(labels, column)
    if len(kept) == len(labels):
        timeline = _read_alike(labels, column)
    else:
        timeline = _read_alike([labels[index] for index in kept], column.only(kept))
        ordinals = np.full(len(labels), SKIPPED)
        ordinals[kept] = timeline.ordinals
        timeline = replace(timeline, ordinals=ordinals)
    length, second = column.options.seasons
    return replace(
        timeline,
        season_length=length or timeline.season_length,
        second_season=second,
        notes=(*notes, *kind_notes, *timeline.notes),
        dated=timeline.dated and column.dated,
    )


def _read_alike(labels: list[Label], column: LabelColumn) -> Timeline:
    kind, wanted = kind_of(labels[0]), column.options.labels
    if wanted and kind not in _KINDS_OF[wanted]:
        raise contradiction(column)
    reader = read_counted_years if labels[0].counted else READERS.get(kind, read_seasons)
    timeline = check_span(reader(labels, column), column)
    if column.options.terms and timeline.calendar.season(0) is None and timeline.unit != "term":
        raise InputError(f"--terms does not apply to labels such as {column.cite(0)}. Drop the option.")
    return timeline


def _parse(column: LabelColumn) -> tuple[list[Label], list[str]]:
    """The labels, of as few kinds as can be, and a note on those that had marks."""
    parsed = parse_together(column.texts, column.sparse or bool(column.options.terms))
    if None in parsed:
        raise unreadable(column.cite(parsed.index(None)))
    labels = _in_common([label for label in parsed if label], column.texts)
    marked = [
        text
        for text, label in zip(column.texts, labels, strict=True)
        if label.kind not in ("date", "triple") and _is_marked(text, label)
    ]
    return labels, [f"Read the labels without their marks: {listed(marked, quoted)}."] if marked else []


def _is_marked(text: str, label: Label) -> bool:
    bare = without_marks(text)
    same = parse_label(bare) if bare != plain(text) else None
    return bool(same and kind_of(same) == kind_of(label) and bare not in label.name.lower())


def _in_common(labels: list[Label], texts: Sequence[str]) -> list[Label]:
    kinds = set(map(kind_of, labels))
    if len(kinds) == 1:
        return labels
    # Among plain years, 2020 (1) and 2023 f have footnotes; alone they would be a code and a Fall.
    bare = [parse_label(without_marks(text)) or label for text, label in zip(texts, labels, strict=True)]
    # The letters of Summer A and Summer B are none, since they tell periods apart.
    if len(set(map(kind_of, bare))) < len(kinds) and len(set(bare)) == len(set(labels)):
        labels, kinds = bare, set(map(kind_of, bare))
    terms = kinds & {"term", "named"} and kinds <= {"term", "named", "S", "T", "P", "month"}
    if terms and len(kinds) > 1 and not labels[0].counted:
        named = own_terms(texts, lenient="named" in kinds) or []
        if named and all(named):
            return [label for label in named if label]
    return [_like_the_others(label, kinds) for label in labels]


def _like_the_others(label: Label, kinds: set[str]) -> Label:
    """Spreadsheets turn some labels of a column into dates and leave the others."""
    if kinds == {"year", "code"} and label.split:
        return Label("year", label.year, split=True)
    if "number" in kinds and label.kind == "year" and label.year > 99 and not label.split:
        return Label("number", digits=(str(label.year),))
    if len(kinds) > 1 and kinds <= {"month", "code", "date"} and 1 <= label.part <= 12:
        return label if label.kind == "month" else Label("month", label.year, label.part)
    return label
