"""Terms beyond the four seasons: Summer II 2016, J-Term 2017, Michaelmas 2016, 2014-15 1st."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from kahouadji_cli.reading.spelling.headings import SUMMARY
from kahouadji_cli.reading.spelling.labels.label import Label, year_label
from kahouadji_cli.reading.spelling.labels.words import (
    FALL,
    MONTH_WORDS,
    ROMAN,
    SPRING,
    SUMMER,
    TERM_NAMES,
    TERM_WORDS,
    TERMS,
    TOKEN,
    WINTER,
    is_digits,
    tokens_of,
)
from kahouadji_cli.reading.spelling.text import plain

_STARTS = {
    1.0: "j jterm janterm",
    2.0: "lent hilary epiphany candlemas",
    3.0: "frühjahr frühjahrssemester vår vårtermin",
    4.0: "easter trinity whitsun pentecost",
    5.0: "maymester",
    6.0: "midyear",
    9.0: "michaelmas martinmas herbst herbstsemester höst hösttermin",
}
_MONTH_OF = {word: month for month, words in _STARTS.items() for word in words.split()}
_SEASON_MONTHS = {WINTER: 1.2, SPRING: 1.5, SUMMER: 6.0, FALL: 9.0}
_BETWEEN_TERMS = {"intersession", "interterm", "interim", "winterim", "wintermester", "minimester", "mini"}
_PARTS = {**ROMAN, "a": 1, "b": 2, "c": 3, "d": 4, "one": 1, "two": 2, "three": 3}
_SEASON_OF = {"early": "1", "late": "2"}
_YEAR = re.compile(
    r"(?:\b(?:[afs]y|s\.y\.|a\.y\.) ?)?(?<![0-9])"
    r"((?:1[89]|2[01])[0-9]{2}(?: ?[-/–] ?(?:[0-9]{4}|[0-9]{2})|[-/][0-9])?|"
    r"[0-9]{2}(?:[-/–][0-9]{2})?)(?![0-9])",
    re.IGNORECASE,
)
_NAME = re.compile(r"(?=.*[^\W\d_])[\w .'’&()/-]{1,40}")
_ORDINAL = re.compile(r"[1-6](st|nd|rd|th)|first|second|third|fourth")
MOST_NAMED_TERMS = 12


def known_term(text: str) -> Label | None:
    label = any_term(text)
    if label is None:
        return None
    if is_ordinal(label.name):
        # Beside a plain year it is a code, as 2014-1 is.
        return label if label.split else None
    words = term_key(label.name)
    if len(words) == 1 and words[0] in MONTH_WORDS:
        known = bool(re.search("term|session|mester", label.name))
    elif len(words) == 1:
        known = words[0] in _BETWEEN_TERMS or (words[0] in _MONTH_OF and label.name != "j")
    else:
        season = min(map(len, TOKEN.findall(label.name)[:1]), default=0) > 1 or label.name[0].isdigit()
        known = season and (usual_month(label.name) is not None or bool(_BETWEEN_TERMS & set(words)))
    return label if known and (label.year > 99 or label.split or words[0] not in MONTH_WORDS) else None


def is_ordinal(text: str) -> bool:
    return bool(_ORDINAL.fullmatch(plain(text)))


def any_term(text: str) -> Label | None:
    """A year, and the rest of the text as a term's name."""
    found = max(_YEAR.finditer(text), key=lambda match: len(match[1]), default=None)
    if found is None or not (year := year_label(re.findall("[0-9]+", found[1]))):
        return None
    name = " ".join(f"{text[: found.start()]} {text[found.end() :]}".replace("_", " ").split())
    name = name.replace("( )", "").strip(" -/,:'’*†‡")
    name = name[1:-1] if re.fullmatch(r"\([^()]*\)", name) else name
    return year._replace(kind="named", name=name) if _NAME.fullmatch(name) else None


def own_terms(texts: Sequence[str], lenient: bool) -> list[Label | None] | None:
    """Names that nobody else uses are terms if several come back year after year."""
    labels = [None if SUMMARY.search(plain(text)) else any_term(text) for text in texts]
    years = defaultdict(set)
    for label in filter(None, labels):
        years[term_key(label.name)].add(label.year)
    recurring = {key for key, seen in years.items() if lenient or len(seen) > 1}
    if not 1 < len(recurring) <= MOST_NAMED_TERMS:
        return None
    usual = [label if label and term_key(label.name) in recurring else None for label in labels]
    # In a short file, some terms have had only one turn. A slip is like another name.
    names = [" ".join(key) for key in recurring]
    short = max(map(len, years.values())) == 2
    return [
        kept
        or (label if label and short and not difflib.get_close_matches(plain(label.name), names) else None)
        for kept, label in zip(usual, labels, strict=True)
    ]


@lru_cache(maxsize=256)
def term_key(name: str) -> tuple[str, ...]:
    """Equal for all spellings of a term, such as Summer II and SU 2nd Session. Numbers come last."""
    tokens = tokens_of(plain(name)) or [plain(name)]
    tokens = [token for token in tokens if token not in TERM_WORDS] or tokens
    if len(tokens) > 1:
        tokens = [_SEASON_OF.get(token) or str(_PARTS.get(token, token)) for token in tokens]
    words = [
        TERM_NAMES[TERMS[token]].lower() if token in TERMS and token != "s" else token for token in tokens
    ]
    return tuple(sorted(words, key=is_digits))


def usual_month(name: str) -> float | None:
    """About when in the calendar year a term begins; None if that differs from place to place."""
    word, *rest = term_key(name)
    month = _SEASON_MONTHS[TERMS[word]] if word in TERMS else _MONTH_OF.get(word)
    if month is None and word in MONTH_WORDS and not rest:
        return MONTH_WORDS[word]
    if month is None or rest[1:] or not all(len(part) == 1 and is_digits(part) for part in rest):
        return None
    return month + int(rest[0]) / 100 if rest else month
