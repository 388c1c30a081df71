"""--abnormal: periods that no model learns from and no score counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.auto.cleaning import fill_by_season
from kahouadji_cli.models.auto.shocks import shocks, unusual_changes
from kahouadji_cli.reading.saved.labels import find_period
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.structure.checks import without_stated
from kahouadji_cli.wording import listed, quoted

_YEARS_BEYOND = 10
"""A stretch may reach this far outside the data, so that one config serves several files."""
_MOST_SERIES_LOOKED_AT = 100
_SHARE_OF_SERIES = 0.3
_LEAST_SHARE_OF_YEAR = 0.25


def set_aside(dataset: Dataset, stretches: Sequence[str], may_precede: bool = False) -> Dataset:
    """With `may_precede`, a stretch may lie before the data, as it does when they are only the latest."""
    spans = [_span(str(text), dataset, may_precede) for text in stretches]
    ordinals = np.unique([ordinal for span in spans for ordinal in span])
    kept = [marked for series in dataset.series if (marked := _set_aside_in(series, ordinals.tolist()))]
    if len(kept) < len(dataset.series):
        emptied = sorted({each.name for each in dataset.series} - {each.name for each in kept})
        linked = {name for flow in dataset.structure.flows for name in (flow.series, flow.feeder)}
        structure = without_stated(dataset.structure, emptied)
        if not kept or (structure.members | linked).intersection(emptied):
            raise InputError(f"--abnormal leaves no value of {listed(emptied)}. Mark fewer periods.")
        dataset = replace(
            dataset,
            structure=structure,
            notes=(*dataset.notes, f"Left out, as wholly abnormal: {listed(emptied)}."),
        )
    named = listed([_spell(span, dataset.series[0]) for span in spans])
    note = f"Abnormal, so neither learnt from nor scored: {named}."
    aliases = {
        alias: name for alias, name in dataset.aliases.items() if any(each.name == name for each in kept)
    }
    return replace(dataset, series=tuple(kept), aliases=aliases, notes=(*dataset.notes, note))


def _span(text: str, dataset: Dataset, may_precede: bool) -> range:
    like = dataset.series[0]
    first = min(each.start for each in dataset.series)
    stop = max(each.start + len(each.values) for each in dataset.series)
    margin = _YEARS_BEYOND * like.season_length
    near = range(max(first - margin, min(first, 1)), stop + margin)
    extent = f"{like.calendar.label(first)} to {like.calendar.label(stop - 1)}"
    form = f"The data run from {extent}: give one such period, or FIRST..LAST."

    def periods(part: str) -> list[int]:
        if (found := find_period(part, like.calendar, near)) is not None:
            return [found]
        is_year = re.fullmatch(r"\d{4}", part)
        if year := [
            each
            for each in near
            if is_year and re.search(rf"(?<![\d:]){part}(?!\d)", like.calendar.label(each))
        ]:
            return year
        raise InputError(f"--abnormal: {quoted(part)} is not a period of this file. {form}")

    start, dots, end = (part.strip() for part in text.partition(".."))
    span = range(periods(start)[0], periods(end if dots else start)[-1] + 1)
    if not span:
        raise InputError(f"--abnormal {quoted(text)} ends before it starts. Give the earlier period first.")
    if (span.stop <= first and not may_precede) or span.start >= stop:
        raise InputError(f"--abnormal {quoted(text)} lies outside the data. {form}")
    return span


def _set_aside_in(series: Series, ordinals: list[int]) -> Series | None:
    inside = [each for each in ordinals if 0 <= each - series.start < len(series.values)]
    values = series.values.copy()
    values[np.array(inside, dtype=int) - series.start] = np.nan
    if np.isnan(values).all():
        return None
    first = int(np.argmax(~np.isnan(values)))
    abnormal = {
        each: float(series.values[each - series.start]) for each in inside if each >= series.start + first
    }
    return replace(series, values=values[first:], start=series.start + first, abnormal=abnormal)


def _spell(span: range, like: Series) -> str:
    return "..".join(dict.fromkeys(like.calendar.label(each) for each in (span[0], span[-1])))


def suggestion(group: Sequence[Series]) -> list[str]:
    """The longest stretch from which many of the series came back to their course."""
    like, group = group[0], group[:: -(-len(group) // _MOST_SERIES_LOOKED_AT)]
    year = like.season_length
    by_length: defaultdict[int, list[Series]] = defaultdict(list)
    for series in group:
        by_length[len(series.values)].append(series)
    odd: Counter[int] = Counter()
    for alike in by_length.values():
        excess, unusual = unusual_changes(
            np.array([fill_by_season(each.values, year) for each in alike]).T, year
        )
        for column in np.flatnonzero(unusual.any(axis=0)):
            passing = shocks(excess[:, column], unusual[:, column], year).passing & ~np.isnan(
                alike[column].values
            )
            odd.update((alike[column].start + np.flatnonzero(passing)).tolist())
    shared = np.sort([ordinal for ordinal, count in odd.items() if count >= _SHARE_OF_SERIES * len(group)])
    longest = max(np.split(shared, np.flatnonzero(np.diff(shared) > min(year, 3)) + 1), key=len)
    if len(longest) < _LEAST_SHARE_OF_YEAR * year:
        return []
    spelt = _spell(range(int(longest[0]), int(longest[-1]) + 1), like)
    return [
        f"The values of {spelt.replace('..', ' to ')} look abnormal: the series came back from them. "
        f'If you know why, --abnormal "{spelt}" keeps them out of the models and the scores.'
    ]
