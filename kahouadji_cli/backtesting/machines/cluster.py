"""Running batches on a Dask cluster."""

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from kahouadji_cli import __version__
from kahouadji_cli.errors import InputError, import_extra, stop_if_machine_fault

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
def connect(address: str) -> Iterator[Cluster]:
    distributed = import_extra("distributed", "cluster", "--scheduler")
    # Its log would print tracebacks for failures that are reported here in a sentence.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:
        # A plain OSError is a time-out: nothing answered that could be asked its version.
        if type(error) is not OSError:
            _refuse_other_dask(distributed, lambda: {"The scheduler": _ask_scheduler(distributed, address)})
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}. Check that 'dask scheduler' is running there, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        yield Cluster(client, _check_workers(client, address))
    except InputError:
        raise
    except Exception as error:
        stop_if_machine_fault(error, "A worker")
        _refuse_other_dask(distributed, lambda: _versions(client))
        lost = (
            CancelledError,
            distributed.comm.CommClosedError,
            distributed.KilledWorker,
            ConnectionRefusedError,
        )
        if not isinstance(error, lost):
            raise
        raise InputError(
            f"The cluster at {address} could not finish: {error}. Check it, and run again."
        ) from error
    finally:
        client.close()


def _refuse_other_dask(distributed: Any, versions: Callable[[], dict[str, Any]]) -> None:
    """Dask's releases often work together, so this is asked only once something has gone wrong."""
    try:
        theirs = {who: found["packages"]["distributed"] for who, found in versions().items()}
    except Exception:
        return
    for who, version in theirs.items():
        if version != distributed.__version__:
            raise InputError(
                f"{who} runs version {version} of Dask, and this machine {distributed.__version__}. "
                f'Install the same on all of them: pip install "dask[distributed]=={distributed.__version__}"'
            )


def _ask_scheduler(distributed: Any, address: str) -> Any:
    """Without a client, which is what failed."""

    async def ask() -> Any:
        async with distributed.rpc(address, timeout=_SECONDS_TO_CONNECT) as scheduler:
            return await scheduler.versions()

    # On a thread, since a notebook's own event loop is already running.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, asyncio.wait_for(ask(), _SECONDS_TO_CONNECT)).result()


def _versions(client: Any) -> dict[str, Any]:
    found = client.get_versions()
    return {"The scheduler": found["scheduler"]} | {
        f"The worker at {at}": each for at, each in found["workers"].items()
    }


def _check_workers(client: Any, address: str) -> int:
    """How many batches can run at once."""
    try:
        client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
    except TimeoutError as error:
        raise InputError(
            f"The scheduler has no workers. Start some, with its version of Dask: dask worker {address}"
        ) from error
    for worker, version in client.run(_remote_functions()[0]).items():
        if version != __version__:
            raise _other_version(f"The worker at {worker}", version)
    return max(1, sum(client.nthreads().values()))


def _other_version(worker: str, version: str) -> InputError:
    has = "does not have kahouadji-cli" if version == "none" else f"has version {version} of kahouadji-cli"
    return InputError(f"{worker} {has}. Install version {__version__} on every worker.")
