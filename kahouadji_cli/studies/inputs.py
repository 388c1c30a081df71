"""What every kind of study works with: its data, and backtests of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reading.selection import find_series
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.studies.published import Published
from kahouadji_cli.studies.study import Study


class NoDataError(Exception):
    """The study's data are not here. The message says how to get them."""


@dataclass(frozen=True, eq=False)
class Inputs:
    study: Study
    published: Published
    """For claims and comparisons. No cell that is judged may depend on it."""
    jobs: int | None = None

    def source(self) -> Path | str:
        if self.study.data is None:
            needs = self.study.needs or "data"
            raise NoDataError(f"It needs {needs}. Pass the file with --data {self.study.name}=PATH.")
        return self.study.data

    def series(self) -> list[Series]:
        """The study's series, under their names in its tables."""
        dataset = read_source(self.source(), self.study.reading)
        named = [replace(find_series(dataset, name), name=label) for label, name in self.study.series.items()]
        return named or list(dataset.series)

    def only_series(self) -> Series:
        first, *others = self.series()
        if others:
            raise InputError(
                f"This kind of study takes one series, and there are {len(others) + 1}. Name one in the "
                f'study\'s file, as in: series = ["{first.name}"]'
            )
        return first

    def backtest(self, series: Sequence[Series], run_options: RunOptions) -> list[Forecasts]:
        plan = make_plan(Dataset(tuple(series)), run_options)
        return [outcome.forecasts for outcome in outcomes(plan, self.jobs)]


def require_positive(series: Series, least: int) -> None:
    """For the studies that divide by the values, or take their powers."""
    if len(series.values) < least:
        raise InputError(
            f"{series.name} has {len(series.values)} values, and this study needs {least}. Add more."
        )
    for position in np.flatnonzero(~(series.values > 0))[:1].tolist():
        raise InputError(
            f"{series.name} is missing or not above zero in {series.label(position)}. "
            'Correct it, or use kind = "backtest", which allows that.'
        )


def require_range(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(f"The setting {name} is {value}. Give from {least:,} to {most:,}.")
