"""Shrinking, then overruling."""

import numpy as np

from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.refining.noise import noise_of
from kahouadji_cli.models.auto.refining.overruling import overrule
from kahouadji_cli.models.auto.refining.padded import PaddedLogs
from kahouadji_cli.models.auto.refining.shrinking import shrink
from kahouadji_cli.models.auto.refining.traits import Traits
from kahouadji_cli.series import Bools, Floats, Ints


def refine(
    past: PaddedLogs, traits: Traits, origins: Ints, pooled: Floats, structural: Floats, parts: Parts
) -> tuple[Floats, Bools]:
    """The regression's `pooled` forecasts moved, and whether each series' own record has overruled them.

    Forecasts are (series, origins, horizon). Where the regression has none, last year's value is the start.
    """
    logs = np.where(np.isnan(pooled), past.naive(origins, pooled.shape[2]), past.to_logs(pooled))
    own_weights = np.zeros(len(logs))
    if parts.shrinking:
        noise = noise_of(past, logs[:, :, 0], origins)
        logs = shrink(past, traits, noise, origins, logs, past.to_logs(structural))
    if parts.overruling:
        logs, own_weights = overrule(past, origins, logs)
    return past.to_values(logs), own_weights > 0.5
