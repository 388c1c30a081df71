"""From a column of labels to a calendar."""

import re
from collections import Counter as Tally
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.calendars import Stepped, Yearly
from kahouadji_cli.reading.dates import read_dates, read_days, read_weeks
from kahouadji_cli.reading.labels import FIRST_YEAR, LAST_YEAR, Label, parse_label
from kahouadji_cli.reading.seasons import read_codes, read_seasons
from kahouadji_cli.reading.timeline import LabelColumn, Timeline, check_span, full_years
from kahouadji_cli.series import Counter, Ints

EXAMPLES = "Fall 2004, 2004Q1, 2004-01, 2004-01-31 or 2004"
_EXCEL_1970 = 25_569
_EXCEL_DAYS = range(3_654, 73_051)
"""1910 to 2099."""
_MOST_TERMS = 6
_TERM_HEADING = re.compile(r"term|strm|sem|code|session")
_DATE_HEADING = re.compile(r"date|day|month|week|quarter")
_KINDS_OF = {
    "counter": ("number",),
    "excel-dates": ("number",),
    "term-codes": ("number", "code"),
    "months": ("number", "code", "month", "date"),
    "weeks": ("number", "code", "week", "date"),
    "days": ("number", "date"),
    "trading-days": ("number", "date"),
}


def read_periods(column: LabelColumn) -> Timeline:
    labels = _parse(column)
    kind, wanted = _kind(labels[0]), column.options.labels
    if wanted and kind not in _KINDS_OF[wanted]:
        raise _contradiction(column)
    readers = {"number": _numbers, "code": _codes, "year": _years, "date": read_dates, "week": read_weeks}
    timeline = check_span(readers.get(kind, read_seasons)(labels, column), column)
    if column.options.terms and timeline.calendar.season(0) is None and timeline.unit != "term":
        raise InputError(f"--terms does not apply to labels such as {column.cite(0)}. Drop the option.")
    length, second = column.options.seasons
    return replace(timeline, season_length=length or timeline.season_length, second_season=second)


def unreadable(cited: str) -> InputError:
    return InputError(f"{cited} is not a period. Write it like {EXAMPLES}, or remove it.")


def _contradiction(column: LabelColumn) -> InputError:
    return InputError(f"--labels {column.options.labels} contradicts {column.cite(0)}. Drop the option.")


def _kind(label: Label) -> str:
    return "date" if label.kind == "triple" else label.kind


def _parse(column: LabelColumn) -> list[Label]:
    """The labels, all of one kind."""
    labels = []
    for index, text in enumerate(column.texts):
        if (label := parse_label(text)) is None:
            raise unreadable(column.cite(index))
        labels.append(label)
    kinds = Tally(map(_kind, labels))
    if len(kinds) > 1:
        labels = [_in_common(label, set(kinds)) for label in labels]
        kinds = Tally(map(_kind, labels))
    if len(kinds) > 1:
        usual = [_kind(label) == kinds.most_common(1)[0][0] for label in labels]
        raise InputError(
            f"{column.cite(usual.index(False))} is not the same kind of period as "
            f"{column.cite(usual.index(True))}. Correct it, or keep one kind of period in the file."
        )
    return labels


def _in_common(label: Label, kinds: set[str]) -> Label:
    """Spreadsheets turn some labels of a column into dates and leave the others."""
    if kinds == {"year", "code"} and label.split:
        return Label("year", label.year, split=True)
    if kinds <= {"month", "code", "date"} and label.kind in ("code", "date") and 1 <= label.part <= 12:
        return Label("month", label.year, label.part)
    return label


