"""Where the origins fall."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.backtesting.run_options import ProtocolChoice
from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import Model
from kahouadji_cli.series import Ints

LONGEST_HORIZON = 10_000
_LARGEST_COUNT = 10_000_000


@dataclass(frozen=True)
class Protocol:
    """All in observations."""

    initial: int
    step: int
    horizon: int
    window: int | None = None
    hindsight: bool = False
    last_origins: int | None = None
    """Keep only so many origins: the last of those that have a whole horizon after them."""

    @property
    def least_scored(self) -> int:
        """How many observations must follow an origin."""
        return self.horizon if self.last_origins else 1

    def origins(self, length: int) -> Ints:
        """How many observations each forecast is given, in a series of this length."""
        return np.arange(self.initial, length - self.least_scored + 1, self.step)[-(self.last_origins or 0) :]

    def facts(self) -> dict[str, int | bool | None]:
        """For a JSON result."""
        return {name: value for name, value in vars(self).items() if value or name != "last_origins"}

    def __str__(self) -> str:
        window = f", training on the last {self.window}" if self.window else ""
        origins = f"first origin after {self.initial} observations, then every {self.step}"
        last = f"; of the origins with a whole horizon, the last {self.last_origins}" * bool(
            self.last_origins
        )
        return f"{origins}, horizon {self.horizon}{window}{last}"


def make_protocol(choice: ProtocolChoice, models: Mapping[str, Model], season_length: int) -> Protocol:
    """Fill in the papers' defaults, and refuse what the models cannot do."""
    initial, window = choice.initial, choice.window
    counts = {name: value for name, value in vars(choice).items() if name != "hindsight"}
    for option, value in counts.items():
        most = LONGEST_HORIZON if option == "horizon" else _LARGEST_COUNT
        if value is not None and not (isinstance(value, int | np.integer) and 1 <= value <= most):
            raise InputError(f"--{option} is {value}. Give a whole number from 1 to {most:,}.")
    neediest, least = least_history(models, season_length)
    for option, value in {"initial": initial, "window": window}.items():
        if value is not None and value < least:
            raise InputError(
                f"--{option} is {value}, but {neediest} needs {least} observations. "
                f"Give --{option} {least} or more, or choose other --models."
            )
    if initial is None:
        years = math.ceil(max(least, window or 0) / season_length)
        initial = max(years, 2) * season_length if season_length > 1 else years
    step, horizon = choice.step or season_length, choice.horizon or season_length
    return Protocol(initial, step, horizon, window, choice.hindsight, choice.origins)


def least_history(models: Mapping[str, Model], season_length: int) -> tuple[str, int]:
    """The model that needs the most observations, and how many."""
    needs = {name: model.least_history(season_length) for name, model in models.items()}
    return max(needs.items(), key=lambda need: need[1])
