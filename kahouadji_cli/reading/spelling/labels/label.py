"""What one period label says, before the others are known."""

from datetime import date
from typing import NamedTuple

from kahouadji_cli.errors import InputError

FIRST_YEAR, LAST_YEAR = 1000, 2999


class Label(NamedTuple):
    kind: str
    """`number`, `year`, `code` (2004-1), `date`, `triple` (01/02/04), `term`, `named` (any other term),
    or a key of `SIZES`."""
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
    name: str = ""
    """A named term's name, as written."""
    offset: int | None = None
    """Of a time from UTC, in seconds."""
    counted: bool = False
    """Whether the years are counted from 1, and so are no calendar's."""


def year_label(numbers: list[str]) -> Label | None:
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


def is_full_year(token: str) -> bool:
    return len(token) == 4 and FIRST_YEAR <= int(token) <= LAST_YEAR


def date_label(year: int, month: int, day: int) -> Label | None:
    try:
        date(year if year >= 100 else 2000 + year, month, day)
    except (ValueError, OverflowError):
        return None
    return Label("date", year, month, day)


EXAMPLES = "Fall 2004, 2004Q1, 2004-01, 2004-01-31 or 2004"


def unreadable(cited: str) -> InputError:
    return InputError(f"{cited} is not a period. Write it like {EXAMPLES}, or remove it.")


def kind_of(label: Label) -> str:
    return "date" if label.kind == "triple" else label.kind
