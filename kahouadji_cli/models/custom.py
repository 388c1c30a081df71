"""Users' own models: a function from a history and a horizon to forecasts."""

import functools
import inspect
import sys
import tokenize
import types
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.errors import FitError, InputError, MachineError, stop_if_machine_fault, unknown
from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.models.settings import split_list

Function = Callable[..., Any]


@dataclass(frozen=True)
class Custom(Model):
    """A function of your own. It is given a copy of the past, as a numpy array, and the horizon, and returns
    that many forecasts. If it has a parameter named season_length, it is given that too.
    """

    thread_safe = False

    function: Function
    wants_season_length: bool

    def least_history(self, season_length: int) -> int:
        return 2

    def forecast(self, history: History, horizon: int) -> Prediction:
        extra = {"season_length": history.season_length} if self.wants_season_length else {}
        try:
            returned = self.function(history.values.copy(), horizon, **extra)
        except SystemExit as error:
            raise FitError("it tried to end the program") from error
        try:
            mean = np.array(returned, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            mean = None
        if mean is None or returned is None:
            raise FitError(f"it returned a {type(returned).__name__}, not numbers")
        return Prediction(mean)


def from_function(function: Function, name: str) -> Custom:
    return Custom(function, _wants_season_length(function, name))


def _wants_season_length(function: Function, name: str) -> bool:
    """Also refuses what cannot be called as a model."""
    try:
        signature = inspect.signature(function)
        wanted = "season_length" in signature.parameters
        signature.bind(None, 1, **({"season_length": 1} if wanted else {}))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} cannot be a model: {error}. Make it a function of (history, horizon)."
        ) from error
    return wanted


def is_file_model(text: str) -> bool:
    return text.rpartition(":")[0].endswith(".py") or text.endswith(".py")


def file_models(models: str) -> list[str]:
    """The entries of a model list that would run code."""
    return list(filter(is_file_model, split_list(models)))


def from_file(text: str) -> tuple[str, Custom]:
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
    function = _FileFunction(str(Path(path).resolve()), source, name)
    return name, Custom(function, _wants_season_length(function.load(), name))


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
