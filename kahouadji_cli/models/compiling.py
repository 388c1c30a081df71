"""The one way that hot loops are compiled."""

import functools
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger(__name__)


def compiled(function: _Function) -> _Function:
    """Compile on first call and cache. A compiled function may call only those in its own folder.

    No fast-math, because ties decide results. Division by zero gives inf or NaN, as in numpy.
    """
    cache = _cache_folder(Path(function.__code__.co_filename).parent)
    # numba reads this setting when it wraps a function, so the user's own can be put back at once.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache or "")
    try:
        wrap = numba.njit(cache=cache is not None, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
        return cast(_Function, wrap(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@functools.cache
def _cache_folder(source_folder: Path) -> Path | None:
    """A writable folder named for the compiled sources, or None.

    numba notices a change only in a function's own file, and would go on running a stale callee.
    """
    sources = (path.read_bytes() for path in sorted(source_folder.glob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"@compiled" in text)).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    roots = [source_folder / "__pycache__", Path(os.path.expanduser(user_cache), "kahouadji_cli")]  # noqa: PTH111
    for root in [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else roots:
        try:
            (root / digest).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / digest).close()
        except OSError:
            continue
        return root / digest
    _say_once(
        "The compile cache cannot be written. Set NUMBA_CACHE_DIR to a writable folder to start faster."
    )
    return None


@functools.cache
def _say_once(message: str) -> None:
    _log.info(message)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith(__package__):
            _say_once("Compiling the models for this machine: up to half a minute, on the first run only.")

    def on_end(self, compilation: Any) -> None:
        """Nothing more to say."""


event.register("numba:compile", _Announcer())