def _years(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    years = full_years([label.year for label in labels])
    if any(label.split for label in labels):
        return Timeline(Yearly(("{year}-{next}",)), years, 1, "year")
    return _counted(years, column)


def _counted(numbers: Ints, column: LabelColumn) -> Timeline:
    steps = np.diff(np.unique(numbers))
    step = int(np.gcd.reduce(steps)) if len(steps) > 1 else 1
    are_years = 1600 <= int(np.median(numbers)) <= 2200 and column.options.labels != "counter"
    if step == 1:
        return Timeline(Counter(), numbers, 1, "year" if are_years else "period", dated=are_years)
    return Timeline(Stepped(step, int(numbers[0] % step)), numbers // step, 1, "period", dated=are_years)


def _codes(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    """A year and a number: 2004-05 may be an academic year, a month, a week or a term."""
    wanted, (separator, _) = column.options.labels, labels[0].digits
    if all(label.split for label in labels) and len(labels) > 1 and not wanted and separator == "-":
        return _years(labels, column)
    years, parts = np.array([(label.year, label.part) for label in labels]).T
    width = min(len(label.digits[1]) for label in labels)
    kind = wanted or _meaning_of_endings(years, parts, separator == "-" and width == 2, column)
    if kind == "weeks":
        return read_weeks(labels, column)
    if kind != "months":
        return read_codes(years, parts, f"{{year}}{separator}%0{width}d", column)
    if (wrong := (parts < 1) | (parts > 12)).any():
        raise InputError(f"{column.cite(int(wrong.argmax()))} is not a month. Correct it, or see --labels.")
    return read_seasons([Label("month", label.year, label.part) for label in labels], column)


def _meaning_of_endings(years: Ints, parts: Ints, like_iso: bool, column: LabelColumn) -> str:
    endings = np.unique(parts)
    if "week" in column.heading or (len(endings) > 20 and endings[-1] <= 53):
        return "weeks"
    if np.mean((parts >= 1) & (parts <= 12)) < 0.9:
        return "term-codes"
    if len(endings) > _MOST_TERMS or "month" in column.heading:
        return "months"
    counts_terms = np.ptp(years) > 0 and len(endings) > 1 and endings[-1] == len(endings)
    if counts_terms or _TERM_HEADING.search(column.heading):
        return "term-codes"
    consecutive = np.ptp(years * 12 + parts) < len(years)
    return "months" if like_iso or consecutive or column.sparse else "term-codes"


def _numbers(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    """Bare numbers: counters, years, term codes, 20040131, or a spreadsheet's days since 1900."""
    texts = [label.digits[0] for label in labels]
    if any("." in text for text in texts):
        return _fractions(texts, column)
    numbers, wanted = np.array(list(map(int, texts))), column.options.labels
    if wanted == "counter":
        return _counted(numbers, column)
    digits = len(str(int(np.median(numbers))))
    starts_with_year = 1800 <= np.median(numbers) // 10 ** max(digits - 4, 0) <= 2200
    if digits == 8 and starts_with_year:
        return read_dates(_reparse([f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in texts], column), column)
    if digits == 6 and starts_with_year and wanted != "excel-dates" and not _is_long_run(numbers):
        codes = _reparse([f"{text[:4]} {text[4:]}" for text in texts], column)
        return _codes([code._replace(digits=("", code.digits[1])) for code in codes], column)
    if wanted in (None, "term-codes") and (width := _ending_width(numbers, column)):
        years, parts = np.divmod(numbers, 10**width)
        padding = min(map(len, texts)) - width
        return read_codes(years, parts, f"{{year:0{max(padding, 1)}}}%0{width}d", column)
    if wanted not in (None, "excel-dates") and int(np.median(numbers)) not in _EXCEL_DAYS:
        raise _contradiction(column)
    if wanted or _are_excel_dates(numbers, column):
        return _excel_dates(numbers, column)
    return _counted(numbers, column)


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
    named = column.options.labels == "term-codes" or _TERM_HEADING.search(column.heading)
    if not named and (len(set(steps)) < 2 or numbers.min() < 100 or "year" in column.heading):
        return None
    if column.sparse and numbers.max() < 10_000 and not named and steps.min() == 1:
        return None
    for width in (1, 2):
        years, parts = np.divmod(np.unique(numbers), 10**width)
        distinct, endings = np.unique(years), len(np.unique(parts))
        recur = len(distinct) > 1 and len(years) > endings and np.median(np.diff(distinct)) == 1
        if recur and 1 < endings <= _MOST_TERMS:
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
    return _codes([code._replace(digits=(".", code.digits[1])) for code in codes], column)
