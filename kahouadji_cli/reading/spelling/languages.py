"""The months' names in other languages, from the Unicode locale data that Babel carries."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import cache

from kahouadji_cli.reading.spelling.headings import SUMMARY
from kahouadji_cli.reading.spelling.labels.parse import parse_label, parse_season
from kahouadji_cli.reading.spelling.labels.words import MONTH_WORDS, MONTHS
from kahouadji_cli.reading.spelling.text import plain

_COMMON_LANGUAGES = (
    "de fr es pt it nl sv da no fi pl cs sk hu ro hr sl tr ru uk bg el et lv lt ca id de_AT es_PE"
)
"""Tried first, since loading every language takes a second."""
_WORD = re.compile(r"(?:de l'|d['’])?([^\W\d_]{3,}|[^\W\d_a-zA-Z]{2}|(?<=d['’])[a-z]{2})\.?")
_FILLER = re.compile(r"\b(?:del?|di|r|г|года|р|m|g)\b\.?", re.IGNORECASE)
_YEAR = re.compile(r"(?<![0-9])(19|20)[0-9]{2}(?![0-9])|[-./'] ?[0-9]{2}$")
_MOST_WORDS = 30
"""Twelve months, each in full and short, and a few headings and totals."""
_LONGEST = 40


def months_in_english(texts: Iterable[str], named: bool = False) -> dict[str, str]:
    """Each text that holds a month in another language, with Jan to Dec in its place.

    The texts are those of one row or column, and are taken together: `listopad` is October in Croatian and
    November in Czech. `named` says that their heading calls them months.
    """
    texts = [text for text in texts if not SUMMARY.search(plain(text[:_LONGEST]))]
    words = {text: own for text in texts if len(text) <= _LONGEST and (own := _month_like_words(text))}
    dated = {text: own for text, own in words.items() if _YEAR.search(text)}
    is_dated = len(dated) > (not named) and 2 * len(dated) >= len(words)
    words = (
        dated if is_dated else {text: own for text, own in words.items() if not any(map(str.isdigit, text))}
    )
    distinct = {word for own in words.values() for word in own}
    english = len(distinct & MONTH_WORDS.keys())
    plausible = is_dated or named or english > 1 or 12 <= len(distinct) <= 15
    if len(distinct) > _MOST_WORDS or not plausible or all(map(is_known_period, words)):
        return {}
    # GEN 2010 and GEN 2020 are more likely courses than Italian Januaries.
    are_codes = (
        len(distinct) < 3
        and not named
        and all(text.isupper() and len(own[0]) < 5 for text, own in words.items())
    )
    months = {} if are_codes else _months_of(distinct, _COMMON_LANGUAGES.split())
    if len(set(months.values())) < 12 <= len(distinct) and (is_dated or named or english > 1 or months):
        months = _months_of(distinct, _all_languages()) or months
    return {
        text: _WORD.sub(lambda word: MONTHS[months[_bare_letters(word[1])] - 1], _without_fillers(text))
        for text, own in words.items()
        if all(word in months for word in own)
    }


def is_known_period(text: str) -> bool:
    """Whether the text is a period or a season without any translation."""
    return bool(parse_label(text) or parse_season(text))


def _without_fillers(text: str) -> str:
    return " ".join(_FILLER.sub(" ", text).split())


def _month_like_words(text: str) -> list[str]:
    """A text's one word, or the two of a range such as Okt-Dez."""
    words = _WORD.findall(_without_fillers(text))
    return (
        list(map(_bare_letters, words)) if len(words) == 1 or (len(words) == 2 and "-" in plain(text)) else []
    )


def _bare_letters(word: str) -> str:
    """In lower case and without accents, which exports often lose."""
    letters = unicodedata.normalize("NFD", plain(word).replace("ı", "i").casefold())
    return "".join(letter for letter in letters if letter.isalpha())


def _months_of(words: set[str], languages: Iterable[str]) -> dict[str, int]:
    """By the language that knows the most words. Empty if it knows few, or another reads them otherwise."""
    readings = [_read_as(words, _names(language)) for language in languages]
    most = max(map(len, readings))
    best = [reading for reading in readings if len(reading) == most]
    enough = most >= 0.75 * len(words) and best[0].keys() - MONTH_WORDS.keys()
    agreed = all(reading.get(word, month) == month for reading in best for word, month in best[0].items())
    return best[0] if enough and agreed else {}


def _read_as(words: Collection[str], names: dict[str, int]) -> dict[str, int]:
    """Beside names that the language lists, a spreadsheet's own abbreviations count too: Mrz, for März."""
    found = {word: names[word] for word in words if word in names}
    for word in set(words) - found.keys():
        starting = {month for name, month in names.items() if name.startswith(word)}
        contracted = {month for name, month in names.items() if re.match(".?".join(word), name)}
        months = starting or contracted
        if len(months) == 1 and len(word) <= 5 and len(words) > 2:
            found[word] = months.pop()
    return found


@cache
def _names(language: str) -> dict[str, int]:
    """Each full and short name, as it stands alone and as it is inflected within a date."""
    from babel.dates import get_month_names

    return {
        word: month
        for context in ("format", "stand-alone")
        for width in ("abbreviated", "wide")
        for month, name in get_month_names(width, context, language).items()
        for word in _month_like_words(name)
        if not any(map(str.isdigit, name))
    }


def _all_languages() -> list[str]:
    from babel import localedata

    return sorted(
        name for name in localedata.locale_identifiers() if "_" not in name or name.endswith("Latn")
    )
