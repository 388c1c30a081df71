"""The words that labels are made of."""

import re

WINTER, SPRING, SUMMER, FALL = range(1, 5)


def _number_words(*groups: str) -> dict[str, int]:
    return {word: number for number, group in enumerate(groups, 1) for word in group.split()}


TERMS = _number_words(
    "winter wint wntr win wtr wi wn wt ws w wintersemester wise hiver invierno",
    "spring sprg sprng spr spg sp sg s printemps primavera",
    "summer summ sumr sum smr su sm ss u sommersemester sose été verano",
    "fall fal fa fl f autumn aut au automne otoño",
)
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_IN_FULL = "january february march april may june july august september october november december"
MONTH_WORDS = _number_words(*(f"{name} {name[:3]}" for name in _IN_FULL.split())) | {"sept": 9}
TERM_NAMES = dict(enumerate(("Winter", "Spring", "Summer", "Fall"), WINTER))
SEASON_WORDS = (*TERMS, *MONTH_WORDS)
FAMILIES = {
    **dict.fromkeys(("q", "qtr", "qr", "quarter", "quartal", "k"), "quarter"),
    **dict.fromkeys(("m", "mm", "month", "月", "월", "tháng"), "month"),
    **dict.fromkeys(("w", "wk", "week", "kw"), "week"),
    **dict.fromkeys(("s", "sem", "semester"), "S"),
    **dict.fromkeys(("t", "term", "trimester", "tri"), "T"),
    **dict.fromkeys(("h", "half"), "H"),
    **dict.fromkeys(("p", "period"), "P"),
}
SIZES = {"quarter": 4, "month": 12, "week": 53, "S": 4, "T": 6, "H": 2, "P": 53}
ROMAN = _number_words("i", "ii", "iii", "iv")
_ORDINALS = _number_words("first", "second", "third", "fourth")
YEAR_WORDS = {"fy", "ay", "sy", "cy", "yr", "year"}
TERM_WORDS = {"term", "semester", "sem", "quarter", "qtr", "session", "trimester"}
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun"
_FILLERS = {*YEAR_WORDS, *_WEEKDAYS.split(), "of", "de", "st", "nd", "rd", "th", "x", "年", "日", "년", "năm"}
TOKEN = re.compile(r"[^\W\d_]+|[0-9]+")
_CHARACTERS = re.compile(r"[\w \-/.,:'()\[\]]{1,60}")


def is_digits(token: str) -> bool:
    return token.isascii() and token.isdigit()


def tokens_of(text: str) -> list[str]:
    """A label's words and numbers, less those that say nothing. None of them if it has a stray character."""
    if not _CHARACTERS.fullmatch(text):
        return []
    tokens = [str(_ORDINALS.get(token, token)) for token in TOKEN.findall(text) if token not in _FILLERS]
    if any(len(token) > 1 and token in TERMS for token in tokens):
        tokens = [token for token in tokens if token not in TERM_WORDS]
    if "日" in text and "月" in tokens:
        tokens.remove("月")
    if FAMILIES.keys() & tokens:
        tokens = [str(ROMAN.get(token, token)) for token in tokens]
    return tokens
