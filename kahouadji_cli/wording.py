"""Pieces of notes and refusals."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
_MOST_LISTED, _EXAMPLES = 6, 3
_LONGEST_QUOTE = 60


def quoted(text: str) -> str:
    """A cell's text, short enough for a message and with control characters spelt out."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def listed(items: Sequence[Item], spell: Callable[[Item], str] = str) -> str:
    """The first few items with commas between them, and how many more there are."""
    """A few items in full; of many, three examples and a count."""
    shown = len(items) if len(items) <= _MOST_LISTED else _EXAMPLES
    more = f" and {len(items) - shown:,} more" if len(items) > shown else ""
    return ", ".join(map(spell, items[:shown])) + more


def counted(number: int, noun: str) -> str:
    """Such as `1 row` or `1,200 rows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
