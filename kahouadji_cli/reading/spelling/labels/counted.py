"""Years counted from 1, as in teaching data: Y1 Jan, 1-01, Year 2 Q3."""

import re
from collections.abc import Sequence

from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.worded import with_word
from kahouadji_cli.reading.spelling.labels.words import is_digits
from kahouadji_cli.reading.spelling.text import plain

_COUNTED = re.compile(r"(y|yr|year)?[ _]?([0-9]{1,3})(?![0-9])[-/ _:,]*([^-/ _:,.].{0,20})")


def marked_count(text: str) -> Label | None:
    """The form that calendars write, which needs no company to be understood."""
    return _counted_label(text) if re.fullmatch(r"y[0-9]+ [a-z]\w+", text) else None


def counted_years(texts: Sequence[str], lenient: bool) -> list[Label | None] | None:
    """1-01 could be an age group or a section, unless the same seasons follow in each year from 1."""
    labels = [_counted_label(plain(text)) for text in texts]
    found = set(filter(None, labels))
    years, seasons = {label.year for label in found}, {label.part for label in found}
    if len(seasons) < 2 or min(years) > 1 or len(years) <= max(years) - min(years):
        return None
    if not lenient and not len(seasons) < len(found) >= len(seasons) * (len(years) - 2):
        return None
    if 6 < max(seasons) <= 12:
        return [label._replace(kind="month") if label and label.kind == "P" else label for label in labels]
    return labels


def _counted_label(text: str) -> Label | None:
    if not (match := _COUNTED.fullmatch(text)):
        return None
    season = with_word(f"2000 {'p' * is_digits(match[3])}{match[3]}")
    if season is None or season.kind == "date" or season.split:
        return None
    return season._replace(year=int(match[2]), counted=True)
