"""Labels of a year and a number, which may be months, weeks or terms."""

import re
from collections.abc import Sequence

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.terms import read_seasons, read_term_codes
from kahouadji_cli.reading.periods.timeline import Timeline, contradiction
from kahouadji_cli.reading.periods.weeks import read_weeks
from kahouadji_cli.reading.periods.years import read_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.series import Ints

MOST_TERMS = 6
TERM_HEADING = re.compile(r"term|strm|sem|code|session")


def read_codes(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    """A year and a number: 2004-05 may be an academic year, a month, a week or a term."""
    wanted, (separator, _) = column.options.labels, labels[0].digits
    if (
        all(label.split for label in labels)
        and len(labels) > 1
        and wanted in (None, "years")
        and separator == "-"
    ):
        return read_years(labels, column)
    if wanted == "years":
        raise contradiction(column)
    years, parts = np.array([(label.year, label.part) for label in labels]).T
    width = min(len(label.digits[1]) for label in labels)
    kind = wanted or _meaning_of_endings(years, parts, separator == "-" and width == 2, column)
    if kind == "weeks":
        return read_weeks(labels, column)
    if kind != "months":
        return read_term_codes(years, parts, f"{{year}}{separator}%0{width}d", column)
    if (wrong := (parts < 1) | (parts > 12)).any():
        raise InputError(f"{column.cite(int(wrong.argmax()))} is not a month. Correct it, or see --labels.")
    return read_seasons([Label("month", label.year, label.part) for label in labels], column)


def _meaning_of_endings(years: Ints, parts: Ints, like_iso: bool, column: LabelColumn) -> str:
    endings = np.unique(parts)
    # Half months, or fortnights, that are numbered through the year.
    if "week" not in column.heading and len(endings) == endings[-1] in (24, 26) and np.ptp(years) > 0:
        return "term-codes"
    if "week" in column.heading or (len(endings) > 20 and endings[-1] <= 53):
        return "weeks"
    if np.mean((parts >= 1) & (parts <= 12)) < 0.9:
        return "term-codes"
    if len(endings) > MOST_TERMS or "month" in column.heading:
        return "months"
    counts_terms = np.ptp(years) > 0 and len(endings) > 1 and endings[-1] == len(endings)
    if counts_terms or TERM_HEADING.search(column.heading):
        return "term-codes"
    consecutive = np.ptp(years * 12 + parts) < len(years)
    return "months" if like_iso or consecutive or column.sparse else "term-codes"
