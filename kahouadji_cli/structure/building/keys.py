"""The sums that follow from keys. A total's key lacks the columns that it is a total over."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Key, Sum

TOTAL_NAME = "Total"
_MOST_KEY_COLUMNS = 8
"""Each further column doubles the number of ways to group the series."""

_Shape = frozenset[str]
"""The columns that a key has."""
_Cell = frozenset[tuple[str, str]]


class Subtotal(NamedTuple):
    key: Key
    leaves: tuple[str, ...]


def _cell(key: Key, shape: _Shape) -> _Cell:
    return frozenset(item for item in key.items() if item[0] in shape)


def _shapes(keys: Iterable[Key]) -> list[_Shape]:
    """The coarsest first, and otherwise in the file's order."""
    return sorted(dict.fromkeys(map(frozenset, keys)), key=len)


def columns_of(keys: Iterable[Key]) -> list[str]:
    """The columns of the longest key, in the file's order."""
    longest: Key = max(keys, key=len)
    return list(longest)


def own_totals(keys: Mapping[str, Key]) -> dict[str, Key]:
    """Of the series of one measure, by name, those whose key is a part of another's."""
    coarser = _shapes(keys.values())[:-1]
    above = {_cell(key, shape) for key in keys.values() for shape in coarser if shape < key.keys()}
    return {name: key for name, key in keys.items() if frozenset(key.items()) in above}


def families(leaves: Mapping[str, Key]) -> list[dict[str, Key]]:
    """Sets of leaves that do not overlap. A file with a row a level and a row a college has two."""
    shapes = _shapes(leaves.values())
    finest = [shape for shape in shapes if not any(shape < other for other in shapes)]
    return [{name: key for name, key in leaves.items() if key.keys() <= shape} for shape in finest]


def breakdowns(totals: Mapping[str, Key], leaves: Mapping[str, Key]) -> list[Sum]:
    """Each total as a sum of the series just below it, once for each way in which it divides."""
    by_cell = {frozenset(key.items()): name for name, key in totals.items()}
    found: dict[Sum, None] = {}
    for family in families(leaves):
        columns = frozenset().union(*family.values())
        above = {
            shape: [by_cell.get(_cell(key, shape)) if shape < key.keys() else None for key in family.values()]
            for shape in _shapes(totals.values())
            if shape < columns
        }
        for shape, owners in above.items():
            finer = [other for other in above if shape < other]
            nearest = [above[other] for other in finer if not any(each < other for each in finer)]
            for below in nearest or [[None] * len(family)]:
                parts: defaultdict[str, dict[str, None]] = defaultdict(dict)
                for total, part, leaf in zip(owners, below, family, strict=True):
                    if total:
                        parts[total][part or leaf] = None
                found |= {Sum(total, tuple(own), "keys"): None for total, own in parts.items()}
    return list(found)


def subtotals(leaves: Mapping[str, Key], over: Sequence[Sequence[str]] | None = None) -> list[Subtotal]:
    """The groups of two or more leaves that share the values of some columns, the widest first.

    `over` gives those sets of columns; by default, every one. No two groups have the same leaves, so a
    state of one region has a single total.
    """
    found: dict[tuple[str, ...], Key] = {}
    for columns in _groupings(list(leaves.values())) if over is None else over:
        groups: defaultdict[tuple[str | None, ...], list[str]] = defaultdict(list)
        for name, key in leaves.items():
            groups[tuple(map(key.get, columns))].append(name)
        for values, names in groups.items():
            if len(names) > 1 and None not in values:
                found.setdefault(tuple(names), dict(zip(columns, map(str, values), strict=True)))
    return [Subtotal(key, names) for names, key in found.items()]


def _groupings(keys: Sequence[Key]) -> Iterator[tuple[str, ...]]:
    """Every set of columns, but that one with a region must also have the state that it lies in."""
    columns = columns_of(keys)
    if len(columns) > _MOST_KEY_COLUMNS:
        raise InputError(
            f"--subtotals takes at most {_MOST_KEY_COLUMNS} key columns, and the file has {len(columns)}. "
            "Choose fewer with --key-column."
        )
    implied = nestings(keys)
    for size in range(len(columns)):
        for chosen in combinations(columns, size):
            if all(outer in chosen for inner, outer in implied if inner in chosen):
                yield chosen


def nestings(keys: Sequence[Key]) -> list[tuple[str, str]]:
    """Pairs of columns, as (region, state), of which the first decides the second."""
    texts = {column: [key.get(column) for key in keys] for column in columns_of(keys)}
    counts = {column: len(set(own)) for column, own in texts.items()}
    return [
        (inner, outer)
        for inner, outer in permutations(texts, 2)
        if 1 < counts[outer] <= counts[inner] == len(set(zip(texts[inner], texts[outer], strict=True)))
    ]


def name_texts(keys: Sequence[Key], columns: Sequence[str]) -> list[list[str]]:
    """For each subtotal, the text that stands for each column in its name; empty where none does.

    That is its key's values, as in `Arts`, unless a value occurs in two columns: store 1 is then
    `1 / Total`, and item 1 `Total / 1`.
    """
    uses = Counter(value for _, value in {item for key in keys for item in key.items()})
    filler = TOTAL_NAME if max(uses.values(), default=0) > 1 else ""
    grand = [TOTAL_NAME, *[""] * (len(columns) - 1)]
    return [[key.get(column, filler) for column in columns] if key else grand for key in keys]
