"""Labels of a year and a season: terms, quarters, months and term codes."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.options import as_typed
from kahouadji_cli.reading.periods.academic_years import (
    LATE_WINTER,
    calendar_years,
    gaps,
    opening_of_split_year,
    opening_season,
    season_name,
    winter_is_last,
)
from kahouadji_cli.reading.periods.calendars import Months, Yearly
from kahouadji_cli.reading.periods.timeline import SKIPPED, Timeline, full_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.parse import parse_season
from kahouadji_cli.reading.spelling.labels.words import MONTHS, WINTER
from kahouadji_cli.reading.spelling.languages import months_in_english
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Calendar, Ints
from kahouadji_cli.wording import listed

_YEAR_PREFIX = re.compile(r"(?<![a-z])([afs]y|fiscal)(?![a-z])")


def read_seasons(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    kind = labels[0].kind
    years = full_years([label.year for label in labels])
    parts = np.array([label.part for label in labels])
    split = np.array([label.split for label in labels])
    wanted = _listed_seasons(kind, column)
    notes: list[str] = []
    if kind in ("month", "term") and (prefix := _YEAR_PREFIX.search(plain(column.texts[0]))):
        column = replace(column, separate_year=True, heading=f"{column.heading} {prefix[1]}")
    if kind == "month":
        _refuse_days_without_year(labels, parts, column)
    if split.any():
        years = years + (split & (parts < opening_of_split_year(kind, years, parts, wanted, column)))
    elif kind == "term" and winter_is_last(years, parts, wanted, column):
        parts = np.where(parts == WINTER, LATE_WINTER, parts)
        wanted = [LATE_WINTER if part == WINTER else part for part in wanted]
        notes.append("Winter follows the Fall of the same year (--terms Winter,Spring,... puts it first).")
    else:
        years = calendar_years(kind, years, parts, wanted, column, notes)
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
        opening = opening_season(years, parts, seen, column) if np.ptp(years) > 2 else None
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
    seasons = sorted(_listed_seasons("month", column)) or (seen.tolist() if recurring else regular)
    if not column.options.terms and seasons != regular and gaps(years, months) > len(years) / 6:
        seasons = regular
    unit = "month" if len(seasons) > 6 else {1: "year", 4: "quarter"}.get(len(seasons), "period")
    timeline = in_cycle(Months(tuple(seasons), day), unit, years, months, seasons, column)
    if seasons == regular or column.options.terms:
        return timeline
    names = ", ".join(MONTHS[month - 1] for month in seasons)
    return replace(timeline, notes=(f"A year has only {names} (--terms changes that).",))


def _listed_seasons(kind: str, column: LabelColumn) -> list[int]:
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
