"""What one period label says, before the others are known."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from kahouadji_cli.reading.cells import plain

WINTER, SPRING, SUMMER, FALL = range(1, 5)
FIRST_YEAR, LAST_YEAR = 1000, 2999


def _numbered(*groups: str) -> dict[str, int]:
    return {word: number for number, group in enumerate(groups, 1) for word in group.split()}


_TERMS = _numbered(
    "winter wint wntr win wtr wi wn wt ws w wintersemester wise hiver invierno",
    "spring sprg sprng spr spg sp sg s printemps primavera",
    "summer summ sumr sum smr su sm ss u sommersemester sose été verano",
    "fall fal fa fl f autumn aut au automne otoño",
)
_MONTHS = _numbered(
    "january jan januar janvier janv enero ene",
    "february feb februar février févr febrero",
    "march mar märz mär mrz mars marzo",
    "april apr avril avr abril abr",
    "may mai mayo",
    "june jun juni juin junio",
    "july jul juli juillet juil julio",
    "august aug août agosto ago",
    "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre",
    "november nov novembre noviembre",
    "december dec dezember dez décembre déc diciembre dic",
)
SEASON_WORDS = (*_TERMS, *_MONTHS)
_FAMILIES = {
    **dict.fromkeys(("q", "qtr", "qr", "quarter", "quartal", "k"), "quarter"),
    **dict.fromkeys(("m", "mm", "month", "月"), "month"),
    **dict.fromkeys(("w", "wk", "week", "kw"), "week"),
    **dict.fromkeys(("s", "sem", "semester"), "S"),
    **dict.fromkeys(("t", "term", "trimester", "tri"), "T"),
    **dict.fromkeys(("h", "half"), "H"),
    **dict.fromkeys(("p", "period"), "P"),
}
_SIZES = {"quarter": 4, "month": 12, "week": 53, "S": 4, "T": 6, "H": 2, "P": 53}
_ROMAN = _numbered("i", "ii", "iii", "iv")
_ORDINALS = _numbered("first", "second", "third", "fourth")
_YEAR_WORDS = {"fy", "ay", "sy", "cy", "yr", "year"}
_TERM_WORDS = {"term", "semester", "sem", "quarter", "qtr", "session", "trimester"}
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun"
_FILLERS = {*_YEAR_WORDS, *_WEEKDAYS.split(), "of", "de", "st", "nd", "rd", "th", "x", "年", "日"}

_TOKEN = re.compile(r"[^\W\d_]+|[0-9]+")
_CHARACTERS = re.compile(r"[\w \-/.,:'()\[\]]{1,60}")
_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,17})?")
_TIME = re.compile(
    r"(.{6,}?)[ t]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)? ?([ap]m)? ?"
    r"(?:z|utc|gmt|[-+][0-9:]{2,5})?"
)
_RANGE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}/(?=[0-9]{4}-)")


class Label(NamedTuple):
    kind: str
    """`number`, `year`, `code` (2004-1), `date`, `triple` (01/02/04), `term`, or a key of `_SIZES`."""
    year: int = 0
    """Under 100 if it was written with two digits."""
    part: int = 0
    """The season's number from 1; a date's month."""
    day: int = 0
    seconds: int = 0
    split: bool = False
    """Whether the year was written as 2004-05."""
    digits: tuple[str, ...] = ()
    """A number's text; a code's separator and suffix; a triple's numbers and separator."""


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label | None:
    text = plain(text).removeprefix("'").rstrip("*†‡^ ")  # Less its footnote marks.
    if _NUMBER.fullmatch(text):
        return Label("number", digits=(re.sub(r"\.0$", "", text),))
    if timed := _TIME.fullmatch(text):
        return _with_time(timed)
    if not _CHARACTERS.fullmatch(text):
        return None
    text = _RANGE.sub("", text)
    tokens = _tokens(text)
    words = [token for token in tokens if not _is_digits(token)]
    if not words:
        return _from_numbers(tokens, text)
    if len(words) == 2 and all(word in _MONTHS for word in words):
        # A quarter written Jan-Mar is dated by its last month, which is the one in the year given.
        tokens.remove(words.pop(0))
    return _from_word(tokens, words[0]) if len(words) == 1 else None


def parse_season(text: str) -> Label | None:
    """A season's name without a year, such as `Fall`, `Jan` or `Q1`."""
    if len(re.findall("[0-9]+", text)) > 1 or not any(map(str.isalpha, text)):
        return None
    label = parse_label(f"2000 {text}")
    return label if label and label.kind in ("term", *_SIZES) and not label.split else None


def _is_digits(token: str) -> bool:
    return token.isascii() and token.isdigit()


