"""Series that are a share of an earlier value of another: continuing students, and school grades."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.base.average import MOST_SEASONS, average
from kahouadji_cli.models.auto.cleaning import cleaned
from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.structural.candidates import FEWER_MODELS
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.flows import sources

# Set on New Hampshire's districts.
_YEARLY_MEMORY = 0.85
_TOWARDS_OTHER_GRADES, _USUAL_MISSES = 0.2, 1.5
_DOUBTFUL_YEARS = 2
_TRUST = 0.85
"""The weight of the continuing share against the series' own forecast. Set on NEIU."""


@dataclass(frozen=True, eq=False)
class Link:
    row: int
    feeder: int
    sources: Ints
    """For each period, past the origin too, the feeder's period that it follows from."""
    shares: Floats
    """(origins, horizon). NaN where none is known yet."""
    trust: float
    """The weight of this forecast against the series' own."""
    detail: str


def links_of(grid: Grid, relations: Relations, origins: Ints, horizon: int) -> list[Link]:
    live = grid.live
    found = [
        link
        for row, feeder in relations.continues.items()
        for link in _continuing(grid, row, feeder, origins, horizon)
    ]
    names = grid.names
    found += [link for school in relations.schools for link in _grades(grid, names, school, origins, horizon)]
    return [
        link for link in found if live[link.row] and live[link.feeder] and not np.isnan(link.shares[-1]).all()
    ]


def _continuing(grid: Grid, row: int, feeder: int, origins: Ints, horizon: int) -> Iterator[Link]:
    """The share is forecast as a series of its own."""
    year, periods = grid.season_length, grid.values.shape[1]
    before = sources(grid.values[feeder], year, periods + horizon)
    bases = growth.at(grid.values[[feeder]], before[:periods])[0]
    past = grid.values[row] / np.where(bases > 0, bases, np.nan)
    known = np.flatnonzero(~np.isnan(past))
    if len(np.unique(known % year)) < year or year > MOST_SEASONS:
        return
    start, shares = known[0], np.full((len(origins), horizon), np.nan)
    smooth, trusted, _ = cleaned(past[start:, np.newaxis], year)
    ready = origins >= start + year
    shares[ready] = average(smooth, trusted, year, origins[ready] - start, horizon, FEWER_MODELS).means()[0]
    detail = f"the {shares[-1, 0]:.1%} of {grid.names[feeder]} who are expected to continue"
    yield Link(row, feeder, before, shares, _TRUST, detail)


def _grades(
    grid: Grid, names: list[str], school: Mapping[int, int], origins: Ints, horizon: int
) -> Iterator[Link]:
    """A grade's share is a mean of its past ones, drawn a little towards those of the other grades."""
    year, periods = grid.season_length, grid.values.shape[1]
    upper, lower = (
        np.where(each > 0, each, np.nan)
        for each in (grid.values[list(school)], grid.values[list(school.values())])
    )
    past = np.log(upper / growth.lagged(lower, year))
    memory = growth.discounts(origins, periods, _YEARLY_MEMORY ** (1 / year))
    means = np.full((len(school), len(origins), year), np.nan)
    misses = np.full(past.shape, np.nan)
    for season in range(year):
        own, weights = past[:, season::year], memory[season::year]
        totals = ~np.isnan(own) @ weights
        means[:, :, season] = np.nan_to_num(own) @ weights / np.where(totals > 0, totals, np.nan)
        misses[:, season::year] = own - means[:, -1:, season]
    usual = np.abs(np.nan_to_num(misses)).sum() / max(1, np.count_nonzero(~np.isnan(misses)))
    middle = growth.median(means)
    means += _TOWARDS_OTHER_GRADES * growth.softened(middle - means, np.array(_USUAL_MISSES * usual))
    seasons = (origins[:, np.newaxis] + np.arange(horizon)) % year
    shares = np.exp(means[:, np.arange(len(origins))[:, np.newaxis], seasons])
    trusts = _trust(misses, np.log(upper / growth.lagged(upper, year)), year)
    for (row, feeder), own_shares, trust in zip(school.items(), shares, trusts.tolist(), strict=True):
        detail = f"the cohort now in {names[feeder]}, times {own_shares[-1, 0]:.3f} as earlier cohorts went"
        yield Link(row, feeder, np.arange(periods + horizon) - year, own_shares, trust, detail)


def _trust(misses: Floats, changes: Floats, year: int) -> Floats:
    """By the inverse of the squared errors, the cohort's against last year's value's."""
    counts = np.count_nonzero(~np.isnan(misses), axis=1)
    squares = np.array(
        [
            np.nansum(misses**2, axis=1) * (counts + year) / np.maximum(counts - year, 1),
            np.nansum(changes**2, axis=1),
        ]
    )
    by_cohort, by_last_year = squares + _DOUBTFUL_YEARS * year * np.median(
        squares / np.maximum(counts, 1), axis=1, keepdims=True
    )
    trust: Floats = (by_last_year + 1e-12) / (by_cohort + by_last_year + 1e-12)
    return trust
