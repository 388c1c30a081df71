"""The totals that --add-total and --subtotals ask for. One that the file holds is used, not added again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import COLUMN_KEY, JOINT, UNNAMED_KEY, Dataset, Key, Series, Structure, Sum
from kahouadji_cli.structure.building.cube import Cube
from kahouadji_cli.structure.building.keys import (
    TOTAL_NAME,
    Subtotal,
    breakdowns,
    columns_of,
    families,
    name_texts,
    nestings,
    subtotals,
)
from kahouadji_cli.structure.totals import describe_gaps, total_of
from kahouadji_cli.wording import counted, listed, quoted

_MOST_VALUES = 100_000_000
"""In all the totals that are added: 800 MB."""


@dataclass(frozen=True, eq=False)
class _Wanted:
    """The totals of one measure, each under the name that it would be added by."""

    new: dict[str, Subtotal]
    held: dict[str, str]
    """The file's own series, where it has that total."""
    sums: list[Sum]


def with_totals(dataset: Dataset, cubes: Sequence[Cube], known: Structure, every_level: bool) -> Dataset:
    """The dataset with each cube's grand total and, with `every_level`, all its subtotals.

    `known` has the sums that are declared among the file's own series.
    """
    by_name = {series.name: series for series in dataset.series}
    is_named = len({one.measure.name for one in dataset.series if one.key}) > 1
    wanted = [_wanted_subtotals(cube, known, every_level, is_named) for cube in cubes]
    if not any(each.new or each.held for each in wanted):
        wanted = _for_lone_series(dataset, cubes, every_level)
    new = {name: subtotal for each in wanted for name, subtotal in each.new.items()}
    _refuse_unfit(new, by_name)
    totals = [
        replace(total_of(name, [by_name[leaf] for leaf in leaves]), key=key)
        for name, (key, leaves) in new.items()
    ]
    sums = (each if every_level else replace(each, source="declared") for one in wanted for each in one.sums)
    notes = _notes(dataset, totals, new)
    dataset = replace(
        dataset,
        series=(*dataset.series, *totals),
        structure=replace(dataset.structure, sums=(*dataset.structure.sums, *sums)),
        notes=(*dataset.notes, *notes),
    )
    held = {own: name for each in wanted for name, own in each.held.items()}
    if not every_level:
        dataset = _with_names(dataset, held)
    if kept := [own for own in held if own in known.totals]:
        dataset = replace(dataset, notes=(*dataset.notes, f"Not added again: {listed(kept, quoted)}."))
    return _with_short_name(dataset, [*new, *held, *held.values()])


def _wanted_subtotals(cube: Cube, declared: Structure, every_level: bool, is_named: bool) -> _Wanted:
    own = Structure((*declared.sums, *cube.sums))
    by_leaves = {frozenset(own.leaves(total)): total for total in reversed(list(own.totals))}
    by_key = {frozenset(key.items()): name for name, key in cube.own.items()}
    wanted = _Wanted({}, {}, [])
    for leaves in families(cube.leaves):
        columns = columns_of(leaves.values())
        groups = subtotals(leaves, None if every_level else [_kept_apart(columns)])
        texts = name_texts(_shown_keys(groups, leaves), columns) if every_level else None
        added = {}
        for at, group in enumerate(groups):
            words = texts[at] if texts else [TOTAL_NAME, *group.key.values()]
            name = JOINT.join(filter(None, [*words, cube.measure if is_named else ""]))
            if held := by_key.get(frozenset(group.key.items())) or by_leaves.get(frozenset(group.leaves)):
                wanted.held[name] = held
            elif name not in wanted.new:
                wanted.new[name], added[name] = group, group.key
        wanted.sums.extend(breakdowns(added, leaves))
    return wanted


def _shown_keys(groups: Sequence[Subtotal], leaves: Mapping[str, Key]) -> list[Key]:
    """A name goes from the wider to the narrower, so a state that follows its store is left out of it."""
    columns = columns_of(leaves.values())
    later = [
        pair for pair in nestings(list(leaves.values())) if columns.index(pair[0]) < columns.index(pair[1])
    ]
    return [
        {column: text for column, text in key.items() if not any((other, column) in later for other in key)}
        for key, _ in groups
    ]


def _kept_apart(columns: Sequence[str]) -> list[str]:
    """--add-total gives a long table a total for each of its columns of values."""
    is_long = any(column != COLUMN_KEY and not column.startswith(UNNAMED_KEY) for column in columns)
    return [COLUMN_KEY] if is_long and COLUMN_KEY in columns else []


