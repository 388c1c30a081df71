"""Transforms that steady a series' variance."""

import math
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Floats, Series

NAMES = ("none", "sqrt", "log", "boxcox")
_LEAST_POWER, _MOST_POWER = -1, 2


@dataclass(frozen=True)
class Transform:
    name: str = "none"
    power: float = 1.0
    """Box and Cox's λ. `sqrt` is the plain root, as in the Lagos paper, and not (√y − 1)/½."""

    def apply(self, values: Floats) -> Floats:
        if self.name in ("none", "sqrt"):
            return values**self.power
        return np.expm1(self.power * np.log(values)) / self.power if self.power else np.log(values)

    def undo(self, values: Floats) -> Floats:
        """Past the end of the transform's range, the result is 0 or infinite."""
        if self.name in ("none", "sqrt"):
            return values if self.name == "none" else np.maximum(values, 0) ** 2
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(
                np.log1p(np.maximum(self.power * values, -1)) / self.power if self.power else values
            )

    def __str__(self) -> str:
        words = {"none": "the values", "sqrt": "square roots", "log": "logarithms"}
        return words.get(self.name, f"Box-Cox values of power {self.power:.3g}")


def read_transform(text: str) -> Transform | None:
    """From one of NAMES or a Box–Cox power. None for `boxcox`, whose power is yet to be estimated."""
    name = text.strip().lower()
    if name in NAMES:
        return None if name == "boxcox" else Transform(name, {"none": 1.0, "sqrt": 0.5, "log": 0.0}[name])
    try:
        power = float(name)
    except ValueError:
        power = math.nan
    if not _LEAST_POWER <= power <= _MOST_POWER:
        raise InputError(
            f"There is no transform {text!r}. Give {', '.join(NAMES)},"
            f" or a Box-Cox power from {_LEAST_POWER} to {_MOST_POWER}."
        )
    return Transform("boxcox", power)


def choose_transform(text: str, series: Series, estimation: int) -> Transform:
    """A power that has to be estimated comes from the first `estimation` values alone."""
    transform = read_transform(text)
    if transform != Transform():
        allows_zero = transform is not None and transform.name == "sqrt"
        for position in np.flatnonzero(series.values < 0 if allows_zero else series.values <= 0)[:1]:
            raise InputError(
                f"{series.name} is {series.values[position]:g} in {series.label(int(position))}, where the"
                f" transform {text} is undefined. Use --transform none."
            )
    return transform or Transform("boxcox", guerrero_power(series.values[:estimation], series.season_length))


def guerrero_power(values: Floats, season_length: int) -> float:
    """The power that best evens out the spread within years, or pairs of values (Guerrero 1993)."""
    from statsmodels.base.transform import BoxCox

    size = max(2, season_length)
    groups = values[len(values) % size :].reshape(-1, size)
    groups = groups[~np.isnan(groups).any(axis=1)]
    if len(groups) < 2 or not np.ptp(groups, axis=1).any():
        raise InputError(
            "Estimating a Box-Cox power needs two whole years, or two pairs of values, that vary."
            " Give a power, as in --transform 0.5."
        )
    bounds = (_LEAST_POWER, _MOST_POWER)
    return float(
        BoxCox().transform_boxcox(groups.ravel() / groups.mean(), bounds=bounds, window_length=size)[1]
    )
