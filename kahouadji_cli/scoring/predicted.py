"""A prediction in numbers: its change on a year ago, and how far off its model has been."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.series import Floats, Ints, Series
from kahouadji_cli.structure.grid import at

_FEW, _MANY = 3, 20
_MOST_FRACTIONAL = 0.6
"""Half of the values are, where joint students count as halves. Of full-time equivalents, most are."""


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """A model's forecasts of one series from earlier origins. Each array has an entry a scored forecast."""

    cutoffs: Ints
    periods: Ints
    actuals: Floats
    forecasts: Floats
    last_years: Floats
    """The seasonal naive forecasts."""
    failures: int = 0

    @cached_property
    def mae(self) -> float:
        return _mean_error(self.forecasts, self.actuals, 1)

    @cached_property
    def mape(self) -> float:
        """NaN if an actual value is zero."""
        sizes = np.abs(self.actuals)
        return 100 * _mean_error(self.forecasts, self.actuals, sizes) if sizes.all() else np.nan

    @cached_property
    def last_years_mae(self) -> float:
        """Of repeating last year's value, on the same periods."""
        return _mean_error(self.last_years, self.actuals, 1)

    def by_years_ahead(self, season_length: int) -> dict[int, "TrackRecord"]:
        """The forecasts of the first year after their origin, those of the second, and so on."""
        years = (self.periods - self.cutoffs - 1) // season_length + 1
        arrays = self.cutoffs, self.periods, self.actuals, self.forecasts, self.last_years
        return {
            year: TrackRecord(*(each[years == year] for each in arrays))
            for year in sorted(set(years.tolist()))
        }

    def year_before_cutoff(self, season_length: int) -> Ints:
        """The periods whose values the seasonal naive forecasts repeat."""
        return self.cutoffs - (self.cutoffs - self.periods) % season_length


def _mean_error(forecasts: Floats, actuals: Floats, sizes: Floats | float) -> float:
    with np.errstate(over="ignore", invalid="ignore"):
        return float((np.abs(forecasts - actuals) / sizes).mean())


@dataclass(frozen=True, eq=False)
class Predicted:
    """One model's prediction of one series."""

    series: Series
    forecasts: Forecasts
    model: str
    detail: str = ""
    record: TrackRecord | None = None
    fallback: bool = False
    """Whether the fit failed, so that the values are the fallback's."""
    behind: int = 0
    """How many periods before the end of its file the series stops."""
    plain: Floats | None = None
    """In a scenario, the forecast without the assumptions."""
    assumed: frozenset[int] = frozenset()
    """The periods whose value a scenario fixes."""
    formula: str = ""
    """Of a series that --derive makes."""
    regressors: Mapping[str, Series] = field(default_factory=dict)
    """The series' own, by what the user calls them."""

    @property
    def mean(self) -> Floats:
        return self.forecasts.column(self.model)

    @property
    def baseline(self) -> Floats:
        """The forecast without any assumptions."""
        return self.mean if self.plain is None else self.plain

    @cached_property
    def is_count(self) -> bool:
        """Whether the values are whole numbers, or large and often whole, as when students are split."""
        values, measure = self.series.values, self.series.measure
        if self.formula or measure.bounds is not None:
            return False
        if not (fractional := values % 1 > 0).any():
            return True
        is_often_whole = fractional.sum() <= _MOST_FRACTIONAL * np.count_nonzero(~np.isnan(values))
        return bool(measure.additive and is_often_whole and np.nanmedian(values) >= _MANY)

    @cached_property
    def is_whole(self) -> bool:
        """Whether people are shown whole numbers. A rare count's forecast would round to nothing."""
        if not self.is_count:
            return False
        is_rare = np.abs(self.baseline).max() < _FEW and (self.series.values == 0).mean() >= 0.5
        return not is_rare or not (self.baseline % 1).any()

    def step_of(self, period: int) -> int:
        """The place in `mean` of a period that is forecast."""
        return int(np.searchsorted(self.forecasts.periods, period))

    def value_in(self, period: int) -> float:
        """The actual value, or else the forecast. NaN if there is neither."""
        if period in self.forecasts.periods:
            return float(self.mean[self.step_of(period)])
        return float(values_at(as_read(self.series), self.series.start, np.array([period]))[0])

    @property
    def has_ended(self) -> bool:
        return has_ended(self.series, self.behind)

    @property
    def is_moved(self) -> bool:
        return self.plain is not None and bool(self.assumed or (self.plain != self.mean).any())

    def year_before(self) -> Floats:
        """The value or the forecast a year before each period. NaN where it is missing."""
        lag = self.series.season_length
        path = np.concatenate([np.full(lag, np.nan), as_read(self.series), self.mean])
        return path[-len(self.mean) - lag : -lag]

    def changes(self) -> Floats:
        """In percent, on a year before. NaN where that is zero or missing."""
        before = self.year_before()
        changes: Floats = 100 * (self.mean - before) / np.where(before == 0, np.nan, np.abs(before))
        return changes


def as_read(series: Series) -> Floats:
    """The values, with the abnormal ones back in their places."""
    values = series.values.copy()
    for ordinal, value in series.abnormal.items():
        if 0 <= ordinal - series.start < len(values):
            values[ordinal - series.start] = value
    return values


def values_at(values: Floats, start: int, ordinals: Ints) -> Floats:
    """Of a series whose first value has the ordinal `start`. NaN before and after it."""
    return at(values[np.newaxis], ordinals - start)[0]  # type: ignore[no-any-return]


def track_records(record: Forecasts | None, models: Sequence[str]) -> Sequence[TrackRecord | None]:
    """One a model; None if nothing could be scored."""
    if record is None or np.isnan(record.actual).all():
        return [None] * len(models)
    scored = record.rows(~np.isnan(record.actual))
    yardstick = np.full(len(scored.actual), np.nan) if scored.last_year is None else scored.last_year
    failures = record.failures or {}
    return [
        TrackRecord(
            scored.cutoffs,
            scored.periods,
            scored.actual,
            scored.column(model),
            yardstick,
            failures.get(model, 0),
        )
        for model in models
    ]


def has_ended(series: Series, behind: int) -> bool:
    """Up to a year behind the file, the latest figures may just be late."""
    return behind > series.season_length
