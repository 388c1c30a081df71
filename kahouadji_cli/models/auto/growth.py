"""How fast series have been growing on a year ago, as known at each origin."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.grid import MOST_TERMS as MOST_TERMS
from kahouadji_cli.structure.grid import at as at
from kahouadji_cli.structure.grid import lagged as lagged

_ZERO = 1e-9


@dataclass(frozen=True, eq=False)
class Growth:
    """Each is (series, origins), in logarithms. NaN where no growth is known."""

    latest: Floats
    year_before: Floats
    typical: Floats
    """The usual size of a year's growth, up or down."""
    persistence: Floats
    """How far one year's growth has carried on into the next, from −1 to 1."""


def growth(values: Floats, season_length: int, origins: Ints) -> Growth:
    """`values` is (series, periods). Within the last year, late and large terms count most."""
    positive = positives(values)
    each = np.log(positive / lagged(positive, season_length)).clip(
        -TUNING.fastest_growth, TUNING.fastest_growth
    )
    known = ~np.isnan(each)
    sizes = np.where(known, positive, 0)
    weights = (sizes / np.maximum(sizes.max(axis=1, keepdims=True), 1e-300)) ** 2
    year = discounts(np.arange(1, values.shape[1] + 1), values.shape[1], TUNING.earlier_term, season_length)
    totals = weights @ year
    latest = (weights * np.where(known, each, 0)) @ year / np.where(totals > 0, totals, np.nan)

    memory = discounts(origins, values.shape[1], TUNING.record_memory ** (1 / season_length))
    counts, seen = (totals > 0) @ memory, np.where(totals > 0, latest, 0)
    typical = np.abs(seen) @ memory / np.where(counts > 0, counts, np.nan)
    doubt = TUNING.persistence_doubt * season_length * typical**2 + 1e-300
    persistence = (seen * lagged(seen, season_length, 0)) @ memory / (seen**2 @ memory + doubt)
    return Growth(latest[:, origins - 1], lagged(latest, season_length)[:, origins - 1], typical, persistence)


def positives(values: Floats) -> Floats:
    """(series, periods), with NaN for what is not clearly above zero."""
    return np.where(values > _ZERO * np.fmax.reduce(np.abs(values), axis=1, keepdims=True), values, np.nan)


def are_counts(values: Floats) -> Bools:
    """(series,): which of `values` (series, periods) hold whole numbers only."""
    return np.asarray(~(np.abs(values - values.round()) > 0).any(axis=1))


def discounts(origins: Ints, periods: int, memory: float, span: int | None = None) -> Floats:
    """(periods, origins): each period's weight at each origin, over the last `span` periods before it."""
    ages = origins - 1 - np.arange(periods)[:, np.newaxis]
    return np.where((ages >= 0) & (ages < (span or periods)), memory ** np.abs(ages), 0)


def soften(values: Floats, limit: Floats | float) -> Floats:
    """Small values as they are, and large ones no further from zero than the limit."""
    bounded: Floats = limit * np.tanh(values / np.maximum(limit, 1e-300))
    return bounded


def last_year(values: Floats, season_length: int, origins: Ints, horizon: int) -> Floats:
    """(series, origins, horizon): the seasonal naive forecasts. NaN before a year has passed."""
    return at(values, origins[:, np.newaxis] - season_length + np.arange(horizon) % season_length)


def outcomes(values: Floats, origins: Ints, horizon: int) -> Floats:
    """(series, origins, horizon): what came after each origin, as far as it is known."""
    return at(values, origins[:, np.newaxis] + np.arange(horizon))


def years_ahead(season_length: int, horizon: int) -> Ints:
    return np.arange(horizon) // season_length + 1


def median(values: Floats) -> Floats:
    """Along the first axis, of what is not NaN. NumPy's own is slow at that."""
    ordered = np.sort(values, axis=0)
    if not np.isnan(ordered[-1]).any():
        return np.asarray((ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2)
    counts = np.count_nonzero(~np.isnan(values), axis=0, keepdims=True)
    lower, upper = (
        np.take_along_axis(ordered, place, 0)[0] for place in (np.maximum(counts - 1, 0) // 2, counts // 2)
    )
    middle: Floats = (lower + upper) / 2
    return middle
