"""Numbers with a footnote mark or a status flag, and marks for numbers that are withheld."""

import math
import re

from kahouadji_cli.reading.spelling.numerals import read_number
from kahouadji_cli.reading.spelling.text import plain

# Eurostat's and Statistics Canada's letters. None is k or m, which would change the number's size.
_FLAG = re.compile(
    r"(?:[*†‡§¶#^!]+|\\[0-9a-z,]{1,9}\\|\([a-jn-z]{1,3}\)|(?<=[0-9 ])\([0-9]\)|\[[^\[\]]{1,20}\]|"
    r" [0-9]/| [b-fnpr-uz]{1,3}| [ai]|(?<=[0-9])[epr]|"
    r"\(?(prov(isional)?|prelim(inary)?|est(imated?)?|rev(ised)?)\.?\)?)$"
)
_LEADING_FLAG = re.compile(r"^(?:[*†‡]+ ?|\([epr]\) ?|[epr] |\\[0-9]\\ ?)")
_RAISED_LETTERS = re.compile("[ªºʰ-ʸᴬ-ᵛᶜᶠˢˣ]+")
_WITHHELD = re.compile(
    r"(n ?)?([<>]=?|[≤≥]) ?[0-9.,]+ ?%?|(less|fewer) than [0-9]+|: ?[a-z]{1,3}|"
    r"[(\[]([cdsuwxz]|low|[†‡#*]|[0-9]\\)[)\]]|"
    r"[csxz#]|\\[0-9]\\|supp(ressed)?|privacy ?suppressed|withheld|redacted|masked|confidential|low|closed"
)
_LONGEST = 60


def without_flag(text: str) -> str | None:
    """The number in 9485 b, 2,582* or 2582 (p). None if there is no number, or no flag."""
    if len(text) > _LONGEST:
        return None
    whole = plain(_RAISED_LETTERS.sub("^", text))
    bare = _LEADING_FLAG.sub("", whole)
    while flag := _FLAG.search(bare):
        bare = bare[: flag.start()].rstrip()
    return bare if bare != whole and not all(map(math.isnan, read_number(bare))) else None


def is_withheld(text: str) -> bool:
    """Whether this stands for a number that is not given, as <5 does."""
    return bool(_WITHHELD.fullmatch(plain(text)))
