"""From the text of a period to its Label."""

import re
from collections.abc import Callable
from functools import lru_cache

from kahouadji_cli.reading.spelling.labels.digits import in_digits
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.timed import with_time
from kahouadji_cli.reading.spelling.labels.worded import with_word
from kahouadji_cli.reading.spelling.labels.words import SIZES
from kahouadji_cli.reading.spelling.text import plain

SPELLINGS: tuple[Callable[[str], Label | None], ...] = (
    with_time,
    in_digits,
    with_word,
)
"""Tried in turn on the text in lower case."""


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label | None:
    text = plain(text).removeprefix("'").rstrip("*†‡^ ")  # Less its footnote marks.
    return next(filter(None, (spelling(text) for spelling in SPELLINGS)), None)


def parse_season(text: str) -> Label | None:
    """A season's name without a year, such as `Fall`, `Jan` or `Q1`."""
    if len(re.findall("[0-9]+", text)) > 1 or not any(map(str.isalpha, text)):
        return None
    label = parse_label(f"2000 {text}")
    return label if label and label.kind in ("term", *SIZES) and not label.split else None
