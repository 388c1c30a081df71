"""Labels of a year and a season: terms, quarters, months and term codes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.options import as_typed
from kahouadji_cli.reading.periods.calendars import Months, Yearly
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline, count_gaps, full_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.parse import parse_season
from kahouadji_cli.reading.spelling.labels.words import FALL, MONTHS, SUMMER, TERM_NAMES, WINTER
from kahouadji_cli.reading.spelling.languages import months_in_english
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Calendar, Ints
from kahouadji_cli.wording import listed

_LATE_WINTER = FALL + 1
ACADEMIC = re.compile(r"acad|fiscal|financial|school|\b(ay|fy|sy)\b")
_FISCAL = re.compile(r"fiscal|financial|\bfy\b")
_YEAR_PREFIX = re.compile(r"(?<![a-z])([afs]y|fiscal)(?![a-z])")
_APRIL = 4


def read_seasons(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    kind = labels[0].kind
    years = full_years([label.year for label in labels])
    parts = np.array([label.part for label in labels])
    split = np.array([label.split for label in labels])
    wanted = _wanted(kind, column)
    notes: list[str] = []
    if kind in ("month", "term") and (prefix := _YEAR_PREFIX.search(plain(column.texts[0]))):
        column = replace(column, separate_year=True, heading=f"{column.heading} {prefix[1]}")
    if kind == "month":
        _refuse_days_without_year(labels, parts, column)
    if split.any():
        years = years + (split & (parts < _split_opening(kind, years, parts, wanted, column)))
    elif kind == "term" and _winter_is_last(years, parts, wanted, column):
        parts = np.where(parts == WINTER, _LATE_WINTER, parts)
        wanted = [_LATE_WINTER if part == WINTER else part for part in wanted]
        notes.append("Winter follows the Fall of the same year (--terms Winter,Spring,... puts it first).")
    else:
        years = _calendar_years(kind, years, parts, wanted, column, notes)
    if kind == "month":
        timeline = read_months(years, parts, None, column)
    else:
        halves = _half_years(parts, column) if kind == "quarter" else []
        seasons = sorted(wanted) or halves or _seasons_seen(kind, years, parts, column)
        names = tuple(season_name(kind, season) for season in seasons)
        templates = tuple(f"{name} {{year}}" if kind == "term" else f"{{year}}{name}" for name in names)
        unit = kind if kind in ("term", "quarter") else "period"
        timeline = in_cycle(Yearly(templates, names), unit, years, parts, seasons, column)
        if halves and not wanted:
            note = f"Only {' and '.join(names)} have values, so these are half years (--terms changes that)."
            timeline = replace(timeline, notes=(note,))
    return replace(timeline, notes=(*notes, *timeline.notes))


def read_term_codes(years: Ints, parts: Ints, template: str, column: LabelColumn) -> Timeline:
    """Codes such as 200510. `template` makes a season's label from its number."""
    if not all(term.isdecimal() and len(term) < 3 for term in column.options.terms):
        raise InputError("The labels are codes, so --terms takes their endings, such as --terms 10,20,30.")
    seasons = list(dict.fromkeys(map(int, column.options.terms)))
    if not seasons:
        # Some systems number Fall 1 but date it by the calendar year: 20041, 20052, 20053, 20051.
        seen = _seasons_seen("code", years, parts, column)
        opening = _opening(years, parts, seen, column) if np.ptp(years) > 2 else None
        seasons = sorted(seen, key=lambda season: (season - (opening or 0)) % 100)
    calendar = Yearly(tuple(template % season for season in seasons))
    timeline = in_cycle(calendar, "term", years, parts, seasons, column)
    endings = listed([str(season) for season in seasons])
    note = f"The labels are codes: a year, then {endings} in turn (--labels and --terms change that)."
    return replace(timeline, notes=(note, *timeline.notes))


