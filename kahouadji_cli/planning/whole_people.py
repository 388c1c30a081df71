"""Forecasts of counts as whole numbers, such that the parts add up to the totals shown."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Floats, Structure

_ADDS_UP = 1e-6
_Leaves = Mapping[str, Sequence[str]]


def in_whole_numbers(predictions: Sequence[Predicted], structure: Structure) -> list[Predicted]:
    """In the same order. What is no count stays as it is, and so do the bounds."""
    groups: defaultdict[tuple[str, int, int], dict[str, Predicted]] = defaultdict(dict)
    for each in (one for one in predictions if one.is_whole):
        groups[each.model, int(each.forecasts.periods[0]), len(each.mean)][each.series.name] = each
    rounded: dict[Predicted, Predicted] = {}
    for group in groups.values():
        plain = _round_together({name: each.baseline for name, each in group.items()}, {}, structure)
        if any(each.plain is not None for each in group.values()):
            # A series that the scenario leaves alone must not seem to move by one.
            settled = {
                name: np.where(each.mean == each.baseline, plain[name], np.nan)
                for name, each in group.items()
            }
            means = _round_together({name: each.mean for name, each in group.items()}, settled, structure)
        else:
            means = plain
        for name, each in group.items():
            table = replace(each.forecasts, models=(each.model,), values=means[name][:, np.newaxis])
            rounded[each] = replace(each, forecasts=table, plain=None if each.plain is None else plain[name])
    return [rounded.get(each, each) for each in predictions]


def _round_together(
    values: Mapping[str, Floats], settled: Mapping[str, Floats], structure: Structure
) -> dict[str, Floats]:
    """`settled` holds the whole numbers that some cells must have, and NaN for the others.

    Only a sum that the forecasts obey is kept. A second breakdown with other leaves is rounded to its total.
    """
    whole = {name: own.round() for name, own in values.items()}
    whole |= {name: np.where(np.isnan(own), whole[name], own) for name, own in settled.items()}
    firsts = {total: _leaves([total], values, structure) for total in structure.totals if total in values}
    firsts = {total: leaves for total, leaves in firsts.items() if _adds_up(total, leaves, values)}
    done: set[str] = set()
    for total in sorted(firsts, key=lambda name: -len(firsts[name])):
        if done.isdisjoint(firsts[total]):
            whole |= _apportion(whole[total], firsts[total], values, settled, firsts)
            done.update(firsts[total])
    whole |= {total: np.sum([whole[leaf] for leaf in leaves], axis=0) for total, leaves in firsts.items()}
    for each in structure.sums:
        if each.total in values and each.parts != structure.totals[each.total]:
            leaves = _leaves(each.parts, values, structure)
            if (free := [leaf for leaf in leaves if leaf not in done]) and _adds_up(
                each.total, leaves, values
            ):
                rest = whole[each.total] - sum(whole[leaf] for leaf in leaves if leaf in done)
                whole |= _apportion(rest, free, values, settled, {})
                done.update(free)
    return whole


def _leaves(names: Sequence[str], values: Mapping[str, Floats], structure: Structure) -> list[str]:
    """The finest series that are shown under those names."""
    found = []
    for name in names:
        below = _leaves(structure.totals.get(name, ()), values, structure)
        is_divided = below and (name not in values or _adds_up(name, below, values))
        found += below if is_divided else [name] * (name in values)
    return found


def _adds_up(total: str, leaves: Sequence[str], values: Mapping[str, Floats]) -> bool:
    if not leaves or total in leaves:
        return False
    summed = np.sum([values[leaf] for leaf in leaves], axis=0)
    return bool((np.abs(summed - values[total]) <= _ADDS_UP * (1 + np.abs(summed))).all())


def _apportion(
    target: Floats,
    leaves: Sequence[str],
    values: Mapping[str, Floats],
    settled: Mapping[str, Floats],
    totals: _Leaves,
) -> dict[str, Floats]:
    """Each leaf rounded up or down so that they add up to `target`, and each of `totals` stays near its own.

    The leaves that are nearest to a whole number go first, which leaves the doubtful ones to make up the sum.
    """
    exact = np.array([values[leaf] for leaf in leaves])
    fixed = np.array([settled.get(leaf, np.full(len(target), np.nan)) for leaf in leaves])
    floors = np.where(np.isnan(fixed), np.floor(exact), fixed)
    places, above = {leaf: place for place, leaf in enumerate(leaves)}, [list[int]() for _ in leaves]
    for number, own in enumerate(totals.values()):
        for leaf in own if own[0] in places else ():
            above[places.get(leaf, 0)] += [number] * (leaf in places)
    for step, goal in enumerate(target.tolist()):
        fractions = np.where(np.isnan(fixed[:, step]), exact[:, step] - floors[:, step], 0)
        waiting = [
            leaf for leaf in np.argsort(-np.abs(fractions - 0.5), kind="stable").tolist() if fractions[leaf]
        ]
        ups, excess = goal - floors[:, step].sum(), [0.0] * len(totals)
        for left, leaf in zip(range(len(waiting), 0, -1), waiting, strict=True):
            drift = sum(excess[total] for total in above[leaf]) / (1 + len(above[leaf]))
            is_up = ups >= left or (ups > 0 and fractions[leaf] > 0.5 + drift)
            floors[leaf, step], ups = floors[leaf, step] + is_up, ups - is_up
            for total in above[leaf]:
                excess[total] += is_up - fractions[leaf]
        # Settled leaves may leave more to make up than rounding the others can.
        if waiting and floors[largest := max(waiting, key=lambda leaf: exact[leaf, step]), step] + ups > 0:
            floors[largest, step] += ups
    return dict(zip(leaves, floors, strict=True))
