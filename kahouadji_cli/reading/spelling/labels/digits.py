"""Labels without a season's name: 17, 2004, FY04, 2004-05, 2004-01-31, 01/02/04."""

import re

from kahouadji_cli.reading.spelling.labels.label import Label, date_label, is_full_year, year_label
from kahouadji_cli.reading.spelling.labels.words import TOKEN, YEAR_WORDS, is_digits, tokens_of

_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,17})?")
_NO_YEAR = re.compile(r"[0-9]{2}[- ](year|yr)|(year|yr\.?) ?1[0-4]")
"""A 30-year loan, and a British school's Year 10."""
_RANGE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}/(?=[0-9]{4}-)")


def in_digits(text: str) -> Label | None:
    if _NUMBER.fullmatch(text):
        return Label("number", digits=(re.sub(r"\.0$", "", text),))
    if _NO_YEAR.fullmatch(text):
        return None
    text = _RANGE.sub("", text)
    tokens = tokens_of(text)
    return _from_numbers(tokens, text) if all(map(is_digits, tokens)) else None


def _from_numbers(numbers: list[str], text: str) -> Label | None:
    if len(numbers) == 3:
        return _from_three(numbers, text)
    if len(numbers) == 2 and numbers[0] == numbers[1]:
        numbers = numbers[:1]  # The World Bank's "2004 [YR2004]".
    named_year = bool(YEAR_WORDS & set(TOKEN.findall(text)))
    year = year_label(numbers)
    if len(numbers) == 2 and not named_year:
        first, second = numbers if is_full_year(numbers[0]) else numbers[::-1]
        if is_full_year(first) and len(second) <= 2:
            split = year is not None and len(second) == 2
            return Label("code", int(first), int(second), split=split, digits=("-", second))
    if len(numbers) == 1 and not named_year and not is_full_year(numbers[0]):
        return None
    return year


def _from_three(numbers: list[str], text: str) -> Label | None:
    if is_full_year(numbers[0]):
        return date_label(*map(int, numbers))
    if max(map(len, numbers[:2])) <= 2 and (len(numbers[2]) == 2 or is_full_year(numbers[2])):
        return Label("triple", digits=(*numbers, "." if "." in text else "/"))
    return None
