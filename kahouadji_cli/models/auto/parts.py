"""The parts that `auto` has gained since version 0.2.0. With all off, it gives that version's numbers."""

from collections.abc import Collection
from dataclasses import dataclass, fields

from kahouadji_cli.errors import unknown


@dataclass(frozen=True)
class Parts:
    """Which parts are on. `auto(without=NAME)` switches one off, which shows what it is worth."""

    shrinking: bool = True
    """A noisy series is drawn towards its own level, and one with many gaps is forecast from its level."""

    occasional: bool = True
    """A course that does not always run is forecast as its size times the chance that it runs."""

    overruling: bool = True
    """A series whose record shows that the file's growth misleads it follows its own past."""

    shocks: bool = True
    """A year that moves the whole file at once is not taken for a trend."""

    trends: bool = True
    """A yearly series on its own that changes much follows its long trend rather than its last year."""

    ranges: bool = True
    """Intervals allow for small counts, for a shock that may not last, and for a percentage's bounds."""

    classes: bool = True
    """In a file of terms, a class follows its own students until the term in which it is seen to move up."""

    intermittent: bool = True
    """A series that is mostly zeros is forecast by its expected count."""

    dates: bool = True
    """A year's pattern in daily data follows the date, so that a leap day does not shift it."""

    regression: bool = True
    """Regressors are fitted jointly and across the file, rather than one at a time and series by series."""

    own_totals: bool = True
    """A total that the file's keys name is held to its parts, even if rounded, and shows which gaps are 0."""

    seen_cohorts: bool = True
    """Grades are followed only where their cohorts are seen to carry on, whatever they are called."""

    @classmethod
    def without(cls, names: Collection[str]) -> "Parts":
        for name in names:
            if name not in PART_NAMES:
                raise unknown("part of auto", name, PART_NAMES)
        return cls(**dict.fromkeys(names, False))


PART_NAMES = tuple(part.name for part in fields(Parts))
ALL_PARTS = Parts()
