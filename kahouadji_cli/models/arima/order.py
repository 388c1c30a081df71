"""Which terms an ARIMA model has."""

from typing import NamedTuple

Shape = tuple[int, int, int, int, int]
"""p, q, P, Q and the season length. A plain tuple, which numba takes faster than a named one."""


class Order(NamedTuple):
    """ARIMA(p,d,q)(P,D,Q)[season length], and whether the differenced series has a mean."""

    ar: int = 0
    differences: int = 0
    ma: int = 0
    seasonal_ar: int = 0
    seasonal_differences: int = 0
    seasonal_ma: int = 0
    season_length: int = 1
    constant: bool = False
    regressors: int = 0

    @property
    def shape(self) -> Shape:
        return self.ar, self.ma, self.seasonal_ar, self.seasonal_ma, self.season_length

    @property
    def differencing(self) -> "Order":
        """An order with these differences, and no other term."""
        return self._replace(ar=0, ma=0, seasonal_ar=0, seasonal_ma=0, constant=False, regressors=0)

    @property
    def all_differences(self) -> int:
        return self.differences + self.seasonal_differences

    @property
    def lost(self) -> int:
        """How many observations the differencing uses up."""
        return self.differences + self.seasonal_differences * self.season_length

    @property
    def arma_size(self) -> int:
        return self.ar + self.ma + self.seasonal_ar + self.seasonal_ma

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.arma_size + self.regressors + self.constant

    @property
    def least_history(self) -> int:
        """Enough to leave one degree of freedom for the variance."""
        return self.lost + self.size + 1

    @property
    def terms(self) -> tuple[str, ...]:
        """The coefficients' names, in the order in which they are kept."""
        counts = zip(("ar", "ma", "sar", "sma"), self.shape, strict=False)
        names = [f"{kind}{lag}" for kind, count in counts for lag in range(1, count + 1)]
        names += [f"xreg{number}" for number in range(1, self.regressors + 1)]
        return (*names, *["drift" if self.all_differences else "mean"] * self.constant)

    def __str__(self) -> str:
        """As R's forecast package spells it."""
        name = f"ARIMA({self.ar},{self.differences},{self.ma})"
        if self.seasonal_ar or self.seasonal_differences or self.seasonal_ma:
            name += f"({self.seasonal_ar},{self.seasonal_differences},{self.seasonal_ma})"
            name += f"[{self.season_length}]"
        if self.regressors:
            return f"Regression with {name} errors"
        if self.all_differences:
            return f"{name} with drift" if self.constant else name
        return f"{name} with {'non-zero' if self.constant else 'zero'} mean"
