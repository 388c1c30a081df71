"""A cache of compiled code that survives damage and loads quickly. It builds on numba's internals."""

import hashlib
import pickle
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from kahouadji_cli.models.compiling.folders import BEING_FILLED, UNWRITABLE, say_once

_CHECKSUM_BYTES = 32
_LONGEST_WAIT, _GLANCE = 60, 0.02


class Cache(NullCache):  # type: ignore[misc]
    """A file a signature, with a checksum. A damaged file is a miss, and a failure to write costs only time.

    numba's own cache raises on both, and would run damaged machine code.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load_overload(self, signature: Any, context: Any) -> Any:
        path = self._path(signature, context.codegen())
        self._await(path)
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, data):
            say_once("The compile cache was damaged, and is being made again.")
            return None
        # Finished code needs only the run-time. The compiler's registries take half a second to load.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        path, data = self._path(signature, result.codegen), serialize.dumps(result._reduce())
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            draft.write_bytes(_checksum(path, data) + data)
            draft.replace(path)
        except OSError:
            say_once(UNWRITABLE)
            with suppress(OSError):
                draft.unlink()

    def _await(self, path: Path) -> None:
        filler, deadline = BEING_FILLED.get(self._folder), time.monotonic() + _LONGEST_WAIT
        while filler and filler.poll() is None and not path.exists():
            if time.monotonic() > deadline:
                filler.kill()
            time.sleep(_GLANCE)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((signature, codegen.magic_tuple(), sys.version, numba.__version__, llvmlite.__version__))
        digest = hashlib.sha256(f"{self._name}{key}".encode()).hexdigest()[:16]
        return self._folder / f"{self._name.rpartition('.')[2]}-{digest}.nbc"


def _checksum(path: Path, data: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + data).digest()
