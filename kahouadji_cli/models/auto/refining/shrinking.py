"""Draws noisy series towards their own level, as far as series of their size have come back to theirs.

The weights are fixed, and the file says only how noisy its series are. Weights that each file learnt for
itself did worse: a file's history is too short, and its series share their years.
"""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.refining.noise import Noise
from kahouadji_cli.models.auto.refining.padded import PaddedLogs
from kahouadji_cli.models.auto.refining.traits import Traits
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats, Ints


def shrink(
    past: PaddedLogs, traits: Traits, noise: Noise, origins: Ints, pooled: Floats, structural: Floats
) -> Floats:
    """The `pooled` forecasts, moved. All are (series, origins, horizon), in the logarithms of `past`."""
    year, horizon = past.season_length, pooled.shape[2]
    naive, years = past.naive(origins, horizon), growth.years_ahead(year, horizon)
    change, error, share, persistence, likeness, gaps, is_count, is_in_a_sum = (
        np.asarray(each, dtype=float)[:, np.newaxis, np.newaxis]
        for each in (*noise, traits.gaps, traits.is_count, traits.is_in_a_sum)
    )

    def change_to(target: Floats) -> Floats:
        return np.nan_to_num(growth.soften(target - naive, TUNING.most_pull * change))

    moved, level = pooled - naive, change_to(past.season_level(origins, horizon))
    # Two Poisson counts of mean n differ by sqrt(4n / π) on average.
    by_chance = np.minimum(1, 4 / np.pi / np.exp(naive) / change**2) * is_count * ~np.isnan(structural)
    moves = TUNING.towards_level * share * (level - moved)
    moves += TUNING.towards_structural * by_chance * (change_to(structural) - moved)
    if year > 1:
        latest, all_terms = (each[:, origins - 1, np.newaxis] for each in (past.any_season, past.year_level))
        moves += TUNING.towards_latest_term * likeness * (change_to(latest) - moved)
        moves += TUNING.towards_other_terms * gaps * (all_terms - pooled)
        level = change_to(past.adjusted_level(origins, horizon))
    moves -= TUNING.by_persistence * persistence * level
    tilt = growth.soften(error, TUNING.usual_noise) * years * (1 - np.tanh(moved / years / error))
    # Medians do not add up: a total of tilted parts would come out too low.
    shrunk: Floats = pooled + moves - TUNING.tilt * tilt * (1 - is_in_a_sum)
    return shrunk
