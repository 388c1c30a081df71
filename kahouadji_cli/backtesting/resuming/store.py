"""A folder of checksummed records, each written whole or not at all."""

import hashlib
import itertools
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kahouadji_cli.backtesting.fitting import Mapper
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.resuming.key import run_key
from kahouadji_cli.backtesting.resuming.records import UnstorableError, decode, encode
from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Calendar

_CHECKSUM_BYTES = 32
_SECONDS_A_BLOCK = 1.0


@dataclass(frozen=True)
class Store:
    folder: Path
    """Named by the run's key."""
    calendar: Calendar
    levels: tuple[float, ...]

    def pack(self, name: str, value: Any) -> bytes | None:
        """This needs no disk, so a cluster's worker can do it."""
        try:
            data = encode(value, self.levels)
        except UnstorableError:
            return None
        return self._checksum(name, data) + data

    def write(self, name: str, packed: bytes | None) -> None:
        """The disk is not flushed: what a power cut tears fails its checksum."""
        if packed is None:
            return
        scratch = self.folder / f"{name}.{uuid.uuid4().hex}.part"
        try:
            scratch.write_bytes(packed)
            scratch.replace(self.folder / name)
        except OSError as error:
            raise _unwritable(self.folder.parent, error) from error

    def save(self, name: str, value: Any) -> None:
        self.write(name, self.pack(name, value))

    def holds(self, name: str) -> bool:
        return self._read(name) is not None

    def load(self, name: str) -> Any:
        """None if the record is missing, torn or no record at all."""
        data = self._read(name)
        try:
            return data and decode(data, self.calendar)
        except Exception:
            return None

    def _read(self, name: str) -> bytes | None:
        with suppress(OSError):
            packed = (self.folder / name).read_bytes()
            if packed[:_CHECKSUM_BYTES] == self._checksum(name, packed[_CHECKSUM_BYTES:]):
                return packed[_CHECKSUM_BYTES:]
        return None

    def _checksum(self, name: str, data: bytes) -> bytes:
        """A record is good only under its own name and key."""
        return hashlib.sha256(f"{self.folder.name}/{name}\0".encode() + data).digest()


def open_store(folder: Path, plan: Plan, predicting: bool) -> Store:
    own = folder.resolve() / run_key(plan, predicting)[:32]
    try:
        own.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=own).close()
    except OSError as error:
        raise _unwritable(folder, error) from error
    return Store(own, plan.dataset.series[0].calendar, plan.job.levels)


def series_record(subject: Subject) -> str:
    return f"series-{hashlib.sha256(ascii(subject.series.name).encode()).hexdigest()[:24]}"


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot keep work in {folder}: {error.strerror or error}. Give --resume a writable folder."
    )


class Blocks:
    """A mapper for one series that keeps the fits of a long run of origins as they come."""

    def __init__(self, store: Store, name: str, mapper: Mapper) -> None:
        self._store, self._name, self._mapper = store, name, mapper
        self._calls = itertools.count()
        self._written: list[str] = []

    def __call__(self, fit: Callable[[Any], Any], origins: Iterable[Any]) -> list[Any]:
        prefix = f"{self._name}-{next(self._calls)}-from"
        results: list[Any] = []
        while block := self._store.load(f"{prefix}-{len(results)}"):
            self._written.append(f"{prefix}-{len(results)}")
            results += block
        saved, last_saved = len(results), time.monotonic()
        for result in self._mapper(fit, list(origins)[saved:]):
            results.append(result)
            if time.monotonic() - last_saved > _SECONDS_A_BLOCK:
                self._written.append(f"{prefix}-{saved}")
                self._store.save(self._written[-1], results[saved:])
                saved, last_saved = len(results), time.monotonic()
        return results

    def discard(self) -> None:
        """Once the series' own record is written."""
        for name in self._written:
            (self._store.folder / name).unlink(missing_ok=True)
