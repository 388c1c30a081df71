"""Series in the order of an office's tables, and the one that leads them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np

from kahouadji_cli.reading.spelling.measures import PEOPLE, split_measure
from kahouadji_cli.scoring.predicted import as_read
from kahouadji_cli.series import Series, Structure
from kahouadji_cli.structure.finding.grades import grade_of

_NAMED_A_TOTAL = re.compile(r"(?<![^\W_])(total|overall)(?![^\W_])|^all$", re.IGNORECASE)
_SMALL_TOTAL = 0.1
"""A total below this share of the largest series is of some corner of the file, and does not lead it."""


def breadth(name: str, structure: Structure) -> int:
    """How many series a total adds up; 1 if only its name says that it is one, and 0 for the rest."""
    return len(structure.leaves(name)) if name in structure.totals else int(bool(_NAMED_A_TOTAL.search(name)))


def counts_people(series: Series) -> bool:
    """True also where the file does not say what it counts. False of hours, money, births and rates."""
    return series.measure.additive and split_measure(series.measure.name).unit == PEOPLE


def leading_series(group: Sequence[Series], structure: Structure) -> Series:
    """The largest total, or else the largest series. People come before hours, and pupils before births."""
    outside = {flow.feeder for flow in structure.flows if flow.lag and flow.source == "declared"}
    outside -= structure.members | structure.flow_into.keys()
    kinds = {
        each.measure: (counts_people(each), each.measure.additive)
        for each in {one.measure: one for one in group}.values()
    }
    best = max((each.name not in outside, kinds[each.measure]) for each in group)
    group = [each for each in group if (each.name not in outside, kinds[each.measure]) == best]
    if not best[1][0]:
        group = [each for each in group if each.measure.name == group[0].measure.name]
    sizes = {each: float(np.nansum(np.abs(as_read(each)[-each.season_length :]))) for each in group}
    least = _SMALL_TOTAL * max(sizes.values())
    totals = [each for each in group if sizes[each] >= least and breadth(each.name, structure)]
    return max(totals or group, key=lambda each: (sizes[each], breadth(each.name, structure)))


def office_order(group: Sequence[Series], structure: Structure) -> list[str]:
    """The names, a measure at a time: grades and classes from the lowest up, and totals after their parts."""
    by_measure: defaultdict[str, list[Series]] = defaultdict(list)
    for each in group:
        by_measure[split_measure(each.measure.name).unit].append(each)
    return [
        name for own in by_measure.values() for name in _totals_after_parts(in_grade_order(own), structure)
    ]


def in_grade_order(group: Sequence[Series]) -> list[Series]:
    """Series whose keys differ only in a grade are brought together and ranked. The rest keep their order."""
    families: defaultdict[object, list[tuple[int, Series]]] = defaultdict(list)
    ranks = {
        value: grade_of({"": value}) for value in {value for each in group for value in each.key.values()}
    }
    for each in group:
        graded = [(column, rank) for column, value in each.key.items() if (rank := ranks[value]) is not None]
        column, rank = graded[-1] if graded else ("", 0)
        others = tuple(item for item in each.key.items() if item[0] != column)
        families[(each.measure.name, column, others) if graded else each].append((rank, each))
    ranked = (
        sorted(own, key=lambda pair: pair[0]) if len(dict(own)) == len(own) else own
        for own in families.values()
    )
    return [each for _, each in chain.from_iterable(ranked)]


def _totals_after_parts(group: Sequence[Series], structure: Structure) -> list[str]:
    """A total whose parts do not stand together comes at the end, before the total of all."""
    names = [each.name for each in group]
    places = {
        name: place for place, name in enumerate(each for each in names if each not in structure.totals)
    }

    def place(name: str) -> tuple[int, int]:
        own = sorted(places[leaf] for leaf in structure.leaves(name) if leaf in places)
        is_inner = own and own[-1] - own[0] == len(own) - 1 and (len(own) < len(places) or name in places)
        return own[-1] if is_inner else len(places), breadth(name, structure) * (name not in places)

    return sorted(names, key=place)
