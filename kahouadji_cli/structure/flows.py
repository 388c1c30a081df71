"""The one recursion that carries flows forward, for `cohort`, for `auto` and for what-ifs."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.series import Floats, Flow, Ints, Series, Structure

_MINOR_TERM = 0.9
"""A term below this share of the median term, as summer is, is one that continuing students may sit out."""


@dataclass(frozen=True, eq=False)
class Link:
    """A flow in numbers, between two rows of a table. A row may have several."""

    row: int
    feeder: int
    sources: Ints
    """For each period, past the origin too, the feeder's period that it follows from."""
    shares: Floats
    """(origins, horizon): the row's value over the feeder's. NaN where the link says nothing."""
    weights: float | Floats = 1
    """The link's say, as one number or (origins, horizon). What a row's links leave goes to its own mean."""
    detail: str = ""


Settle = Callable[[int, Floats], None]
"""Given a step and its values (series, origins), changes them in place, as to make the totals add up."""


def carry_forward(
    past: Floats, means: Floats, origins: Ints, links: Sequence[Link], settle: Settle
) -> Floats:
    """`means` (series, origins, horizon) with each linked row made to follow its feeders.

    It goes a step at a time, since one step's settled values feed the later ones. `past` is (series,
    periods), and an origin is the number of its periods that are known. NaN is a value that is not there.
    A row whose mean is zero has closed, and stays closed.
    """
    means, every = means.copy(), np.arange(len(origins))
    rows = np.array([link.row for link in links], dtype=int)
    feeders = np.array([[link.feeder] for link in links], dtype=int)
    periods, shares = np.array([link.sources for link in links]), np.array([link.shares for link in links])
    weights = np.array([np.broadcast_to(link.weights, means.shape[1:]) for link in links])
    for step in range(means.shape[2]):
        now = means[:, :, step]
        if links:
            source = periods[:, origins + step]
            seen = np.where(source >= 0, past[feeders, source.clip(0, past.shape[1] - 1)], np.nan)
            foreseen = means[feeders, every, (source - origins).clip(0)]
            followed = shares[:, :, step] * np.where(source < origins, seen, foreseen)
            usable = ~np.isnan(followed) & (now[rows] != 0)
            carried, say = np.zeros((2, *now.shape))
            np.add.at(carried, rows, np.where(usable, weights[:, :, step] * followed, 0))
            np.add.at(say, rows, np.where(usable, weights[:, :, step], 0))
            now[rows] = carried[rows] + (1 - say[rows]) * now[rows]
        settle(step, now)
    return means


def with_flows_of_parts(structure: Structure, series: Iterable[Series], among: Container[str]) -> Structure:
    """A flow into one of the totals `among` holds for its parts too, unless they have their own.

    Each follows the feeder's part with its own keys, so Continuing from Total gives Arts / Continuing from
    Arts. Where there is no such series, it follows the feeder itself.
    """
    if not (flows := [flow for flow in structure.flows if flow.series in among]):
        return structure
    by_name = {each.name: each for each in series}
    by_key = {(each.measure.name, frozenset(each.key.items())): each.name for each in by_name.values()}
    added: dict[str, Flow] = {}
    for flow in sorted(flows, key=lambda each: len(structure.leaves(each.series))):
        total, feeder = by_name[flow.series], by_name[flow.feeder]
        for leaf in structure.leaves(flow.series):
            if leaf not in structure.flow_into and leaf not in added:
                own = {
                    column: value for column, value in by_name[leaf].key.items() if column not in total.key
                }
                found = by_key.get((feeder.measure.name, frozenset({**feeder.key, **own}.items())), leaf)
                added[leaf] = replace(flow, series=leaf, feeder=flow.feeder if found == leaf else found)
    return replace(structure, flows=(*structure.flows, *added.values()))


def joined_by_flows(names: Iterable[str], structure: Structure) -> list[str]:
    """The names, and every series that flows lead to or from. When students move is learnt from them all."""
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    for flow in structure.flows:
        neighbours[flow.series].append(flow.feeder)
        neighbours[flow.feeder].append(flow.series)
    found = dict.fromkeys(names)
    waiting = list(found)
    while waiting:
        fresh = [name for name in neighbours[waiting.pop()] if name not in found]
        found |= dict.fromkeys(fresh)
        waiting += fresh
    return list(found)


def feeder_lags(totals: Floats, season_length: int) -> Ints:
    """For each season from the origin on, how far back the latest term that is not a minor one lies."""
    years = len(totals) // season_length
    sizes = totals[-years * season_length :].reshape(years, season_length).mean(axis=0)
    major = np.flatnonzero(sizes >= min(_MINOR_TERM * np.median(sizes), sizes.max()))
    distances = (np.arange(season_length)[:, np.newaxis] - major - 1) % season_length + 1
    lags: Ints = distances.min(axis=1)
    return lags


def sources(feeder: Floats, season_length: int, periods: int) -> Ints:
    """For each of that many periods, past the feeder's end too, the one that students continue from."""
    seen = feeder[np.argmax(~np.isnan(feeder)) :]
    if len(seen) < season_length or np.isnan(seen[-season_length:]).any():
        return np.arange(periods) - 1
    gaps = np.flatnonzero(np.isnan(seen))
    lags = feeder_lags(seen[gaps[-1] + 1 :] if len(gaps) else seen, season_length)
    return np.arange(periods) - lags[(np.arange(periods) - len(feeder)) % season_length]
