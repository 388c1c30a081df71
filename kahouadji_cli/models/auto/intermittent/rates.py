"""The expected count a period, for many series at once. Arrays are (series, periods), with NaN for gaps."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.growth import discounts, outcomes
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class DemandPrior:
    """What a file's intermittent series have in common. Without a file, a series' own rate stands."""

    slope: float = 1
    intercept: float = 0
    """The rate to come has been `intercept` + `slope` × the rate so far: high and low rates both fade."""
    seasons: Floats | None = None
    """(season length,) each season's factor, starting from the first period to forecast."""


def exposures(values: Floats, factors: Floats) -> Floats:
    """Each period's seasonal factor, from `season_factors`, and 0 for a gap."""
    return np.where(np.isnan(values), 0, factors[:, np.arange(-values.shape[1], 0) % factors.shape[1]])


def running_rates(values: Floats, exposure: Floats) -> Floats:
    """(alphas, series, periods): demand over exposure up to and including each period, both discounted."""
    growth = (1 - np.array(TUNING.demand_alphas))[:, np.newaxis, np.newaxis] ** -np.arange(values.shape[1])
    sums, weights = (np.cumsum(growth * each, axis=2) for each in (np.nan_to_num(values), exposure))
    rates: Floats = sums / np.maximum(weights, _TINY)
    return rates


def rate_weights(values: Floats, exposure: Floats, rates: Floats) -> Floats:
    """(alphas, series): each alpha's share, by its tempered one-step likelihood on the series."""
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    errors = np.nan_to_num(values[:, 1:]) - rates[:, :, :-1] * exposure[:, 1:]
    squares = np.einsum("asp,asp->as", errors, errors) + _TINY
    weights = (squares.min(axis=0) / squares) ** (
        TUNING.demand_evidence * np.minimum(counts, TUNING.demand_most_evidence) / 2
    )
    shares: Floats = weights / weights.sum(axis=0)
    return shares


def memory(weights: Floats, periods: int) -> Floats:
    """(series, periods): about what each period counts for in the rate, from `rate_weights`."""
    each = np.array(
        [discounts(np.array([periods]), periods, 1 - alpha)[:, 0] for alpha in TUNING.demand_alphas]
    )
    shares: Floats = np.einsum("as,ap->sp", weights, each / each.sum(axis=1, keepdims=True))
    return shares


def season_factors(values: Floats, season_length: int, prior: Floats | None) -> Floats:
    """(series, seasons), starting from the period after the last: each season's demand over the usual.

    Each is drawn toward the prior as far as noise could explain the gap (James and Stein, 1961).
    """
    usual = np.ones(season_length) if prior is None else prior
    cycles = values.shape[1] // season_length
    if season_length == 1 or cycles < 2:
        return np.tile(usual, (len(values), 1))
    table = values[:, -cycles * season_length :].reshape(len(values), cycles, season_length)
    known: Bools = ~np.isnan(table)
    table = np.nan_to_num(table)
    # Each cycle is compared with its own mean, so that a trend is not taken for seasons.
    exposure = known * (table.sum(axis=2) / np.maximum(known @ usual, _TINY))[..., np.newaxis]
    totals = np.maximum(exposure.sum(axis=1), _TINY)
    seen = np.where(exposure.any(axis=1), table.sum(axis=1) / totals, usual)
    squares = ((table - exposure * seen[:, np.newaxis]) ** 2).sum(axis=(1, 2))
    sizes = exposure.mean(axis=2)
    # The freedom that is left when a few cycles hold all the demand.
    left = 1 - (sizes**2).sum(axis=1) / np.maximum(sizes.sum(axis=1) ** 2, _TINY)
    noise = squares / np.maximum(left * (totals**2).sum(axis=1), _TINY)
    gaps = ((seen - usual) ** 2).mean(axis=1)
    trust = np.where(left > 1e-9, 1 - TUNING.demand_noise_margin * noise / np.maximum(gaps, _TINY), 0).clip(
        0, 1
    )
    demands = np.count_nonzero(table, axis=(1, 2))
    trust *= demands / (demands + season_length)
    factors: Floats = usual + trust[:, np.newaxis] * (seen - usual)
    return factors


def learn_prior(values: Floats, season_length: int) -> DemandPrior:
    """From the intermittent series of a file, by how their rates at earlier origins have turned out."""
    sizes = np.maximum(np.nanmean(values, axis=1, keepdims=True), _TINY)
    known = ~np.isnan(values)
    together = np.nansum(values / sizes, axis=0) / np.where(known.any(axis=0), known.sum(axis=0), np.nan)
    seasons = season_factors(together[np.newaxis], season_length, None)[0]
    exposure = exposures(values, seasons[np.newaxis])
    rates = running_rates(values, exposure)
    so_far = np.einsum("as,asp->sp", rate_weights(values, exposure, rates), rates)
    origins = np.arange(
        max(TUNING.demand_trial_steps, values.shape[1] - TUNING.demand_trial_origins), values.shape[1]
    )
    sums, counts = (
        np.nansum(outcomes(each, origins, TUNING.demand_trial_steps), axis=2) for each in (values, exposure)
    )
    came = sums / np.where(counts > 0, counts, 1)
    counts *= np.cumsum(known, axis=1)[:, origins - 1] >= TUNING.demand_trial_steps
    # A count's variance grows with its mean, so large series weigh less.
    weights = counts / (so_far[:, origins - 1] + np.median(so_far[:, -1]) + _TINY)
    slope, intercept = _line(so_far[:, origins - 1].ravel(), came.ravel(), weights.ravel())
    demands = np.count_nonzero(values[:, -TUNING.demand_trial_origins :] > 0)
    trust = demands / (demands + TUNING.demand_doubtful_demands)
    return DemandPrior(1 + trust * (slope - 1), trust * intercept, seasons)


def _line(rates: Floats, came: Floats, weights: Floats) -> tuple[float, float]:
    """The weighted least-squares slope and intercept, where they show rates that draw together."""
    if not weights.any():
        return 1, 0
    weights = weights / weights.sum()
    rate, outcome = weights @ rates, weights @ came
    slope = weights @ ((rates - rate) * came) / max(weights @ (rates - rate) ** 2, _TINY)
    slope = float(np.clip(slope, 0, min(1, outcome / max(rate, _TINY))))
    return slope, float(min(outcome - slope * rate, (1 - slope) * rate))
