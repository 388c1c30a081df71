"""Finding a period that was typed or saved elsewhere in a file's calendar, however each spells it."""

from collections.abc import Hashable, Iterable, Sequence

from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.series import Calendar


def find_period(text: str, calendar: Calendar, ordinals: Iterable[int]) -> int | None:
    return find_periods([text], calendar, ordinals)[0]


def find_periods(texts: Sequence[str], calendar: Calendar, ordinals: Iterable[int]) -> list[int | None]:
    """Each text's ordinal, if it is among `ordinals`."""
    by_text = {calendar.label(ordinal).casefold(): ordinal for ordinal in ordinals}
    found = [by_text.get(" ".join(text.split()).casefold()) for text in texts]
    if None not in found:
        return found
    by_meaning = {_meaning(text): ordinal for text, ordinal in by_text.items()}
    return [
        by_meaning.get(_meaning(text)) if each is None else each
        for text, each in zip(texts, found, strict=True)
    ]


def _meaning(text: str) -> Hashable:
    """The same for `Fall 2025` and `FA25`, and for a month and its first day, as a spreadsheet saves it."""
    label = parse_label(text)
    if label is None or label.kind in ("number", "triple"):
        return text.strip().casefold()
    year = label.year + 2000 * (label.year < 100)
    if label.kind in ("month", "code", "date") and not label.split:
        return "date", year, label.part, label.day or 1, label.seconds
    return label.kind, year, label.part, label.split
