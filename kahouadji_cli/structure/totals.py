"""The values of a total, from those of its parts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Floats, Series


def total_of(name: str, parts: Sequence[Series]) -> Series:
    """The sum over the periods that the parts share."""
    start, rows = shared_periods(parts)
    values = rows.sum(axis=0)
    present = np.flatnonzero(~np.isnan(values))
    if not present.size:
        raise InputError(f"The parts of {name!r} have no period in common, so they cannot be summed.")
    return replace(
        parts[0], name=name, values=values[present[0] : present[-1] + 1], start=start + int(present[0])
    )


def shared_periods(group: Sequence[Series]) -> tuple[int, Floats]:
    """The first ordinal that all the series have reached, and their values until one of them ends."""
    start = max(series.start for series in group)
    length = max(0, min(series.start + len(series.values) for series in group) - start)
    return start, np.array([series.values[start - series.start :][:length] for series in group])
