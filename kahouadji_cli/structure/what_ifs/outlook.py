"""A finished forecast as a table, with the flows and sums by which one cell moves the others.

What-ifs and the workbook's planning sheet are both made from this, and so agree.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kahouadji_cli.series import Bools, Calendar, Floats, Structure, Sum
from kahouadji_cli.structure.flows import Link
from kahouadji_cli.structure.grid import at
from kahouadji_cli.structure.matrix import SummingMatrix
from kahouadji_cli.structure.timing import FlowSource, class_sources, single_source


class Mirror(NamedTuple):
    """Two sets of rows that count the same students, as a total's colleges and its levels do.

    That is a second breakdown in a file that lacks the cells of the cross. Its rows move with the others.
    """

    total: str
    rows: tuple[int, ...]
    others: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Outlook:
    """One model's forecasts after the actual values, a row a series and a column a period."""

    names: Sequence[str]
    values: Floats
    """NaN where a series has neither."""
    is_forecast: Bools
    calendar: Calendar
    start: int
    """The ordinal of the first column."""
    season_length: int
    structure: Structure

    @cached_property
    def rows(self) -> Mapping[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    @cached_property
    def origin(self) -> int:
        """The first column that holds a forecast."""
        return int(self.is_forecast.any(axis=0).argmax())

    @cached_property
    def never_negative(self) -> Bools:
        return np.asarray(~((self.values < 0) & ~self.is_forecast).any(axis=1))

    def label(self, column: int) -> str:
        return self.calendar.label(self.start + column)

    @cached_property
    def leading(self) -> Structure:
        """The structure with the breakdown that leads each total first."""
        return leading_breakdowns(self.structure)

    @cached_property
    def summing(self) -> SummingMatrix:
        return SummingMatrix.of(self.leading, self.rows)

    @cached_property
    def mirrors(self) -> list[Mirror]:
        """Each follows only rows that are no mirror's, or an earlier one's."""
        found: list[Mirror] = []
        taken: set[str] = set()
        for total, own, others in mirrored_breakdowns(self.leading):
            if taken.isdisjoint(own) and self.rows.keys() >= own | others:
                taken |= own | others
                found.append(
                    Mirror(
                        total, *(tuple(sorted(map(self.rows.__getitem__, side))) for side in (own, others))
                    )
                )
        return found

    @cached_property
    def history(self) -> Floats:
        """The actual values alone, up to the last column that has any."""
        values = np.where(self.is_forecast, np.nan, self.values)
        return values[:, : np.flatnonzero(~np.isnan(values).all(axis=0))[-1] + 1]

    @cached_property
    def links(self) -> list[Link]:
        """The flows at the rates that the forecasts imply, so that they reproduce the forecasts."""
        mirrored = {row for mirror in self.mirrors for row in mirror.rows}
        return [
            link
            for row, own in self._sources.items()
            if row not in mirrored
            for link in self._implied_links(row, own)
        ]

    def rate_base(self, row: int, feeder: int, column: int, source: int) -> tuple[int, float]:
        """The feeder's column against which a rate is quoted, and its value in `source` over its value there.

        That is `source` itself, but for a class that moves up once a year. Its students come from the spring
        before, yet offices count its retention from fall to fall.
        """
        year, own = self.season_length, self._sources.get(row, [])
        moves = [each.weights[:year].sum() for each in own if each.feeder == feeder != row]
        if len(own) > 1 and moves == [1] and column >= year:
            now, then = self.values[feeder, [source, column - year]]
            if now > 0 and then > 0:
                return column - year, float(now / then)
        return source, 1

    def usual_source(self, feeder: int, lag: int | None = None) -> FlowSource:
        return single_source(self._filled_history, feeder, lag, self.season_length, self.values.shape[1])

    @cached_property
    def _filled_history(self) -> Floats:
        """A gap takes its term's mean, or the term would seem a minor one."""
        filled = self.history.copy()
        for term in range(self.season_length) if self.season_length > 1 else ():
            own = filled[:, term :: self.season_length]
            means = np.nansum(own, axis=1) / np.maximum(np.count_nonzero(~np.isnan(own), axis=1), 1)
            np.copyto(own, means[:, np.newaxis], where=np.isnan(own))
        return np.nan_to_num(filled)

    @cached_property
    def _sources(self) -> dict[int, list[FlowSource]]:
        rows, totals = self.rows, self.structure.totals
        flows = [
            flow
            for flow in self.structure.flows
            if flow.series in rows and flow.feeder in rows and flow.series not in totals
        ]
        plain = {rows[flow.series]: [self.usual_source(rows[flow.feeder], flow.lag)] for flow in flows}
        grades = {rows[flow.series] for flow in flows if flow.lag and flow.source != "declared"}
        below = {
            rows[flow.series]: rows[flow.feeder]
            for flow in flows
            if rows[flow.series] in grades or not (flow.lag or flow.feeder in totals)
        }
        timed = class_sources(self.history, below, grades, self.season_length, self.values.shape[1])
        return plain | {row: own for row, own in timed.items() if row in below or row not in plain}

    def _implied_links(self, row: int, own: Sequence[FlowSource]) -> list[Link]:
        """A feeder that is missing or at zero gives no rate, and leaves its share to the row's other one."""
        ahead = slice(self.origin, None)
        bases = np.array([at(self.values[[each.feeder]], each.periods[ahead])[0] for each in own])
        usable = (np.nan_to_num(bases) != 0) & self.is_forecast[row, ahead]
        weights = np.array([each.weights[ahead] for each in own]) * usable
        weights = weights / np.maximum(weights.sum(axis=0), np.finfo(float).tiny)
        shares = self.values[row, ahead] / np.where(weights > 0, bases, np.nan)
        return [
            Link(row, each.feeder, each.periods, share[np.newaxis], weight[np.newaxis])
            for each, share, weight in zip(own, shares, weights, strict=True)
            if weight.any()
        ]


def leading_breakdowns(structure: Structure) -> Structure:
    """With each total's sums in order of their say: one that has a flow first, and then the finest."""
    if len(structure.sums) == len(structure.totals):
        return structure

    def rank(each: Sum) -> tuple[bool, int]:
        leaves = [leaf for part in each.parts for leaf in structure.leaves(part)]
        return structure.flow_into.keys().isdisjoint(leaves), -len(leaves)

    return replace(structure, sums=tuple(sorted(structure.sums, key=rank)))


def mirrored_breakdowns(structure: Structure) -> list[tuple[str, set[str], set[str]]]:
    """Each breakdown whose leaves are not its total's first's: the total, and what only each of them has."""
    found = []
    for each in structure.sums:
        if each.parts != structure.totals[each.total]:
            first = set(structure.leaves(each.total))
            own = {leaf for part in each.parts for leaf in structure.leaves(part)}
            if own - first and first - own:
                found.append((each.total, own - first, first - own))
    return found
