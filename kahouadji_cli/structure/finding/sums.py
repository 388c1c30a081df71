"""Which series are exactly the sums of others. Only the values are looked at."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.finding.nonnegative import nonnegative_weights
from kahouadji_cli.structure.grid import MOST_TERMS, Grid
from kahouadji_cli.structure.matrix import RowSum

MOST_PERIODS = 48
_LARGEST_FOR_PAIRS, _LARGEST_FOR_ANY_SUM = 600, 120
"""Among how many of the largest series such sums are sought. A total of all the rest is always found."""
_ROUNDING = 1e-9
_SCREENING_STEPS = 60
_MOST_STEPS_WITHOUT_SCIPY = 600
_BITS_TO_SPARE = 10
"""A sum is believed if chance would give one like it in under one file of 2 to this power."""


def find_sums(grid: Grid, all_levels: bool = True) -> list[RowSum]:
    """None follows from the others. A missing part counts as zero, so parts may begin and end.

    With `all_levels`, subtotals among the largest series are a sign to look among the smaller ones too.
    """
    recent = grid.values[:, -MOST_PERIODS:]
    values = np.nan_to_num(recent)
    sizes = np.abs(values).sum(axis=1)
    rows = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]
    is_long = len(rows) < values.shape[1]
    if (
        len(rows) < 3
        or values.shape[1] < 2
        or (is_long and np.linalg.matrix_rank(values[rows] / sizes[rows, np.newaxis], _ROUNDING) == len(rows))
    ):
        return []
    guesses = [*_pairs(values, rows[-_LARGEST_FOR_PAIRS:]), RowSum(int(rows[-1]), tuple(rows[:-1].tolist()))]
    if is_long or grid.season_length <= MOST_TERMS:
        among_largest = list(_by_least_squares(recent, rows[-_LARGEST_FOR_ANY_SUM:]))
        guesses += among_largest
        if all_levels and among_largest and len(rows) > _LARGEST_FOR_ANY_SUM:
            guesses += _at_every_level(grid.values, rows[-_LARGEST_FOR_PAIRS:])
    live = grid.live
    return independent(
        sorted(
            [
                each
                for each in guesses
                if live[each.total]
                and _holds(each, recent)
                and _is_beyond_chance(each, recent, grid.season_length)
            ],
            key=lambda each: len(each.parts),
        )
    )


def _at_every_level(values: Floats, rows: Ints) -> list[RowSum]:
    """Guesses among many series, from all their periods. `rows` go from the smallest to the largest."""
    guesses = list(_by_least_squares(values, rows))
    # A state of one region repeats it.
    repeats = (RowSum(total, (part,)) for part, total in pairwise(rows.tolist()))
    guesses += [each for each in repeats if _holds(each, values)]
    # The grand total may have more parts than the periods can tell apart.
    leaves = np.setdiff1d(rows[:-1], [each.total for each in guesses])
    return [*guesses, RowSum(int(rows[-1]), tuple(leaves.tolist()))]


def _pairs(values: Floats, rows: Ints) -> Iterator[RowSum]:
    """A fingerprint that is linear in the values turns the search into one among numbers."""
    prints = values[rows] @ np.sqrt(np.arange(2, values.shape[1] + 2))
    order = np.argsort(prints, kind="stable")
    rows, prints = rows[order], prints[order]
    first, second = np.triu_indices(len(rows), 1)
    wanted = prints[first] + prints[second]
    slack = _ROUNDING * np.abs(wanted)
    nearest = np.minimum(np.searchsorted(prints, wanted - slack), len(rows) - 1)
    for pair in np.flatnonzero(np.abs(prints[nearest] - wanted) <= slack)[: 4 * len(rows)]:
        yield RowSum(int(rows[nearest[pair]]), (int(rows[first[pair]]), int(rows[second[pair]])))


def _by_least_squares(recent: Floats, rows: Ints) -> Iterator[RowSum]:
    """Weights that may not be negative come out as ones and zeros, even from fewer periods than series."""
    places = np.flatnonzero(_might_be_sums(recent[rows])).tolist()
    is_small = len(places) * recent.shape[1] <= _MOST_STEPS_WITHOUT_SCIPY
    if is_small and not any(_fitted_sums(recent, rows, places, nonnegative_weights)):
        return iter(())
    from scipy.optimize import nnls

    return _fitted_sums(recent, rows, places, lambda matrix, target: nnls(matrix, target)[0])


def _fitted_sums(
    recent: Floats, rows: Ints, places: list[int], solve: Callable[[Floats, Floats], Floats]
) -> Iterator[RowSum]:
    for place in places:
        total = int(rows[place])
        known = ~np.isnan(recent[total])
        target, smaller = recent[total, known], np.nan_to_num(recent[rows[:place]][:, known])
        fitting = (smaller <= target).all(axis=1) & (smaller != target).any(axis=1) & smaller.any(axis=1)
        left, smaller = rows[:place][fitting], smaller[fitting]
        # A total may be divided in several ways, as by sex and by level.
        while len(left) > 2:
            try:
                weights = solve(smaller.T / np.abs(target).max(), target / np.abs(target).max())
            except RuntimeError:
                break
            chosen = weights > 0.5
            if chosen.sum() < 2 or not _holds(guess := RowSum(total, tuple(left[chosen].tolist())), recent):
                break
            yield guess
            left, smaller = left[~chosen], smaller[~chosen]


def _might_be_sums(values: Floats) -> Bools:
    """False for each row of (series, periods) that is proved to be no sum of earlier ones.

    The proof is a weighting of the periods by which the row exceeds all the earlier ones that count as
    positive. A few steps of a least-squares fit give one for unrelated series, at less cost than importing
    the exact solver.
    """
    filled = np.nan_to_num(values)
    left, sizes, _ = np.linalg.svd(filled / np.abs(filled).sum(axis=1, keepdims=True), full_matrices=False)
    # In these coordinates the series are about equally far apart, so that the fit converges quickly.
    points = left[:, sizes > _ROUNDING * sizes[0]]
    scales = np.abs(filled).sum(axis=1)
    limits = np.tril(scales / scales[:, np.newaxis], -1)
    weights, undecided = np.zeros(limits.shape), np.ones(len(values), dtype=bool)
    for _ in range(_SCREENING_STEPS):
        scores = (points - weights @ points) @ points.T
        undecided &= np.diag(scores) <= (limits * scores.clip(0)).sum(axis=1) + 1e-6
        weights = (weights + scores).clip(0, limits)
    undecided |= np.isnan(values).any(axis=1)
    return undecided


def _holds(guess: RowSum, recent: Floats) -> bool:
    total, parts = recent[guess.total], recent[list(guess.parts)]
    misses = np.abs(total - np.nansum(parts, axis=0))
    return (
        guess.total not in guess.parts and not (misses > _ROUNDING * np.nansum(np.abs(parts), axis=0)).any()
    )


def _is_beyond_chance(guess: RowSum, recent: Floats, season_length: int) -> bool:
    """Small counts over few periods add up by luck. Each period tells as much as the total moves in it."""
    total = recent[guess.total]
    is_count = np.array_equal(total, total.round(), equal_nan=True)
    unit = 1 if is_count else 1e-4 * np.nanmax(np.abs(total))
    moves = np.abs(np.diff(total))
    moves[season_length - 1 :] = np.fmin(
        moves[season_length - 1 :], np.abs(total[season_length:] - total[:-season_length])
    )
    rivals = len(recent) * math.comb(len(recent) - 1, len(guess.parts))
    return bool(np.nansum(np.log2(1 + moves / unit)) >= math.log2(rivals) + _BITS_TO_SPARE)


def independent(sums: Sequence[RowSum]) -> list[RowSum]:
    """The sums that do not follow from earlier ones."""
    involved = sorted({row for each in sums for row in (each.total, *each.parts)})
    basis, kept = np.empty((0, len(involved))), []
    for each in sums:
        rest = np.isin(involved, each.parts) - np.equal(involved, each.total).astype(float)
        rest -= basis.T @ (basis @ rest)
        if (length := np.linalg.norm(rest)) > 1e-6:
            basis = np.vstack([basis, rest / length])
            kept.append(each)
    return kept
