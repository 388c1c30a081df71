"""When students move along a flow: which earlier period, and of which series, each period follows from."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.flows import sources
from kahouadji_cli.structure.grid import MOST_TERMS, at, lagged

_STANDARD_ERRORS = 2.5
"""A share is taken to be all or nothing unless it lies this far from both, since series are short."""
_NEARLY = 0.15
"""Noise in the counts draws an estimated share inwards by about this much, however long the series."""
_LEAST_FREEDOM = 2


class FlowSource(NamedTuple):
    """One of the places that a series' students come from. Each array has an entry a period."""

    feeder: int
    """A row. It is the series' own for the students who stay in their class."""
    periods: Ints
    weights: Floats
    """The share of the series that comes from here. A row's add up to 1, or to 0 in a term of intake."""


def single_source(values: Floats, feeder: int, lag: int | None, year: int, length: int) -> FlowSource:
    """Everybody comes from the feeder: `lag` periods before, or else in its latest major term."""
    periods = sources(values[feeder], year, length) if lag is None else np.arange(length) - lag
    return FlowSource(feeder, periods, np.ones(length))


def class_sources(
    values: Floats, below: Mapping[int, int], grades: Collection[int], year: int, length: int
) -> dict[int, list[FlowSource]]:
    """The sources of the classes whose students stay put in some term, for `length` periods.

    `values` is (series, periods), and `below` gives each class's feeder. In each term of the year, a class is
    a mix of its own students and its feeder's, both of the term before; the mix is learnt from all the
    classes of a ladder together. Those in `grades` are known to move about once a year. The others are left
    out, as moving every term, unless the data show otherwise. The lowest class follows itself while it stays.
    """
    found: dict[int, list[FlowSource]] = {}
    for ladder in _ladders(below) if 1 < year <= MOST_TERMS else ():
        feeders = [below[row] for row in ladder]
        is_gap = np.isnan(values[feeders]).all(axis=0)
        before = sources(np.where(is_gap, np.nan, np.nansum(values[feeders], axis=0)), year, length)
        moving = _moving_shares(values, ladder, feeders, before, year, is_grades=ladder[0] in grades)
        if (moving == 1).all():
            continue
        weights = np.resize(moving, length)
        for row, feeder in zip(ladder, feeders, strict=True):
            found[row] = [FlowSource(feeder, before, weights), FlowSource(row, before, 1 - weights)]
        for row in set(feeders) - below.keys():
            stays = (moving < 0.5) & _follows_itself(values[[row]], before, year)
            found[row] = [FlowSource(row, before, np.resize(stays, length).astype(float))]
    return found


def _ladders(below: Mapping[int, int]) -> list[list[int]]:
    """The rows that are fed, grouped by the lowest class that they lead down to."""
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for row in sorted(below):
        path = [row]
        while path[-1] in below and below[path[-1]] not in path:
            path.append(below[path[-1]])
        groups[min(path) if path[-1] in below else path[-1]].append(row)
    return list(groups.values())


def _logarithms(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def _moving_shares(
    values: Floats, rows: Sequence[int], feeders: Sequence[int], before: Ints, year: int, is_grades: bool
) -> Floats:
    """(year,): the share of a class that has just come from the class below, by position in the year.

    It is the slope of log(class / the class a term before) on log(feeder / the class, both a term before).
    """
    own, earlier = _logarithms(values[list(rows)]), before[: values.shape[1]]
    change, gap = own - at(own, earlier), at(_logarithms(values[list(feeders)]) - own, earlier)
    slopes, errors = np.array([_slope(gap[:, term::year], change[:, term::year]) for term in range(year)]).T
    margins = np.maximum(_STANDARD_ERRORS * errors, _NEARLY)
    is_mixed = (slopes > margins) & (slopes < 1 - margins)
    shares: Floats = np.where(is_mixed, slopes, slopes > margins if is_grades else slopes >= 1 - margins)
    if not is_grades:
        return shares if shares.any() else np.ones(year)
    if not shares.any():
        # Where the data cannot say, a class moves up in its largest term, which opens the academic year.
        shares[np.argmax([_mean_size(values[list(rows), term::year]) for term in range(year)])] = 1
    return shares


def _mean_size(values: Floats) -> float:
    return float(np.nansum(values) / max(1, int(np.count_nonzero(~np.isnan(values)))))


def _slope(causes: Floats, effects: Floats) -> tuple[float, float]:
    """By least squares over (series, years), with a constant for each series, and its standard error."""
    known = ~np.isnan(causes + effects)
    counts = np.maximum(known.sum(axis=1, keepdims=True), 1)
    x, y = (np.where(known, each, 0) for each in (causes, effects))
    x, y = ((each - each.sum(axis=1, keepdims=True) / counts) * known for each in (x, y))
    freedom, spread = known.sum() - known.any(axis=1).sum() - 1, (x * x).sum()
    if freedom < _LEAST_FREEDOM or spread < 1e-12:
        return 0.5, np.inf
    slope = (x * y).sum() / spread
    return float(slope), float(np.sqrt(((y - slope * x) ** 2).sum() / freedom / spread))


def _follows_itself(values: Floats, before: Ints, year: int) -> Bools:
    """(year,): false where a term grows regardless of the term before, as an intake does."""
    growth = _logarithms(values) - lagged(_logarithms(values), year)
    surprise = np.abs(growth - at(growth, before[: values.shape[1]])) - np.abs(growth)
    return np.array([np.nansum(surprise[:, term::year]) <= 1e-9 for term in range(year)])
