"""A series of a panel, lined up with its regressors."""

import numpy as np

from kahouadji_cli.models.auto.cleaning import fill_by_season, has_closed
from kahouadji_cli.models.auto.covariates.design import AlignedSeries
from kahouadji_cli.models.auto.intermittent.detection import is_intermittent
from kahouadji_cli.models.base import Panel
from kahouadji_cli.series import Bools, Floats

MOST_PERIODS, _LEAST_VALUES = 1500, 3
"""Four years of days are enough. Two values would fit any line."""
_RARE = 0.12
"""A season's zeros are its rule if chance would give them less often than this."""


def sample_of(panel: Panel, name: str, horizon: int) -> AlignedSeries | None:
    """None if there is too little to learn from."""
    known = list(panel.known_ahead_of(name).values())
    periods = min(len(panel.pasts[name]), MOST_PERIODS, *(len(each) - horizon for each in known))
    regressors = np.array([each[-periods - horizon :] for each in known])
    values = np.where(np.isnan(regressors[:, :periods]).any(axis=0), np.nan, panel.pasts[name][-periods:])
    runs = _runs(values, panel.season_length, horizon)
    values[~runs[:periods]] = np.nan
    seen = values[~np.isnan(values)]
    if len(seen) < _LEAST_VALUES or not np.ptp(seen):
        return None
    return AlignedSeries(values, np.array([fill_by_season(each, 1) for each in regressors]), runs[periods:])


def _runs(values: Floats, season_length: int, horizon: int) -> Bools:
    """(periods + horizon,): false in a season that has always been zero, as a summer without courses is."""
    seasons, known = np.arange(len(values) + horizon) % season_length, ~np.isnan(values)
    seen, above = (
        np.bincount(seasons[: len(values)], each, season_length) for each in (known, np.abs(values) > 0)
    )
    by_chance = (1 - above.sum() / max(seen.sum(), 1)) ** seen
    is_idle: Bools = (above == 0) & (seen > 1) & (by_chance < _RARE)
    return ~is_idle[seasons]


def can_forecast(panel: Panel, name: str, sample: AlignedSeries, horizon: int) -> bool:
    """Not if the series has closed, or if some regressor is unknown over the whole horizon."""
    year = panel.season_length
    if has_closed(sample.values, year) and not is_intermittent(sample.values[np.newaxis], year)[0]:
        return False
    return not any(np.isnan(each[-horizon:]).all() for each in panel.known_ahead_of(name).values())
