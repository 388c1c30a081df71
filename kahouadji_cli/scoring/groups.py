"""--by: the series in groups, by a key column, by measure, or by level of the hierarchy."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.series import Key, Series, Structure

STEP, LEVEL, HIERARCHY, MEASURE = "step", "level", "hierarchy", "measure"
"""`level` means `hierarchy`, unless a key column has that name."""
ALL = "(all)"
"""The group of the series that lack the key, being totals over it."""


@dataclass(frozen=True, eq=False)
class Catalogue:
    """What is known of the series before any is scored. The mappings are by name, in the order scored."""

    keys: Mapping[str, Key]
    measures: Mapping[str, str] = field(default_factory=dict)
    structure: Structure = field(default_factory=Structure)

    @classmethod
    def of(cls, series: Sequence[Series], structure: Structure) -> "Catalogue":
        measures = {each.name: each.measure.name for each in series}
        return cls({each.name: each.key for each in series}, measures, structure)

    @functools.cached_property
    def columns(self) -> list[str]:
        """The key columns, in the file's order."""
        fullest = sorted({tuple(key): None for key in self.keys.values()}, key=len, reverse=True)
        return list(dict.fromkeys(column for each in fullest for column in each))

    def mixes_levels(self) -> bool:
        """Whether a total is scored beside one of its parts."""
        sums = (each for each in self.structure.sums if each.total in self.keys)
        return any(part in self.keys for each in sums for part in each.parts)

    def resolve(self, asked: Iterable[str]) -> list[str]:
        """The names given to --by, spelt as the file has them."""
        several = [MEASURE] * (len(set(self.measures.values())) > 1)
        known = {LEVEL: LEVEL} | {
            name.casefold(): name for name in (HIERARCHY, *several, *self.columns, STEP)
        }
        names = [part for text in asked for part in ([text] if text.casefold() in known else text.split(","))]
        for name in names:
            if name.strip().casefold() not in known:
                choices = unknown("key column", name, known.values())
                raise InputError(f"--by takes a key column of the series, level or step. {choices}")
        return list(dict.fromkeys(known[name.strip().casefold()] for name in names))

    def labels(self, by: str) -> dict[str, str]:
        """Each series' group, for a resolved name other than STEP."""
        if by in self.columns:
            return {name: key.get(by, ALL) for name, key in self.keys.items()}
        if by == MEASURE:
            return {name: measure or "(unnamed)" for name, measure in self.measures.items()}
        if len(self.columns) > 1 and all(each.source == "keys" for each in self.structure.sums):
            return {
                name: " × ".join(self.keys[name]) or "total"
                for name in sorted(self.keys, key=lambda name: len(self.keys[name]))
            }
        return self._heights()

    def _heights(self) -> dict[str, str]:
        """Levels where keys do not name them: how many sums lie below each series."""
        totals = self.structure.totals

        @functools.cache
        def height(name: str) -> int:
            if name in totals:
                return 1 + max(map(height, totals[name]))
            return int(bool(self.columns) and not totals and not self.keys.get(name))

        words = {0: "bottom level", 1: "1 level up"}
        top_down = sorted(self.keys, key=height, reverse=True)
        return {name: words.get(height(name), f"{height(name)} levels up") for name in top_down}


Groups = Mapping[str, Scoreboard]
"""The standing in each group of series."""


def group_boards(board: Scoreboard, labels: Mapping[str, str]) -> Groups:
    """In the order of `labels`. A group in which no series counts is left out."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels.values()))}
    places = np.array([numbers[labels[name]] for name in board.names])
    return {
        label: board.among(places == number)
        for label, number in numbers.items()
        if board.counted[places == number].any()
    }
