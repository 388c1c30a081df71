"""Labels with a season's name or letter: Fall 2004, Jan 31 2004, 2004Q1."""

from kahouadji_cli.reading.spelling.labels.label import Label, date_label, is_full_year, year_label
from kahouadji_cli.reading.spelling.labels.words import (
    FAMILIES,
    MONTH_WORDS,
    ROMAN,
    SIZES,
    TERMS,
    is_digits,
    tokens_of,
)


def with_word(text: str) -> Label | None:
    tokens = tokens_of(text)
    words = [token for token in tokens if not is_digits(token)]
    if len(words) == 2 and all(word in MONTH_WORDS for word in words):
        # A quarter written Jan-Mar is dated by its last month, which is the one in the year given.
        tokens.remove(words.pop(0))
    return _from_word(tokens, words[0]) if len(words) == 1 else None


def _from_word(tokens: list[str], word: str) -> Label | None:
    at = tokens.index(word)
    numbers = tokens[:at] + tokens[at + 1 :]
    if word in MONTH_WORDS:
        return _from_month(numbers, MONTH_WORDS[word], between=0 < at < len(numbers))
    if word in FAMILIES and len(numbers) > 1:
        before = at == len(numbers) or (at == 1 and len(numbers[0]) == 1) or len(numbers[at]) > 2
        index = at - 1 if before else at
        part, year = numbers[index], year_label(numbers[:index] + numbers[index + 1 :])
        if at + (not before) and year and len(part) <= 2 and 1 <= int(part) <= SIZES[FAMILIES[word]]:
            return year._replace(kind=FAMILIES[word], part=int(part))
    year = year_label(numbers)
    if year and word in TERMS:
        return year._replace(kind="term", part=TERMS[word])
    return year._replace(kind="P", part=ROMAN[word]) if year and word in ROMAN and year.year > 99 else None


def _from_month(numbers: list[str], month: int, between: bool) -> Label | None:
    year = year_label(numbers)
    if year and (len(numbers) == 1 or (len(numbers[0]) == 4 and not between)):
        return year._replace(kind="month", part=month)
    if len(numbers) != 2:
        return None
    day, written = numbers[::-1] if is_full_year(numbers[0]) else numbers
    return date_label(int(written), month, int(day)) if len(written) == 2 or is_full_year(written) else None
