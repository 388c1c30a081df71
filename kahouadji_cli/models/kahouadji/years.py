"""A series cut into years, and the 24 forecasts of a next year. Without seasons a year is one value."""

from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.models.kahouadji import kernel
from kahouadji_cli.series import Floats, Ints


@dataclass(frozen=True, eq=False)
class Years:
    values: Floats
    """(years, seasons), the paper's X."""
    driver: Floats
    """(years, seasons), the paper's Y."""
    mapped: bool = True
    """Whether the rates come from Φ(Y), or from Y itself."""
    order: int | None = None
    length: int | None = None

    @property
    def seasons(self) -> int:
        return int(self.values.shape[1])

    @property
    def fewest(self) -> int:
        return fewest_years(self.order, self.length)

    def next_year(self, powers: Floats, ends: Ints, counts: Ints) -> Floats:
        """(seasons, draws, origins, 24) by `powers` (draws, seasons), from `counts` years before `ends`."""
        # A fresh, writable copy gives the kernel one array type, so it is compiled once.
        driver = np.array(self.driver[: ends.max()], order="C")
        if self.mapped:
            drivers = kernel.power_mapping(driver, np.array(powers, order="C"))
        else:
            drivers = driver.T[:, np.newaxis].copy()
        orders, lengths = self._orders_and_lengths(counts)
        values = self.values[: ends.max()].T.copy()
        return np.array(
            [
                kernel.forecast_all(*season, ends.copy(), orders, lengths)
                for season in zip(values, drivers, strict=True)
            ]
        )

    def after_all(self, powers: Floats) -> Floats:
        """(seasons, draws, 24): the year after the last."""
        end = np.array([len(self.values)])
        return self.next_year(powers, end, end)[:, :, 0]

    def _orders_and_lengths(self, counts: Ints) -> tuple[Ints, Ints]:
        """Balanced (I, definition 5), as far as a fixed order or length leaves room."""
        orders = np.minimum(counts // 2, counts - 1 - (self.length or 0))
        lengths = np.minimum((counts - 1) // 2, counts - 1 - (self.order or 0))
        return (
            orders if self.order is None else np.full_like(counts, self.order),
            lengths if self.length is None else np.full_like(counts, self.length),
        )

    def last(self, count: int, end: int) -> "Years":
        return replace(self, values=self.values[end - count : end], driver=self.driver[end - count : end])

    def extended(self, year: Floats) -> "Years":
        """With a forecast fed back as data. A separate driver is taken to grow as the forecast does."""
        with np.errstate(all="ignore"):
            same = self.driver[-1] == self.values[-1]
            driver = np.where(same, year, self.driver[-1] * year / self.values[-1])
        return replace(self, values=np.vstack([self.values, year]), driver=np.vstack([self.driver, driver]))


def fewest_years(order: int | None, length: int | None) -> int:
    """The order and the length together must be less than the number of years."""
    return 2 if order is None and length is None else (order or 1) + (length or 1) + 1
