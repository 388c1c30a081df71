"""The one way that hot loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from kahouadji_cli.models.compiling.folders import cache_folder, say_once
from kahouadji_cli.models.compiling.plain import plain_dispatcher

_Function = TypeVar("_Function", bound=Callable[..., Any])
_KNOWN_INTERNALS = (0, 62), (0, 68)
"""The first and the last release of numba that `dispatchers` and `cache` have been tested with."""
_OUR_FUNCTIONS: set[Callable[..., Any]] = set()


def compiled(function: _Function) -> _Function:
    """Compile on first call and cache. A compiled function may call only those in its own folder.

    No fast-math, because ties decide results. Division by zero gives inf or NaN, as in numpy.
    """
    return cast(_Function, _dispatcher(function, counts_references=True))


def compiled_in_place(function: _Function) -> _Function:
    """For a function that neither makes an array nor is handed one back. It compiles and runs faster."""
    return cast(_Function, _dispatcher(function, counts_references=False))


def _dispatcher(function: Callable[..., Any], counts_references: bool) -> Any:
    _OUR_FUNCTIONS.add(function)
    folder = cache_folder(Path(function.__code__.co_filename).parent)
    # A change in internals that we have not seen might crash rather than raise, so other releases go plain.
    if _KNOWN_INTERNALS[0] <= numba.version_info.short <= _KNOWN_INTERNALS[1]:
        with suppress(Exception):
            from kahouadji_cli.models.compiling.dispatchers import Entry

            return Entry(function, folder, counts_references)
    return plain_dispatcher(function, folder)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func in _OUR_FUNCTIONS:
            say_once("Compiling the models for this machine: ten seconds or more, on the first run only.")

    def on_end(self, compilation: Any) -> None:
        """Nothing more to say."""


event.register("numba:compile", _Announcer())