def read_months(years: Ints, months: Ints, day: int | None, column: LabelColumn) -> Timeline:
    """Months, or every third, sixth or twelfth month, or the same few months of every year."""
    seen = np.unique(months)
    step = int(np.gcd.reduce([12, *np.diff(seen)])) if len(years) > 1 else 1
    regular = list(range((int(seen[0]) - 1) % step + 1, 13, step))
    recurring = np.ptp(years) >= 2 and not (column.sparse and np.isin((seen + step - 1) % 12 + 1, seen).any())
    seasons = sorted(_wanted("month", column)) or (seen.tolist() if recurring else regular)
    if not column.options.terms and seasons != regular and gaps(years, months) > len(years) / 6:
        seasons = regular
    unit = "month" if len(seasons) > 6 else {1: "year", 4: "quarter"}.get(len(seasons), "period")
    timeline = in_cycle(Months(tuple(seasons), day), unit, years, months, seasons, column)
    if seasons == regular or column.options.terms:
        return timeline
    names = ", ".join(MONTHS[month - 1] for month in seasons)
    return replace(timeline, notes=(f"A year has only {names} (--terms changes that).",))


def season_name(kind: str, part: int) -> str:
    if kind == "term":
        return TERM_NAMES[WINTER if part == _LATE_WINTER else part]
    return MONTHS[part - 1] if kind == "month" else f"{kind[0].upper()}{part}"


def _wanted(kind: str, column: LabelColumn) -> list[int]:
    """The seasons of --terms, in the order given."""
    english = months_in_english(column.options.terms, named=True) if kind == "month" else {}
    seasons = [parse_season(english.get(term, term)) for term in column.options.terms]
    for term, season in zip(column.options.terms, seasons, strict=True):
        if season is None or season.kind != kind:
            raise InputError(f"--terms has {term!r}, which is not a season like that of {column.cite(0)}.")
    return list(dict.fromkeys(season.part for season in seasons if season))


def in_cycle(
    calendar: Calendar, unit: str, years: Ints, parts: Ints, seasons: list[int], column: LabelColumn
) -> Timeline:
    kept = np.isin(parts, seasons)
    if not kept.any():
        raise InputError(f"--terms leaves no row: the labels are like {column.cite(0)}. Name their seasons.")
    ranks = (parts[:, None] == seasons).argmax(axis=1)
    ordinals = np.where(kept, years * len(seasons) + ranks, SKIPPED)
    skipped = [column.texts[index] for index in np.flatnonzero(~kept).tolist()]
    notes = (f"Skipped, as not among --terms: {listed(skipped)}.",) if skipped else ()
    return Timeline(calendar, ordinals, len(seasons), unit, notes)


def _rare(years: Ints, parts: Ints) -> list[int]:
    """The seasons that occur in a third of the years or fewer."""
    seasons, counts = np.unique(np.unique(np.stack([parts, years]), axis=1)[0], return_counts=True)
    return [int(season) for season in seasons[3 * counts <= counts.max()]]


def _half_years(quarters: Ints, column: LabelColumn) -> list[int]:
    """Counts at the end of each half year are often labelled Q2 and Q4."""
    counted = quarters if column.empty is None else quarters[~column.empty]
    seen: list[int] = np.unique(counted).tolist()
    # Between the origins of a table of forecasts, any quarter may be absent.
    shown = not column.sparse or (
        column.neighbours is not None and np.diff(quarters[column.neighbours]).any()
    )
    return seen if seen in ([1, 3], [2, 4]) and len(counted) > 3 and shown else []


def _seasons_seen(kind: str, years: Ints, parts: Ints, column: LabelColumn) -> list[int]:
    seen: list[int] = np.unique(parts).tolist()
    if kind == "quarter" and (len(seen) > 1 or len(years) == 1):
        return [1, 2, 3, 4]
    refuse_rare(
        years,
        parts,
        {part: str(part) if kind == "code" else season_name(kind, part) for part in seen},
        column,
    )
    return seen


