"""How the names of models and series are spelt, for both the writers and the readers."""

import re

FAMILY_SYMBOLS = {"sharp": "♯", "flat": "♭", "natural": "♮"}
K24 = tuple(f"{family}{criterion}" for family in FAMILY_SYMBOLS for criterion in range(1, 9))

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# A spreadsheet that splits on semicolons or tabs starts a cell after each, even inside our quotes. It may
# also drop quotes and spaces from the front of that cell.
_FORMULA = r"""(?='*(?:"*[=+\-@]|[ "]*=))"""
_UNGUARDED = re.compile(rf"^(?='*[\t\r])|(?<![^;\t\r\n]){_FORMULA}")
_SIGN = re.compile(r"[=+\-@\t\r]")
_GUARD = re.compile(rf"^'(?='*[\t\r])|(?<![^;\t\r\n])'{_FORMULA}")
TASK_PREFIX = "skill_on_"
"""In a leaderboard's CSV, begins the column of the skill on one task."""


def is_k24(model: str) -> bool:
    """Whether this is one of Kahouadji's 24 models, with or without settings in brackets."""
    return model.partition("(")[0] in K24


def with_symbol(model: str) -> str:
    """`sharp1` as the papers print it, ♯1. Other names are unchanged."""
    if not is_k24(model):
        return model
    family = next(family for family in FAMILY_SYMBOLS if model.startswith(family))
    return FAMILY_SYMBOLS[family] + model.removeprefix(family)


def bound_column(model: str, side: str, level: float) -> str:
    """The column of an interval's `lo` or `hi` side, as statsforecast names it."""
    return f"{model}-{side}-{level:g}"


def fallback_column(model: str) -> str:
    """The column that marks the predictions for which a model's fit failed."""
    return f"{model}-fallback"


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would obey or that XML forbids."""
    return _CONTROL.sub(" ", text)


def guard_text(text: str) -> str:
    """Put an apostrophe before each part of a CSV cell that a spreadsheet could run as a formula."""
    return _UNGUARDED.sub("'", text) if _SIGN.search(text) else text


def unguard_text(text: str) -> str:
    """Undo `guard_text`."""
    return _GUARD.sub("", text) if "'" in text else text
