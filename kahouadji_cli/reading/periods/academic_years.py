"""Which season opens a year, and so in which calendar year each of its seasons falls."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.periods.timeline import count_gaps
from kahouadji_cli.reading.spelling.labels.words import FALL, MONTHS, SUMMER, TERM_NAMES, WINTER
from kahouadji_cli.series import Ints

LATE_WINTER = FALL + 1
ACADEMIC = re.compile(r"acad|fiscal|financial|school|\b(ay|fy|sy)\b")
_FISCAL = re.compile(r"fiscal|financial|\bfy\b")
_APRIL = 4


def season_name(kind: str, part: int) -> str:
    if kind == "term":
        return TERM_NAMES[WINTER if part == LATE_WINTER else part]
    return MONTHS[part - 1] if kind == "month" else f"{kind[0].upper()}{part}"


def _follows(years: Ints, ranks: Ints, column: LabelColumn) -> bool:
    """Whether the file has each year's seasons in order of rank, or newest first."""
    by_year = defaultdict(list)
    for year, rank in zip(years.tolist(), ranks.tolist(), strict=True):
        by_year[year].append(rank)
    direction = -1 if years[0] > years[-1] and not column.in_grid else 1
    return all(a <= b for ranked in by_year.values() for a, b in pairwise(ranked[::direction]))


def opening_season(years: Ints, parts: Ints, choices: Sequence[int], column: LabelColumn) -> int | None:
    """The first of the choices that opens the year, going by the order of the file."""
    return next((first for first in choices if _follows(years, (parts - first) % 100, column)), None)


def opening_of_split_year(kind: str, years: Ints, parts: Ints, wanted: list[int], column: LabelColumn) -> int:
    """The season that opens a year written as 2004-05."""
    if kind == "term":
        by_file = opening_season(years, parts, (FALL, SUMMER), column) or FALL
        return (SUMMER if wanted[0] == SUMMER else FALL) if wanted else by_file
    first = wanted[0] if wanted else opening_season(years, parts, np.unique(parts).tolist(), column)
    if kind == "month" and first in (None, 1) and not wanted:
        raise _no_opening_month(column)
    return first or 1


def _no_opening_month(column: LabelColumn) -> InputError:
    return InputError(
        f"{column.cite(0)} does not tell which month opens the year. List the months in order, such as "
        f"--terms {','.join(MONTHS[6:] + MONTHS[:6])}."
    )


def winter_is_last(years: Ints, parts: Ints, wanted: list[int], column: LabelColumn) -> bool:
    """Whether Winter 2004 follows Fall 2004, rather than opening 2004."""
    if column.options.year_type in ("starting", "ending") or WINTER not in parts or np.ptp(parts) == 0:
        return False
    if wanted and wanted[0] != FALL:
        return wanted[-1] == WINTER
    late = np.where(parts == WINTER, LATE_WINTER, parts)
    if _follows(years, parts, column):
        return False
    saved = gaps(years, parts) - gaps(years, late)
    return saved > 0 or (saved == 0 and _follows(years, late, column))


def gaps(years: Ints, parts: Ints) -> int:
    seasons, ranks = np.unique(parts, return_inverse=True)
    return count_gaps(years * len(seasons) + ranks)


def calendar_years(
    kind: str, years: Ints, parts: Ints, wanted: list[int], column: LabelColumn, notes: list[str]
) -> Ints:
    """Under the year 2004, Spring may be that of 2004 or the one after Fall 2004."""
    year_type, seen = column.options.year_type, np.unique(parts).tolist()
    if year_type == "calendar" or not (year_type or column.separate_year) or len(seen) == 1:
        return years
    academic = bool(year_type or ACADEMIC.search(column.heading))
    first = wanted[0] if wanted else opening_season(years, parts, seen, column)
    if kind == "term" and academic and first not in (FALL, SUMMER):
        first = FALL
    if first is None and kind == "month" and academic:
        raise _no_opening_month(column)
    if first is None or first == seen[0]:
        if kind == "month" and academic and not wanted:
            notes.append("Each year opens with its earliest month (--terms Jul,Aug,...,Jun changes that).")
        return years
    shifted: Ints = years + (parts < first)
    if year_type:
        return shifted - (year_type == "ending")
    saved = gaps(years, parts) - gaps(shifted, parts)
    if saved < 0:
        return years
    opens = season_name(kind, first)
    if saved == 0 and not academic:
        raise doubtful_year(column.cite(int((parts < first).argmax())), opens)
    # Fiscal years from July or October are named for their end; those from April are named either way.
    by_end = bool(_FISCAL.search(column.heading)) and (kind == "term" or (kind == "month" and first > _APRIL))
    notes.append(
        f"Each year opens with {opens} and is named for its {'end' if by_end else 'start'} "
        "(--year-type changes that)."
    )
    return shifted - by_end


def doubtful_year(cited: str, opens: str) -> InputError:
    return InputError(
        f"{cited} may come before or after the {opens} of the same year. Give --year-type calendar if "
        f"before; if each year opens with {opens}, give --year-type starting or --year-type ending, by "
        "whether it is named for the year it starts or ends in."
    )
