"""From the text of a period to its Label."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from kahouadji_cli.reading.spelling.labels.annotated import without_marks
from kahouadji_cli.reading.spelling.labels.counted import counted_years, marked_count
from kahouadji_cli.reading.spelling.labels.digits import in_digits
from kahouadji_cli.reading.spelling.labels.label import Label, is_full_year
from kahouadji_cli.reading.spelling.labels.named import known_term, own_terms
from kahouadji_cli.reading.spelling.labels.stretches import from_to, half_month
from kahouadji_cli.reading.spelling.labels.timed import with_time
from kahouadji_cli.reading.spelling.labels.worded import with_word
from kahouadji_cli.reading.spelling.labels.words import SIZES, is_digits
from kahouadji_cli.reading.spelling.text import plain

SPELLINGS: tuple[Callable[[str], Label | None], ...] = (
    with_time,
    known_term,
    in_digits,
    with_word,
    marked_count,
    half_month,
    from_to,
)
"""Tried in turn on the text in lower case."""
IN_COMPANY: tuple[Callable[[Sequence[str], bool], list[Label | None] | None], ...] = (
    counted_years,
    own_terms,
)
"""Spellings that only a whole column can show to be periods."""
_LONGEST_LABEL = 200
_MOST_IN_COMPANY = 5_000


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label | None:
    if len(text) > _LONGEST_LABEL or not any(map(str.isnumeric, text)):
        return None
    if label := parse_bare(text):
        return label
    bare = without_marks(text)
    label = parse_bare(bare) if bare != plain(text) else None
    if label and label.kind == "number":
        # 5a is a class and 12 (new) a remark, but 2023 (provisional) is plainly a year.
        number = label.digits[0]
        return Label("year", int(number)) if is_digits(number) and is_full_year(number) else None
    return label


def parse_bare(text: str) -> Label | None:
    """A label with nothing after it but a footnote's star."""
    text = plain(text).removeprefix("'").rstrip("*†‡^ ")
    return next(filter(None, (spelling(text) for spelling in SPELLINGS)), None)


def parse_together(texts: Sequence[str], lenient: bool = False) -> list[Label | None]:
    """The labels of one column. `lenient` says that all are known to be periods, though few may recur."""
    labels = list(map(parse_label, texts))
    if all(labels) or len(texts) > _MOST_IN_COMPANY:
        return labels
    short = [text if len(text) <= _LONGEST_LABEL else "" for text in texts]
    for spelling in IN_COMPANY:
        together = spelling(short, lenient) or []
        if sum(map(bool, together)) >= len(texts) / 2 and any(map(_gains, labels, together)):
            return [new or old for old, new in zip(labels, together, strict=True)]
    return labels


def _gains(alone: Label | None, together: Label | None) -> bool:
    return alone is None and together is not None


def parse_season(text: str) -> Label | None:
    """A season's name without a year, such as `Fall`, `Jan` or `Q1`."""
    if len(re.findall("[0-9]+", text)) > 1 or not any(map(str.isalpha, text)):
        return None
    label = parse_label(f"2000 {text}")
    return label if label and label.kind in ("term", "named", *SIZES) and not label.split else None


def is_period(text: str) -> bool:
    """Whether this is a label that no mere count could be: a year, or anything but a bare number."""
    label = parse_label(text)
    return bool(label and (label.kind != "number" or is_year(text)))


def is_year(text: str) -> bool:
    """Whether this is 2004, FY04 or 2004-05."""
    label = parse_label(text)
    if label is None or label.kind == "number":
        return bool(label and re.fullmatch(r"[12][0-9]{3}", label.digits[0]))
    return label.kind == "year" or (label.kind == "code" and label.split)
