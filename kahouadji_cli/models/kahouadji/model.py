"""One of the 24, as a Model."""

import functools
from dataclasses import dataclass, field

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.base import FastPath, History, Model, Prediction
from kahouadji_cli.models.kahouadji.family import Family
from kahouadji_cli.series import Floats


@dataclass(frozen=True)
class Kahouadji(Model):
    """Grows the last value by a mean or median of recent growth rates, choosing how many rates to use by
    their errors over the latest half of the history. The sharp models use rates of interest, the flat ones
    rates of discount, and the natural ones the better of the two.

    The number is the criterion. With error e, estimate p and actual x, it sums: 1 (e/p)^2, 2 |e/p|,
    3 e^2/|p|, 4 (e/x)^2, 5 |e/x|, 6 e^2/|x|, 7 e^2, 8 |e|.

    With seasons, each season is forecast on its own, with rates from a sum of powers of the whole year.
    By default the powers are the best of 1,000 random draws on the year before.
    """

    source = "Kahouadji (2022), Variations on two-parameter families of forecasting functions, I and IV"

    member: int
    """The model's place in `names.K24`."""
    family: Family = field(default_factory=Family)

    def least_history(self, season_length: int) -> int:
        return self.family.least_history(season_length)

    def forecast(self, history: History, horizon: int) -> Prediction:
        drivers = [
            history.related[name].values.tobytes() for name in self.drivers() if name in history.related
        ]
        mean = _all_24(self.family, history.season_length, horizon, history.values.tobytes(), *drivers)[
            :, self.member
        ].copy()
        if not np.isfinite(mean).all():
            raise FitError(Family.failure)
        return Prediction(mean)

    def fast_path(self) -> tuple[FastPath, int]:
        return self.family, self.member

    def drivers(self) -> tuple[str, ...]:
        return () if self.family.driver is None else (self.family.driver,)


@functools.lru_cache(maxsize=256)
def _all_24(family: Family, season_length: int, horizon: int, values: bytes, driver: bytes = b"") -> Floats:
    """Remembered, because the siblings ask one by one when a total is summed from its parts."""
    related = {str(family.driver): History(np.frombuffer(driver), season_length)}
    history = History(np.frombuffer(values), season_length, related=related)
    forecasts: Floats = family.backtest(history, np.array([len(history.values)]), horizon, None, None)[0]
    return forecasts
