"""What a model is given and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any, ClassVar, TypeVar

import numpy as np

from kahouadji_cli.series import (
    Bools,
    Calendar,
    Counter,
    Floats,
    Ints,
    Key,
    Measure,
    RegressorNames,
    Structure,
)

Bounds = Callable[[float], tuple[Floats, Floats]]
"""From a level in percent to the lower and upper bounds, each (horizon,)."""

_Default = TypeVar("_Default")


@dataclass(frozen=True, eq=False)
class History:
    """The past of one series, up to an origin. Models must not write to its arrays."""

    values: Floats
    """Oldest first, with no NaN: gaps are filled from data before the origin."""
    season_length: int = 1
    missing: Bools | None = None
    """Which values were filled in. None if none was."""
    name: str = ""
    related: Mapping[str, "History"] = field(default_factory=dict)
    """The driver and `structure.needed_by(name)`. They end at the same origin but may start at another."""
    structure: Structure = field(default_factory=Structure)
    global_fit: "GlobalFit | None" = None
    """A global model's fit to the whole panel at this origin."""
    known_ahead: Mapping[str, Floats] = field(default_factory=dict)
    """For `takes_regressors`: the series' regressors over `values` and then the horizon, with no NaN."""
    second_season: int | None = None
    """The length of a longer cycle, where the user has stated one."""
    key: Key = field(default_factory=dict)
    measure: Measure = Measure()
    calendar: Calendar = field(default_factory=Counter)
    end: int = 0
    """The calendar's ordinal of the first period to forecast."""
    idle: Bools | None = None
    """Of a part of a total, (season_length,): the periods of the year ahead in which it adds nothing."""

    def with_gaps(self) -> Floats:
        """The values with NaN where they are missing, for a model that can carry gaps itself."""
        return self.values if self.missing is None else np.where(self.missing, np.nan, self.values)

    def earlier(self, periods: int) -> "History":
        """Without its last periods."""
        kept = slice(-periods or None)
        return replace(
            self,
            values=self.values[kept],
            missing=None if self.missing is None else self.missing[kept],
            end=self.end - periods,
        )


@dataclass(frozen=True, eq=False)
class Panel:
    """The past of every series that has begun by an origin, whichever of them were asked for."""

    histories: Mapping[str, History]
    """They all end at the origin: a series that stopped earlier ends in missing values."""
    wanted: Sequence[str]
    """The series that will be forecast from here. No series' fit may depend on which others are."""
    season_length: int = 1
    structure: Structure = field(default_factory=Structure)
    dated: bool = True
    """False where the series may not share a calendar, so that one's past may be another's future."""
    pasts: Mapping[str, Floats] = field(default_factory=dict)
    """The same values with NaN for gaps, which are far quicker to come by."""
    known_ahead: Mapping[str, Floats] = field(default_factory=dict)
    """Each regressor series, from its start to the end of the horizon, with NaN for gaps."""
    second_season: int | None = None
    keys: Mapping[str, Key] = field(default_factory=dict)
    measures: Mapping[str, Measure] = field(default_factory=dict)
    calendar: Calendar = field(default_factory=Counter)
    end: int = 0
    """The calendar's ordinal of the first period to forecast."""
    regressor_names: RegressorNames = field(default_factory=dict)
    holidays: Mapping[str, Ints] = field(default_factory=dict)
    """The ordinals of each public holiday's periods. The last of a series' regressors then counts them."""
    levels: Sequence[float] = ()
    """Of the intervals wanted, in percent."""
    shares_counter: bool = False
    """Where it is not `dated`: whether the numbers of the periods look like one clock all the same."""
    mapper: Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]] = map
    """For outside code's calls at this origin, which it may keep on disk or send to workers."""

    def known_ahead_of(self, name: str) -> dict[str, Floats]:
        """A series' regressors, by what the user calls them. They may begin before or after it does."""
        own = self.regressor_names.get(name, {})
        return {label: self.known_ahead[each] for label, each in own.items() if each in self.known_ahead}


class GlobalFit:
    """What a model takes from a panel. It travels to wherever the series are run, so keep it small."""

    def for_series(self, name: str) -> "GlobalFit":
        """The part that this series' job needs."""
        return self

    def findings(self) -> Sequence[str]:
        """What the user should hear of, a sentence each."""
        return ()


