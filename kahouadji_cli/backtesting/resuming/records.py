"""Results as bytes. Reading them builds arrays and this package's plain records, and runs nothing else."""

import dataclasses
import importlib
import io
import pickle
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from kahouadji_cli.models.base import Model, Prediction
from kahouadji_cli.models.outside.answers import BoundsAtLevels
from kahouadji_cli.models.outside.loading import Code
from kahouadji_cli.series import Calendar

_HOMES = tuple(
    f"kahouadji_cli.{name}"
    for name in (
        "series",
        "forecasts",
        "backtesting.run",
        "backtesting.timing",
        "models.",
        "backtesting.resuming.records",
    )
)


class UnstorableError(Exception):
    """The work is then simply done again."""


def _array(kind: str, shape: tuple[int, ...], data: bytes, is_scalar: bool) -> Any:
    array = np.frombuffer(data, kind).reshape(shape).copy()
    return array[()] if is_scalar else array


def _is_allowed(kind: Any) -> bool:
    if kind is _array or kind is Counter:
        return True
    return (
        isinstance(kind, type)
        and kind.__module__.startswith(_HOMES)
        and not issubclass(kind, Model | Code)
        and (dataclasses.is_dataclass(kind) or issubclass(kind, tuple) or kind.__name__ == "GlobalFit")
    )


class _RecordWriter(pickle.Pickler):
    levels: Sequence[float] = ()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return _array, (value.dtype.str, value.shape, value.tobytes(), isinstance(value, np.generic))
        if isinstance(value, Calendar):
            return _calendar, ()
        if isinstance(value, Prediction) and value.bounds and not _is_allowed(type(value.bounds)):
            with np.errstate(all="ignore"):
                bounds = BoundsAtLevels({level: value.bounds(level) for level in self.levels})
            return dataclasses.replace(value, bounds=bounds).__reduce_ex__(pickle.HIGHEST_PROTOCOL)
        if value is _calendar or _is_allowed(value) or _is_allowed(type(value)):
            return NotImplemented
        raise UnstorableError(type(value).__name__)


def _calendar() -> None:
    """Stands for the run's own calendar, which the reader supplies."""


class _RecordReader(pickle.Unpickler):
    calendar: Calendar

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith(_HOMES) or module == "collections":
            found = vars(importlib.import_module(module)).get(name)
            if found is _calendar:
                return lambda: self.calendar
            if _is_allowed(found):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not a record")


def encode(value: Any, levels: Sequence[float]) -> bytes:
    file = io.BytesIO()
    writer = _RecordWriter(file, pickle.HIGHEST_PROTOCOL)
    writer.levels = levels
    writer.dump(value)
    return file.getvalue()


def decode(data: bytes, calendar: Calendar) -> Any:
    reader = _RecordReader(io.BytesIO(data))
    reader.calendar = calendar
    return reader.load()
