"""A series that the file's growth has clearly misled falls back on its own simple forecasts."""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.refining.padded import PaddedLogs
from kahouadji_cli.models.auto.running import running_mean
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.structure.grid import lagged


def overrule(past: PaddedLogs, origins: Ints, forecasts: Floats) -> tuple[Floats, Floats]:
    """Weighs `forecasts` (series, origins, horizon) against last year's value and the series' level.

    Gives the weighted forecasts, in the logarithms of `past`, and the weight (series,) of the two rivals.
    """
    year, horizon = past.season_length, forecasts.shape[2]
    naive, level = past.naive(origins, horizon), past.season_level(origins, horizon)
    rivals = np.array([forecasts, naive, np.where(np.isnan(level), naive, level)])
    misses = np.abs(rivals - growth.outcomes(past.logs, origins, horizon))
    memory = TUNING.record_memory ** ((origins[-1] - origins) / year)
    weights = np.nan_to_num(growth.outcomes(past.term_weights, origins, horizon)) * ~np.isnan(misses[0])
    errors = np.nansum(misses * weights, axis=3) @ memory + 1e-12
    years = weights[:, :, 0] @ memory / year
    odds = (
        TUNING.overruling_by_record * np.log(errors[0] / errors) * years / (years + TUNING.overruling_doubt)
    )
    # The weights of the global model were learnt from series that grow as the file does.
    odds[1:] -= np.maximum(TUNING.overruling_odds - _strangeness(past), 0)
    shares = np.exp(odds - odds.max(axis=0))
    shares /= shares.sum(axis=0)
    return np.einsum("rs,rsoh->soh", shares, rivals), 1 - shares[0]


def _strangeness(past: PaddedLogs) -> Floats:
    """(series,): how much of the file's growth a series has not shared, in median deviations of growth."""
    year = past.season_length
    growths = past.logs - lagged(past.logs, year)
    means = running_mean(growths, TUNING.record_memory ** (1 / year), weights=past.term_weights)[:, -1]
    usual = growth.median(means)
    missed = np.minimum((usual - means) * np.sign(usual), np.abs(usual))
    deviations: Floats = np.fmax(missed / (growth.median(np.abs(means - usual)) + 1e-9), 0)
    return deviations
