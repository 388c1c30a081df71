"""The Forecasts table, from which every score, plot and report is derived."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from kahouadji_cli.names import is_k24
from kahouadji_cli.series import Bools, Calendar, Floats, Ints, Key


@dataclass(frozen=True, eq=False)
class Forecasts:
    """One series' rows of the table, in order of cutoff and then of period."""

    name: str
    calendar: Calendar
    season_length: int
    periods: Ints
    """(rows,) the ordinal of the period forecast: `ds`."""
    cutoffs: Ints
    """(rows,) the ordinal of the last period that the models were given."""
    actual: Floats
    """(rows,) `y`. NaN where it is missing or yet to come; such a row is never scored."""
    models: tuple[str, ...]
    values: Floats
    """(rows, models)"""
    bounds: Mapping[tuple[str, float], Floats] = field(default_factory=dict)
    """(rows, 2) lower and upper bounds, by model and level in percent."""
    hindsight: bool = False
    """Whether the 24 models chose their power on the year being scored."""
    scale: Floats | None = None
    """(rows,) MASE's denominator at each cutoff. None without the training data."""
    failures: Mapping[str, int] | None = None
    """How many origins' fits were replaced by the naive forecast, by model. None if not known."""
    last_year: Floats | None = None
    """(rows,) the seasonal naive forecast, as the yardstick. None without the training data."""
    key: Key = field(default_factory=dict)
    squared_scale: Floats | None = None
    """(rows,) RMSSE's denominator at each cutoff, before its root is taken. None as for `scale`."""
    seconds: Mapping[str, float] | None = None
    """What each model took on this series, a combination's members included. None without --timing."""

    @property
    def levels(self) -> list[float]:
        return sorted({level for _, level in self.bounds})

    def rows(self, kept: Bools) -> "Forecasts":
        return replace(
            self,
            periods=self.periods[kept],
            cutoffs=self.cutoffs[kept],
            actual=self.actual[kept],
            values=self.values[kept],
            bounds={key: pair[kept] for key, pair in self.bounds.items()},
            scale=None if self.scale is None else self.scale[kept],
            squared_scale=None if self.squared_scale is None else self.squared_scale[kept],
            last_year=None if self.last_year is None else self.last_year[kept],
        )

    def column(self, model: str) -> Floats:
        return self.values[:, self.models.index(model)]

    def saw_future(self, model: str) -> bool:
        return self.hindsight and is_k24(model)
