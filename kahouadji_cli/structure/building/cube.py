"""The series of a file that may be added to one another, a measure at a time."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.series import Dataset, Key, Series, Structure, Sum
from kahouadji_cli.structure.building.keys import breakdowns, own_totals
from kahouadji_cli.structure.checks import holds
from kahouadji_cli.structure.finding.sums import MOST_PERIODS, find_sums
from kahouadji_cli.structure.grid import Grid, aligned
from kahouadji_cli.structure.matrix import RowSum

_MOST_ROUNDING = 0.01
"""As a share of the total. With many small counts, half a unit for each would explain anything."""


@dataclass(frozen=True, eq=False)
class Cube:
    """The targets of one additive measure."""

    measure: str
    leaves: Mapping[str, Key]
    """The series that are no totals, by name."""
    own: Mapping[str, Key]
    """The totals that the file holds, by their keys."""
    sums: Sequence[Sum]
    """What the file's totals would be the sums of. The values may yet say otherwise."""


def cubes_of(dataset: Dataset, left_out: Collection[str]) -> list[Cube]:
    """`left_out` names series that are neither parts nor totals by their keys."""
    by_measure: defaultdict[str, dict[str, Key]] = defaultdict(dict)
    for one in dataset.series:
        if one.measure.additive and not one.measure.known_ahead and one.name not in left_out:
            by_measure[one.measure.name][one.name] = one.key
    cubes = []
    for measure, keys in by_measure.items():
        own = own_totals(keys)
        leaves = {name: key for name, key in keys.items() if name not in own}
        cubes.append(Cube(measure, leaves, own, breakdowns(own, leaves) if own else []))
    return cubes


def without_unnamed_totals(cube: Cube, by_name: Mapping[str, Series]) -> Cube:
    """The cube with the totals that only their values give away, such as `University`, taken for totals."""
    group = [by_name[name] for name in cube.leaves]
    end, names = max(one.start + len(one.values) for one in group), list(cube.leaves)
    start = max(end - MOST_PERIODS, min(one.start for one in group))
    grid = Grid(
        {name: row for row, name in enumerate(names)}, aligned(group, start, end), group[0].season_length, 0
    )
    found = find_sums(grid) or _rounded_total(grid)
    if not found:
        return cube
    sums = Structure(
        tuple(Sum(names[row], tuple(names[part] for part in sorted(parts)), "keys") for row, parts in found)
    )
    # Where a total divides in two ways, as by sex and by level, only the first is added up.
    first = {leaf for total in sums.totals for leaf in sums.leaves(total)}
    dropped = sums.members - first
    leaves = {name: key for name, key in cube.leaves.items() if name not in dropped}
    return replace(cube, leaves=leaves, sums=[*breakdowns(cube.own, leaves), *sums.sums])


def _rounded_total(grid: Grid) -> list[RowSum]:
    """The largest series, if but for rounding it is the sum of all the others."""
    order = np.argsort(-np.nansum(np.abs(grid.values), axis=1), kind="stable")
    rows = grid.values[order]
    if len(rows) < 3 or rows.shape[1] < 4:
        return []
    is_near = np.nansum(np.abs(rows[0] - np.nansum(rows[1:], axis=0))) < _MOST_ROUNDING * np.nansum(rows[0])
    return (
        [RowSum(int(order[0]), tuple(order[1:].tolist()))]
        if is_near and holds(rows, grid.season_length)
        else []
    )
