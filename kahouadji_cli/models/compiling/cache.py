"""Where compiled code is kept between runs."""

import functools
import hashlib
import logging
import os
import pickle
import subprocess
import sys
import tempfile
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

FOLDERS: dict[Path, Path | None] = {}
"""The cache of each folder of sources that has been imported."""
BEING_FILLED: dict[Path, "subprocess.Popen[bytes]"] = {}
"""The caches that another process of ours is compiling for."""

_log = logging.getLogger(__name__)
_CHECKSUM_BYTES = 32
_LONGEST_WAIT, _GLANCE = 60, 0.02
_UNWRITABLE = "The compile cache cannot be written. Set NUMBA_CACHE_DIR to a writable folder to start faster."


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
            _say_once("The compile cache was damaged, and is being made again.")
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
            _say_once(_UNWRITABLE)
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


def cache_folder(source_folder: Path) -> Path | None:
    if source_folder not in FOLDERS:
        FOLDERS[source_folder] = _writable_folder(source_folder)
    return FOLDERS[source_folder]


def _writable_folder(source_folder: Path) -> Path | None:
    """A writable folder named for the compiled sources, or None.

    numba notices a change only in a function's own file, and would go on running a stale callee.
    """
    sources = (path.read_bytes() for path in sorted(source_folder.glob("*.py")))
    recipe = [Path(__file__).with_name(name).read_bytes() for name in ("__init__.py", "dispatchers.py")]
    texts = [*recipe, *(text for text in sources if b"@compiled" in text)]
    digest = hashlib.sha256(b"".join(texts)).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    roots = [source_folder / "__pycache__", Path(os.path.expanduser(user_cache), "kahouadji_cli")]  # noqa: PTH111
    for root in [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else roots:
        try:
            (root / digest).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / digest).close()
        except OSError:
            continue
        return root / digest
    _say_once(_UNWRITABLE)
    return None


@functools.cache
def _say_once(message: str) -> None:
    _log.info(message)
