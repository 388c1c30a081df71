"""One series under one reading: its errors at each power, and by each rule for choosing the power."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.base import History
from kahouadji_cli.models.kahouadji.powers import GRID
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.studies.inputs import require_positive
from kahouadji_cli.studies.kahouadji.readings import VARIED, VARIED_SIXTH, Reading
from kahouadji_cli.studies.kahouadji.seasonal.power_search import FIRST_ORIGIN, forecast_years

RULES = ("mean", "latest")


@dataclass(frozen=True, eq=False)
class YearlyTrial:
    series: Series
    reading: Reading
    balanced: Floats
    """(24,): the SAE without a power, as in example 2."""
    by_power: Floats
    """(powers, 24): at each power of GRID."""
    by_rule: Floats
    """(rules, 24)"""

    @property
    def naive(self) -> float:
        return float(np.abs(np.diff(self.series.values[FIRST_ORIGIN - 1 :])).sum())

    def change(self, sae: float) -> float:
        """In percent of the best balanced model's SAE."""
        best = float(self.balanced.min())
        return 100 * (sae / best - 1) if best else np.nan

    def refine(self, model: int, power: float) -> tuple[float, float]:
        """To five decimals within 0.1. The SAE jumps where an order changes, so two grids are searched."""
        for step in (1e-3, 1e-5):
            powers = np.unique((power + step * np.arange(-100, 101)).clip(0, 1).round(5))
            sums = _sae(self.series, forecasts(self.series, powers, self.reading))[:, model]
            power = float(powers[sums.argmin()])
        return power, float(sums.min())


def forecasts(series: Series, powers: Floats, reading: Reading) -> Floats:
    """(powers, targets, 24)"""
    return forecast_years(series.values[:, np.newaxis], powers.reshape(-1, 1), reading)[:, :, 0]


def _sae(series: Series, forecasts: Floats) -> Floats:
    return np.asarray(np.abs(forecasts - series.values[FIRST_ORIGIN:, np.newaxis]).sum(axis=-2))


def try_series(series: Series, reading: Reading) -> YearlyTrial:
    require_positive(series, FIRST_ORIGIN + 2)
    history, origins = History(series.values), np.arange(FIRST_ORIGIN, len(series.values))
    balanced = forecasts(series, GRID[-1], VARIED_SIXTH if reading == VARIED else reading)[0]
    by_rule = np.array(
        [reading.family(rule).backtest(history, origins, 1, None, None)[:, 0] for rule in RULES]
    )
    return YearlyTrial(
        series,
        reading,
        *(_sae(series, each) for each in (balanced, forecasts(series, GRID, reading), by_rule)),
    )


def least(sums: Floats) -> tuple[int, int]:
    """The row and the model of the least of (any, 24). Ties go to the first model, whatever the rounding."""
    model, row = np.argwhere(sums.min() * (1 + 1e-12) >= np.atleast_2d(sums).T)[0].tolist()
    return row, model
