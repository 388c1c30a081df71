"""A digest of everything that a run's forecasts depend on: data, options and code."""

import dataclasses
import hashlib
import platform
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.models.base import Model

_PACKAGE = Path(__file__).parents[2]


def run_key(*parts: Any) -> str:
    installed = sorted({path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")})
    return _Digests().of([parts, _sources(_PACKAGE), installed, sys.version, platform.machine()]).hex()


class _Digests:
    """Unlike a pickle's, these do not depend on the process. What many series share is read once."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, bytes]] = {}

    def of(self, value: Any) -> bytes:
        if value is None or isinstance(value, str | int | float | bytes):
            text = ascii(value).encode()
            return b"%d:%s" % (len(text), text)
        if id(value) not in self._known:
            parts = [type(value).__qualname__.encode(), *self._parts(value)]
            self._known[id(value)] = value, hashlib.sha256(b"\0".join(parts)).digest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterator[bytes]:
        if isinstance(value, np.ndarray):
            yield from (value.dtype.str.encode(), self.of(repr(value.shape)), value.tobytes())
        elif isinstance(value, list | tuple):
            yield from map(self.of, value)
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self.of, value))
        elif isinstance(value, Mapping):
            yield from (self.of(key) + self.of(item) for key, item in value.items())
        elif dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
            yield from map(self.of, fields)
            yield from map(self.of, _outside(value, fields))
        elif callable(value):
            yield self.of([getattr(value, "__qualname__", repr(value)), _module_sources(value)])
        else:
            yield self.of(vars(value) if hasattr(value, "__dict__") else repr(value))


def _outside(record: Any, fields: list[Any]) -> Iterator[Any]:
    """What a record's text points to: a model file's neighbours, or a folder of weights."""
    if callable(record):
        yield _neighbours(Path(record.path)) if hasattr(record, "path") else _module_sources(record)
    for text in fields if isinstance(record, Model) else ():
        with suppress(OSError, RuntimeError):
            if isinstance(text, str) and text and (folder := Path(text).expanduser()).is_dir():
                yield [
                    (path.name, path.stat().st_size, path.stat().st_mtime_ns)
                    for path in sorted(folder.iterdir())
                ]


def _neighbours(file: Path) -> dict[str, list[bytes]]:
    """The modules beside a file that it names, or that those name. It may import them only as it runs."""
    beside = {path.stem: path for path in file.parent.iterdir() if path.suffix in (".py", "")}
    found: dict[str, list[bytes]] = {}
    waiting = [file.read_bytes()]
    while waiting:
        for word in (
            set(re.findall(r"\w+", waiting.pop().decode(errors="replace"))) & beside.keys() - found.keys()
        ):
            found[word] = _sources(file.with_name(f"{word}.py")) + _sources(file.with_name(word))
            waiting += found[word]
    return {word: sources for word, sources in sorted(found.items()) if sources}


def _module_sources(function: Any) -> list[bytes]:
    """Of the whole package that an installed plug-in comes from."""
    module = sys.modules.get(str(getattr(function, "__module__", "")).partition(".")[0])
    places = getattr(module, "__path__", None) or filter(None, [getattr(module, "__file__", None)])
    return [source for place in places for source in _sources(Path(place))]


def _sources(place: Path) -> list[bytes]:
    files = sorted(place.rglob("*.py")) if place.is_dir() else [place] * (place.suffix == ".py")
    return [path.read_bytes() for path in files if path.is_file()]
