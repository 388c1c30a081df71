"""Running batches on a Dask cluster."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from kahouadji_cli import __version__
from kahouadji_cli.errors import InputError, import_extra

_SECONDS_TO_CONNECT = 5
_SECONDS_WITHOUT_WORKERS = 60


def _remote_functions() -> tuple[Callable[[], str], Callable[[str, bytes], bytes | str]]:
    """Nested functions travel by value, so the scheduler needs no copy of this package."""

    def installed_version() -> str:
        try:
            import kahouadji_cli
        except ImportError:
            return "none"
        return kahouadji_cli.__version__

    def call(version: str, payload: bytes) -> bytes | str:
        """The result, or this worker's version if it is another: workers can join in mid-run."""
        import pickle

        if installed_version() != version:
            return installed_version()
        function, batch = pickle.loads(payload)
        return pickle.dumps(function(batch))

    return installed_version, call


@dataclass(frozen=True)
class Cluster:
    client: Any
    slots: int

    def submit(self, function: Callable[[Any], Any], batch: Any) -> Any:
        import cloudpickle

        return self.client.submit(
            _remote_functions()[1], __version__, cloudpickle.dumps((function, batch)), pure=False
        )

    def wait(self, future: Any) -> Any:
        """Dask reruns the batches of a worker that dies, but would wait for ever if none were left."""
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _SECONDS_WITHOUT_WORKERS:
            try:
                result = future.result(timeout=_SECONDS_TO_CONNECT)
            except TimeoutError:
                last_seen = time.monotonic() if self.client.nthreads() else last_seen
                continue
            if isinstance(result, str):
                raise _other_version("A worker", result)
            return pickle.loads(result)
        raise InputError("The cluster has lost all its workers. Start some, and run again.")


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    distributed = import_extra("distributed", "cluster", "--scheduler")
    # Its log would print tracebacks for failures that are reported here in a sentence.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}. Check that 'dask scheduler' is running there, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        yield Cluster(client, _check_workers(client, address))
    except (
        CancelledError,
        distributed.comm.CommClosedError,
        distributed.KilledWorker,
        ConnectionRefusedError,
    ) as error:
        raise InputError(
            f"The cluster at {address} could not finish: {error}. Check it, and run again."
        ) from error
    finally:
        client.close()


def _check_workers(client: Any, address: str) -> int:
    """How many batches can run at once."""
    try:
        client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
    except TimeoutError as error:
        raise InputError(f"The scheduler has no workers. Start some with: dask worker {address}") from error
    for worker, version in client.run(_remote_functions()[0]).items():
        if version != __version__:
            raise _other_version(f"The worker at {worker}", version)
    return max(1, sum(client.nthreads().values()))


def _other_version(worker: str, version: str) -> InputError:
    has = "does not have kahouadji-cli" if version == "none" else f"has version {version} of kahouadji-cli"
    return InputError(f"{worker} {has}. Install version {__version__} on every worker.")
