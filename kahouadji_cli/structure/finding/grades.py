"""Which series are the grades of one school or district. Keys propose, and the values decide."""

import functools
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from kahouadji_cli.series import Floats, Key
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
_WIDEST_STEP = 2
"""A cohort does not double or halve from one grade to the next, in the median grade."""
_LEAST_CORRELATION, _LEAST_CHANGES_OF_A_GRADE = 0.25, 3
"""Of a grade's growth with that of the grade below a year before, once each has that many changes."""
_Cell = tuple[str, tuple[tuple[str, str], ...], str]
"""A series' name, key and measure."""


class _Proposal(NamedTuple):
    below: tuple[tuple[str, str], ...]
    """Each grade, with the one below it."""
    is_named: bool
    """Whether a word or a letter says that they are grades, as in `Grade 3` or `G3`."""
    is_spelt: bool
    """Whether a word does."""


def find_grades(grid: Grid, must_carry_on: bool = True) -> list[dict[int, int]]:
    """For each school or district: by grade, the one below it, as rows of the grid.

    Without `must_carry_on`, as in version 0.2.0, a trend that the series share can pass for cohorts.
    """
    found = []
    for proposal in _proposals(_cells(grid)):
        below = dict(sorted((grid.rows[upper], grid.rows[lower]) for upper, lower in proposal.below))
        logarithms = np.log(np.maximum(grid.values[[*below, *below.values()]], 0) + 1)
        gain = _gain(logarithms, grid.season_length, proposal.is_named)
        if gain < (_GAIN_IF_NAMED if proposal.is_named else _GAIN_IF_NUMBERED) and (
            not must_carry_on or _cohorts_carry_on(logarithms, grid.season_length, proposal.is_spelt)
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
    """Whether the keys name grades, whatever the values say."""
    return any(proposal.is_named for proposal in _proposals(_cells(grid)))


def _cells(grid: Grid) -> frozenset[_Cell]:
    return frozenset((name, tuple(key.items()), grid.measures[name].name) for name, key in grid.keys.items())


@functools.lru_cache(maxsize=2)
def _proposals(cells: frozenset[_Cell]) -> list[_Proposal]:
    """Series of one measure whose keys differ only in a grade."""
    groups: defaultdict[object, dict[int, tuple[str, re.Match[str]]]] = defaultdict(dict)
    keys = [(name, dict(key), measure) for name, key, measure in sorted(cells)]
    columns = sorted({column for _, key, _ in keys for column in key})
    for column in columns:
        own = [each for each in keys if column in each[1]]
        matches = {text: list(_GRADE.finditer(text)) for text in {key[column] for _, key, _ in own}}
        if not any(matches.values()):
            continue
        # A key that the grade decides, as it does primary or secondary, does not part one school in two.
        others = [
            other
            for other in columns
            if len({(key[column], key.get(other)) for _, key, _ in own}) > len(matches)
        ]
        for name, key, measure in own:
            for match in matches[text := key[column]]:
                if (grade := _grade(match)) <= _HIGHEST:
                    school = (
                        column,
                        text[: match.start()],
                        text[match.end() :],
                        measure,
                        *map(key.get, others),
                    )
                    groups[school][grade] = name, match
    proposals = []
    for group in groups.values():
        below = tuple((name, group[grade - 1][0]) for grade, (name, _) in group.items() if grade - 1 in group)
        if len(below) >= _LEAST_GRADES - 1:
            words = [
                word for _, match in group.values() for word in match.group("before", "name", "after") if word
            ]
            proposals.append(
                _Proposal(below, bool(words), any(word.lower().strip(" _-") not in "gyp" for word in words))
            )
    return proposals


def _grade(match: re.Match[str]) -> int:
    if match["digits"]:
        return int(match["digits"])
    word = match["name"].lower()
    for words in _ORDINALS.split("|"), _NUMBERS.split("|"):
        if word in words:
            return words.index(word) + 1
    return next((grade for grade, names in _NAMED.items() if re.fullmatch(names, word)), _HIGHEST + 1)


def _gain(logarithms: Floats, year: int, is_named: bool) -> float:
    """The error of giving a grade the growth that the one below had a year before, over its rivals'.

    `logarithms` is (series, periods): the grades, and then for each the one below it.
    """
    upper, lower = np.split(logarithms - lagged(logarithms, year), 2)
    errors = np.abs([upper - lagged(lower, year), upper, upper - lagged(upper, year)]).reshape(3, -1)
    errors = errors[:, ~np.isnan(errors).any(axis=0)]
    if errors.shape[1] < (1 if is_named else _LEAST_CHANGES_IF_NUMBERED):
        return 1 if is_named else np.inf
    by_cohort, by_none, by_own = errors.sum(axis=1)
    rival = by_none if is_named else min(by_none, by_own)
    return float(by_cohort / rival) if rival else np.inf


def _cohorts_carry_on(logarithms: Floats, year: int, is_spelt: bool) -> bool:
    """Whether a cohort keeps about its size, and one that is large for its grade is so in the next too."""
    upper, lower = np.split(logarithms, 2)
    steps = np.abs(_mean(upper - lagged(lower, year)))[:, 0]
    if len(steps := steps[~np.isnan(steps)]) and np.median(steps) > np.log(_WIDEST_STEP):
        return False
    growth, lower_growth = np.split(logarithms - lagged(logarithms, year), 2)
    changes = np.array([growth, lagged(lower_growth, year), lagged(growth, year)])
    changes[:, np.isnan(changes).any(axis=0)] = np.nan
    changes = changes[:, np.count_nonzero(~np.isnan(changes[0]), axis=1) >= _LEAST_CHANGES_OF_A_GRADE]
    if not changes.size:
        return is_spelt or _gain(logarithms, year, False) < _GAIN_IF_NUMBERED
    # Each series' own trend is taken out. What lasts in all of them would show in a grade's own past too.
    now, by_cohort, by_own = np.nan_to_num(changes - _mean(changes)).reshape(3, -1)
    lengths = np.linalg.norm([by_cohort, by_own], axis=1) * np.linalg.norm(now) + 1e-300
    with_cohort, with_own = np.array([by_cohort, by_own]) @ now / lengths
    chance = (1 if is_spelt else 2) / np.sqrt(np.count_nonzero(~np.isnan(changes[0])))
    return bool(with_cohort - max(with_own, 0) > max(_LEAST_CORRELATION, chance))


def _mean(values: Floats) -> Floats:
    """Over the periods, which keep their axis. NaN, without a warning, where there is no value."""
    counts = np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True)
    mean: Floats = np.nansum(values, axis=-1, keepdims=True) / np.where(counts > 0, counts, np.nan)
    return mean
