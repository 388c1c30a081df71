"""The periods in the names of like files or sheets: enrolment_2012.csv, Fall 2019.xlsx, 2020/03/sales.csv."""

import re
from collections import Counter as Tally
from collections.abc import Sequence

from kahouadji_cli.reading.spelling.labels.label import kind_of
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_bare
from kahouadji_cli.reading.spelling.labels.words import TOKEN
from kahouadji_cli.reading.spelling.languages import months_in_english

_EXTENSION = re.compile(r"(\.[a-z][a-z0-9]{1,6}){1,2}$", re.IGNORECASE)
_MOST_TOKENS, _LONGEST_PERIOD = 30, 5


def periods_of_names(names: Sequence[str]) -> dict[str, str]:
    """The period in each name that has one. A date that all the names share, as of an export, is none."""
    stems = [re.sub(r"[_/\\]", " ", _EXTENSION.sub("", name)) for name in names]
    english = months_in_english(stems)
    found = {name: _periods_in(english.get(stem, stem)) for name, stem in zip(names, stems, strict=True)}
    counts = Tally(period for periods in found.values() for period in set(periods))
    found = {name: sorted(periods, key=counts.__getitem__) for name, periods in found.items() if periods}
    chosen = {name: periods[0] for name, periods in found.items()}
    years = {name: next(filter(is_year, periods), "") for name, periods in found.items()}
    # Where the years tell the names apart, the 3 of `table 3 2004` is no month and the f of f_2014 no Fall.
    kinds = {kind_of(label) for label in map(parse_bare, chosen.values()) if label}
    doubtful = len(kinds) > 1 or kinds == {"code"}
    return years if doubtful and len(set(years.values()) - {""}) == len(years) else chosen


def _periods_in(stem: str) -> list[str]:
    """The runs of words and numbers that are labels, longest first."""
    tokens = list(TOKEN.finditer(stem))[-_MOST_TOKENS:]
    runs = (
        _as_label(stem[first.start() : last.end()])
        for at, first in enumerate(tokens)
        for last in tokens[at : at + _LONGEST_PERIOD]
    )
    return sorted(filter(_is_period, runs), key=len, reverse=True)


def _as_label(text: str) -> str:
    return re.sub(r"(?<=[0-9]) (?=[0-9]+\b)", "-", text)


def _is_period(text: str) -> bool:
    label = None if re.search(r"[()\[\]]", text) else parse_bare(text)
    if label is None or label.kind == "number":
        return bool(re.fullmatch(r"(19|20)[0-9]{2}([0-9]{1,2}|[0-9]{4})?", text))
    words = [word for word in TOKEN.findall(text) if word.isalpha()]
    is_code = label.kind == "term" and label.year < 100 and len(words[0]) < 2
    return not (label.kind == "triple" or label.seconds or is_code)
