"""Whether declared sums can hold, and whether they do."""

import graphlib
from collections import Counter
from collections.abc import Mapping

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Floats, Series, Structure
from kahouadji_cli.structure.totals import shared_periods
from kahouadji_cli.wording import listed

_DEEPEST = 100


def parts_first(structure: Structure) -> list[str]:
    """The totals, each after those that are its parts."""
    sums = structure.totals
    try:
        return [name for name in graphlib.TopologicalSorter(sums).static_order() if name in sums]
    except graphlib.CycleError as error:
        cycle = " → ".join(error.args[1])
        raise InputError(
            f"The sums go round in a circle: {cycle}. No total can be a part of itself."
        ) from None


def check_shape(structure: Structure) -> None:
    depths: dict[str, int] = {}
    for total in parts_first(structure):
        depths[total] = 1 + max(depths.get(part, 0) for part in structure.totals[total])
        if depths[total] > _DEEPEST:
            raise InputError(f"The sum {total!r} is nested more than {_DEEPEST} deep. Use fewer levels.")
        leaf, count = Counter(structure.leaves(total)).most_common(1)[0]
        if count > 1:
            raise InputError(f"The sum {total!r} counts {leaf!r} twice. List each part once.")
    for flow in structure.flows:
        if (name := flow.series) == flow.feeder:
            raise InputError(f"{name!r} cannot continue from itself. Name the total that it continues from.")


def check_values(structure: Structure, by_name: Mapping[str, Series]) -> None:
    for total, parts in structure.totals.items():
        start, rows = shared_periods([by_name[name] for name in (total, *parts)])
        summed = rows[1:].sum(axis=0)
        slack = sum(map(_rounding, rows)) + 1e-12 * np.abs(rows).sum(axis=0)
        wrong = np.flatnonzero(np.abs(rows[0] - summed) > slack)
        if wrong.size:
            index = int(wrong[0])
            raise InputError(
                f"In {by_name[total].calendar.label(start + index)}, {total!r} is {rows[0, index]:.15g} but "
                f"its parts ({listed(parts)}) add up to {summed[index]:.15g}. Correct the data or the sum."
            )


def _rounding(values: Floats) -> float:
    """Half a unit of the last decimal that the values use."""
    for decimals in range(10):
        if np.allclose(values, values.round(decimals), rtol=1e-14, atol=0, equal_nan=True):
            return 0.5 * 10.0**-decimals
    return 0.0
