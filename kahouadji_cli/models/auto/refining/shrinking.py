"""Draws noisy series towards their own level, as far as series of their size have come back to theirs.

The weights are fixed, and the file says only how noisy its series are. Weights that each file learnt for
itself did worse: a file's history is too short, and its series share their years.
"""

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.refining.noise import Noise
from kahouadji_cli.models.auto.refining.padded import PaddedLogs
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats, Ints


def pulls(
    past: PaddedLogs, noise: Noise, gaps: Floats, origins: Ints, pooled: Floats, structural: Floats
) -> dict[str, Floats]:
    """What moves the `pooled` forecasts, by the name of its weight in `TUNING`.

    The forecasts and the results are (series, origins, horizon), in the logarithms of `past`. `gaps`
    (series,) is the share of recent periods without a value.
    """
    year, horizon = past.season_length, pooled.shape[2]
    naive, years = past.naive(origins, horizon), growth.years_ahead(year, horizon)
    change, error, share, persistence, likeness, gaps, is_count = (
        np.asarray(each, dtype=float)[:, np.newaxis, np.newaxis] for each in (*noise, gaps, past.is_count)
    )

    def from_naive(target: Floats) -> Floats:
        return np.nan_to_num(growth.softened(target - naive, TUNING.most_pull * change))

    moved, level = pooled - naive, from_naive(past.season_level(origins, horizon))
    latest, all_terms = (each[:, origins - 1, np.newaxis] for each in (past.any_season, past.year_level))
    # Two Poisson counts of mean n differ by sqrt(4n / π) on average.
    by_chance = np.minimum(1, 4 / np.pi / np.exp(naive) / change**2) * is_count
    return {
        "towards_level": (level - moved) * share,
        "by_persistence": -persistence
        * (from_naive(past.adjusted_level(origins, horizon)) if year > 1 else level),
        "towards_latest_term": (from_naive(latest) - moved) * likeness,
        "towards_other_terms": (all_terms - pooled) * gaps * (year > 1),
        "towards_structural": np.where(np.isnan(structural), 0, from_naive(structural) - moved) * by_chance,
        "tilt": -growth.softened(error, TUNING.usual_noise) * years * (1 - np.tanh(moved / years / error)),
    }
