"""The folders in which compiled code is kept between runs."""

import functools
import hashlib
import logging
import os
import subprocess
import tempfile
from pathlib import Path

import numba

FOLDERS: dict[Path, Path | None] = {}
"""The cache of each folder of sources that has been imported."""
BEING_FILLED: dict[Path, "subprocess.Popen[bytes]"] = {}
"""The caches that another process of ours is compiling for."""
UNWRITABLE = "The compile cache cannot be written. Set NUMBA_CACHE_DIR to a writable folder to start faster."

_RECIPE = ("dispatchers.py", "plain.py")
_log = logging.getLogger(__name__)


def cache_folder(source_folder: Path) -> Path | None:
    """Where the code compiled from a folder of sources is kept, or None if nowhere can be written."""
    if source_folder not in FOLDERS:
        FOLDERS[source_folder] = _writable_folder(source_folder)
    return FOLDERS[source_folder]


def _writable_folder(source_folder: Path) -> Path | None:
    """A writable folder named for the compiled sources, or None.

    numba notices a change only in a function's own file, and would go on running a stale callee.
    """
    sources = (path.read_bytes() for path in sorted(source_folder.glob("*.py")))
    recipe = [Path(__file__).with_name(name).read_bytes() for name in _RECIPE]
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
    say_once(UNWRITABLE)
    return None


@functools.cache
def say_once(message: str) -> None:
    """Log a note, however many functions have cause for it."""
    _log.info(message)
