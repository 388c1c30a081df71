"""Picking series by name, and telling one set of data from another."""

import hashlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from kahouadji_cli.errors import unknown
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.series import Dataset, Series


def select(dataset: Dataset, names: Sequence[str]) -> list[Series]:
    """The named series, each once; all of them if none is named."""
    return list(dict.fromkeys(find_series(dataset, name) for name in names)) or list(dataset.series)


def find_series(dataset: Dataset, name: str) -> Series:
    """The series with this name or alias. Refuses an unknown name, and suggests the nearest."""
    by_name = {series.name: series for series in dataset.series}
    by_name |= {alias: by_name[target] for alias, target in dataset.aliases.items() if alias not in by_name}
    return by_name[resolve_name(name, list(by_name))]


def resolve_name(name: str, known: Sequence[str]) -> str:
    """Letter case is ignored where that leaves no doubt."""
    matches = (
        [name] if name in known else [each for each in known if each.casefold() == name.strip().casefold()]
    )
    if len(matches) != 1:
        raise unknown("series", name, known)
    return matches[0]


def fingerprint(dataset: Dataset) -> str:
    """SHA-256 of every name, period and value, whichever layout they were read from."""
    digest = hashlib.sha256()
    for series in dataset.series:
        span = (series.name, series.label(0), series.label(len(series.values) - 1), series.season_length)
        digest.update(repr(span).encode() + _bytes(series.values))
    return digest.hexdigest()


def forecasts_fingerprint(tables: Sequence[Forecasts]) -> str:
    """SHA-256 of every name, period, actual value, forecast and bound."""
    digest = hashlib.sha256()
    for table in tables:
        digest.update(repr((table.name, table.models, sorted(table.bounds), table.season_length)).encode())
        arrays = (
            table.periods,
            table.cutoffs,
            table.actual,
            table.values,
            *(table.bounds[key] for key in sorted(table.bounds)),
        )
        digest.update(b"".join(map(_bytes, arrays)))
    return digest.hexdigest()


def _bytes(values: ArrayLike) -> bytes:
    """Numbers as bytes that are equal on every platform: NaN has many bit patterns."""
    numbers = np.asarray(values, dtype="<f8")
    return bytes((numbers if np.isfinite(numbers).all() else np.nan_to_num(numbers, nan=np.inf)).tobytes())
