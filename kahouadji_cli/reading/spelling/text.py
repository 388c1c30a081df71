"""Text in a form that can be compared."""

import re
import unicodedata

_PUNCTUATION = str.maketrans("−‐‑‒–—’‘", "------''")


def plain(text: str) -> str:
    """Text for comparing: lower case, with ordinary digits, dashes and spaces."""
    if not text.isascii():
        # Folding would turn a raised footnote number into one more digit of the value.
        text = re.sub("[⁰¹²³⁴-⁹₀-₉①-⑳]", "^", text)
        text = unicodedata.normalize("NFKC", text).translate(_PUNCTUATION)
        text = re.sub("[\u200b-\u200f\u202a-\u202e\u2060]", "", text)
    return " ".join(text.lower().split())
