"""Terms of any name. The file gives their order, and the names' usual months check it."""

import graphlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.options import as_typed
from kahouadji_cli.reading.periods.academic_years import ACADEMIC, doubtful_year, gaps
from kahouadji_cli.reading.periods.calendars import Yearly
from kahouadji_cli.reading.periods.terms import in_cycle, refuse_rare
from kahouadji_cli.reading.periods.timeline import Timeline, full_years
from kahouadji_cli.reading.spelling.labels.label import Label
from kahouadji_cli.reading.spelling.labels.named import any_term, term_key, usual_month
from kahouadji_cli.series import Ints
from kahouadji_cli.wording import listed, quoted

_AUTUMN, _SUMMER = 8, 5
"""From these months on, a term may open an academic year."""


@dataclass(frozen=True, eq=False)
class _Terms:
    names: list[str]
    years: Ints
    parts: Ints
    """(labels,) positions in `names`."""
    split: list[bool]
    """For each name, whether its year is written as 2016-17."""

    def month(self, part: int) -> float | None:
        month = usual_month(self.names[part])
        # Among calendar years, Winter 2016-17 ends 2016.
        return month and month + 12 * (self.split[part] and not all(self.split) and month < _AUTUMN)

    def gaps(self, order: list[int]) -> int:
        kept = np.isin(self.parts, order)
        return gaps(self.years[kept], (self.parts[kept, None] == order).argmax(axis=1)) if kept.any() else 0


def read_named_terms(labels: Sequence[Label], column: LabelColumn) -> Timeline:
    terms, wanted = _collect(labels, column)
    order, academic = _order_in_year(terms, wanted or _order(terms, column), column)
    names = tuple(terms.names[part] for part in order)
    if not wanted:
        refuse_rare(terms.years, terms.parts, dict(zip(order, names, strict=True)), column)
    templates = tuple(
        f"{terms.names[part]} {{year}}" + "-{next}" * (academic or terms.split[part]) for part in order
    )
    years = terms.years - (academic and column.options.year_type == "ending")
    timeline = in_cycle(Yearly(templates, names), "term", years, terms.parts, order, column)
    note = f"A year's terms are {', '.join(names)}, in that order (--terms changes that)."
    return replace(timeline, notes=(note, *timeline.notes))


def _collect(labels: Sequence[Label], column: LabelColumn) -> tuple[_Terms, list[int]]:
    """The terms, and those of --terms."""
    found: dict[tuple[str, ...], tuple[str, bool]] = {}
    for label, text in zip(labels, column.texts, strict=True):
        at = text.lower().find(label.name.lower())
        written = text[at : at + len(label.name)] if at >= 0 else label.name.title()
        found.setdefault(term_key(label.name), (written, label.split))
    for name in column.options.terms:
        if any_term(f"2000 {name}") is None:
            raise InputError(f"--terms has {name!r}, which is not a season like that of {column.cite(0)}.")
        found.setdefault(term_key(name), (name, labels[0].split))
    keys = list(found)
    terms = _Terms(
        [name.replace("{", "").replace("}", "") for name, _ in found.values()],
        full_years([label.year for label in labels]),
        np.array([keys.index(term_key(label.name)) for label in labels]),
        [split for _, split in found.values()],
    )
    return terms, list(dict.fromkeys(keys.index(term_key(name)) for name in column.options.terms))


def _order(terms: _Terms, column: LabelColumn) -> list[int]:
    """The terms as they follow one another, beginning with any of them."""
    parts = list(range(len(terms.names)))
    keys = [term_key(name) for name in terms.names]
    if len({key[:-1] for key in keys}) == 1 and all(key[-1].isdecimal() for key in keys):
        return sorted(parts, key=lambda part: int(keys[part][-1]))
    listed_order = _file_order(terms, column)
    # Winter may follow the Fall of its own year, which still goes round once.
    if listed_order and _goes_round_once(terms, listed_order):
        return listed_order
    if all(terms.month(part) for part in parts):
        return sorted(parts, key=lambda part: terms.month(part) or 0)
    raise InputError(
        f"The rows do not show the order of the terms {listed(terms.names, quoted)}. List a year's terms in "
        f"order, as in --terms {as_typed(','.join(terms.names))}."
    )


def _goes_round_once(terms: _Terms, order: list[int]) -> bool:
    months = [month for part in order if (month := terms.month(part))]
    return sum(later < earlier for earlier, later in pairwise([*months, *months[:1]])) <= 1


def _file_order(terms: _Terms, column: LabelColumn) -> list[int] | None:
    """None unless every year has its terms in the same order."""
    by_year = defaultdict(list)
    for year, part in zip(terms.years.tolist(), terms.parts.tolist(), strict=True):
        by_year[year].append(part)
    direction = -1 if terms.years[0] > terms.years[-1] and not column.in_grid else 1
    sorter = graphlib.TopologicalSorter[int](dict.fromkeys(range(len(terms.names)), ()))
    for parts in by_year.values():
        for earlier, later in pairwise(list(dict.fromkeys(parts))[::direction]):
            sorter.add(later, earlier)
    try:
        order = list(sorter.static_order())
    except graphlib.CycleError:
        return None
    # Under two years, no one year may hold all the terms: the later year's then come first.
    if len(by_year) == 2 and len(terms.parts) == len(order):
        return [part for year in sorted(by_year, reverse=True) for part in by_year[year][::direction]]
    return order


def _order_in_year(terms: _Terms, order: list[int], column: LabelColumn) -> tuple[list[int], bool]:
    """The order within a year as it is written, and whether that number stands for an academic year."""
    turns = [order[at:] + order[:at] for at in range(len(order))]
    if sum(bool(terms.month(part)) for part in order) < 2:
        return (min(turns, key=terms.gaps) if column.options.terms else order), False
    year_type = column.options.year_type
    by_calendar = min((turn for turn in turns if _rises(terms, turn)), key=terms.gaps, default=order)
    autumn = next((turn for turn in turns if (terms.month(turn[0]) or 0) >= _AUTUMN), order)
    by_study = order if (terms.month(order[0]) or _SUMMER) >= _SUMMER and order != by_calendar else autumn
    if all(terms.split):
        return by_study, False
    if year_type or (column.separate_year and ACADEMIC.search(column.heading)):
        academic = year_type != "calendar" and (
            bool(year_type) or terms.gaps(by_study) <= terms.gaps(by_calendar)
        )
        return (by_study if academic else by_calendar), academic and by_study != by_calendar
    saved = terms.gaps(by_calendar) - terms.gaps(order)
    winter_last = term_key(terms.names[order[-1]]) == ("winter",) and _rises(terms, order[:-1])
    if winter_last and saved >= 0:
        return order, False
    if saved == 0 and order != by_calendar and column.separate_year:
        late = int((terms.parts == by_calendar[0]).argmax())
        raise doubtful_year(column.cite(late), terms.names[order[0]])
    return (order if saved > 0 else by_calendar), False


def _rises(terms: _Terms, order: list[int]) -> bool:
    months = [month for part in order if (month := terms.month(part))]
    return months == sorted(months)
