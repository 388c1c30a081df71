"""A file's own totals and subtotals among its series."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.spelling.measures import split_measure
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.spelling.totals import is_total, subtotal_name
from kahouadji_cli.reading.subtotals import FIRST_PERIODS, adds_up, find_subtotals, rows_under
from kahouadji_cli.series import Floats, Series

_NULLS = {"null", "none", "na", "nan", "\\n", "-", "*"}
"""A database writes such a key on the rows of its totals."""


def without_totals(
    keys: Sequence[Dimension], measures: Sequence[Hashable], series: Sequence[Series]
) -> list[Dimension]:
    """The keys, empty where a series is a total over them. Subtotals within one key add a key above it."""
    keys = [_without_plain_totals(key) for key in keys]
    found: list[Dimension] = []
    for at, key in enumerate(keys):
        others = [other.texts for other in (*found, *keys[at + 1 :]) if other.in_name]
        found += _with_subtotals(key, list(zip(measures, *others, strict=True)), series)
    return [_without_own_groups(key, found) for key in found if any(key.texts)]


def _without_plain_totals(key: Dimension) -> Dimension:
    totals = {text for text in set(key.texts) if is_total(text, key.heading) or _is_total_count(text)}
    return replace(key, texts=["" if text in totals else text for text in key.texts]) if totals else key


def _is_total_count(text: str) -> bool:
    """Such as Total students."""
    return "total" in text.lower() and is_total(split_measure(text).rest)


def _without_own_groups(key: Dimension, keys: list[Dimension]) -> Dimension:
    """A total over the colleges is in no state, whatever its row says."""
    if key.in_name or key.in_header:
        return key
    whole = [all(texts) for texts in zip(*(each.texts for each in keys if each.in_name), strict=True)]
    of_parts = {text for text, is_part in zip(key.texts, whole, strict=False) if is_part}
    return replace(key, texts=[text if text in of_parts or not whole else "" for text in key.texts])


def _with_subtotals(key: Dimension, cells: Sequence[Hashable], series: Sequence[Series]) -> list[Dimension]:
    """`cells` are equal for the series that differ in this key alone."""
    distinct = set(key.texts) - {""}
    names = {text: name for text in distinct if (name := _group_name(text, key.in_header)) is not None}
    if not names or len(names) == len(distinct) > 1:
        return [key]
    siblings = defaultdict(list)
    for at, cell in enumerate(cells):
        if key.texts[at]:
            siblings[cell].append(at)
    texts, groups = list(key.texts), [list[str]() for _ in series]
    for members in siblings.values():
        candidates = {at for at, member in enumerate(members) if key.texts[member] in names}
        if not candidates:
            continue
        if len(candidates) == len(members):
            # In a pivot table, Arts Total stands where the departments' rows have Arts.
            for member in members:
                name = names[texts[member]]
                texts[member] = name if name in distinct else "" if len(distinct) == 1 else texts[member]
            continue
        values = _first_values([series[member] for member in members], candidates)
        for total, parts in _nest(values, candidates).items():
            name, texts[members[total]] = names[key.texts[members[total]]], ""
            if len(parts) < len(members) - 1:
                for member in (total, *parts):
                    groups[members[member]].insert(0, name or key.texts[members[total]])
    depth = max(map(len, groups))
    above = [Dimension("", [path[at] if at < len(path) else "" for path in groups]) for at in range(depth)]
    return [*above, replace(key, texts=texts)]


def _group_name(text: str, in_header: bool) -> str | None:
    """What a possible subtotal is called. Beside Women and Men, Headcount may be their total too."""
    unnamed = plain(text) in _NULLS or (in_header and not split_measure(text).rest)
    return "" if unnamed else subtotal_name(text)


def _nest(values: Floats, candidates: set[int]) -> dict[int, list[int]]:
    """Each total with all the rows under it, at any depth, innermost totals first."""
    under = rows_under(find_subtotals(values, candidates))
    # In a file sorted by name, the total stands among its parts.
    plain_rows = [row for row in range(len(values)) if row not in candidates]
    for total in sorted(candidates - under.keys()):
        if len(plain_rows) > 1 and adds_up(values[total], values[plain_rows]):
            return under | {total: [row for row in range(len(values)) if row != total]}
    return under


def _first_values(series: Sequence[Series], candidates: set[int]) -> Floats:
    """(series, periods) in the first few periods of each of the candidates."""
    ordinals = np.unique([series[at].start + np.arange(FIRST_PERIODS) for at in candidates])
    values = np.full((len(series), len(ordinals)), np.nan)
    for row, one in zip(values, series, strict=True):
        within = (ordinals >= one.start) & (ordinals < one.start + len(one.values))
        row[within] = one.values[ordinals[within] - one.start]
    return values
