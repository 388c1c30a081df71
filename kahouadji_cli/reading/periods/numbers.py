"""Labels that are bare numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.calendars import DAY
from kahouadji_cli.reading.periods.codes import MOST_TERMS, TERM_HEADING, read_codes
from kahouadji_cli.reading.periods.dates import read_dates, read_days
from kahouadji_cli.reading.periods.terms import read_seasons, read_term_codes
from kahouadji_cli.reading.periods.timeline import Timeline, contradiction
from kahouadji_cli.reading.periods.years import read_counted
from kahouadji_cli.reading.spelling.labels.label import FIRST_YEAR, LAST_YEAR, Label, unreadable
from kahouadji_cli.reading.spelling.labels.parse import parse_label
from kahouadji_cli.series import Ints

_EXCEL_1970 = 25_569
_EXCEL_DAYS = range(3_654, 73_051)
"""1910 to 2099."""
_DATE_HEADING = re.compile(r"date|day|month|week|quarter")


def read_numbers(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    """Bare numbers: counters, years, term codes, 20040131, or a spreadsheet's days since 1900."""
    texts = [label.digits[0] for label in labels]
    if any("." in text for text in texts):
        return _fractions(texts, column)
    numbers, wanted = np.array(list(map(int, texts))), column.options.labels
    if wanted in ("counter", "years"):
        return read_counted(numbers, column)
    digits = len(str(int(np.median(numbers))))
    starts_with_year = 1800 <= np.median(numbers) // 10 ** max(digits - 4, 0) <= 2200
    if digits == 8 and starts_with_year:
        return read_dates(_reparse([f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in texts], column), column)
    if digits == 6 and starts_with_year and wanted != "excel-dates" and not _is_long_run(numbers):
        codes = _reparse([f"{text[:4]} {text[4:]}" for text in texts], column)
        return read_codes([code._replace(digits=("", code.digits[1])) for code in codes], column)
    if wanted in (None, "term-codes") and (width := _ending_width(numbers, column)):
        years, parts = np.divmod(numbers, 10**width)
        padding = min(map(len, texts)) - width
        return read_term_codes(years, parts, f"{{year:0{max(padding, 1)}}}%0{width}d", column)
    if wanted not in (None, "excel-dates") and int(np.median(numbers)) not in _EXCEL_DAYS:
        raise contradiction(column)
    if wanted or _are_excel_dates(numbers, column):
        return _excel_dates(numbers, column)
    return read_counted(numbers, column)


def _is_long_run(numbers: Ints) -> bool:
    return len(np.unique(numbers % 100)) > 53


def _reparse(texts: Sequence[str], column: LabelColumn) -> list[Label]:
    labels = [parse_label(text) for text in texts]
    for index, label in enumerate(labels):
        if label is None or label.kind not in ("date", "code"):
            raise unreadable(column.cite(index))
    return [label for label in labels if label]


def _ending_width(numbers: Ints, column: LabelColumn) -> int | None:
    """How many last digits are the term, in codes such as 20043, 2048 or 0410. None if they are not codes."""
    steps = np.diff(np.unique(numbers))
    named = column.options.labels == "term-codes" or TERM_HEADING.search(column.heading)
    if not named and (len(set(steps)) < 2 or numbers.min() < 100 or "year" in column.heading):
        return None
    if column.sparse and numbers.max() < 10_000 and not named and steps.min() == 1:
        return None
    for width in (1, 2):
        years, parts = np.divmod(np.unique(numbers), 10**width)
        distinct, endings = np.unique(years), len(np.unique(parts))
        recur = len(distinct) > 1 and len(years) > endings and np.median(np.diff(distinct)) == 1
        if recur and 1 < endings <= MOST_TERMS:
            return width
    return 1 + int(not (numbers % 10).any()) if column.options.labels == "term-codes" else None


def _are_excel_dates(numbers: Ints, column: LabelColumn) -> bool:
    steps = np.diff(np.unique(numbers))
    if not steps.size or int(np.median(numbers)) not in _EXCEL_DAYS:
        return False
    step = np.median(steps)
    usual = step == 7 or 28 <= step <= 31 or 89 <= step <= 92 or 365 <= step <= 366
    return bool(
        usual or _DATE_HEADING.search(column.heading) or np.mean(steps == 3) > 0.1 < np.mean(steps == 1)
    )


def _excel_dates(numbers: Ints, column: LabelColumn) -> Timeline:
    if (wrong := (numbers < 61) | (numbers > 400_000)).any():
        raise InputError(f"{column.cite(int(wrong.argmax()))} is not a date. Correct it, or see --labels.")
    timeline = read_days(numbers - _EXCEL_1970, np.zeros_like(numbers), column)
    note = "The labels are a spreadsheet's date numbers (--labels counter changes that)."
    return replace(timeline, notes=(note, *timeline.notes))


def _fractions(texts: Sequence[str], column: LabelColumn) -> Timeline:
    """R's times, such as 1949.083, or a year and a season's number, such as 2004.1."""
    times = np.array(list(map(float, texts)))
    if (
        int(times.min()) in _EXCEL_DAYS
        and int(times.max()) in _EXCEL_DAYS
        and (column.options.labels == "excel-dates" or re.search("date|time|hour", column.heading))
    ):
        days, seconds = np.divmod(np.rint((times - _EXCEL_1970) * DAY).astype(np.int64), DAY)
        return read_days(days, seconds, column)
    if (wrong := (times < FIRST_YEAR) | (times > LAST_YEAR)).any() or np.mean(times % 1 > 0) < 0.3:
        raise unreadable(column.cite(int((wrong & (times % 1 > 0) if wrong.any() else times % 1).argmax())))
    for kind, seasons in (("H", 2), ("T", 3), ("quarter", 4), ("month", 12)):
        ordinals = np.rint(times * seasons).astype(np.int64)
        if np.abs(times - ordinals / seasons).max() < 0.0051:
            pairs = (divmod(ordinal, seasons) for ordinal in ordinals.tolist())
            return read_seasons([Label(kind, year, index + 1) for year, index in pairs], column)
    # Stored as a number, October's 2004.10 has lost its zero.
    padded = any(re.search(r"\.0[1-9]$", text) for text in texts)
    codes = _reparse([(text.ljust(7, "0") if padded else text).replace(".", " ") for text in texts], column)
    return read_codes([code._replace(digits=(".", code.digits[1])) for code in codes], column)
