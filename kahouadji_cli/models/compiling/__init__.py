"""The one way that hot loops are compiled."""

import functools
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba.core import event

from kahouadji_cli.models.compiling.cache import Cache, cache_folder
from kahouadji_cli.models.compiling.dispatchers import Entry

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger(__name__)


def compiled(function: _Function) -> _Function:
    """Compile on first call and cache. A compiled function may call only those in its own folder.

    No fast-math, because ties decide results. Division by zero gives inf or NaN, as in numpy.
    """
    return _compile(function, counts_references=True)


def compiled_in_place(function: _Function) -> _Function:
    """For a function that neither makes an array nor is handed one back. It compiles and runs faster."""
    return _compile(function, counts_references=False)


def _compile(function: _Function, counts_references: bool) -> _Function:
    options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    entry = Entry(function, options | {"_nrt": counts_references})
    if folder := cache_folder(Path(function.__code__.co_filename).parent):
        entry._cache = Cache(folder, f"{function.__module__}.{function.__qualname__}")
    return cast(_Function, entry)


@functools.cache
def _announce() -> None:
    _log.info("Compiling the models for this machine: about ten seconds, on the first run only.")


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if isinstance(compilation.data["dispatcher"], Entry):
            _announce()

    def on_end(self, compilation: Any) -> None:
        """Nothing more to say."""


event.register("numba:compile", _Announcer())
