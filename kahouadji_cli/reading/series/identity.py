"""Each series' key and measure. A file's own total is a series whose key lacks what it is a total over."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.series.measures import measure_from_words, separate_measures
from kahouadji_cli.reading.series.own_totals import without_totals
from kahouadji_cli.reading.spelling.measures import MEASURE_HEADING, PLAIN_HEADING
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import COLUMN_KEY, UNNAMED_KEY, Series


def identify(
    series: Sequence[Series],
    dimensions: Sequence[Dimension],
    covariates: Collection[str] = (),
    in_percent: Collection[str] = (),
) -> list[Series]:
    """The series with their keys and measures.

    Each dimension has a text for each series; key columns come before the header. `covariates` are the
    headings that the user says are known ahead, and `in_percent` the names of series written as 12.5%.
    """
    covariates = set(map(plain, covariates))
    levels = _without_redundant([level for each in dimensions for level in each.levels()])
    keys, words = separate_measures(levels, covariates)
    words = [
        (*each, "%") if one.name in in_percent and "%" not in "".join(each) else each
        for one, each in zip(series, words, strict=True)
    ]
    firsts: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for one, each in zip(series, words, strict=True):
        firsts[each].append(one.values[0])
    measure = cache(lambda each: measure_from_words(each, float(np.max(firsts[each])), covariates))
    keys = without_totals(keys, words, series)
    headings = _headings(keys)
    return [
        replace(
            one,
            key={
                heading: key.texts[at] for heading, key in zip(headings, keys, strict=True) if key.texts[at]
            },
            measure=measure(words[at]),
        )
        for at, one in enumerate(series)
    ]


def _without_redundant(dimensions: list[Dimension]) -> list[Dimension]:
    """Of the key columns that are in no name, keeps those that group the series, as a state does colleges.

    Where those tell all the series apart, an id such as M5's says nothing more, and is no key.
    """
    named = [each for each in dimensions if each.in_name and not each.in_header]
    extra = [each for each in dimensions if not each.in_name and not each.in_header]
    header = [each for each in dimensions if each.in_header]
    stated = [each for each in extra if MEASURE_HEADING.fullmatch(plain(each.heading))]
    is_id = len(named) == 1 and PLAIN_HEADING.fullmatch(plain(named[0].heading))
    coarser = [each for each in extra if stated or 1 < _count(each) < _count(*named)]
    # Beside a column of measures, as in our own tidy table, the keys are given in full.
    if is_id and coarser and (len(extra) > len(stated) > 0 or _count(*coarser) == _count(*named)):
        return [*(replace(each, in_name=True) for each in coarser), *header]
    repeating = [
        each for each in extra if any(_count(each) == _count(each, key) == _count(key) for key in named)
    ]
    grouping = [each for each in extra if each in stated or (each not in repeating and _count(each) > 1)]
    return [*grouping, *named, *header]


def _count(*dimensions: Dimension) -> int:
    return len(set(zip(*(each.texts for each in dimensions), strict=True)))


def _headings(keys: Sequence[Dimension]) -> list[str]:
    """A different name for each key: the file's own, or else `column`, `group`, `group 2` and so on."""
    headings: list[str] = []
    for key in keys:
        stem = key.heading or (COLUMN_KEY if key.in_header and key is keys[-1] else UNNAMED_KEY)
        choices = (stem, *(f"{stem} {number}" for number in range(2, len(keys) + 2)))
        headings.append(next(name for name in choices if name not in headings))
    return headings