def _tokens(text: str) -> list[str]:
    tokens = [str(_ORDINALS.get(token, token)) for token in _TOKEN.findall(text) if token not in _FILLERS]
    if any(len(token) > 1 and token in _TERMS for token in tokens):
        tokens = [token for token in tokens if token not in _TERM_WORDS]
    if "日" in text and "月" in tokens:
        tokens.remove("月")
    if _FAMILIES.keys() & tokens:
        tokens = [str(_ROMAN.get(token, token)) for token in tokens]
    return tokens


def _with_time(match: re.Match[str]) -> Label | None:
    label = parse_label(match[1])
    hour, minute, second = (int(number or 0) for number in match.groups()[1:4])
    if match[5]:
        hour = hour % 12 + 12 * (match[5] == "pm")
    if label is None or label.kind not in ("date", "triple") or hour > 24 or max(minute, second) > 59:
        return None
    return label._replace(seconds=3600 * hour + 60 * minute + second)


def _year(numbers: list[str]) -> Label | None:
    """2004, 04, 2004-05, 2004/2005, 04-05, 0405 or 200405."""
    if len(numbers) == 1 and len(numbers[0]) in (2, 4, 6):
        only = numbers[0]
        if len(only) == 2 or (len(only) == 4 and FIRST_YEAR <= int(only) <= LAST_YEAR):
            return Label("year", int(only))
        numbers = [only[:-2], only[-2:]]
    if len(numbers) == 2 and (len(numbers[0]), len(numbers[1])) in ((2, 2), (4, 2), (4, 4), (4, 1)):
        year = int(numbers[0])
        if (year + 1) % 10 ** len(numbers[1]) == int(numbers[1]) and year <= LAST_YEAR:
            return Label("year", year, split=True)
    return None


def _is_year(token: str) -> bool:
    return len(token) == 4 and FIRST_YEAR <= int(token) <= LAST_YEAR


def _from_numbers(numbers: list[str], text: str) -> Label | None:
    if len(numbers) == 3:
        return _from_three(numbers, text)
    if len(numbers) == 2 and numbers[0] == numbers[1]:
        numbers = numbers[:1]  # The World Bank's "2004 [YR2004]".
    named_year = bool(_YEAR_WORDS & set(_TOKEN.findall(text)))
    year = _year(numbers)
    if len(numbers) == 2 and not named_year:
        first, second = numbers if _is_year(numbers[0]) else numbers[::-1]
        if _is_year(first) and len(second) <= 2:
            split = year is not None and len(second) == 2
            return Label("code", int(first), int(second), split=split, digits=("-", second))
    if len(numbers) == 1 and not named_year and not _is_year(numbers[0]):
        return None
    return year


def _from_three(numbers: list[str], text: str) -> Label | None:
    if _is_year(numbers[0]):
        return _date(*map(int, numbers))
    if max(map(len, numbers[:2])) <= 2 and (len(numbers[2]) == 2 or _is_year(numbers[2])):
        return Label("triple", digits=(*numbers, "." if "." in text else "/"))
    return None


def _date(year: int, month: int, day: int) -> Label | None:
    try:
        date(year if year >= 100 else 2000 + year, month, day)
    except (ValueError, OverflowError):
        return None
    return Label("date", year, month, day)


def _from_word(tokens: list[str], word: str) -> Label | None:
    at = tokens.index(word)
    numbers = tokens[:at] + tokens[at + 1 :]
    if word in _MONTHS:
        return _from_month(numbers, _MONTHS[word], between=0 < at < len(numbers))
    if word in _FAMILIES and len(numbers) > 1:
        before = at == len(numbers) or (at == 1 and len(numbers[0]) == 1) or len(numbers[at]) > 2
        index = at - 1 if before else at
        part, year = numbers[index], _year(numbers[:index] + numbers[index + 1 :])
        if at + (not before) and year and len(part) <= 2 and 1 <= int(part) <= _SIZES[_FAMILIES[word]]:
            return year._replace(kind=_FAMILIES[word], part=int(part))
    year = _year(numbers)
    if year and word in _TERMS:
        return year._replace(kind="term", part=_TERMS[word])
    return year._replace(kind="P", part=_ROMAN[word]) if year and word in _ROMAN and year.year > 99 else None


def _from_month(numbers: list[str], month: int, between: bool) -> Label | None:
    year = _year(numbers)
    if year and (len(numbers) == 1 or (len(numbers[0]) == 4 and not between)):
        return year._replace(kind="month", part=month)
    if len(numbers) != 2:
        return None
    day, written = numbers[::-1] if _is_year(numbers[0]) else numbers
    return _date(int(written), month, int(day)) if len(written) == 2 or _is_year(written) else None
