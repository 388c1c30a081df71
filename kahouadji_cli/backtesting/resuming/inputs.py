"""What outside code takes from the machine as it runs, which no key can hold beforehand."""

import hashlib
import importlib.util
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from kahouadji_cli.backtesting.resuming.sources import is_library_file

_FILE_NAME = "inputs"
_SYSTEM = ("/dev", "/proc", "/sys")
_WRITTEN = "written"


class InputsRead:
    """A list, kept beside a run's records, of the files that its models read and the variables they name.

    A file that they also write is their own log or cache, and no input.
    """

    def __init__(self, folder: Path) -> None:
        self._file = folder / _FILE_NAME
        self._states: dict[str, str] = {}
        """By a file's path, or by `$` and a variable's name."""
        with suppress(OSError):
            for line in self._file.read_bytes().splitlines():
                with suppress(ValueError, TypeError):
                    self._states.update([json.loads(line)])

    def changed_files(self) -> list[str]:
        """The files that are no longer as they were when the models read them."""
        return [
            name
            for name, state in self._states.items()
            if not name.startswith("$") and state not in (_WRITTEN, _file_state(Path(name)))
        ]

    def changed_variables(self, names: Iterable[str]) -> list[str]:
        """The named environment variables that had another value when the work began."""
        changed = []
        for name in sorted(filter(str.isidentifier, names)):
            state = hashlib.sha256(ascii((self._file.parent.name, os.environ.get(name))).encode()).hexdigest()
            if f"${name}" not in self._states:
                self._add(f"${name}", state)
            changed += [name] * (self._states[f"${name}"] != state)
        return changed

    def note(self, file: Path, is_write: bool) -> None:
        """For `watching_files`. It writes at once, since the run may be killed."""
        if file.suffix == ".pyc":
            file, is_write = Path(importlib.util.source_from_cache(file)), False
        is_ours = file.is_relative_to(self._file.parent) or is_library_file(str(file))
        if is_ours or any(map(file.is_relative_to, _SYSTEM)) or file.is_dir():
            return
        known = self._states.get(str(file))
        if known is None or (is_write and known != _WRITTEN):
            self._add(str(file), _WRITTEN if is_write else _file_state(file))

    def _add(self, name: str, state: str) -> None:
        self._states[name] = state
        with self._file.open("a", encoding="ascii") as file:
            file.write(f"\n{json.dumps([name, state])}")


def _file_state(path: Path) -> str:
    """A pipe or a device is not opened: reading it would take what the model is waiting for."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return "absent"
