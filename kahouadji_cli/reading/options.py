"""The settings that replace each of the reader's guesses."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.options import option
from kahouadji_cli.reading.limits import LONGEST_SEASON, MOST_PERIODS

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "layout": ("wide", "long", "across", "grid", "values"),
    "labels": (
        "counter",
        "term-codes",
        "months",
        "weeks",
        "days",
        "trading-days",
        "excel-dates",
        "years",
        "quarters",
    ),
    "aggregate": ("count", "sum", "mean", "distinct"),
    "absent": ("zero", "missing"),
    "year_type": ("calendar", "starting", "ending"),
}
_SPELLINGS = {
    "delimiter": {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": " "},
    "decimal": {".": "point", ",": "comma"},
}


def _season_lengths(value: object) -> int | tuple[int, int] | None:
    """From 12, "24,168" or (24, 168)."""
    if isinstance(value, str):
        value = [
            int(part) if part.strip().isdecimal() and len(part) < 20 else part for part in value.split(",")
        ]
    lengths: list[Any] = list(value) if isinstance(value, list | tuple) else [] if value is None else [value]
    if len(lengths) > 2:
        raise InputError(f"--period takes one season length or two, such as 24,168, not {len(lengths)}.")
    for length, most in zip(lengths, (LONGEST_SEASON, MOST_PERIODS), strict=False):
        _check_whole("period", "nothing" if length is None else length, 1, most)
    if len(lengths) < 2:
        return int(lengths[0]) if lengths else None
    if lengths[1] <= lengths[0]:
        raise InputError("The second season of --period must be longer than the first, as in 24,168.")
    return int(lengths[0]), int(lengths[1])


@dataclass(frozen=True)
class ReadOptions:
    """How to read a source. What is left unset is worked out from the file; see docs/input-files.md.

    Columns go by name or by number from 1.
    """

    period: int | str | Sequence[int] | None = option(
        None,
        "Season length, to override the labels; 1 is non-seasonal, and 24,168 is two seasons.",
        "N",
        parse=_season_lengths,
    )
    sheet: str | int | None = option(None, "The workbook's sheet, by name or number.", "NAME")
    encoding: str | None = option(None, "The text's encoding, such as cp1252.", "NAME")
    delimiter: str | None = option(
        None, "What separates the cells: comma, semicolon, tab, bar, space or a character.", "MARK"
    )
    decimal: str | None = option(
        None, "The decimal mark: is 1.234 about one, or over a thousand?", choices=CHOICES["decimal"]
    )
    missing: tuple[str, ...] = option(
        (), "Another mark for a missing value, such as -999; repeatable.", "MARK"
    )
    header_row: int | None = option(None, "The row of the column names; 0 if there is none.", "N")
    layout: str | None = option(None, "How the table is laid out.", choices=CHOICES["layout"])
    label_columns: tuple[str, ...] = option(
        (), "The column of periods; repeat it for year, then season.", "NAME", flag="--label-column"
    )
    key_columns: tuple[str, ...] = option(
        (), "A column that tells a long table's series apart; repeatable.", "NAME", flag="--key-column"
    )
    value_columns: tuple[str, ...] = option(
        (), "Read only this column of numbers; repeatable.", "NAME", flag="--value-column"
    )
    keep_totals: bool = option(False, "Read the total rows that would be skipped as series.")
    labels: str | None = option(None, f"What the labels stand for: {', '.join(CHOICES['labels'])}.", "KIND")
    date_order: str | None = option(
        None, "The order of day, month and year in dates such as 01/02/2004.", choices=CHOICES["date_order"]
    )
    terms: tuple[str, ...] = option(
        (), "The terms of a year, in order; rows of other terms are skipped.", "A,B"
    )
    year_type: str | None = option(
        None,
        "Is a year beside a term the calendar's, or an academic year's start or end?",
        choices=CHOICES["year_type"],
    )
    aggregate: str | None = option(
        None,
        "Make series from a row per student or section, by --key-column, over --value-column.",
        choices=CHOICES["aggregate"],
    )
    student_column: str | None = option(
        None, "From a row per student and term, make New, Continuing, Returning and Total by this id.", "NAME"
    )
    unfinished: bool = option(False, "The last period is still being counted: leave it out, and forecast it.")
    add_total: bool = option(False, "Add a series, Total, over all the others of each additive measure.")
    subtotals: bool = option(False, "Add the total and every subtotal over the key columns.")
    absent: str | None = option(
        None,
        "What a row that is not in the file stands for. By default the file's own totals decide.",
        choices=CHOICES["absent"],
    )

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.default == ():
                value = _as_texts(field.name, value)
            elif isinstance(value, str):
                value = _SPELLINGS.get(field.name, {}).get(value.lower(), value)
            if field.name in CHOICES and value is not None and value not in CHOICES[field.name]:
                raise unknown(f"{flag(field.name)} value", str(value), CHOICES[field.name])
            object.__setattr__(self, field.name, value)
        object.__setattr__(self, "period", _season_lengths(self.period))
        _check_whole("header_row", self.header_row, 0, 1_000_000)
        self._check_file_settings()
        self._check_agreement()

    @property
    def seasons(self) -> tuple[int | None, int | None]:
        """The season length and the second, longer one, where they were given."""
        lengths = _season_lengths(self.period)
        return lengths if isinstance(lengths, tuple) else (lengths, None)

    def _check_file_settings(self) -> None:
        if not isinstance(self.sheet, str | int | None):
            raise InputError(f"--sheet must be a name or a number, not {self.sheet!r}.")
        for name in ("keep_totals", "add_total", "subtotals", "unfinished"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"{flag(name)} must be true or false, not {value!r}.")
        mark = self.delimiter
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            names = "comma, semicolon, tab, bar or space"
            raise InputError(f"--delimiter must be one character or {names}, not {mark!r}.")
        try:
            io.TextIOWrapper(io.BytesIO(), encoding="utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            raise unknown("--encoding", str(self.encoding), ("utf-8", "utf-16", "cp1252", "cp1251")) from None

    def _check_agreement(self) -> None:
        if self.key_columns and self.layout == "wide":
            raise InputError("--key-column contradicts --layout wide, which has no keys. Drop one of them.")
        if self.label_columns and self.layout in ("across", "values"):
            raise InputError(f"--label-column contradicts --layout {self.layout}. Drop one of them.")
        if self.aggregate and self.layout == "values":
            raise InputError("--aggregate needs periods, which --layout values lacks. Drop one of them.")
        if self.student_column is not None and (self.aggregate or self.value_columns):
            raise InputError("--student-column counts students itself. Drop --aggregate and --value-column.")
        if self.aggregate == "distinct" and not self.value_columns:
            raise InputError("--aggregate distinct needs --value-column: name the column of ids to count.")
        if len(self.label_columns) > 3:
            raise InputError("Give --label-column at most three times: year, month and day.")
        named = [name.casefold() for name in (*self.label_columns, *self.key_columns, *self.value_columns)]
        if twice := next((name for name in named if named.count(name) > 1), None):
            raise InputError(
                f"Column {twice!r} is given twice among --label-column, --key-column and --value-column. "
                "Give it once."
            )


def flag(field: str) -> str:
    """A field's option on the command line."""
    return "--" + field.replace("_", "-").replace("columns", "column")


def as_typed(value: str) -> str:
    """An option's value in advice, quoted if a shell would split it."""
    return value if re.fullmatch(r"[\w,./-]+", value) else f'"{value}"'


def _as_texts(field: str, value: object) -> tuple[str, ...]:
    items = [] if value is None else value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, str | int | float) for item in items):
        raise InputError(f"{flag(field)} must be text or a list of texts, not {value!r}.")
    texts = [str(item) for item in items]
    if field == "terms":
        texts = [term for text in texts for term in text.split(",")]
    return tuple(text.strip() for text in texts)


def _check_whole(field: str, value: object, least: int, most: int) -> None:
    if value is None:
        return
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value.__index__() <= most:
        raise InputError(f"{flag(field)} must be a whole number from {least} to {most:,}, not {value!r}.")


DEFAULTS = ReadOptions()