@dataclass(frozen=True, eq=False)
class Prediction:
    """One model's forecasts of one series from one origin."""

    mean: Floats
    """(horizon,)"""
    bounds: Bounds | None = None
    """None if the model has no intervals of its own: its past errors then supply them."""
    detail: str = ""
    """What was fitted, in a line: the order chosen, the parameters, the models combined."""
    failure: str = ""
    """Why the naive forecast stands in for some part of `mean`, if it does."""


class FastPath(ABC):
    """Work shared between origins and between sibling models. Equal instances are run once."""

    failure: ClassVar[str]
    """Why a forecast may come back as NaN."""

    @abstractmethod
    def backtest(
        self, history: History, origins: Ints, horizon: int, window: int | None, peek: Floats | None
    ) -> Floats:
        """(origins, horizon, siblings): what `forecast` gives after each number of observations.

        `peek` (origins, horizon) is the values being scored, and is given only under hindsight.
        """

    @abstractmethod
    def can_peek(self) -> bool:
        """Whether there is a search that hindsight could steer."""


class Model(ABC):
    """A forecasting method: a frozen dataclass whose fields, made by `setting`, are its settings.

    `forecast models NAME` prints the subclass's docstring, so write it for users. `__post_init__`
    refuses bad settings with InputError.
    """

    source: ClassVar[str] = ""
    """The publication that defines the method."""
    positional: ClassVar[tuple[str, ...]] = ()
    """The settings that bare brackets fill, in order, as in `arima(0,1,1)(0,1,1)`."""
    thread_safe: ClassVar[bool] = True
    """False for other people's code, which never runs on two threads at once."""
    uses_structure: ClassVar[bool] = False
    """Whether the model follows the declared sums and continuations by itself."""
    finds_structure: ClassVar[bool] = False
    """Whether the model follows them in `fit_global`, where it may also find more."""
    takes_regressors: ClassVar[bool] = False
    """Whether the model reads `History.known_ahead`."""
    always_bounded: ClassVar[bool] = False
    """Whether a global model gives its own intervals, so that a prediction needs no earlier global fits."""

    @abstractmethod
    def least_history(self, season_length: int) -> int:
        """The fewest observations that `forecast` can be given."""

    @abstractmethod
    def forecast(self, history: History, horizon: int) -> Prediction:
        """The next `horizon` values. Raises FitError if the method is undefined on this history."""

    def is_global(self) -> bool:
        """Whether `fit_global` is to be called."""
        return False

    def unwrap(self) -> "Model":
        """The model that the user named. `BottomUp` wraps one."""
        return self

    def for_new_run(self) -> "Model":
        """For outside code: the same model, with nothing that it has kept from an earlier run."""
        return self

    def is_outside_code(self) -> bool:
        """Whether it may keep what it is shown, and so must be shown the origins in time order."""
        return self.is_global() and not self.thread_safe

    def fit_global(self, panel: Panel, horizon: int) -> GlobalFit:
        """The first stage at an origin. The result comes back to `forecast` as `History.global_fit`."""
        return GlobalFit()

    def finds(self, panel: Panel) -> Structure | None:
        """The panel's structure with what the model finds, if it looks. For the user's information."""
        return None

    def fast_path(self) -> tuple[FastPath, int] | None:
        """Where the model has one: the shared work, and this model's column in its result."""
        return None

    def weights_revision(self) -> str | None:
        """For a pretrained model: what identifies the weights, which may change while the code does not."""
        return None

    def drivers(self) -> tuple[str, ...]:
        """The other series that the model wants in `History.related`."""
        return ()


def setting(default: _Default, meaning: str) -> _Default:
    """A field of a Model that users may set, as in `fuzzy-chen(intervals=9)`."""
    described: Any = field(default=default, metadata={"meaning": meaning})
    return described  # type: ignore[no-any-return]


def normal_bounds(mean: Floats, standard_errors: Floats) -> Bounds:
    """Intervals for normal errors. Both arguments are (horizon,), in the series' units."""

    def bounds(level: float) -> tuple[Floats, Floats]:
        half_width = NormalDist().inv_cdf(0.5 + level / 200) * standard_errors
        return mean - half_width, mean + half_width

    return bounds
