"""Which of a list of rows are sums of the rows next to them."""

from collections.abc import Collection

import numpy as np

from kahouadji_cli.series import Floats

_TOLERANCE = 0.002
"""Of a total's size, beyond the rounding of its parts: offices withhold small figures."""
_ROUNDINGS = (1000, 100, 50, 10, 5, 3, 1, 0.1, 0.01)
FIRST_PERIODS = 5
"""Only so many are compared, so that later values cannot change what an early origin knows."""
_MOST_PARTS = 5_000
_MOST_TOTALS = 2_000


def find_subtotals(values: Floats, candidates: Collection[int]) -> dict[int, list[int]]:
    """The candidates that are the sum of the rows just above or below them, each with those parts.

    `values` is (rows, periods), with NaN where missing. A part may be a subtotal itself, and comes before
    its total in the result.
    """
    if len(candidates) > _MOST_TOTALS:
        return {}
    rows = list(range(len(values)))
    readings = []
    for order in (rows, rows[::-1]):
        # Subtotals stand all under their parts or all over them, but the grand total may be at either end.
        found: dict[int, list[int]] = {}
        outermost = _collapse(values, order, candidates, found)
        _collapse(values, outermost[::-1], set(candidates) - found.keys(), found)
        readings.append(found)
    return max(readings, key=len)


def rows_under(subtotals: dict[int, list[int]]) -> dict[int, list[int]]:
    """Each subtotal with its parts, their parts and so on."""
    under: dict[int, list[int]] = {}
    for total, parts in subtotals.items():
        under[total] = [row for part in parts for row in (part, *under.get(part, ()))]
    return under


def adds_up(total: Floats, parts: Floats) -> bool:
    """Whether the (parts, periods) values give the (periods,) total in most periods, to within rounding."""
    known = ~np.isnan(total) & (total != 0)
    total, parts = total[known], np.nan_to_num(parts[:, known])
    figures = np.r_[total, parts.ravel()]
    unit = next((unit for unit in _ROUNDINGS if np.allclose(figures / unit, np.rint(figures / unit), 0)), 0)
    # A single row is close to its neighbour by chance too often, and so are small counts.
    rounding = np.minimum(unit * (len(parts) + 1) / 2, np.abs(total) / 10)
    slack = (rounding + _TOLERANCE * np.abs(total)) * (len(parts) > 1)
    return bool(total.size and np.mean(np.abs(parts.sum(axis=0) - total) <= slack) > 0.5)


def _collapse(
    values: Floats, order: list[int], candidates: Collection[int], found: dict[int, list[int]]
) -> list[int]:
    """Adds to `found` the candidates that follow their parts in `order`. Returns the rows left over."""
    outermost: list[int] = []
    totals = {*candidates, *found}
    for row in order:
        if row in candidates and (count := _count_parts(values, row, outermost, totals)):
            found[row] = sorted(outermost[-count:])
            del outermost[-count:]
        outermost.append(row)
    return outermost


def _within_reach(values: Floats, row: int, before: list[int]) -> list[int]:
    """The last of the rows `before`, nearest first, as far as it takes for their sum to pass the row's."""
    count, size = 16, 2 * np.nansum(np.abs(values[row]))
    while count < min(len(before), _MOST_PARTS) and np.nansum(np.abs(values[before[-count:]])) <= size:
        count *= 4
    return before[: -count - 1 : -1]


def _count_parts(values: Floats, row: int, before: list[int], totals: Collection[int]) -> int:
    """How many of the last rows `before` add up to the row in its first periods; 0 if none do."""
    periods = np.flatnonzero(~np.isnan(values[row]))[:FIRST_PERIODS]
    if not before or not periods.size:
        return 0
    nearest_first = _within_reach(values, row, before)
    total, parts = values[row, periods], values[np.ix_(np.array(nearest_first), periods)]
    errors = np.median(np.abs(np.nancumsum(parts, axis=0) - total), axis=1)
    count = int(errors.argmin()) + 1
    # Rows of zeros, or that begin later, fit either way. They belong to the group, as far as another's total.
    while count < len(errors) and errors[count] == errors.min() and nearest_first[count] not in totals:
        count += 1
    return count if adds_up(total, parts[:count]) else 0
