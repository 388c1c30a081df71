"""Users' own models: a function from a history, or many, and a horizon to forecasts."""

import functools
import inspect
import sys
import tokenize
import types
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, overload

import numpy as np

from kahouadji_cli.errors import FitError, InputError, MachineError, stop_if_machine_fault, unknown
from kahouadji_cli.models.attempt import as_numbers
from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.models.outside.batch import BatchModel
from kahouadji_cli.models.settings import split_list

Function = Callable[..., Any]


_INDEPENDENT = "_forecasts_series_independently"
"""The attribute by which `batch_model` marks a function."""


@overload
def batch_model(function: Function, /, *, independent: bool = False) -> Function: ...
@overload
def batch_model(*, independent: bool = False) -> Callable[[Function], Function]: ...
def batch_model(function: Function | None = None, /, *, independent: bool = False) -> Function:
    """Marks a function of (histories, horizon) as a model that takes many series at once.

    `histories` is a dict of numpy arrays by series, all ending at one origin. The function returns a dict by
    series: of `horizon` forecasts, or of such rows by quantile, as in `{0.1: low, 0.5: median, 0.9: high}`.
    `independent=True` promises that no series' forecast uses another's history.
    """
    if function is None:
        return functools.partial(batch_model, independent=independent)

    @functools.wraps(function, updated=())
    def marked(*arguments: Any, **named: Any) -> Any:
        return function(*arguments, **named)

    marked.__name__ = getattr(function, "__name__", type(function).__name__)
    setattr(marked, _INDEPENDENT, bool(independent))
    return marked


@dataclass(frozen=True)
class Custom(Model):
    """A function of your own. It is given a copy of the past, as a numpy array, and the horizon, and returns
    that many forecasts. If it has a parameter named season_length, it is given that too.
    """

    thread_safe = False

    function: Function
    extras: tuple[str, ...]
    """The optional parameters that it has."""

    def least_history(self, season_length: int) -> int:
        return 2

    def forecast(self, history: History, horizon: int) -> Prediction:
        extras = dict.fromkeys(self.extras, history.season_length)
        return Prediction(as_numbers(_call(self.function, history.values.copy(), horizon, extras)))


@dataclass(frozen=True)
class CustomBatch(BatchModel):
    """A function of your own that takes many series at once: a dict of their pasts, and the horizon. It
    returns a dict of forecasts, or of quantiles.
    """

    function: Function
    extras: tuple[str, ...]
    independent: bool

    def is_independent(self) -> bool:
        return self.independent

    def forecast_batch(self, histories: Mapping[str, History], horizon: int) -> Any:
        extras: dict[str, Any] = {}
        if "season_length" in self.extras:
            extras["season_length"] = next(iter(histories.values())).season_length
        if "missing" in self.extras:
            extras["missing"] = {name: np.isnan(each.with_gaps()) for name, each in histories.items()}
        return _call(
            self.function, {name: each.values.copy() for name, each in histories.items()}, horizon, extras
        )


def _call(function: Function, past: object, horizon: int, extras: Mapping[str, Any]) -> Any:
    try:
        return function(past, horizon, **extras)
    except SystemExit as error:
        raise FitError("it tried to end the program") from error


def from_function(function: Function, name: str) -> Model:
    """Refuses what cannot be called as a model."""
    itself = function.load() if isinstance(function, _FileFunction) else function
    independent = getattr(itself, _INDEPENDENT, None)
    offered = ("season_length",) if independent is None else ("season_length", "missing")
    try:
        signature = inspect.signature(itself)
        extras = tuple(each for each in offered if each in signature.parameters)
        signature.bind(None, 1, **dict.fromkeys(extras))
    except (TypeError, ValueError) as error:
        past = "history" if independent is None else "histories"
        raise InputError(
            f"{name} cannot be a model: {error}. Make it a function of ({past}, horizon)."
        ) from error
    return Custom(function, extras) if independent is None else CustomBatch(function, extras, independent)


def is_file_model(text: str) -> bool:
    return text.rpartition(":")[0].endswith(".py") or text.endswith(".py")


def file_models(models: str) -> list[str]:
    """The entries of a model list that would run code, or load weights, which can come to the same."""
    entries = split_list(models)
    pretrained = [text for text in entries if text.partition("(")[0].strip().lower() == "chronos"]
    return [
        *filter(is_file_model, entries),
        *(f"{text}, whose weights it may download" for text in pretrained),
    ]


def from_file(text: str) -> tuple[str, Model]:
    """The name and the model that `path/to/file.py:function` stands for."""
    if text.endswith(".py"):
        raise InputError(f"Name the function in {text} too, as in {text}:my_model.")
    path, _, name = text.rpartition(":")
    try:
        with tokenize.open(path) as file:
            source = file.read()
    except (OSError, SyntaxError, UnicodeError) as error:
        raise InputError(
            f"Cannot read the model file {path}: {error}. Check its path and encoding."
        ) from error
    return name, from_function(_FileFunction(str(Path(path).resolve()), source, name), name)


@dataclass(frozen=True)
class _FileFunction:
    """Carries its source, so that it runs on a worker that does not have the file."""

    path: str
    source: str
    name: str

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.load()(*arguments, **named)

    def load(self) -> Function:
        contents = vars(_run_module(self.path, self.source))
        if self.name not in contents:
            functions = [name for name, value in contents.items() if inspect.isfunction(value)]
            raise unknown(f"function in {Path(self.path).name} named", self.name, functions)
        function: Function = contents[self.name]
        return function


@functools.cache
def _run_module(path: str, source: str) -> types.ModuleType:
    module = types.ModuleType(f"_forecast_model_{zlib.crc32(path.encode(errors='replace')):x}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    # Last in the path, so that a neighbour of the file can be imported but cannot hide a library.
    sys.path.append(str(Path(path).parent))
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        stop_if_machine_fault(error, f"Loading the model file {Path(path).name}")
        # On a worker this comes in mid-fit, and is still no failed fit: the file loaded where the run began.
        raise MachineError(
            f"The model file {Path(path).name} failed as it loaded: {type(error).__name__}: {error}. "
            "Run it with Python to see where."
        ) from error
    return module
