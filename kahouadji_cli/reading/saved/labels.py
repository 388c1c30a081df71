"""Finding a period that was typed or saved elsewhere in a file's calendar, however each spells it."""

import re
from collections.abc import Hashable, Iterable, Sequence
from datetime import date

from kahouadji_cli.reading.periods.calendars import DAY
from kahouadji_cli.reading.spelling.labels.named import term_key
from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.reading.spelling.languages import months_in_english
from kahouadji_cli.series import Calendar

_OFFSET = re.compile(r":\d\d[-+]\d\d:\d\d$")


def find_period(text: str, calendar: Calendar, ordinals: Iterable[int]) -> int | None:
    """The one of these ordinals that the text names, in any spelling. None if there is none."""
    return find_periods([text], calendar, ordinals)[0]


def find_periods(texts: Sequence[str], calendar: Calendar, ordinals: Iterable[int]) -> list[int | None]:
    """Each text's ordinal, if it is among `ordinals`."""
    by_text = {calendar.label(ordinal).casefold(): ordinal for ordinal in ordinals}
    found = [by_text.get(" ".join(text.split()).casefold()) for text in texts]
    if None not in found:
        return found
    by_meaning = {_meaning(text, "ymd"): ordinal for text, ordinal in by_text.items()}
    # A time without an offset is the wall clock's, the first time that it showed it.
    by_meaning |= {
        _meaning(text[:-6], "ymd"): each for text, each in reversed(by_text.items()) if _OFFSET.search(text)
    }
    readings = {
        tuple(
            by_meaning.get(_meaning(text, order)) if each is None else each
            for text, each in zip(texts, found, strict=True)
        )
        for order in ("mdy", "dmy")
    }
    # A spreadsheet saves dates in its own order of day and month. The right one finds more periods.
    best, *others = sorted(readings, key=lambda reading: reading.count(None))
    return found if others and others[0].count(None) == best.count(None) else list(best)


def _meaning(text: str, order: str) -> Hashable:
    """A label's identity: equal for `Fall 2025` and `FA25`, and for a month and its first day."""
    label = parse_label(text) or parse_label(months_in_english([text], named=True).get(text, text))
    if label is None or label.kind == "number":
        return text.strip().casefold()
    if label.kind == "triple":
        numbers = dict(zip(order, map(int, label.digits[:3]), strict=True))
        label = label._replace(kind="date", year=numbers["y"], part=numbers["m"], day=numbers["d"])
    if label.offset is not None and label.kind == "date":
        # A forecast made before the clocks change is labelled with the old offset.
        return date(label.year, label.part, label.day).toordinal() * DAY + label.seconds - label.offset
    year = label.year + 2000 * (label.year < 100)
    if label.kind in ("month", "code", "date") and not label.split:
        return "date", year, label.part, label.day or 1, label.seconds
    return label._replace(year=year, name=" ".join(term_key(label.name)) if label.name else "")
