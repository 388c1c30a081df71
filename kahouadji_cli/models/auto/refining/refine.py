"""Shrinking, then overruling."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.auto.parts import Parts
from kahouadji_cli.models.auto.pooled.paths import OwnPaths
from kahouadji_cli.models.auto.refining.noise import noise_of
from kahouadji_cli.models.auto.refining.overruling import overrule
from kahouadji_cli.models.auto.refining.padded import PaddedLogs
from kahouadji_cli.models.auto.refining.shrinking import pulls
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats


@dataclass(frozen=True, eq=False)
class Refined:
    means: Floats
    """(series, origins, horizon), at the level that each series had at each origin."""
    is_irregular: Bools
    """(series,): those with too many gaps for a growth."""
    is_overruled: Bools


def refine(
    values: Floats, is_count: Bools, adds_up: Bools, paths: OwnPaths, pooled: Floats, year: int, parts: Parts
) -> Refined:
    """`pooled` is (series, origins, horizon), at the level of `paths.smooth`."""
    origins, horizon = paths.origins, pooled.shape[2]
    gaps, is_irregular = _gaps(values, year)
    is_irregular &= parts.shrinking
    as_seen = is_irregular[:, np.newaxis] | np.isnan(values)
    past = PaddedLogs(np.where(as_seen, values, paths.smooth), is_count, year)
    logs, structural = (
        np.where(is_irregular[:, np.newaxis, np.newaxis], np.nan, past.to_logs(each))
        for each in (pooled, paths.means)
    )
    logs, overruled = np.where(np.isnan(logs), past.naive(origins, horizon), logs), np.zeros(len(values))
    if parts.shrinking:
        moves = pulls(past, noise_of(past, logs[:, :, 0], origins), gaps, origins, logs, structural)
        # Medians do not add up: a total of tilted parts would come out too low.
        moves["tilt"] *= ~adds_up[:, np.newaxis, np.newaxis]
        logs = logs + sum(getattr(TUNING, weight) * move for weight, move in moves.items())
    if parts.overruling:
        logs, overruled = overrule(past, origins, logs)
    lifts = np.where(is_irregular[:, np.newaxis], 1, paths.lifts[:, origins - 1])
    return Refined(past.to_values(logs) / lifts[..., np.newaxis], is_irregular, overruled > 0.5)


def _gaps(values: Floats, year: int) -> tuple[Floats, Bools]:
    """The share of each series' recent periods that lack a value, and whether its own seasons lack many.

    A period in which no series has a value, such as one that the user set aside, does not count.
    """
    known, periods = ~np.isnan(values), np.arange(values.shape[1])
    counted = (known.cumsum(axis=1) > 0) * known.any(axis=0) * TUNING.record_memory ** (periods[::-1] / year)
    runs_in = np.column_stack([known[:, season::year].any(axis=1) for season in range(year)])
    anywhere, in_own_seasons = (
        (weights * ~known).sum(axis=1) / weights.sum(axis=1)
        for weights in (counted, counted * runs_in[:, periods % year])
    )
    return anywhere, in_own_seasons > TUNING.most_gaps
