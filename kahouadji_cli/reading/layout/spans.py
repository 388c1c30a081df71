"""Header cells that span several columns."""

from collections.abc import Sequence
from itertools import pairwise


def spread_levels(levels: Sequence[Sequence[str]], columns: Sequence[int]) -> list[list[str]]:
    """The header's rows, with each text repeated over the columns that it spans.

    A blank takes the text to its left if there is text beneath it and nothing above it has just changed.
    """
    spread = [list(level) for level in levels]
    for previous, column in pairwise(columns):
        for depth, level in enumerate(spread[:-1]):
            if not level[column] and any(lower[column] for lower in levels[depth + 1 :]):
                level[column] = level[previous]
            if level[column] != level[previous]:
                break
    return spread
