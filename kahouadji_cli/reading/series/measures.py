"""What each series measures, from the words of its headings and keys."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from kahouadji_cli.reading.dimensions import Dimension
from kahouadji_cli.reading.spelling.measures import (
    MEASURE_HEADING,
    PEOPLE,
    PLAIN_HEADING,
    VALUE_HEADING,
    MeasureWords,
    is_additive,
    is_category,
    percentage_bounds,
    split_measure,
)
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.spelling.totals import is_total
from kahouadji_cli.series import JOINT, Measure

_FEW_TEXTS = 30
"""Among more names than these, one Price or Index is a place rather than a measure."""
_Split = dict[str, tuple[str, str]]
"""For each text of a dimension, the key's value and the measure's name; either may be empty."""


def separate_measures(
    dimensions: Sequence[Dimension], covariates: Collection[str]
) -> tuple[list[Dimension], list[tuple[str, ...]]]:
    """The dimensions with only their keys left in them, and each series' words for its measure."""
    key_headings = [each.heading for each in dimensions if not each.in_header and each.in_name]
    stated = any(MEASURE_HEADING.fullmatch(plain(each.heading)) for each in dimensions)
    keys, words = [], []
    for dimension in dimensions:
        is_last = dimension is dimensions[-1]
        split = _split_dimension(dimension, key_headings if is_last else [], stated, covariates)
        if any(key for key, _ in split.values()):
            keys.append(replace(dimension, texts=[split[text][0] for text in dimension.texts]))
        words.append([split[text][1] for text in dimension.texts])
    return keys, [tuple(dict.fromkeys(filter(None, each))) for each in zip(*words, strict=True)]


def measure_from_words(words: Sequence[str], first_value: float, covariates: Collection[str] = ()) -> Measure:
    """The measure that words such as `Pass rate` and `%` name. `covariates` are in lower case."""
    name = JOINT.join(words)
    return Measure(
        name,
        additive=all(map(is_additive, words)),
        bounds=percentage_bounds(name, first_value),
        known_ahead=any(plain(word) in covariates for word in words),
    )


def _split_dimension(
    dimension: Dimension, key_headings: list[str], stated: bool, covariates: Collection[str]
) -> _Split:
    """`stated` says that some column is headed `measure`, so that the other key columns hold none."""
    texts, heading = list(dict.fromkeys(dimension.texts)), plain(dimension.heading)
    if MEASURE_HEADING.fullmatch(heading):
        return {text: ("", text) for text in texts}
    known_ahead = {text: ("", text) for text in texts if plain(text) in covariates}
    targets = [text for text in texts if text not in known_ahead]
    if (
        dimension.in_header
        and len(targets) == 1
        and (key_headings or not known_ahead or _is_value(targets[0]))
    ):
        return {targets[0]: ("", "" if _is_value(targets[0]) else targets[0])} | known_ahead
    words = {text: split_measure(text) for text in targets}
    if not dimension.in_header and (stated or not _holds_measures(heading, list(words.values()))):
        kept = {text: (text, "") for text in texts}
        return kept | known_ahead if PLAIN_HEADING.fullmatch(heading) and not stated else kept
    split = _by_unit(words)
    if dimension.in_header and key_headings:
        counts = [text for text in targets if words[text].unit == PEOPLE]
        if not _are_categories([words[text] for text in counts], key_headings):
            split |= {text: ("", text) for text in counts}
    return split | known_ahead


def _is_value(title: str) -> bool:
    return bool(VALUE_HEADING.fullmatch(plain(title)))


def _holds_measures(heading: str, words: list[MeasureWords]) -> bool:
    """Whether a key column lists measures. Under a heading such as `college`, most values have to say so."""
    others = sum(each.unit != PEOPLE for each in words)
    if PLAIN_HEADING.fullmatch(heading):
        return others > 0 and (len(words) <= _FEW_TEXTS or 5 * others >= len(words))
    return others > 0 and 2 * sum(bool(each.spelling) for each in words) > len(words)


def _by_unit(words: dict[str, MeasureWords]) -> _Split:
    """UG, UG hours and PG hours are two keys and two measures. New students and Transfer are two keys."""
    spellings: dict[str, str] = {}
    for each in words.values():
        spellings[each.unit] = spellings.get(each.unit) or each.spelling
    if set(spellings) == {PEOPLE}:
        return {text: (text, "") for text in words}
    return {text: (each.rest, spellings[each.unit]) for text, each in words.items()}


def _are_categories(columns: list[MeasureWords], key_headings: list[str]) -> bool:
    """Beside key columns, Women and Men are values of a further key, but `registered` and `final` are not."""
    parts = [each for each in columns if each.rest and not is_total(each.rest)]
    # Values that were pivoted into the header keep their capitals, unlike the names of fields.
    pivoted = all(map(str.islower, key_headings)) and all(each.rest[0].isupper() for each in parts)
    known = sum(bool(each.spelling) or is_category(each.rest) for each in parts)
    return len(parts) > 1 and (pivoted or 2 * known >= len(parts))
