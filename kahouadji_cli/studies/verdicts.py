"""Whether each published figure holds. docs/reproducing.md gives the reason for each tolerance."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from kahouadji_cli.series import Floats
from kahouadji_cli.studies.findings import Computed, Value
from kahouadji_cli.studies.published import Printed

SPREAD_LEVEL = 0.99
CLOSE = 0.05
_NUMBERS = re.compile(r"-?\d+(\.\d+)?|\d+(/\d+)+", re.ASCII)


class CellVerdict(StrEnum):
    EXACT = "exact"
    SPREAD = "within the spread"
    CLOSE = "close"
    DIFFERS = "differs"
    UNREADABLE = "unreadable"
    QUOTED = "quoted"
    NO_DATA = "data not available"


class Judged(NamedTuple):
    value: Value | None
    verdict: CellVerdict | None
    """None where the paper prints nothing."""
    spread: Floats | None = None
    """(2, numbers): where 99% of seeds fall."""


@dataclass(frozen=True, eq=False)
class TableCheck:
    """A computed table and a published one, either of which may be empty."""

    computed: Computed
    printed: Printed
    revised: bool = False
    quoted: Collection[str] = ()

    @cached_property
    def rows(self) -> list[str]:
        computed = [row for runs in self.computed.readings.values() for row in runs[0]]
        return list(dict.fromkeys([*computed, *self.printed.cells]))

    @cached_property
    def columns(self) -> list[str]:
        computed = [cells for runs in self.computed.readings.values() for cells in runs[0].values()]
        printed = sorted(self.printed.cells.values(), key=len, reverse=True)
        return list(dict.fromkeys(column for cells in [*printed, *computed] for column in cells))

    def text(self, row: str, column: str) -> str | None:
        """What the paper prints."""
        return self.printed.cells.get(row, {}).get(column)

    @cached_property
    def judged(self) -> dict[tuple[str, str, str], Judged]:
        """By reading, row and column."""
        return {
            place: self._judge(*place) for place in product(self.computed.readings, self.rows, self.columns)
        }

    def _judge(self, reading: str, row: str, column: str) -> Judged:
        runs = self.computed.readings[reading]
        values = [run[row][column] for run in runs if column in run.get(row, {})]
        value, text = values[0] if values else None, self.text(row, column)
        spread = spread_of(values) if len(values) > 1 else None
        if text is None:
            return Judged(value, None, spread)
        if (row, column) in self.printed.doubtful:
            return Judged(value, CellVerdict.UNREADABLE, spread)
        if value is None:
            return Judged(None, CellVerdict.QUOTED if column in self.quoted else CellVerdict.NO_DATA)
        return Judged(value, self._verdict(text, value, spread, reading, row, column), spread)

    def _verdict(
        self, text: str, value: Value, spread: Floats | None, reading: str, row: str, column: str
    ) -> CellVerdict:
        if isinstance(value, str) or not _NUMBERS.fullmatch(text):
            return CellVerdict.EXACT if text == value else CellVerdict.DIFFERS
        numbers = np.array(value, dtype=float, ndmin=1)
        # One seed that hits the printed figure does so by luck, so a random cell is never called exact.
        if spread is not None and covers(text, spread):
            return CellVerdict.SPREAD
        if spread is None and covers(text, numbers) and self._settles_a_half(text, numbers[0], row):
            return CellVerdict.EXACT
        if self.revised and covers(text, self._close_to(numbers, reading, row, column)):
            return CellVerdict.CLOSE
        return CellVerdict.DIFFERS

    def _settles_a_half(self, text: str, number: float, row: str) -> bool:
        """A half rounds up or to even, and not at all in a row that prints halves."""
        decimals = decimals_of(text)
        if not is_halfway(number, decimals):
            return True
        is_finer = any(decimals_of(other) > decimals for other in self.printed.cells[row].values())
        return not is_finer and (abs(float(text)) > abs(number) or int(text[-1]) % 2 == 0)

    def _close_to(self, numbers: Floats, reading: str, row: str, column: str) -> Floats:
        if self.computed.nearby is None:
            tolerance = CLOSE * np.abs(numbers).sum()
            return np.array([numbers - tolerance, numbers + tolerance])
        return np.vstack([numbers, *(cells[row][column] for cells in self.computed.nearby.get(reading, ()))])


def decimals_of(text: str) -> int:
    return len(text.partition(".")[2])


def is_halfway(number: float, decimals: int) -> bool:
    return math.isfinite(number) and abs(number * 10.0**decimals % 1 - 0.5) < 1e-9


def covers(text: str, values: Floats) -> bool:
    """Whether something between the least and the greatest of `values` (any, numbers) prints as `text`."""
    printed, values = np.array(text.split("/"), dtype=float), np.atleast_2d(values)
    if len(printed) != values.shape[1]:
        return False
    tolerance = 0.5 * 10.0 ** -decimals_of(text) + 1e-12 * np.abs(printed)
    return bool(
        ((values.min(axis=0) - tolerance <= printed) & (printed <= values.max(axis=0) + tolerance)).all()
    )


def spread_of(values: Sequence[Value]) -> Floats:
    """(2, numbers): Student's prediction interval for one more seed."""
    runs = np.array(values, dtype=float).reshape(len(values), -1)
    tolerance = _multiple(len(runs)) * runs.std(axis=0, ddof=1)
    return np.array([runs.mean(axis=0) - tolerance, runs.mean(axis=0) + tolerance])


@cache
def _multiple(seeds: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(seeds - 1, (1 + SPREAD_LEVEL) / 2)) * math.sqrt(1 + 1 / seeds)
