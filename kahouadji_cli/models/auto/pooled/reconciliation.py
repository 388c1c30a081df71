"""Forecasts that follow their links and add up, made a step at a time, since each step feeds the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.base import Panel
from kahouadji_cli.series import Floats, Ints, Structure
from kahouadji_cli.structure.finding.relations import Relations, SearchRules, relations_in
from kahouadji_cli.structure.flows import Link, carry_forward
from kahouadji_cli.structure.presence import with_known_zeros
from kahouadji_cli.structure.reconciliation import reconciler


def reconcile(
    grid: Grid, relations: Relations, links: Sequence[Link], origins: Ints, means: Floats
) -> Floats:
    """`means` is (series, origins, horizon), NaN where a series has not begun or has ended."""
    if relations.idle is not None:
        means, idle = means.copy(), relations.idle[:, np.arange(means.shape[2]) % grid.season_length]
        means[:, -1] *= ~idle
    add_up = reconciler(grid, relations, {link.row for link in links})
    means = carry_forward(grid.values, means, origins, links, lambda _, now: add_up(now))
    # Before a total began, as when only its feeder had, its parts' sum of nothing was no forecast of zero.
    means[origins <= np.argmax(~np.isnan(grid.values), axis=1, keepdims=True)] = np.nan
    return means


def known_structure(panel: Panel, parts: Parts) -> Structure:
    """The sums and flows that `auto` is told of, and does not have to find."""
    known = panel.structure
    if parts.own_totals:
        return known
    return Structure(
        tuple(each for each in known.sums if each.source == "declared" or each not in known.stated),
        known.flows,
    )


def search_rules(parts: Parts) -> SearchRules:
    """How `auto` looks for what it is not told of."""
    return SearchRules(parts.seen_cohorts, parts.own_totals)


def relate(grid: Grid, panel: Panel, find: bool, parts: Parts) -> tuple[Grid, Relations]:
    """How the series relate, and the grid with a last value for each part of a total that has not closed.

    A total needs all its parts, so one that is only late to report takes its earlier values.
    """
    known = known_structure(panel, parts)
    relations = relations_in(grid, known, search_rules(parts) if find else None)
    if not relations.sums or not (known.sums or parts.own_totals):
        return grid, relations
    grid, idle = with_known_zeros(grid, relations.sums)
    is_late, names = ~grid.live & ~idle.all(axis=1), grid.names
    for row in {row for each in relations.sums for row in (each.total, *each.parts) if is_late[row]}:
        filled = panel.histories[names[row]].values[: -grid.unknown or None][-grid.values.shape[1] :]
        own = grid.values[row, -len(filled) :]
        np.copyto(own, filled, where=np.isnan(own))
    return grid, replace(relations, idle=idle)
