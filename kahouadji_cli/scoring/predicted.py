"""A prediction in numbers: its change on a year ago, and how far off its model has been."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.scores import score_series
from kahouadji_cli.series import Floats, Series


@dataclass(frozen=True, eq=False)
class Predicted:
    """One model's prediction of one series."""

    series: Series
    forecasts: Forecasts
    model: str
    detail: str
    past_forecasts: int
    mae: float
    mape: float

    @property
    def mean(self) -> Floats:
        return self.forecasts.column(self.model)

    def changes(self) -> Floats:
        """In percent, on the value or forecast a year earlier. NaN where that is zero or missing."""
        lag = self.series.season_length
        path = np.concatenate([np.full(lag, np.nan), self.series.values, self.mean])
        before = path[-len(self.mean) - lag : -lag]
        changes: Floats = 100 * (self.mean - before) / np.where(before == 0, np.nan, np.abs(before))
        return changes


def each_predicted(
    series: Series, forecasts: Forecasts, record: Forecasts | None, details: Sequence[str]
) -> list[Predicted]:
    count = 0 if record is None else int((~np.isnan(record.actual)).sum())
    measures = score_series(record).measures if record and count else {}
    unknown = np.full(len(forecasts.models), np.nan)
    errors = zip(measures.get("mae", unknown).tolist(), measures.get("mape", unknown).tolist(), strict=True)
    return [
        Predicted(series, forecasts, model, detail, count, *error)
        for model, detail, error in zip(forecasts.models, details, errors, strict=True)
    ]
