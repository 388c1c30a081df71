"""The 24 models run together, with one set of settings."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import FastPath, History, setting
from kahouadji_cli.models.kahouadji import powers
from kahouadji_cli.models.kahouadji.kernel import MODELS, Variants
from kahouadji_cli.models.kahouadji.years import Years, fewest_years
from kahouadji_cli.series import Floats, Ints

MOST_DRAWS = 100_000
_SEASONAL_WORDS = ("stochastic", "none")
_PLAIN_WORDS = ("mean", "latest", "none")
_NOTHING = History(np.empty(0))


@dataclass(frozen=True)
class Family(FastPath):
    """The settings that the 24 models share, and the work that gives all their forecasts at once."""

    failure = "its rates or its criterion are undefined, as with zeros, negative values or too short a driver"

    power: float | str | tuple[float, ...] | None = setting(
        None,
        "a number from 0 to 1; without seasons also mean or latest (default 1); with seasons also "
        "one number a season, none, or stochastic (the default)",
    )
    draws: int = setting(1000, "how many powers the stochastic search tries")
    seed: int = setting(0, "the seed of those draws")
    loss: str = setting("sae", "what a search for the power minimises: sae or sse")
    driver: str | None = setting(None, "another series to take the rates from, the paper's Y")
    window: int | None = setting(None, "use only this many of the latest observations, the paper's delta")
    order: int | None = setting(None, "the largest order, lambda; half the history by default")
    length: int | None = setting(
        None, "how many past errors choose the order, nu; half the history by default"
    )
    reading: Literal["n", "n+1"] = setting(
        "n",
        "n takes the order and length from the history, as the papers define them; n+1 from a history one "
        "longer, as their tables come out",
    )
    average: Literal["both", "mean", "median"] = setting(
        "both", "mean or median: use only that average of the rates, as in definitions 1 and 2 of paper I"
    )
    variants: Variants = Variants.NONE

    def __post_init__(self) -> None:
        if self.reading == "n+1" and (self.order is not None or self.length is not None):
            raise InputError("The reading n+1 sets the order and the length itself. Drop it, or drop them.")
        if isinstance(self.power, str):
            if self.power not in _SEASONAL_WORDS + _PLAIN_WORDS:
                raise InputError(
                    f"The power is {self.power!r}. Give numbers, mean, latest, none or stochastic."
                )
        elif self.power is not None and not all(0 <= power <= 1 for power in np.atleast_1d(self.power)):
            raise InputError(f"The power is {self.power}. The models define powers from 0 to 1.")
        if not 1 <= self.draws <= MOST_DRAWS:
            raise InputError(f"The number of draws is {self.draws:,}. Give from 1 to {MOST_DRAWS:,}.")
        if self.loss not in ("sae", "sse"):
            raise InputError(f"The loss is {self.loss!r}. Give sae or sse.")
        for name, lowest in {"seed": 0, "window": 2, "order": 1, "length": 1}.items():
            if (value := getattr(self, name)) is not None and value < lowest:
                raise InputError(f"The {name} is {value}. Give {lowest} or more.")

    def least_history(self, season_length: int) -> int:
        """Also refuses settings that do not suit this season length."""
        if isinstance(self.power, tuple) and len(self.power) != season_length:
            raise InputError(
                f"There are {len(self.power)} powers and the season length is {season_length}. "
                "Give one power, or one for each season."
            )
        if self.power in ("mean", "latest") and season_length > 1:
            raise InputError(
                f"The power {self.power!r} is for series without seasons. Drop it, or add --period 1."
            )
        if self.power == "stochastic" and season_length == 1:
            raise InputError(
                "The power 'stochastic' is for seasonal series. Use mean or latest, or give --period."
            )
        least = fewest_years(self.order, self.length) * season_length
        if self.window is not None and self.window < least:
            raise InputError(
                f"The 24 models need {least} observations. Give them a window of {least} or more."
            )
        return least

    def can_peek(self) -> bool:
        return self.power in (None, "stochastic")

    def backtest(
        self, history: History, origins: Ints, horizon: int, window: int | None, peek: Floats | None
    ) -> Floats:
        seasons = history.season_length
        driver = history.values if self.driver is None else history.related.get(self.driver, _NOTHING).values
        shared = min(len(history.values), len(driver))
        values, driver = history.values[len(history.values) - shared :], driver[len(driver) - shared :]
        origins = origins - (len(history.values) - shared)
        counts = np.minimum(origins, min(window or shared, self.window or shared)) // seasons
        usable = counts >= fewest_years(self.order, self.length)
        forecasts = np.full((len(origins), horizon, MODELS), np.nan)
        # Years are counted back from the origin, so only origins in the same season share their years.
        for phase in np.unique(origins[usable] % seasons):
            rows = np.flatnonzero(usable & (origins % seasons == phase))
            span = slice(phase, origins[rows].max())
            years = Years(
                values[span].reshape(-1, seasons),
                driver[span].reshape(-1, seasons),
                self.power != "none",
                self.order,
                self.length,
                self.reading == "n+1",
                self.average,
                self.variants,
            )
            ends = origins[rows] // seasons
            with np.errstate(all="ignore"):
                choice = self._choose(years, ends, counts[rows], None if peek is None else peek[rows])
            forecasts[rows, :seasons] = choice.forecasts.transpose(1, 0, 2)[:, :horizon]
            for at, row in enumerate(rows if horizon > seasons else ()):
                _feed_back(years.last(counts[row], ends[at]), choice.powers[at], forecasts[row])
        return forecasts

    def _choose(self, years: Years, ends: Ints, counts: Ints, peek: Floats | None) -> powers.Choice:
        seasons, exponent = years.seasons, 1 if self.loss == "sae" else 2
        if self.power in ("mean", "latest"):
            return powers.optimised_power(years, ends, counts, exponent, mean=self.power == "mean")
        if not self.can_peek() or (seasons == 1 and peek is None):
            power = 1.0 if self.power in (None, "none") else self.power
            return powers.fixed_power(years, np.full(seasons, power, dtype=float), ends, counts)
        if peek is not None:
            peek = np.hstack([peek, np.full((len(peek), seasons), np.nan)])[:, :seasons]
        # The draws depend on the seed alone, never on the series, the origin or the model.
        draws = (
            powers.GRID if seasons == 1 else np.random.default_rng(self.seed).random((self.draws, seasons))
        )
        return powers.best_draw(years, draws, ends, counts, exponent, peek)


def _feed_back(years: Years, chosen_powers: Floats, forecasts: Floats) -> None:
    """Fill `forecasts` (horizon, 24) past its first year. Each model keeps its power."""
    seasons = years.seasons
    for model in range(MODELS):
        extended = years
        for start in range(seasons, len(forecasts), seasons):
            extended = extended.with_year(forecasts[start - seasons : start, model])
            year = extended.after_all(chosen_powers[model][np.newaxis])[:, 0, model]
            forecasts[start : start + seasons, model] = year[: len(forecasts) - start]
