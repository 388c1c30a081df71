"""Courses that do not run every term or every year. Their zeros say "not offered", and nothing of demand.

Such a series is forecast in two parts: its size when it runs, and the chance that it will.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.floor import floor_of
from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.bounds import Either, Symmetric
from kahouadji_cli.models.auto.cleaning import has_closed
from kahouadji_cli.models.auto.running import latest_seen, running_mean
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.base import Bounds
from kahouadji_cli.series import Floats
from kahouadji_cli.structure.grid import MOST_TERMS, lagged

_EXPECTED_COUNT = "It mostly does not run, so the forecast is the expected count: its size times its chance"
_LIKELIER = "It does not always run, and the forecast is zero where it probably will not"


@dataclass(frozen=True, eq=False)
class Timetable:
    """When one series is expected to run."""

    chances: Floats
    """(horizon,)"""
    is_mostly_zero: bool

    @property
    def shares(self) -> Floats:
        """Of its size: those of the median, unless that would always be zero and so plan nothing."""
        return self.chances if self.is_mostly_zero else (self.chances > 0.5).astype(float)

    def describe(self, size_detail: str) -> str:
        return f"{size_detail}. {_EXPECTED_COUNT if self.is_mostly_zero else _LIKELIER}"

    def bounds(self, size_bounds: Bounds, mean: Floats, ahead: slice = slice(None)) -> Bounds:
        """Around `mean`, which is of the steps `ahead`, as `size_bounds` are."""
        nothing = np.zeros(len(mean))
        return Either(Symmetric(nothing, nothing, 1, 0), size_bounds, self.chances[ahead], mean.copy())


def timetables(values: Floats, season_length: int, horizon: int) -> dict[int, Timetable]:
    """By row, for the occasional series of `values` (series, periods)."""
    rows = [
        row for row in occasional_rows(values, season_length) if not has_closed(values[row], season_length)
    ]
    if not rows:
        return {}
    begun = (values[rows] > 0).cumsum(axis=1) > 0
    ran = np.where(begun & ~np.isnan(values[rows]), values[rows] > 0, np.nan)
    chances, mostly_zero = _chances(ran, season_length, horizon), np.nanmean(ran, axis=1) < 0.5
    return dict(zip(rows, map(Timetable, chances, mostly_zero.tolist()), strict=True))


def without_pauses(values: Floats, rows: Collection[int]) -> Floats:
    """`values` (series, periods) with a gap for each zero of those rows."""
    return np.where(
        np.isin(np.arange(len(values)), list(rows))[:, np.newaxis] & (values == 0), np.nan, values
    )


def occasional_rows(values: Floats, season_length: int) -> list[int]:
    """The rows of `values` (series, periods) that often pause, and are too large for that to be chance."""
    if season_length > MOST_TERMS or not (values == 0).any():
        return []
    ran = values > 0
    runs = ran.cumsum(axis=1)
    pauses = np.count_nonzero((values == 0) & (runs > 0), axis=1)
    came_back = ((values == 0) & (runs > 0) & (runs < runs[:, -1:])).any(axis=1)
    is_often = pauses >= TUNING.least_pauses * (pauses + runs[:, -1])
    is_large = np.nansum(values, axis=1) >= TUNING.least_class * runs[:, -1]
    rows: list[int] = np.flatnonzero(came_back & is_often & is_large & (floor_of(values) == 0)).tolist()
    return rows


def _chances(ran: Floats, year: int, horizon: int) -> Floats:
    """(series, horizon): four patterns' chances, weighed by how well each foretold whether a series `ran`.

    They are: as last year, as two years ago, as often as in that term, and as often as in all terms.
    """
    periods = ran.shape[1]
    patterns = [
        (year, latest_seen(ran, year)),
        (2 * year, latest_seen(ran, 2 * year)),
        (year, running_mean(ran, TUNING.season_memory, year)),
        (1, running_mean(ran, TUNING.level_memory ** (1 / year))),
    ]
    past = np.array([lagged(chances, cycle) for cycle, chances in patterns])
    ahead = np.array(
        [growth.last_year(chances, cycle, np.array([periods]), horizon)[:, 0] for cycle, chances in patterns]
    )
    # A pattern with nothing to go by yet says what the last one does.
    past, ahead = (np.where(np.isnan(each), each[-1], each) for each in (past, ahead))
    misses = np.nan_to_num(past - ran) ** 2 @ TUNING.record_memory ** (np.arange(periods)[::-1] / year)
    weights = np.exp(-TUNING.pattern_by_record * (misses - misses.min(axis=0)))
    chances = np.einsum("ps,psh->sh", weights / weights.sum(axis=0), ahead)
    certain: Floats = chances.round()
    return np.where(np.abs(chances - certain) < TUNING.least_chance, certain, chances)
