"""On a first run, a second process compiles one model while this one compiles the others.

numba compiles one function at a time in a process, however many threads ask.
"""

import inspect
import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from kahouadji_cli.models.base import History, Model
from kahouadji_cli.models.compiling import folders


@contextmanager
def compiling_ahead(models: Iterable[Model]) -> Iterator[None]:
    """The model that would be compiled last goes to the other process. If that fails, only time is lost."""
    in_turn = sorted(models, key=lambda model: not model.fast_path())
    waiting = {folder: model for model in in_turn if (folder := _empty_cache(model))}
    with ExitStack() as stack:
        if len(waiting) > 1:
            with suppress(OSError):
                stack.enter_context(_compiler(*waiting.popitem()))
        yield


def _empty_cache(model: Model) -> Path | None:
    folder = folders.FOLDERS.get(Path(inspect.getfile(type(model))).parent)
    return folder if folder and not any(folder.rglob("*.nbc")) else None


@contextmanager
def _compiler(folder: Path, model: Model) -> Iterator[None]:
    # -P keeps the working folder off the path: the process imports what this one would.
    command = [sys.executable, "-P", "-m", __name__, pickle.dumps(model).hex()]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        folders.BEING_FILLED[folder] = process
        try:
            yield
        finally:
            folders.BEING_FILLED.pop(folder, None)
            process.kill()


if __name__ == "__main__":
    import gc

    gc.disable()
    seasonal = np.resize([100.0, 80, 30], 30) + np.random.default_rng(0).normal(size=30).cumsum()
    pickle.loads(bytes.fromhex(sys.argv[1])).forecast(History(seasonal, 3), 3)
    os._exit(0)
