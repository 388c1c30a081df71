"""A date with a time of day: 2004-01-31 13:00."""

import re

from kahouadji_cli.reading.spelling.labels.digits import in_digits
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.worded import with_word

_TIME = re.compile(
    r"(.{6,}?)[ t]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)? ?([ap]m)? ?"
    r"(?:z|utc|gmt|[-+][0-9:]{2,5})?"
)


def with_time(text: str) -> Label | None:
    if not (match := _TIME.fullmatch(text)):
        return None
    label = in_digits(match[1].strip()) or with_word(match[1])
    hour, minute, second = (int(number or 0) for number in match.groups()[1:4])
    if match[5]:
        hour = hour % 12 + 12 * (match[5] == "pm")
    if label is None or label.kind not in ("date", "triple") or hour > 24 or max(minute, second) > 59:
        return None
    return label._replace(seconds=3600 * hour + 60 * minute + second)
