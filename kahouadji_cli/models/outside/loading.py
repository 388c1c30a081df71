"""Loading users' code, so that each model of each run starts with no memory of another.

A process outlives a run: a notebook's does, and a cluster's worker. What a module kept from the last origin
of one run would be the future at the first origin of the next.
"""

import importlib.util
import inspect
import sys
import threading
import tokenize
import types
import uuid
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from kahouadji_cli.errors import InputError, MachineError, stop_if_machine_fault, unknown

_THIS_PROCESS = uuid.uuid4().hex
_loading = threading.RLock()
_loaded: dict[tuple[str, str], tuple[str, Any]] = {}
"""By place and model: the latest run's mark, and what was loaded for that run."""
_imported_first: dict[Path, set[str]] = {}
"""By folder: the modules that were there before any model file from it. Those are not ours to forget."""


@dataclass(frozen=True)
class Code(ABC):
    """A user's function or object, in a form that can be sent to a worker."""

    label: str
    """The model's name, settings included."""
    run: str = field(default_factory=lambda: uuid.uuid4().hex, compare=False, kw_only=True)

    @abstractmethod
    def load(self) -> Any:
        """The function or object. A process gets the same one throughout a run."""

    def for_new_run(self) -> Self:
        """What was loaded to check the model has not been called yet, so the run may start with that."""
        renewed = replace(self, run=uuid.uuid4().hex)
        with _loading:
            _loaded.update(
                {key: (renewed.run, kept) for key, (run, kept) in _loaded.items() if run == self.run}
            )
        return renewed

    def _once(self, place: str, load: Callable[[], Any]) -> Any:
        with _loading:
            if _loaded.get((place, self.label), [None])[0] != self.run:
                _loaded[place, self.label] = self.run, load()
            return _loaded[place, self.label][1]


@dataclass(frozen=True)
class FileCode(Code):
    """A name in a Python file. The text travels too, so that a worker needs no copy of the file."""

    path: str
    source: str
    name: str

    def load(self) -> Any:
        contents = vars(self._once(self.path, self._run))
        if self.name not in contents:
            known = [
                name
                for name, value in contents.items()
                if inspect.isfunction(value) or (hasattr(value, "fit") and not inspect.isclass(value))
            ]
            raise unknown(f"function or model in {Path(self.path).name} named", self.name, known)
        return contents[self.name]

    def _run(self) -> types.ModuleType:
        path = Path(self.path)
        mark = zlib.crc32(ascii((self.path, self.label)).encode())
        module = types.ModuleType(f"_forecast_model_{mark:x}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module
        _forget_neighbours(path.parent)
        # Last in the path, so that a neighbour of the file can be imported but cannot hide a library.
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            stop_if_machine_fault(error, f"Loading the model file {path.name}")
            # On a worker this comes in mid-fit, and is still no failed fit: it loaded where the run began.
            raise MachineError(
                f"The model file {path.name} failed as it loaded: {type(error).__name__}: {error}. "
                "Run it with Python to see where."
            ) from error
        return module


@dataclass(frozen=True)
class GivenCode(Code):
    """An object from the API's caller, or from an installed package."""

    given: Any
    owner: str = field(default=_THIS_PROCESS, compare=False)
    """The process in which the object itself is used. Any other runs a function's module afresh."""

    def load(self) -> Any:
        if self.owner == _THIS_PROCESS or not inspect.isfunction(self.given):
            return self.given
        return self._once(str(self.given.__module__), lambda: _from_new_module(self.given))


def forget_loaded_code() -> None:
    """Call this when a run ends. Any module loaded by now may have been shown that run's last origin."""
    with _loading:
        _loaded.clear()


def read_code(path: str, name: str, label: str) -> FileCode:
    """The code that `path:name` stands for."""
    try:
        with tokenize.open(path) as file:
            return FileCode(label, str(Path(path).resolve()), file.read(), name)
    except (OSError, SyntaxError, UnicodeError, ValueError) as error:
        raise InputError(
            f"Cannot read the model file {path}: {error}. Check its path and encoding."
        ) from error


def _from_new_module(function: Any) -> Any:
    """A function that cannot be found by name has come with a copy of its state, and is left alone."""
    home = sys.modules.get(function.__module__)
    spec = getattr(home, "__spec__", None)
    is_named = getattr(home, function.__qualname__, None) is function and function.__module__ != "__main__"
    if not (is_named and spec and spec.loader):
        return function
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, function.__qualname__)


def _forget_neighbours(folder: Path) -> None:
    """Modules that earlier model files imported from their folder. Compiled ones cannot be loaded twice."""
    before = _imported_first.setdefault(folder, {name.partition(".")[0] for name in sys.modules})
    files = {
        name: str(getattr(module, "__dict__", {}).get("__file__") or "")
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] not in before
    }
    for top in {name.partition(".")[0] for name in files}:
        own = {name: file for name, file in files.items() if name == top or name.startswith(f"{top}.")}
        places = [Path(file) for file in own.values() if file]
        if places and all(
            place == folder / f"{top}.py" or (place.suffix == ".py" and place.is_relative_to(folder / top))
            for place in places
        ):
            for name in own:
                del sys.modules[name]
