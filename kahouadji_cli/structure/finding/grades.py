"""Which series are the grades of one school or district. Names propose, and the values decide."""

import functools
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from kahouadji_cli.series import Key
from kahouadji_cli.structure.grid import Grid, lagged

_ORDINALS = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth"
_NUMBERS = "one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|thirteen"
_NAMED = {
    -1: r"pre[ _-]?(?:k|kindergarten|school)|pk|nursery",
    0: r"k|kg|kn|kinder|kindergarten|reception|prep|foundation",
    9: r"freshm[ae]n",
    10: r"sophomores?",
    11: r"juniors?",
    12: r"seniors?",
}
_WORD = r"(?:grade|gr\.?|g|year|yr|y|class|form|primary|p)"
_GRADE = re.compile(
    rf"(?<![^\W_])(?P<before>{_WORD}(?:[ _-]|(?=\d)))?"
    rf"(?:(?P<digits>\d\d?)(?:st|nd|rd|th)?|(?P<name>{'|'.join([*_NAMED.values(), _ORDINALS, _NUMBERS])}))"
    r"(?P<after>[ _-](?:grade|year))?(?![^\W_])",
    re.IGNORECASE,
)
_HIGHEST = 14
_LEAST_GRADES = 3
_GAIN_IF_NAMED, _GAIN_IF_NUMBERED = 1.2, 0.8
"""Following cohorts may have this much of the rivals' error. Bare numbers may be anything, so need more."""
_LEAST_CHANGES_IF_NUMBERED = 8


class _Proposal(NamedTuple):
    below: tuple[tuple[str, str], ...]
    """Each grade, with the one below it."""
    is_named: bool


def find_grades(grid: Grid) -> list[dict[int, int]]:
    """For each school or district: by grade, the one below it, as rows of the grid."""
    found = []
    for proposal in _proposals(frozenset(grid.rows)):
        below = dict(sorted((grid.rows[upper], grid.rows[lower]) for upper, lower in proposal.below))
        if (gain := _gain(grid, below, proposal.is_named)) < (
            _GAIN_IF_NAMED if proposal.is_named else _GAIN_IF_NUMBERED
        ):
            found.append((gain, sorted(below), below))
    schools: list[dict[int, int]] = []
    taken: set[int] = set()
    for _, _, below in sorted(found, key=lambda each: each[:2]):
        if taken.isdisjoint(below):
            taken.update(below)
            schools.append(below)
    return schools


def grade_of(key: Key) -> int | None:
    """The rank of the grade or class that a key names: K is 0, and Freshman 9. None if it names none."""
    grades = (_grade(match) for text in reversed(list(key.values())) for match in _GRADE.finditer(text))
    return next((grade for grade in grades if grade <= _HIGHEST), None)


def names_grades(grid: Grid) -> bool:
    """Whatever the values say."""
    return any(proposal.is_named for proposal in _proposals(frozenset(grid.rows)))


@functools.lru_cache(maxsize=2)
def _proposals(names: frozenset[str]) -> list[_Proposal]:
    """Series whose names differ only in a grade."""
    groups: defaultdict[tuple[str, str], dict[int, tuple[str, bool]]] = defaultdict(dict)
    for name in sorted(names):
        for match in _GRADE.finditer(name):
            if (grade := _grade(match)) <= _HIGHEST:
                is_named = any(match.group("before", "name", "after"))
                groups[name[: match.start()], name[match.end() :]][grade] = name, is_named
    proposals = []
    for group in groups.values():
        below = tuple((name, group[grade - 1][0]) for grade, (name, _) in group.items() if grade - 1 in group)
        if len(below) >= _LEAST_GRADES - 1:
            proposals.append(_Proposal(below, any(is_named for _, is_named in group.values())))
    return proposals


def _grade(match: re.Match[str]) -> int:
    if match["digits"]:
        return int(match["digits"])
    word = match["name"].lower()
    for words in _ORDINALS.split("|"), _NUMBERS.split("|"):
        if word in words:
            return words.index(word) + 1
    return next((grade for grade, names in _NAMED.items() if re.fullmatch(names, word)), _HIGHEST + 1)


def _gain(grid: Grid, below: dict[int, int], is_named: bool) -> float:
    """The error of giving a grade the growth that the one below had a year before, over its rivals'."""
    year = grid.season_length
    logarithms = np.log(np.maximum(grid.values[[*below, *below.values()]], 0) + 1)
    upper, lower = np.split(logarithms - lagged(logarithms, year), 2)
    errors = np.abs([upper - lagged(lower, year), upper, upper - lagged(upper, year)]).reshape(3, -1)
    errors = errors[:, ~np.isnan(errors).any(axis=0)]
    if errors.shape[1] < (1 if is_named else _LEAST_CHANGES_IF_NUMBERED):
        return 1 if is_named else np.inf
    by_cohort, by_none, by_own = errors.sum(axis=1)
    rival = by_none if is_named else min(by_none, by_own)
    return float(by_cohort / rival) if rival else np.inf
