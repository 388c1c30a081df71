"""Series in logarithms, with their gaps left open and their zeros allowed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kahouadji_cli.models.auto import growth
from kahouadji_cli.models.auto.running import latest_seen, running_mean
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.structure.grid import lagged


@dataclass(frozen=True, eq=False)
class PaddedLogs:
    """The logarithms of value + padding. Arrays are (series, periods) unless they say otherwise."""

    values: Floats
    """Never negative, with NaN for gaps."""
    is_count: Bools
    """(series,)"""
    season_length: int

    @cached_property
    def _paddings(self) -> Floats:
        means = np.nansum(self.values, axis=1) / np.count_nonzero(~np.isnan(self.values), axis=1)
        return np.where(self.is_count, TUNING.count_padding, TUNING.padding * means)

    def to_logs(self, values: Floats) -> Floats:
        """Of any array whose first axis is the series."""
        logs: Floats = np.log(np.maximum(values, 0).T + self._paddings).T
        return logs

    def to_values(self, logs: Floats) -> Floats:
        """The inverse of `to_logs`."""
        values: Floats = np.maximum(np.exp(logs).T - self._paddings, 0).T
        return values

    @cached_property
    def logs(self) -> Floats:
        return self.to_logs(self.values)

    @cached_property
    def same_season(self) -> Floats:
        """The latest logarithm in each period's season."""
        return latest_seen(self.logs, self.season_length)

    @cached_property
    def any_season(self) -> Floats:
        """The latest logarithm."""
        return latest_seen(self.logs)

    @cached_property
    def term_weights(self) -> Floats:
        """The square of each term's size over that of the year's largest, so that a summer counts little."""
        year = [self.same_season, *(lagged(self.same_season, lag) for lag in range(1, self.season_length))]
        weights: Floats = np.nan_to_num(np.exp(2 * (self.same_season - np.fmax.reduce(year))))
        return weights

    def naive(self, origins: Ints, horizon: int) -> Floats:
        """(series, origins, horizon): the latest logarithm of the season, or else of any."""
        seasonal = growth.last_year(self.same_season, self.season_length, origins, horizon)
        return np.where(np.isnan(seasonal), self.any_season[:, origins - 1, np.newaxis], seasonal)

    def season_level(self, origins: Ints, horizon: int) -> Floats:
        """(series, origins, horizon): of a weighted mean of the same season's values."""
        means = running_mean(self.values, TUNING.level_memory, self.season_length)
        return growth.last_year(self.to_logs(means), self.season_length, origins, horizon)

    @cached_property
    def year_level(self) -> Floats:
        """Of a weighted mean of all seasons' values."""
        return self.to_logs(running_mean(self.values, TUNING.level_memory ** (1 / self.season_length)))

    def adjusted_level(self, origins: Ints, horizon: int) -> Floats:
        """(series, origins, horizon): the seasonally adjusted level, with each season put back."""
        year = self.season_length
        seasons = running_mean(self.logs - self.year_level, TUNING.season_memory, year)
        adjusted = self.logs - lagged(seasons, year)
        levels = running_mean(adjusted, TUNING.level_memory ** (1 / year), weights=self.term_weights)
        return levels[:, origins - 1, np.newaxis] + growth.last_year(seasons, year, origins, horizon)
