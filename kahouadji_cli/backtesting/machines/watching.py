"""Which files outside code opens, as Python's audit hooks see it. Compiled code can open files unseen."""

import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

Listener = Callable[[Path, bool], None]
"""Takes a file's absolute path, and whether it is opened for writing."""

_listeners: list[Listener] = []
_busy = threading.local()
"""A listener's own files are not reported to it."""
_EVENTS = frozenset(("open", "sqlite3.connect", "subprocess.Popen"))


@contextmanager
def watching_files(listener: Listener) -> Iterator[None]:
    """Reports each file that this process opens, or names to another program, inside the block."""
    _install_hook()
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


@functools.cache
def _install_hook() -> None:
    """A hook cannot be removed, so there is only ever one."""
    sys.addaudithook(_hook)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if not _listeners or event not in _EVENTS or getattr(_busy, "is_set", False):
        return
    names = arguments[1] if event == "subprocess.Popen" and isinstance(arguments[1], list) else arguments[:1]
    is_write = event == "open" and bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
    _busy.is_set = True
    try:
        for name in names:
            # An error here would be raised in the code that is being watched.
            with suppress(OSError, TypeError, ValueError):
                for listener in _listeners:
                    listener(Path(os.fsdecode(name)).absolute(), is_write)
    finally:
        _busy.is_set = False
