"""Compiling by numba's public interface alone. It gives the same digits, after a longer wait."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}


def plain_dispatcher(function: Callable[..., Any], folder: Path | None) -> Any:
    """`function` as `numba.jit` compiles it, with numba's own cache in `folder`."""
    # numba settles where a function is cached as it wraps the function.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.jit(function, cache=folder is not None, **OPTIONS)
    finally:
        numba.config.CACHE_DIR = usual
