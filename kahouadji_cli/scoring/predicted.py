"""A prediction in numbers: its change on a year ago, and how far off its model has been."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.measures import point_measures
from kahouadji_cli.series import Floats, Series


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """A model's forecasts of one series from earlier origins."""

    actuals: Floats
    mae: float
    mape: float
    last_years_mae: float
    """Of repeating last year's value, on the same periods."""
    failures: int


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

    @property
    def mean(self) -> Floats:
        return self.forecasts.column(self.model)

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


def track_records(record: Forecasts | None, models: Sequence[str]) -> Sequence[TrackRecord | None]:
    """One a model; None if nothing could be scored."""
    if record is None or np.isnan(record.actual).all():
        return [None] * len(models)
    scored = record.rows(~np.isnan(record.actual))
    with np.errstate(over="ignore", invalid="ignore"):
        measures = point_measures(scored)
        yardstick = np.nan if scored.last_year is None else np.abs(scored.last_year - scored.actual).mean()
    failures = record.failures or {}
    return [
        TrackRecord(scored.actual, mae, mape, float(yardstick), failures.get(model, 0))
        for model, mae, mape in zip(models, measures["mae"].tolist(), measures["mape"].tolist(), strict=True)
    ]


def has_ended(series: Series, behind: int) -> bool:
    """Up to a year behind the file, the latest figures may just be late."""
    return behind > series.season_length
