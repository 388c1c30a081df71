"""From the .tsf format of the Monash forecasting archive to a long table."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import Cell, Nested
from kahouadji_cli.reading.cells.grid import SourceSheet, grid_of_rows, refuse_cells
from kahouadji_cli.reading.limits import MOST_PERIODS, too_many_periods
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.wording import counted, quoted

_HEAD = re.compile(r"(\s*#[^\r\n]*[\r\n])*+\s*@(relation|attribute|frequency)\b", re.IGNORECASE)
_STAMP = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(?: ([0-9]{2})-([0-9]{2})-([0-9]{2}))?")
_DECIMAL = re.compile(r"-?[0-9]{1,99}(\.[0-9]*)?")
_HOUR, _DAY = 3600, 86_400
_EARLIEST, _LATEST = np.datetime64("1600-01-01", "s"), np.datetime64("2200-01-01", "s")


class _Frequency(NamedTuple):
    season_length: int
    unit: str
    """numpy's: `M` for months or `s` for seconds."""
    step: int


_FREQUENCIES = {
    "yearly": _Frequency(1, "M", 12),
    "quarterly": _Frequency(4, "M", 3),
    "monthly": _Frequency(12, "M", 1),
    "weekly": _Frequency(52, "s", 7 * _DAY),
    "daily": _Frequency(7, "s", _DAY),
    "hourly": _Frequency(24, "s", _HOUR),
    "half_hourly": _Frequency(48, "s", 1800),
    "15_minutes": _Frequency(96, "s", 900),
    "10_minutes": _Frequency(144, "s", 600),
    "minutely": _Frequency(60, "s", 60),
}


class _Line(NamedTuple):
    number: int
    names: list[str]
    start: np.datetime64 | None
    values: list[str]


def is_tsf(text: str) -> bool:
    return bool(_HEAD.match(text))


def read_tsf(text: str, options: ReadOptions) -> SourceSheet:
    refuse_cells(3 * text.count(","))
    lines = enumerate(text.splitlines(), 1)
    kinds, frequency = _read_head(lines)
    series = [_read_line(number, line, kinds) for number, line in lines if line.strip()[:1] not in ("", "#")]
    if not series:
        raise InputError("The .tsf file has no series after @data. Add a line for each.")
    if max(len(line.values) for line in series) > MOST_PERIODS:
        raise too_many_periods()
    firsts, labels = (frequency and _dates(series, frequency)) or _counters(series)
    # The first attribute is the series' name, unless it takes the others too to tell them apart.
    width = 1 if len({tuple(line.names[:1]) for line in series}) == len(series) else None
    rows = (
        (Nested(line.names[:width]) or f"T{index}", labels[first + at], _number(value))
        for index, (line, first) in enumerate(zip(series, firsts, strict=True), 1)
        for at, value in enumerate(line.values)
    )
    grid = grid_of_rows(chain([("unique_id", "ds", "y")], rows), options.missing)
    numbers = np.repeat([0, *(line.number for line in series)], [1, *(len(line.values) for line in series)])
    return SourceSheet(
        replace(grid, row_numbers=numbers), season_length=frequency and frequency.season_length, dated=False
    )


def _read_head(lines: Iterator[tuple[int, str]]) -> tuple[list[str], _Frequency | None]:
    """The attributes' types and the frequency. Leaves `lines` at the first series."""
    kinds: list[str] = []
    frequency = None
    for _, line in lines:
        words = line.lower().split()
        if words[:1] == ["@data"]:
            return kinds, frequency
        if words[:1] == ["@attribute"]:
            kinds.append(words[-1])
        elif words[:1] == ["@frequency"]:
            frequency = _FREQUENCIES.get(words[-1])
    raise InputError("The .tsf file has no line @data. Put one before its series.")


def _read_line(number: int, line: str, kinds: list[str]) -> _Line:
    *attributes, values = line.strip().split(":")
    if len(attributes) != len(kinds):
        raise InputError(
            f"Row {number} has {counted(len(attributes), 'attribute')} before its values, but the .tsf "
            f"header declares {len(kinds)}. Correct the row; a colon ends each attribute."
        )
    pairs = list(zip(kinds, attributes, strict=True))
    start = next((_start(number, text) for kind, text in pairs if kind == "date"), None)
    return _Line(number, [text for kind, text in pairs if kind != "date"], start, values.split(","))


def _start(number: int, text: str) -> np.datetime64:
    match = _STAMP.fullmatch(text.strip())
    try:
        return np.datetime64("{}T{}:{}:{}".format(*match.groups("00")) if match else "never", "s")
    except ValueError:
        raise InputError(
            f"{quoted(text)} in row {number} is not like 2015-01-31 00-00-00. Correct it."
        ) from None


def _number(text: str) -> Cell:
    """The format has decimal points, so none needs guessing."""
    return float(text) if _DECIMAL.fullmatch(text) else text


def _counters(series: list[_Line]) -> tuple[list[int], list[str]]:
    return [0] * len(series), [str(count + 1) for count in range(max(len(line.values) for line in series))]


def _dates(series: list[_Line], frequency: _Frequency) -> tuple[list[int], list[str]] | None:
    """Each series' first position among the labels, and those. None if the series fit no one calendar."""
    starts = np.array([line.start for line in series], "datetime64[s]")
    if not ((starts >= _EARLIEST) & (starts < _LATEST)).all():
        return None
    ordinals, phases = np.divmod(
        starts.astype(f"datetime64[{frequency.unit}]").astype(np.int64), frequency.step
    )
    firsts = ordinals - ordinals.min()
    ends = firsts + [len(line.values) for line in series]
    if ends.max() > (500 * frequency.season_length if frequency.unit == "M" else MOST_PERIODS):
        return None
    running = np.cumsum(np.bincount(firsts, minlength=ends.max() + 1) - np.bincount(ends))[:-1]
    if not running.all() or (frequency.unit == "s" and np.ptp(phases)):
        return None
    moments = (ordinals.min() + np.arange(ends.max())) * frequency.step
    if frequency.unit == "s":
        return firsts.tolist(), (moments + phases[0]).astype("datetime64[s]").astype(str).tolist()
    form = {12: "{}", 3: "{}Q{}", 1: "{}M{}"}[frequency.step]
    return firsts.tolist(), [
        form.format(1970 + month // 12, month % 12 // frequency.step + 1) for month in moments.tolist()
    ]
