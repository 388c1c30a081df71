"""Half a month, which is dated by its first day: 16-31 Jan 2020, Jan 2020 2nd half, 2020-01 H2."""

import re

from kahouadji_cli.reading.spelling.labels.digits import in_digits
from kahouadji_cli.reading.spelling.labels.label import Label, date_label
from kahouadji_cli.reading.spelling.labels.worded import with_word

_HALVES = {
    1: re.compile(r"(?<![0-9a-z])(0?1 ?- ?15(?![0-9])|(1st|first) half( of)?|h1|1h|early)(?![0-9a-z])"),
    16: re.compile(r"(?<![0-9a-z])(16 ?- ?(2[89]|3[01]|end)|(2nd|second) half( of)?|h2|2h|late)(?![0-9a-z])"),
}


def half_month(text: str) -> Label | None:
    for day, form in _HALVES.items():
        rest, count = form.subn(" ", text)
        month = (with_word(rest.strip(" -,()")) or in_digits(rest.strip(" -,()"))) if count == 1 else None
        # 2020-21 H1 is half of an academic year.
        if month and month.kind in ("month", "code") and month.year > 99 and not month.split:
            return date_label(month.year, month.part, day)
    return None
