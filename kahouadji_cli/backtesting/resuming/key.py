"""A digest of everything that a run's forecasts depend on: data, options, code, and what that code holds."""

import copyreg
import dataclasses
import hashlib
import inspect
import io
import logging
import platform
import sys
import types
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.resuming import sources
from kahouadji_cli.models.base import Model
from kahouadji_cli.models.outside.loading import Code, FileCode

_CODE_PARTS = ("co_code", "co_consts", "co_names", "co_varnames", "co_argcount", "co_exceptiontable")


class UnidentifiedError(Exception):
    """A user's model holds something whose state cannot be read. The message names both."""


def run_key(*parts: Any) -> tuple[str, set[str]]:
    """The digest in hexadecimal, and the words by which the users' code may name environment variables."""
    installed = sorted({path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")})
    digests, ours = _Digests(), sources.under(sources.PACKAGE)
    return digests.of([parts, ours, installed, sys.version, platform.machine()]).hex(), digests.variables


def state_of(code: Code) -> bytes | None:
    """A digest of what a function or object holds now. None if that cannot be read."""
    with suppress(UnidentifiedError):
        return _Digests(with_sources=False).of(code)
    return None


class _Digests:
    """Unlike a pickle's, these do not depend on the process. What many series share is read once."""

    def __init__(self, with_sources: bool = True) -> None:
        self._known: dict[int, tuple[Any, bytes]] = {}
        self._with_sources = with_sources
        self._modules_read: set[str] = set()
        self.variables: set[str] = set()

    def of(self, value: Any) -> bytes:
        if value is None or isinstance(value, str | int | float | bytes):
            text = ascii(value).encode()
            return b"%d:%s" % (len(text), text)
        if id(value) not in self._known:
            # What a value that contains itself finds there.
            self._known[id(value)] = value, b"enclosing %d" % len(self._known)
            parts = [type(value).__qualname__.encode(), *self._parts(value)]
            self._known[id(value)] = value, hashlib.sha256(b"\0".join(parts)).digest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterator[bytes]:
        if type(value) is np.ndarray and not value.dtype.hasobject:
            yield from (value.dtype.str.encode(), self.of(repr(value.shape)), value.tobytes())
        elif type(value) in (list, tuple):
            yield from map(self.of, value)
        elif type(value) in (set, frozenset):
            yield from sorted(map(self.of, value))
        elif type(value) in (dict, types.MappingProxyType):
            yield from (self.of(key) + self.of(item) for key, item in value.items())
        elif isinstance(value, Code):
            yield self._of_code(value)
        elif dataclasses.is_dataclass(value) and type(value).__module__.startswith("kahouadji_cli."):
            fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
            yield from map(self.of, [*fields, *(_weights(fields) if isinstance(value, Model) else ())])
        else:
            yield self.of(self._contents(value))

    def _of_code(self, code: Code) -> bytes:
        loaded = code.load()
        text = [code.path, code.source, sources.beside(Path(code.path))] if isinstance(code, FileCode) else []
        try:
            return self.of([code.label, text, self._source_of(loaded, even_installed=True), loaded])
        except Exception as error:
            raise UnidentifiedError(
                f"{code.label} holds something that cannot be compared ({error})"
            ) from error

    def _contents(self, value: Any) -> Any:
        """What any other object is made of. A library's functions and classes are known by their names."""
        if isinstance(value, types.ModuleType):
            return value.__name__, self._source_of(value)
        if isinstance(value, types.CodeType):
            return [getattr(value, part) for part in _CODE_PARTS]
        if isinstance(value, types.FunctionType | type):
            if sources.is_named_in_library(value):
                return value.__module__, value.__qualname__
            return self._function_contents(value) if inspect.isfunction(value) else _class_contents(value)
        if isinstance(value, types.MethodType | staticmethod | classmethod):
            return value.__func__, getattr(value, "__self__", None)
        if isinstance(value, property):
            return value.fget
        if isinstance(value, logging.Logger | io.IOBase) and hasattr(value, "name"):
            return str(value.name)
        # A cache or a compiler around a function, whose own state differs from process to process.
        if "__wrapped__" in getattr(value, "__dict__", ()) and sources.is_named_in_library(type(value)):
            return value.__wrapped__
        return _as_pickled(value)

    def _function_contents(self, function: Any) -> list[Any]:
        cells = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
        own = [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), cells]
        if sources.is_library_file(function.__code__.co_filename):
            return own
        codes = list(_nested_code(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        if {"environ", "getenv"}.intersection(names):
            self.variables.update(each for code in codes for each in code.co_consts if isinstance(each, str))
        used = {name: function.__globals__[name] for name in names if name in function.__globals__}
        modules = [each for each in (*used.values(), *cells) if sources.is_users_module(each)]
        attributes = [{name: vars(each)[name] for name in names if name in vars(each)} for each in modules]
        return [*own, used, attributes, self._source_of(function)]

    def _source_of(self, value: Any, even_installed: bool = False) -> list[Any]:
        """The files of the package that it comes from, the first time that the package is met."""
        name = value.__name__ if inspect.ismodule(value) else str(getattr(value, "__module__", ""))
        top = name.partition(".")[0]
        is_wanted = sources.is_users_module(sys.modules.get(top)) or (
            even_installed and inspect.isfunction(value)
        )
        if not (self._with_sources and is_wanted) or top in self._modules_read:
            return []
        self._modules_read.add(top)
        return sources.of_module(top)


def _nested_code(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested_code(constant)


def _class_contents(kind: Any) -> list[Any]:
    own = {
        name: value
        for name, value in vars(kind).items()
        if (inspect.isfunction(value) or not name.startswith(("__", "_abc_")))
        and not inspect.ismemberdescriptor(value)
        and type(value).__name__ != "_tuplegetter"
    }
    return [kind.__qualname__, kind.__bases__, own]


def _as_pickled(value: Any) -> Any:
    """The parts from which pickle would rebuild an object. This raises for a lock or a generator."""
    reducer = copyreg.dispatch_table.get(type(value))
    parts: Any = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(parts, str):
        return getattr(value, "__module__", None), parts
    return [list(part) if isinstance(part, Iterator) else part for part in parts]


def _weights(settings: list[Any]) -> Iterator[Any]:
    """The files in any folder that a model's setting names."""
    for text in settings:
        with suppress(OSError, RuntimeError):
            if isinstance(text, str) and text and (folder := Path(text).expanduser()).is_dir():
                yield [
                    (path.name, path.stat().st_size, path.stat().st_mtime_ns)
                    for path in sorted(folder.iterdir())
                ]
