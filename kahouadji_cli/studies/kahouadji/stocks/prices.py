"""Daily prices of many companies, and how often a forecast falls within the day's range."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.kahouadji.kernel import balanced_lookback, forecast_all
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.studies.kahouadji.readings import Reading

_PRICES = ["open", "high", "low", "close"]
_SHAPE = "Give a CSV file with the columns date, open, high, low, close, and ticker or Name."


@dataclass(frozen=True, eq=False)
class Prices:
    companies: list[str]
    values: Floats
    """(companies, 4, days): open, high, low and close."""

    def place(self, company: str) -> int:
        if company not in self.companies:
            raise unknown("company with complete prices named", company, self.companies)
        return self.companies.index(company)

    def series(self, place: int, letter: str) -> Floats:
        """C, O or M: the close, the open, or the midpoint of the day's range."""
        opening, high, low, close = self.values[place]
        return np.array({"C": close, "O": opening, "M": (low + high) / 2}[letter])

    def forecasts(
        self, place: int, letter: str, drivers: Sequence[str], window: int, reading: Reading
    ) -> Floats:
        """(drivers, days after the first window, 24)"""
        ends = np.arange(window, self.values.shape[2])
        lookback = balanced_lookback(ends, np.full_like(ends, reading.values_known(window)), reading.plus_one)
        rates_from = np.array([self.series(place, driver) for driver in drivers])
        return forecast_all(self.series(place, letter), rates_from, lookback, variants=reading.variants)

    def within_range(self, place: int, forecasts: Floats) -> Ints:
        """How many of `forecasts` (…, last days, models) lie from the day's low to its high."""
        _, high, low, _ = self.values[place, :, -forecasts.shape[-2] :, np.newaxis]
        return np.asarray(((low <= forecasts) & (forecasts <= high)).sum(axis=-2))


def read_prices(path: Path | str, days: int) -> Prices:
    """The last `days` of the companies that have every price on every date of the file."""
    import pandas as pd

    try:
        frame = pd.read_csv(Path(path).absolute(), keep_default_na=False, na_values=[""], dtype={"date": str})
        frame = frame.rename(columns=str.lower)
        frame = frame if "ticker" in frame else frame.rename(columns={"name": "ticker"})
        frame["date"] = pd.to_datetime(frame["date"], format="ISO8601")
        frame[_PRICES] = frame[_PRICES].replace("NA", np.nan).astype(float)
        wide = frame.astype({"ticker": str}).pivot(index="ticker", columns="date", values=_PRICES)
    except KeyError as error:
        raise InputError(f"{path} lacks a column: {error}. {_SHAPE}") from error
    except (ValueError, EOFError) as error:
        raise InputError(
            f"Cannot read the prices in {path}: {str(error).splitlines()[0]}. {_SHAPE}"
        ) from error
    wide = wide[((wide > 0) & (wide < np.inf)).all(axis="columns")]
    if len(wide) < 3 or wide.shape[1] < days * len(_PRICES):
        raise InputError(
            f"{path} has {wide.shape[1] // len(_PRICES):,} days and {len(wide)} companies with every price. "
            f"This study needs 3 companies and {days:,} days."
        )
    return Prices(list(wide.index), wide.to_numpy().reshape(len(wide), len(_PRICES), -1)[:, :, -days:].copy())
