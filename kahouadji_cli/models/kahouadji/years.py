"""A series cut into years, and the 24 forecasts of a next year. Without seasons a year is one value."""

from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.models.kahouadji import kernel
from kahouadji_cli.series import Floats, Ints


@dataclass(frozen=True, eq=False)
class Years:
    """A series as whole years, from which the 24 models forecast each season on its own."""

    values: Floats
    """(years, seasons), the paper's X."""
    driver: Floats
    """(years, seasons), the paper's Y."""
    mapped: bool = True
    """Whether the rates come from Φ(Y), or from Y itself."""
    order: int | None = None
    length: int | None = None
    plus_one: bool = False
    average: str = "both"
    variants: kernel.Variants = kernel.Variants.NONE

    @property
    def seasons(self) -> int:
        return int(self.values.shape[1])

    @property
    def fewest(self) -> int:
        return fewest_years(self.order, self.length)

    def next_year(self, powers: Floats, ends: Ints, counts: Ints) -> Floats:
        """(seasons, draws, origins, 24) by `powers` (draws, seasons), from `counts` years before `ends`."""
        driver = self.driver[: ends.max()]
        drivers = kernel.power_mapping(driver, powers) if self.mapped else driver.T[:, np.newaxis]
        lookback, seasons = self._lookback(ends, counts), zip(self.values.T, drivers, strict=True)
        return np.array(
            [kernel.forecast_all(*season, lookback, self.average, self.variants) for season in seasons]
        )

    def after_all(self, powers: Floats) -> Floats:
        """(seasons, draws, 24): the year after the last."""
        end = np.array([len(self.values)])
        return self.next_year(powers, end, end)[:, :, 0]

    def _lookback(self, ends: Ints, counts: Ints) -> kernel.Lookback:
        """Balanced, as far as a fixed order or length leaves room."""
        _, orders, lengths, _ = kernel.balanced_lookback(ends, counts, self.plus_one)
        if self.order is not None:
            orders, lengths = np.full_like(counts, self.order), np.minimum(lengths, counts - 1 - self.order)
        if self.length is not None:
            orders, lengths = np.minimum(orders, counts - 1 - self.length), np.full_like(counts, self.length)
        return kernel.Lookback(ends, orders, lengths, self.plus_one)

    def last(self, count: int, end: int) -> "Years":
        return replace(self, values=self.values[end - count : end], driver=self.driver[end - count : end])

    def with_year(self, year: Floats) -> "Years":
        """With a forecast fed back as data. A separate driver is taken to grow as the forecast does."""
        with np.errstate(all="ignore"):
            same = self.driver[-1] == self.values[-1]
            driver = np.where(same, year, self.driver[-1] * year / self.values[-1])
        return replace(self, values=np.vstack([self.values, year]), driver=np.vstack([self.driver, driver]))


def fewest_years(order: int | None, length: int | None) -> int:
    """The order and the length together must be less than the number of years."""
    return 2 if order is None and length is None else (order or 1) + (length or 1) + 1
