"""The metrics that can decide a comparison: a loss, its scale, and how it is averaged over series."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.series import Floats, Ints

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
        """(any, rows) losses from (any, rows) absolute errors. A row without a scale has no loss."""
        losses: Floats = np.minimum(errors, _LARGEST_ERROR)
        if self.power == 2:
            losses *= losses
        return losses / self._scales(forecasts) if self.is_scaled else losses

    def rows_counted(self, forecasts: Forecasts) -> int:
        """How many rows have a scale. None has at an origin before which the series never changed."""
        return int(np.isfinite(self._scales(forecasts)).sum()) if self.is_scaled else len(forecasts.actual)

    def figure(self, totals: Floats, rows: int | Ints) -> Floats:
        """The metric itself, from losses summed over so many rows. NaN without rows."""
        if self.is_sum:
            return totals
        return (totals / np.where(rows, rows, np.nan)) ** (1 / self.power)

    def _scales(self, forecasts: Forecasts) -> Floats:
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
        Metric("mase", "MASE", "the mean absolute error over the past's change in a season", is_scaled=True),
        # The M5 competition's: Makridakis, Spiliotis and Assimakopoulos (2022).
        Metric(
            "rmsse",
            "RMSSE",
            "the root mean squared error over the past's change in a period",
            power=2,
            is_scaled=True,
        ),
        Metric(
            "quantile", "Quantile loss", "the mean pinball loss of the intervals' bounds", scores_bounds=True
        ),
    )
}
