"""What the readers of period labels are given, and what they give back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.limits import MOST_PERIODS, too_many_periods
from kahouadji_cli.series import Calendar, Ints

SKIPPED = np.iinfo(np.int64).min
"""The ordinal of a label that is left out: of another frequency, a closed day, or not among --terms."""
_LATEST_SHORT_YEAR = 2045
_FEW_MISSING = 12
_FEWEST_IN_ERA = 8


@dataclass(frozen=True, eq=False)
class Timeline:
    """A file's calendar and season length, with the ordinal of each of its labels."""

    calendar: Calendar
    ordinals: Ints
    """One a label."""
    season_length: int
    unit: str
    """What a period is called, such as `month`."""
    notes: tuple[str, ...] = ()
    dated: bool = True
    """False where the labels only count, so that equal labels of two series may be years apart."""
    second_season: int | None = None


def full_years(years: Sequence[int]) -> Ints:
    """Give two-digit years the century that keeps them together, and no further ahead than plans go."""
    found = np.array(years, dtype=np.int64)
    short = found < 100
    if not short.any():
        return found
    if not short.all():
        middle = int(np.median(found[~short]))
        return np.where(short, (found - middle + 50) % 100 + middle - 50, found)
    distinct = np.unique(found)
    last = int(distinct[np.diff(distinct, append=distinct[0] + 100).argmax()])
    return _LATEST_SHORT_YEAR - (_LATEST_SHORT_YEAR - last) % 100 - (last - found) % 100


def count_gaps(ordinals: Ints) -> int:
    return int(np.ptp(ordinals)) + 1 - len(np.unique(ordinals))


def check_span(timeline: Timeline, column: LabelColumn) -> Timeline:
    """Refuse a calendar that is too long or mostly empty, before anything of its size is allocated."""
    distinct = np.unique(timeline.ordinals[timeline.ordinals != SKIPPED])
    span = int(distinct[-1] - distinct[0]) + 1
    missing = span - len(distinct)
    steps = np.diff(distinct, append=distinct[-1] + 1)
    widest = int(steps.argmax())
    # Series of two eras leave one long gap. Runs of days do not count: they may be months, read day first.
    eras = min(widest + 1, len(distinct) - widest - 1) >= _FEWEST_IN_ERA and timeline.unit not in (
        "day",
        "open day",
    )
    scattered = missing - (steps[widest] if eras else 0)
    if span <= MOST_PERIODS and (column.sparse or scattered <= max(len(distinct), _FEW_MISSING)):
        return timeline
    if missing < len(distinct):
        raise too_many_periods()
    near, far = distinct[widest : widest + 2][:: 1 if 2 * widest + 2 >= len(distinct) else -1]
    odd, neighbour = (column.cite(int((timeline.ordinals == ordinal).argmax())) for ordinal in (far, near))
    raise InputError(
        f"{odd} is {abs(far - near):,} {timeline.unit}s from {neighbour}, and {missing:,} of the {span:,} "
        f"{timeline.unit}s in the file's span have no row. Correct the label if it is mistyped; if the "
        "labels are uneven on purpose, --layout values takes the rows as consecutive periods."
    )


def contradiction(column: LabelColumn) -> InputError:
    return InputError(f"--labels {column.options.labels} contradicts {column.cite(0)}. Drop the option.")
