"""Labels of a stretch of time: half a month, or from one month or day to another."""

import re

from kahouadji_cli.reading.spelling.labels.digits import in_digits
from kahouadji_cli.reading.spelling.labels.label import Label, date_label
from kahouadji_cli.reading.spelling.labels.worded import with_word

_FROM_TO = re.compile(r"(.*[0-9]{4}.*?)(?: to | - |(?<=[0-9]{4})-(?=[a-z]))(.*[0-9]{4}.*)")
_HALVES = {
    1: re.compile(r"(?<![0-9a-z])(0?1 ?- ?15(?![0-9])|(1st|first) half( of)?|h1|1h|early)(?![0-9a-z])"),
    16: re.compile(r"(?<![0-9a-z])(16 ?- ?(2[89]|3[01]|end)|(2nd|second) half( of)?|h2|2h|late)(?![0-9a-z])"),
}


def half_month(text: str) -> Label | None:
    """Dated by its first day: 16-31 Jan 2020, Jan 2020 2nd half, 2020-01 H2."""
    for day, form in _HALVES.items():
        rest, count = form.subn(" ", text)
        month = (with_word(rest.strip(" -,()")) or in_digits(rest.strip(" -,()"))) if count == 1 else None
        # 2020-21 H1 is half of an academic year.
        if month and month.kind in ("month", "code") and month.year > 99 and not month.split:
            return date_label(month.year, month.part, day)
    return None


def from_to(text: str) -> Label | None:
    """Dated by its end, as Jan-Mar 2020 is: Oct 2019-Mar 2020, 2020-01-01 to 2020-01-15."""
    match = _FROM_TO.fullmatch(text)
    start, end = (in_digits(side) or with_word(side) for side in match.groups()) if match else (None, None)
    return end if start and end and start.kind == end.kind in ("month", "date") and start < end else None
