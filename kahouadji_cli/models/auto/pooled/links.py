"""Series that are a share of an earlier value of another: continuing students, and school grades."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.cleaning import clean_history
from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.structural.candidates import FEWER_MODELS
from kahouadji_cli.models.structural.many_origins import MOST_SEASONS, average
from kahouadji_cli.series import Floats, Ints, Structure
from kahouadji_cli.structure.finding.relations import Relations
from kahouadji_cli.structure.flows import Link, sources
from kahouadji_cli.structure.grid import at, lagged
from kahouadji_cli.structure.timing import FlowSource, class_sources, single_source
from kahouadji_cli.wording import counted


def links_of(
    grid: Grid, relations: Relations, declared: Structure, origins: Ints, horizon: int, parts: Parts
) -> list[Link]:
    """The flows among the grid's live series, with the shares that were expected at each origin."""
    live, names = grid.live, grid.names
    timed = _timed_sources(grid, relations, declared, grid.values.shape[1] + horizon, parts)
    found = [
        link
        for row, feeder in relations.continues.items()
        if row not in timed
        for link in _continuing_links(grid, row, feeder, origins, horizon)
    ]
    found += [
        link for school in relations.schools for link in _grade_links(grid, names, school, origins, horizon)
    ]
    found = [link for link in found if live[link.feeder] and link.row not in timed]
    # A feeder of years before still has its say when its own latest figures are not in yet.
    found += [
        link for row, own in timed.items() for link in _timed_links(grid, names, row, own, origins, horizon)
    ]
    return [link for link in found if live[link.row] and not np.isnan(link.shares[-1]).all()]


def _timed_sources(
    grid: Grid, relations: Relations, declared: Structure, length: int, parts: Parts
) -> dict[int, list[FlowSource]]:
    """Of the flows with a stated lag, and of the classes that do not move up every term."""
    rows, year = grid.rows, grid.season_length
    stated = {
        rows[flow.series]: [single_source(grid.values, rows[flow.feeder], flow.lag, year, length)]
        for flow in declared.flows
        if flow.lag and flow.series in rows and flow.feeder in rows and flow.series not in declared.totals
    }
    if not parts.classes:
        return stated
    totals = {each.total for each in relations.sums}
    grades = {row: feeder for school in relations.schools for row, feeder in school.items()}
    below = {
        row: feeder
        for row, feeder in {**relations.continues, **grades}.items()
        if row not in stated and feeder not in totals
    }
    timed = class_sources(grid.values, below, grades, year, length)
    # The lowest class may itself continue from a total, and then keeps that link.
    return {row: own for row, own in timed.items() if row in below or row not in relations.continues} | stated


def _timed_links(
    grid: Grid, names: list[str], row: int, own: Sequence[FlowSource], origins: Ints, horizon: int
) -> Iterator[Link]:
    """Each source's share is a mean of its past ones in that term, and the trust is as for a grade."""
    year, periods = grid.season_length, grid.values.shape[1]
    values = grid.values[[row, *(source.feeder for source in own)]]
    upper, *lower = np.log(np.where(values > 0, values, np.nan))
    past = upper - np.array(
        [at(lower[index][None], each.periods[:periods])[0] for index, each in enumerate(own)]
    )
    means, misses = _seasonal_means(past, origins, year)
    weights = np.array([source.weights for source in own])
    is_used = weights[:, :periods] > 0
    miss = np.where(
        is_used.any(axis=0), np.where(is_used, weights[:, :periods] * misses, 0).sum(axis=0), np.nan
    )
    changes = np.where(np.isnan(miss), np.nan, upper - lagged(upper[None], year))
    trust, ahead = _trust(miss[None], changes, year)[0], origins[:, np.newaxis] + np.arange(horizon)
    shares = np.exp(means[:, np.arange(len(origins))[:, np.newaxis], ahead % year])
    for source, share in zip(own, shares, strict=True):
        if (say := source.weights[ahead]).any():
            first = int((say[-1] > 0).argmax())
            back = counted(int(periods + first - source.periods[periods + first]), "period")
            ratio = f"times {share[-1, first]:.3f} as earlier cohorts went"
            detail = f"{names[source.feeder]} of {back} before, {ratio}" if row != source.feeder else ""
            yield Link(row, source.feeder, source.periods, share, trust * say, detail)


def _seasonal_means(past: Floats, origins: Ints, year: int) -> tuple[Floats, Floats]:
    """Of (series, periods): each term's discounted mean (series, origins, year), and the misses."""
    memory = growth.discounts(origins, past.shape[1], TUNING.flow_memory ** (1 / year))
    means, misses = np.full((len(past), len(origins), year), np.nan), np.full(past.shape, np.nan)
    for season in range(year):
        own, weights = past[:, season::year], memory[season::year]
        totals = ~np.isnan(own) @ weights
        means[:, :, season] = np.nan_to_num(own) @ weights / np.where(totals > 0, totals, np.nan)
        misses[:, season::year] = own - means[:, -1:, season]
    return means, misses


def _continuing_links(grid: Grid, row: int, feeder: int, origins: Ints, horizon: int) -> Iterator[Link]:
    """The share is forecast as a series of its own."""
    year, periods = grid.season_length, grid.values.shape[1]
    before = sources(grid.values[feeder], year, periods + horizon)
    bases = at(grid.values[[feeder]], before[:periods])[0]
    past = grid.values[row] / np.where(bases > 0, bases, np.nan)
    known = np.flatnonzero(~np.isnan(past))
    if len(np.unique(known % year)) < year or year > MOST_SEASONS:
        return
    start, shares = known[0], np.full((len(origins), horizon), np.nan)
    smooth, trusted, _ = clean_history(past[start:, np.newaxis], year)
    ready = origins >= start + year
    shares[ready] = average(smooth, trusted, year, origins[ready] - start, horizon, FEWER_MODELS).means()[0]
    detail = f"the {shares[-1, 0]:.1%} of {grid.names[feeder]} who are expected to continue"
    yield Link(row, feeder, before, shares, TUNING.flow_trust, detail)


def _grade_links(
    grid: Grid, names: list[str], school: Mapping[int, int], origins: Ints, horizon: int
) -> Iterator[Link]:
    """A grade's share is a mean of its past ones, drawn a little towards those of the other grades."""
    year, periods = grid.season_length, grid.values.shape[1]
    upper, lower = (
        np.where(each > 0, each, np.nan)
        for each in (grid.values[list(school)], grid.values[list(school.values())])
    )
    past = np.log(upper / lagged(lower, year))
    means, misses = _seasonal_means(past, origins, year)
    usual = np.abs(np.nan_to_num(misses)).sum() / max(1, np.count_nonzero(~np.isnan(misses)))
    middle = growth.median(means)
    means += TUNING.flow_towards_others * growth.soften(
        middle - means, np.array(TUNING.flow_usual_misses * usual)
    )
    seasons = (origins[:, np.newaxis] + np.arange(horizon)) % year
    shares = np.exp(means[:, np.arange(len(origins))[:, np.newaxis], seasons])
    trusts = _trust(misses, np.log(upper / lagged(upper, year)), year)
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
    by_cohort, by_last_year = squares + TUNING.flow_doubt * year * np.median(
        squares / np.maximum(counts, 1), axis=1, keepdims=True
    )
    trust: Floats = (by_last_year + 1e-12) / (by_cohort + by_last_year + 1e-12)
    return trust
