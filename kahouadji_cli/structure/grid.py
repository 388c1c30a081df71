"""The past of a panel as one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kahouadji_cli.series import Bools, Floats, Ints, Key, Measure, Series

MOST_TERMS = 6
"""With more periods a year, a series is long enough to speak for itself, and one period's growth is noise."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The values before an origin, a row a series."""

    rows: Mapping[str, int]
    values: Floats
    """(series, periods) by the calendar, with NaN before, after and within a series."""
    season_length: int
    unknown: int
    """How many periods lie between the last column and the origin. No series has a value in them."""
    keys: Mapping[str, Key] = field(default_factory=dict)
    measures: Mapping[str, Measure] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(self.rows)

    @property
    def live(self) -> Bools:
        """The series that have a value in the last period."""
        return ~np.isnan(self.values[:, -1])


def lagged(values: Floats, lag: int, filler: float = np.nan) -> Floats:
    """(series, periods), each moved `lag` periods later."""
    earlier = np.full(values.shape, filler, dtype=float)
    earlier[:, lag:] = values[:, :-lag]
    return earlier


def at(values: Floats, positions: Ints) -> Floats:
    """The columns of (series, periods) at those positions, with NaN for any outside."""
    inside = (positions >= 0) & (positions < values.shape[1])
    return np.where(inside, values.take(positions, axis=1, mode="clip"), np.nan)


def aligned(group: Sequence[Series], start: int, end: int) -> Floats:
    """(series, periods) from the ordinal `start` to before `end`, with NaN outside each series."""
    table = np.full((len(group), max(0, end - start)), np.nan)
    for row, series in zip(table, group, strict=True):
        values = series.values[max(0, start - series.start) : max(0, end - series.start)]
        row[max(0, series.start - start) :][: len(values)] = values
    return table
