"""What if: cells or rates fixed in a finished forecast, and carried through its flows and sums.

It works on the forecasts alone, and so for any model. Period by period, a series that is fed moves in
proportion to its feeder, a fixed total is shared among its parts in proportion, and every other total moves
by the change in its parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.structure.flows import Link, carry_forward
from kahouadji_cli.structure.grid import at
from kahouadji_cli.structure.what_ifs.outlook import Outlook
from kahouadji_cli.structure.what_ifs.sums import Settler


@dataclass(frozen=True)
class Assumption:
    """What is assumed of one series in one period."""

    series: str
    period: int
    number: float
    kind: Literal["value", "change", "rate"] = "value"
    """A change is in percent of the plain forecast, and a rate in percent of the feeder."""
    feeder: str = ""
    lag: int | None = None
    """How many periods earlier a rate's feeder is read. None leaves that to the flow."""

    def value(self, plain: float) -> float:
        return plain + abs(plain) * self.number / 100 if self.kind == "change" else self.number


@dataclass(frozen=True, eq=False)
class WhatIf:
    """An outlook after its assumptions. The arrays have the shape of its values."""

    outlook: Outlook
    values: Floats
    links: Sequence[Link]
    """The outlook's, with the assumed rates."""
    fixed: Bools
    """The cells that are assumed, and the totals whose parts all are."""
    shared: Bools
    """The cells that were moved to meet an assumed total."""


def what_if(outlook: Outlook, assumptions: Sequence[Assumption]) -> WhatIf:
    """Each assumption must be of a cell that is forecast."""
    origin, links = outlook.origin, list(outlook.links)
    means, settler = outlook.values[:, np.newaxis, origin:].copy(), Settler(outlook)
    for each in assumptions:
        row, column = outlook.rows[each.series], each.period - outlook.start
        if each.kind == "rate":
            links = _with_rate(outlook, links, each)
            # At zero it would count as closed.
            means[row, 0, column - origin] = means[row, 0, column - origin] or 1
        else:
            settler.pins[column][row] = each.value(float(outlook.values[row, column]))
    past = outlook.values[:, :origin]
    moved = carry_forward(past, means, np.array([origin]), links, settler.settle)[:, 0]
    return WhatIf(outlook, np.hstack([past, moved]), links, settler.fixed, settler.shared)


def _with_rate(outlook: Outlook, links: Sequence[Link], rate: Assumption) -> list[Link]:
    """The rate takes the place of the flow from that feeder or, if there is no such flow, of them all."""
    row, feeder, column = outlook.rows[rate.series], outlook.rows[rate.feeder], rate.period - outlook.start
    step = column - outlook.origin
    into = [link for link in links if link.row == row and not np.isnan(link.shares[0, step])]
    same = [
        link for link in into if link.feeder == feeder and rate.lag in (None, column - link.sources[column])
    ]
    sources = same[0].sources if same else outlook.usual_source(feeder, rate.lag).periods
    if sources[column] < 0 or np.isnan(outlook.values[feeder, sources[column]]):
        raise InputError(
            f"--assume makes {rate.series} in {outlook.label(column)} a share of {rate.feeder} in "
            f"{outlook.label(int(sources[column]))}, which has no value. Name another period of it."
        )
    base, kept_since = rate_base(outlook, rate, int(sources[column]))
    if not same:
        # With no flow to carry a loss since then, the rate is read straight from its base.
        sources, kept_since = sources + base - sources[column], 1
    if rate.number > 100 and not _has_exceeded(outlook, row, feeder, column, column - base):
        raise InputError(
            f"--assume makes {rate.series} in {outlook.label(column)} {rate.number:g}% of {rate.feeder}, but "
            "no more than 100% can continue. Give a lower rate, or the value itself."
        )
    here = (np.arange(outlook.values.shape[1] - outlook.origin) == step)[np.newaxis]
    weight = float(np.broadcast_to(same[0].weights, here.shape)[0, step]) if same else 1
    kept = [
        replace(link, shares=np.where(here, np.nan, link.shares)) if link in (same or into) else link
        for link in links
    ]
    shares = np.where(here, rate.number / 100 / kept_since / weight, np.nan)
    return [*kept, Link(row, feeder, sources, shares, weight)]


def rate_base(outlook: Outlook, rate: Assumption, source: int) -> tuple[int, float]:
    """As `Outlook.rate_base`, unless the assumption names the feeder's period itself."""
    row, feeder = outlook.rows[rate.series], outlook.rows[rate.feeder]
    return (
        outlook.rate_base(row, feeder, rate.period - outlook.start, source)
        if rate.lag is None
        else (source, 1)
    )


def _has_exceeded(outlook: Outlook, row: int, feeder: int, column: int, lag: int) -> bool:
    """Whether the row is ever larger than its feeder in that term, as a grade that others join may be."""
    same_term = np.arange(column % outlook.season_length, outlook.values.shape[1], outlook.season_length)
    return bool((outlook.values[row, same_term] > at(outlook.values[[feeder]], same_term - lag)).any())
