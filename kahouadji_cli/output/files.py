"""Writing files whole or not at all."""

import os
import re
import tempfile
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from kahouadji_cli.errors import InputError

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None] = ()) -> None:
    """Before the work starts, refuse a path that cannot be written or that would overwrite another."""
    taken = [(Path(path), "an input") for path in inputs if path is not None and Path(path).exists()]
    for path in filter(None, outputs):
        with _explained(path):
            for other, role in taken:
                if _same_file(path, other):
                    raise InputError(f"{path} is also {role} of this run. Choose another name for it.")
            if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
                raise InputError(f"Cannot write {path}: it is not a writable file. Choose another name.")
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
        taken.append((path, "another output"))


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path, with the same suffix, that takes the place of `path` if the block succeeds."""
    target = path.resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        with _explained(path):
            yield scratch
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that exists and has room."
        ) from error


def file_stem(name: str) -> str:
    """A series' name made safe as a file name. A checksum keeps altered names apart."""
    safe = re.sub(r"[^\w-]+", "_", name).strip("_-")[:60]
    if safe and safe == name and not _WINDOWS_DEVICE.fullmatch(safe):
        return safe
    return f"{safe or 'series'}-{zlib.crc32(name.encode(errors='replace')):08x}"
