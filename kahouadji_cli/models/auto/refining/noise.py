"""How noisy each series is, judged from its own past and from that of the series of its size."""

from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.refining.padded import PaddedLogs
from kahouadji_cli.models.auto.refining.sizes import SizeClasses
from kahouadji_cli.models.auto.running import latest_seen, running_mean
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.structure.grid import lagged

_LEAST_CHANGE = 0.003
"""So that a series that has not changed has a logarithm of its changes."""


class Noise(NamedTuple):
    """Each is (series,). Sizes are in logarithms."""

    change: Floats
    """The typical size of a change on a year ago."""
    error: Floats
    """The typical size of the global model's error, one step ahead."""
    share: Floats
    """From 0 to 1: how noisy the series of this size are."""
    persistence: Floats
    """In series of this size, the correlation of a change with the one before. Pure noise has −0.5."""
    likeness: Floats
    """From 0 to 1: how nearly one term is as good a guide to the next as the same term a year ago."""


def noise_of(past: PaddedLogs, forecasts: Floats, origins: Ints) -> Noise:
    """`forecasts` (series, origins) are one step ahead, in the logarithms of `past`."""
    year, logs = past.season_length, past.logs
    weights = past.term_weights * TUNING.record_memory ** (np.arange(logs.shape[1])[::-1] / year)
    classes = SizeClasses(
        running_mean(logs, TUNING.level_memory ** (1 / year))[:, -1], TUNING.size_class_width
    )
    changes, earlier = logs - lagged(past.same_season, year), origins[:-1]
    change, _ = _typical_sizes(changes, weights, classes)
    error, peers_error = _typical_sizes(logs[:, earlier] - forecasts[:, :-1], weights[:, earlier], classes)
    own = growth.soften((changes - np.nan_to_num(growth.median(changes))) / change[:, np.newaxis], 1.5)
    before = lagged(latest_seen(own, year), year)
    products, squares = (np.nansum(each * weights, axis=1) for each in (own * before, own**2 + before**2))
    steps = np.abs(logs - lagged(past.any_season, 1))
    step = np.nansum(steps * weights, axis=1) / (weights * ~np.isnan(steps)).sum(axis=1)
    return Noise(
        change,
        error,
        peers_error / (peers_error + TUNING.usual_noise),
        classes.mean(products, squares / 2, 0, TUNING.size_class_doubt),
        np.fmin(change / step, 1) ** 2 * (year > 1),
    )


def _typical_sizes(changes: Floats, weights: Floats, classes: SizeClasses) -> tuple[Floats, Floats]:
    """Of each series' `changes`, drawn towards its peers'; and the peers' own, as a geometric mean."""
    counts = (weights * ~np.isnan(changes)).sum(axis=1)
    totals, votes = np.nansum(np.minimum(np.abs(changes), 1) * weights, axis=1), np.minimum(counts, 1)
    logarithms = np.log(totals / np.maximum(counts, 1e-9) + _LEAST_CHANGE)
    peers = np.exp(classes.mean(logarithms * votes, votes, np.log(TUNING.usual_noise), 1))
    return (totals + TUNING.noise_doubt * peers) / (counts + TUNING.noise_doubt), peers