def refuse_rare(years: Ints, parts: Ints, names: dict[int, str], column: LabelColumn) -> None:
    if (rare := _rare(years, parts)) and not column.sparse:
        usual = as_typed(",".join(name for part, name in names.items() if part not in rare))
        raise InputError(
            f"{column.cite(int((parts == rare[0]).argmax()))} is of a term that few years have. Correct it "
            f"if it is mistyped. Otherwise give --terms {usual} to skip it, or --terms "
            f"{as_typed(','.join(names.values()))} to count it as missing in the other years."
        )


def _follows(years: Ints, ranks: Ints, column: LabelColumn) -> bool:
    """Whether the file has each year's seasons in order of rank, or newest first."""
    by_year = defaultdict(list)
    for year, rank in zip(years.tolist(), ranks.tolist(), strict=True):
        by_year[year].append(rank)
    direction = -1 if years[0] > years[-1] and not column.in_grid else 1
    return all(a <= b for ranked in by_year.values() for a, b in pairwise(ranked[::direction]))


def _opening(years: Ints, parts: Ints, choices: Sequence[int], column: LabelColumn) -> int | None:
    """The first of the choices that opens the year, going by the order of the file."""
    return next((first for first in choices if _follows(years, (parts - first) % 100, column)), None)


def _split_opening(kind: str, years: Ints, parts: Ints, wanted: list[int], column: LabelColumn) -> int:
    """The season that opens a year written as 2004-05."""
    if kind == "term":
        by_file = _opening(years, parts, (FALL, SUMMER), column) or FALL
        return (SUMMER if wanted[0] == SUMMER else FALL) if wanted else by_file
    first = wanted[0] if wanted else _opening(years, parts, np.unique(parts).tolist(), column)
    if kind == "month" and first in (None, 1) and not wanted:
        raise _no_opening_month(column)
    return first or 1


def _no_opening_month(column: LabelColumn) -> InputError:
    return InputError(
        f"{column.cite(0)} does not tell which month opens the year. List the months in order, such as "
        f"--terms {','.join(MONTHS[6:] + MONTHS[:6])}."
    )


def _winter_is_last(years: Ints, parts: Ints, wanted: list[int], column: LabelColumn) -> bool:
    """Whether Winter 2004 follows Fall 2004, rather than opening 2004."""
    if column.options.year_type in ("starting", "ending") or WINTER not in parts or np.ptp(parts) == 0:
        return False
    if wanted and wanted[0] != FALL:
        return wanted[-1] == WINTER
    late = np.where(parts == WINTER, _LATE_WINTER, parts)
    if _follows(years, parts, column):
        return False
    saved = gaps(years, parts) - gaps(years, late)
    return saved > 0 or (saved == 0 and _follows(years, late, column))


def gaps(years: Ints, parts: Ints) -> int:
    seasons, ranks = np.unique(parts, return_inverse=True)
    return count_gaps(years * len(seasons) + ranks)


def _calendar_years(
    kind: str, years: Ints, parts: Ints, wanted: list[int], column: LabelColumn, notes: list[str]
) -> Ints:
    """Under the year 2004, Spring may be that of 2004 or the one after Fall 2004."""
    year_type, seen = column.options.year_type, np.unique(parts).tolist()
    if year_type == "calendar" or not (year_type or column.separate_year) or len(seen) == 1:
        return years
    academic = bool(year_type or ACADEMIC.search(column.heading))
    first = wanted[0] if wanted else _opening(years, parts, seen, column)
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


def _refuse_days_without_year(labels: Sequence[Label], months: Ints, column: LabelColumn) -> None:
    """Excel shows a day as 14-Jan, and a month as Jan-14."""
    numbers = np.array([label.year for label in labels])
    as_days = len(labels) > 2 and numbers.max() <= 31 and not column.separate_year
    # Months that were sorted by their names also come in runs, but the runs are not in the calendar's order.
    as_days = as_days and np.isin(np.diff(months) % 12, (0, 1, 11)).mean() > 0.8
    if as_days and column.options.labels != "months" and np.mean(np.diff(months) == 0) > 0.5 < np.ptp(months):
        raise InputError(
            f"{column.cite(0)} may be a day without a year, or a month. Write the dates with their year, "
            "or give --labels months."
        )
