"""Whether sums can hold, and whether they do."""

import graphlib
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Floats, Series, Structure, Sum
from kahouadji_cli.structure.grid import aligned
from kahouadji_cli.wording import listed, quoted

_DEEPEST = 100
_LEAST_BITS = 12
"""Figures count as rounded to a common factor if chance would give it to one file in 2 to this power."""
_RECENT_PERIODS = 48
"""A total of the file's own need hold only this far back, since offices redraw their breakdowns."""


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
    """Refuses circles, a part that is counted twice, and a series that feeds itself."""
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


def check_values(declared: Sum, by_name: Mapping[str, Series]) -> list[str]:
    """Refuses a sum that the file contradicts. Gives a note if it holds only as far as rounding allows."""
    total = by_name[declared.total]
    rows = aligned(
        [total, *map(by_name.__getitem__, declared.parts)], total.start, total.start + len(total.values)
    )
    gaps, slack = _gaps(rows)
    # A missing part may explain a total that is too large, but not one that is too small.
    comparable = ~np.isnan(rows).any(axis=0) | (not (rows < 0).any()) & (gaps < 0)
    if len(wrong := np.flatnonzero(comparable & (np.abs(gaps) > slack))):
        index = int(wrong[0])
        raise InputError(
            f"In {total.label(index)}, {total.name!r} is {rows[0, index]:.15g} but its parts "
            f"({listed(declared.parts)}) add up to {np.nansum(rows[1:, index]):.15g}. "
            "Correct the data or the sum."
        )
    if (unit := _unit(rows[1:])) > 1 and (widest := np.abs(gaps[comparable]).max(initial=0)):
        return [
            f"{quoted(total.name)} differs from the sum of its parts by up to {widest:,.10g}, "
            f"as figures that are rounded to {unit:,.10g} may."
        ]
    return []


def holds(rows: Floats, season_length: int) -> bool:
    """Whether the first row of (series, periods) is the sum of the others, but for rounding.

    No recent period with all its values may contradict that, and one in the total's last year must show it.
    A total that has had no value for over a year is no longer kept.
    """
    rows = rows[:, -_RECENT_PERIODS:]
    reported = np.flatnonzero(~np.isnan(rows).all(axis=0))[-season_length - 1 :]
    gaps, slack = _gaps(rows)
    contradicted = ~np.isnan(rows).any(axis=0) & (np.abs(gaps) > slack)
    return bool((np.abs(gaps) <= slack)[reported].any() and not contradicted.any())


def structure_at(structure: Structure, series: Mapping[str, Series], end: int) -> Structure:
    """The structure with those of its `stated` sums that hold before the ordinal `end`.

    A sum whose total is not among `series` is kept unchecked.
    """
    if not structure.stated:
        return structure

    def is_kept(each: Sum) -> bool:
        if each.total not in series:
            return True
        group = [series[name] for name in (each.total, *each.parts) if name in series]
        return holds(aligned(group, end - _RECENT_PERIODS, end), group[0].season_length)

    stated = set(structure.stated)
    certain = (each for each in structure.sums if each not in stated)
    return replace(structure, sums=(*certain, *filter(is_kept, structure.stated)))


def with_every_stated(structure: Structure) -> Structure:
    """The structure with the `stated` sums that hold only at earlier origins too."""
    return replace(structure, sums=tuple(dict.fromkeys((*structure.sums, *structure.stated))))


def declared_only(structure: Structure) -> Structure:
    """What a model that forecasts a series at a time follows: the declared sums, and every flow."""
    sums, stated = (
        tuple(each for each in own if each.source == "declared") for own in (structure.sums, structure.stated)
    )
    return Structure(sums, structure.flows, stated)


def without_stated(structure: Structure, gone: Collection[str]) -> Structure:
    """The structure without the `stated` sums in which any of those series has a part."""
    lost = {each for each in structure.stated if not {each.total, *each.parts}.isdisjoint(gone)}
    sums, stated = (
        tuple(each for each in own if each not in lost) for own in (structure.sums, structure.stated)
    )
    return replace(structure, sums=sums, stated=stated)


def _gaps(rows: Floats) -> tuple[Floats, Floats]:
    """By period: the first row less the sum of the others, and how much of that rounding could explain."""
    gaps, slack = rows[0] - np.nansum(rows[1:], axis=0), 1e-12 * np.nansum(np.abs(rows), axis=0)
    if (np.abs(gaps) > slack).any():
        of_parts = _unit(rows[1:])
        units = [_unit(rows[0]), *(max(of_parts, _last_decimal(row)) for row in rows[1:])]
        slack += sum(units) / 2
    return gaps, slack


def _unit(values: Floats) -> float:
    """What the values were rounded to: their last decimal, or a common factor such as 5 or 100."""
    distinct = np.unique(values[np.abs(values) < 2**53])
    if (decimal := _last_decimal(distinct)) < 1:
        return decimal
    factor = max(1, int(np.gcd.reduce(distinct.round().astype(np.int64))))
    # A few round figures, as in a made-up example, are not a rounded table.
    is_rounded = (len(distinct) - 1) * np.log2(factor) >= _LEAST_BITS and 20 * factor <= np.abs(
        distinct
    ).max()
    return factor if is_rounded else 1


def _last_decimal(values: Floats) -> float:
    for decimals in range(10):
        if np.allclose(values, values.round(decimals), rtol=1e-14, atol=0, equal_nan=True):
            return 10.0**-decimals
    return 0.0
