"""What a study computes: tables to set beside the published ones, claims and figures."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Value = float | str | tuple[int, ...]
"""A number, a word, or counts such as 28/20."""
Cells = Mapping[str, Mapping[str, Value]]
"""By row, then by column."""

REPRODUCED = "reproduced"
CRITERIA = tuple(str(criterion) for criterion in range(1, 9))


@dataclass(frozen=True, eq=False)
class Computed:
    """One table as computed."""

    group: str
    """The stem of the file that holds its published figures, if there are any."""
    title: str
    stub: str
    """The heading of the rows' names."""
    readings: Mapping[str, Sequence[Cells]]
    """By the way that the paper is read. Several runs are several seeds, of which the first is shown."""
    part: str = ""
    """Which of the group's tables this is."""
    notes: Sequence[str] = ()
    fitted: Collection[str] = ()
    """The rows and columns that rest on a numerical optimiser, and so move a little between platforms."""
    nearby: Mapping[str, Sequence[Cells]] | None = None
    """By reading, the table on each set of data that the paper may have had, where those can be listed."""


def once(cells: Cells) -> dict[str, list[Cells]]:
    """The readings of a table that has one, and nothing random."""
    return {REPRODUCED: [cells]}


def grid(rows: Iterable[object], columns: Sequence[str], values: Iterable[Iterable[Value]]) -> Cells:
    return {
        str(row): dict(zip(columns, line, strict=True))
        for row, line in zip(rows, values.tolist() if isinstance(values, np.ndarray) else values, strict=True)
    }


class Claim(NamedTuple):
    text: str
    outcome: str
    """When no model sees the future: as `outcome_of` words it, or "not tested"."""
    evidence: str


def outcome_of(holds: Iterable[bool | np.bool_]) -> str:
    """A claim stands if every case holds, and in part if most do."""
    cases = list(map(bool, holds))
    return "stands" if all(cases) else "stands in part" if 2 * sum(cases) > len(cases) else "does not stand"


def claim(text: str, holds: Iterable[bool | np.bool_], evidence: str) -> Claim:
    return Claim(text, outcome_of(holds), evidence)


class Drawing(NamedTuple):
    name: str
    caption: str
    draw: Callable[[], "Figure"]
    """Called only when results are written."""


@dataclass(frozen=True, eq=False)
class Findings:
    tables: Sequence[Computed] = ()
    claims: Sequence[Claim] = ()
    drawings: Sequence[Drawing] = ()
    gist: str = ""
    """What came out, as a clause for the front page."""
    lacks: str = ""
    """If more could be done with data that were not given, which and how to give them."""