def _for_lone_series(dataset: Dataset, cubes: Sequence[Cube], every_level: bool) -> list[_Wanted]:
    """No two series can be added. One that stands beside regressors or feeders is its own total."""
    option = "--subtotals" if every_level else "--add-total"
    targets = [one for one in dataset.series if not one.measure.known_ahead]
    leaves = [name for cube in cubes for name in cube.leaves]
    if len(dataset.series) == 1:
        raise InputError(
            f"{option} needs several series, and the file has one. Give --key-column, or drop it."
        )
    if any(one.key for one in targets) and any(not one.key and not one.measure.additive for one in targets):
        return []  # --aggregate has made the totals of means and of distinct counts from the rows.
    if any(cube.own for cube in cubes):
        return []
    if len(leaves) == 1 and all(one.measure.additive for one in targets):
        return [
            _Wanted({TOTAL_NAME: Subtotal({}, (leaves[0],))}, {}, [Sum(TOTAL_NAME, (leaves[0],), "keys")])
        ]
    measures = listed(list(dict.fromkeys(one.measure.name or one.name for one in targets)), quoted)
    raise InputError(
        f"{option} finds nothing to add up in {measures}: different measures have no total, and nor have "
        "prices, rates and averages. Drop the option, or name the parts yourself, as in --sum Total=A+B."
    )


def _refuse_unfit(new: dict[str, Subtotal], by_name: dict[str, Series]) -> None:
    if taken := [name for name in new if name in by_name]:
        raise InputError(
            f"A total would be named {quoted(taken[0])}, as a series of the file is. Rename that series, or "
            "name the total yourself with --sum."
        )
    if sum(len(by_name[each.leaves[0]].values) for each in new.values()) > _MOST_VALUES:
        raise InputError(
            f"The {len(new):,} subtotals would hold more than the limit of {_MOST_VALUES:,} values. "
            "Choose fewer keys with --key-column and --aggregate sum."
        )


def _notes(dataset: Dataset, totals: Sequence[Series], new: dict[str, Subtotal]) -> list[str]:
    if not totals:
        return []
    names = [total.name for total in totals]
    if len(totals) == 1:
        notes = [f"Added {quoted(names[0])}, the sum of {len(new[names[0]].leaves):,} series."]
    else:
        notes = [f"Added {counted(len(totals), 'total')}: {listed(names, quoted)}."]
    summed = {total.measure.name for total in totals}
    targets = (one for one in dataset.series if not one.measure.known_ahead)
    if others := list(dict.fromkeys(one.measure.name for one in targets if one.measure.name not in summed)):
        notes.append(f"No total is added for {listed(others, quoted)}.")
    return notes + describe_gaps(totals[0])


def _with_names(dataset: Dataset, new_names: dict[str, str]) -> Dataset:
    """The file's own totals under the names that --add-total promises. They answer to the old ones too."""
    taken = {one.name.casefold() for one in dataset.series}
    # A total that was declared, as a bundled data set's are, keeps its name.
    own = {each.total for each in dataset.structure.stated}
    renamed = {old: new for old, new in new_names.items() if old in own and new.casefold() not in taken}

    def rename(sums: Sequence[Sum]) -> tuple[Sum, ...]:
        return tuple(
            Sum(
                renamed.get(each.total, each.total),
                tuple(renamed.get(part, part) for part in each.parts),
                each.source,
            )
            for each in sums
        )

    structure = dataset.structure
    notes = [f"The file's own total {quoted(old)} is used as {quoted(new)}." for old, new in renamed.items()]
    return replace(
        dataset,
        series=tuple(
            replace(one, name=renamed[one.name]) if one.name in renamed else one for one in dataset.series
        ),
        structure=replace(structure, sums=rename(structure.sums), stated=rename(structure.stated)),
        aliases={**dataset.aliases, **renamed},
        notes=(*dataset.notes, *notes),
    )


def _with_short_name(dataset: Dataset, totals: Sequence[str]) -> Dataset:
    """The only grand total, as `Total / units` beside prices is, also answers to `Total`."""
    wanted, taken = set(totals), {one.name.casefold() for one in dataset.series}
    grand = [one.name for one in dataset.series if not one.key and one.name in wanted]
    if len(grand) != 1 or TOTAL_NAME.casefold() in taken:
        return dataset
    return replace(dataset, aliases={**dataset.aliases, TOTAL_NAME: grand[0]})
