"""The summing matrix: which rows of a table add up to which."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kahouadji_cli.series import Floats, Structure

_MOST_SUMS_IN_A_LOOP = 200
"""Up to here, a loop takes less time than importing SciPy's sparse arrays does."""


class RowSum(NamedTuple):
    """A sum among the rows of a table."""

    total: int
    parts: tuple[int, ...]


def row_sums(sums: Iterable[tuple[str, Iterable[str]]], rows: Mapping[str, int]) -> list[RowSum]:
    """From (total, parts) by name. A part without a row, as one that has not begun, adds nothing."""
    every = ((total, sorted(rows[part] for part in parts if part in rows)) for total, parts in sums)
    return [RowSum(rows[total], tuple(parts)) for total, parts in every if parts and total in rows]


@dataclass(frozen=True, eq=False)
class SummingMatrix:
    """The totals' rows of S in Hyndman and Athanasopoulos (2021), section 11.3, kept sparse."""

    sums: Sequence[RowSum]
    width: int
    """The number of rows in the tables that it is applied to."""

    @classmethod
    def of(cls, structure: Structure, rows: Mapping[str, int]) -> "SummingMatrix":
        """Each total that has a row, over its leaves."""
        return cls(
            row_sums(((total, structure.leaves(total)) for total in structure.totals), rows), len(rows)
        )

    @cached_property
    def totals(self) -> list[int]:
        """The row of each sum's total."""
        return [each.total for each in self.sums]

    @cached_property
    def sparse(self) -> Any:
        """(sums, width), as a SciPy array of ones."""
        from scipy.sparse import csr_array

        columns = np.array([part for each in self.sums for part in each.parts], dtype=np.int64)
        starts = np.cumsum([0, *(len(each.parts) for each in self.sums)])
        return csr_array((np.ones(len(columns)), columns, starts), (len(self.sums), self.width))

    def __matmul__(self, values: Floats) -> Floats:
        """From (width, columns) to (sums, columns). A sum with a NaN among its parts is NaN."""
        if len(self.sums) > _MOST_SUMS_IN_A_LOOP:
            return np.asarray(self.sparse @ values)
        summed = [values[list(each.parts)].sum(axis=0) for each in self.sums]
        return np.array(summed).reshape(len(self.sums), *values.shape[1:])
