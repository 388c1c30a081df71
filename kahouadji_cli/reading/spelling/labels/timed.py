"""A date with a time of day, and perhaps a zone: 2004-01-31 13:00-05:00."""

import re
from datetime import date, timedelta

from kahouadji_cli.reading.spelling.labels.digits import in_digits
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.worded import with_word

_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "aest": 10, "aedt": 11},
    **{"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
_TIME = re.compile(
    r"(.{6,60}?)[ t]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:\.[0-9]+)?))? ?([ap]m)? ?"
    rf"(?P<zone>{'|'.join(_ZONES)})? ?"
    r"(?:(?P<sign>[-+])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-9]{2})?)?"
)
_COMPACT = re.compile(
    r"((?:19|20)[0-9]{2})([-/.]?)([01][0-9])\2([0-3][0-9])"
    r"[ t_:-]?([0-2][0-9]|[0-9](?=:))h?(?::?([0-5][0-9]))?(?::?([0-5][0-9]))?(z?)"
)
"""Such as 2024022703, 20240227T0300 or 2024-02-27 03."""


def with_time(text: str) -> Label | None:
    if compact := _COMPACT.fullmatch(text.removesuffix(".0")):
        text = "{0}-{2}-{3} {4}:{5}:{6}".format(*compact.groups("00")) + compact[8]
    if not (match := _TIME.fullmatch(text)):
        return None
    label = in_digits(match[1].strip()) or with_word(match[1])
    hour, minute, second = int(match[2]), int(match[3]), float(match[4] or 0)
    if match[5]:
        hour = hour % 12 + 12 * (match[5] == "pm")
    if label is None or label.kind not in ("date", "triple") or hour > 24 or max(minute, second) >= 60:
        return None
    if label.kind == "date" and label.year > 99 and (hour, minute, round(second)) == (23, 59, 60):
        following = date(label.year, label.part, label.day) + timedelta(days=1)
        return Label("date", following.year, following.month, following.day, offset=_offset(match))
    return label._replace(seconds=3600 * hour + 60 * minute + round(second), offset=_offset(match))


def _offset(match: re.Match[str]) -> int | None:
    if not match["sign"]:
        return 3600 * _ZONES[match["zone"]] if match["zone"] else None
    return int(f"{match['sign']}1") * (3600 * int(match["hours"]) + 60 * int(match["minutes"] or 0))
