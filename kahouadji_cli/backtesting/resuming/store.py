"""A folder of checksummed records, each written whole or not at all."""

import hashlib
import itertools
import logging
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
from kahouadji_cli.backtesting.resuming.inputs import InputsRead
from kahouadji_cli.backtesting.resuming.key import UnidentifiedError, run_key
from kahouadji_cli.backtesting.resuming.records import UnstorableError, decode, encode
from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Calendar
from kahouadji_cli.wording import listed

_log = logging.getLogger(__name__)

_CHECKSUM_BYTES = 32
_SECONDS_A_BLOCK = 1.0


@dataclass(frozen=True)
class Store:
    folder: Path
    """Named by the run's key."""
    calendar: Calendar
    levels: tuple[float, ...]

    def pack(self, name: str, value: Any) -> bytes | None:
        """A record as checksummed bytes. Packing needs no disk, so a cluster's worker can do it."""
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


def open_store(folder: Path, plan: Plan, predicting: bool) -> Store | None:
    """The store for exactly this run. None if its code cannot be told from other code."""
    try:
        key, variables = run_key(plan, predicting, plan.job.revisions())
    except UnidentifiedError as error:
        _log.warning("--resume cannot tell this code from other code, so all the work is redone: %s.", error)
        return None
    own = folder.resolve() / key[:32]
    try:
        if not own.exists() and any(folder.glob("[0-9a-f]" * 32)):
            _log.info("The work in %s is for other data, options or code, so none of it is used.", folder)
        own.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=own).close()
        _check_inputs(own, variables)
    except OSError as error:
        raise _unwritable(folder, error) from error
    return Store(own, plan.dataset.series[0].calendar, plan.job.levels)


def _check_inputs(own: Path, variables: set[str]) -> None:
    if changed := InputsRead(own).changed_files():
        _log.warning("Your models read %s, changed since, so all the work is done again.", listed(changed))
        # The list of inputs goes last, so that a run that is killed here leaves nothing stale.
        for record in sorted(own.iterdir(), key=lambda path: "-" not in path.name):
            record.unlink()
    if changed := InputsRead(own).changed_variables(variables):
        _log.warning(
            "The environment variable %s, which your code reads, has changed since this work was kept. "
            "If that changes its forecasts, empty %s, or make it a setting.",
            listed(changed),
            own.parent,
        )


def series_record(subject: Subject) -> str:
    return f"series-{hashlib.sha256(ascii(subject.series.name).encode()).hexdigest()[:24]}"


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot keep work in {folder}: {error.strerror or error}. Give --resume a writable folder."
    )


class Blocks:
    """A mapper that keeps its results as they come: one series' origins, or one origin's calls."""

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
