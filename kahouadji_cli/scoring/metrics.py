"""The metrics that can decide a comparison: a loss, its scale, and how it is averaged over series."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.series import Bools, Floats, Ints

_LARGEST_ERROR = 1e140
"""So that squares, and their sums, stay finite."""


@dataclass(frozen=True)
class Metric:
    """How one series' errors become one figure. The verdict, the ranking, the tests and the gates take one.

    Figures of a scaled metric are averaged over series. The others have the units of their series, so
    ratios between two models are averaged instead: see `averaging.py`.
    """

    name: str
    title: str
    meaning: str
    power: Literal[1, 2] = 1
    """Absolute errors or squared ones. A mean of squares has its root taken."""
    is_scaled: bool = False
    """Whether each loss is divided by a naive forecast's mean loss before the origin."""
    is_sum: bool = False
    scores_bounds: bool = False
    """Whether the error is the pinball loss of the intervals' bounds, not that of the point forecast."""

    def losses(self, errors: Floats, forecasts: Forecasts) -> Floats:
        """(any, rows) losses from (any, rows) absolute errors. A row that is not scorable has none."""
        losses: Floats = np.fmin(errors, _LARGEST_ERROR)
        if self.power == 2:
            losses *= losses
        return losses if (scales := self._scales(forecasts)) is None else losses / scales

    def scorable(self, forecasts: Forecasts) -> Bools:
        """(rows,): not those before which the series never changed, if scaled, or that lack any bounds."""
        scales = self._scales(forecasts)
        return np.ones(len(forecasts.actual), dtype=bool) if scales is None else np.isfinite(scales)

    def figure(self, totals: Floats, rows: int | Ints) -> Floats:
        """The metric itself, from losses summed over so many rows. NaN without rows."""
        if self.is_sum:
            return totals
        return (totals / np.where(rows, rows, np.nan)) ** (1 / self.power)

    def _scales(self, forecasts: Forecasts) -> Floats | None:
        """What divides each row's loss, if anything does. Infinity leaves the row out."""
        if self.scores_bounds:
            lacks = np.isnan(np.column_stack([forecasts.actual, *forecasts.bounds.values()])).any(axis=1)
            return np.where(lacks, np.inf, 1)
        if not self.is_scaled:
            return None
        scales = forecasts.scale if self.power == 1 else forecasts.squared_scale
        if scales is None:
            return np.full(len(forecasts.actual), np.inf)
        return np.where(scales > 0, scales, np.inf)


SAE = Metric("sae", "SAE", "the sum of absolute errors", is_sum=True)
METRICS = {
    metric.name: metric
    for metric in (
        SAE,
        Metric("rmse", "RMSE", "the root mean squared error", power=2),
        # Hyndman and Koehler (2006), with the seasonal scale of the M4 competition.
        Metric(
            "mase",
            "MASE",
            "the mean absolute error, scaled by the seasonal naive forecast's in the past",
            is_scaled=True,
        ),
        # The M5 competition's: Makridakis, Spiliotis and Assimakopoulos (2022).
        Metric(
            "rmsse",
            "RMSSE",
            "the root mean squared error, scaled by the naive forecast's in the past",
            power=2,
            is_scaled=True,
        ),
        Metric(
            "quantile", "Quantile loss", "the mean pinball loss of the intervals' bounds", scores_bounds=True
        ),
    )
}
