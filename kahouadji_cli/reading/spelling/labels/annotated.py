"""A label with a footnote mark or a status: 2020*, 2019\\1\\, 2023 (provisional), 2023p."""

import re

from kahouadji_cli.reading.spelling.headings import SUMMARY
from kahouadji_cli.reading.spelling.text import plain

_STATUS = (
    r"prov(isional)?|prelim(inary)?|est(imated?)?|rev(ised)?|proj(ected)?|final|actual|unaudited|interim|"
    r"census|provisoire|vorläufig"
)
_MARK = re.compile(
    r"(?:[*†‡§¶#^!,]+|\\[0-9a-z,]{1,9}\\|\([^()]{1,40}\)|\[[^\[\]]{1,40}\]|\.{2,}|"
    rf"(?<![a-z])(?:{_STATUS})\.?|(?<=[0-9 ])[a-fpr]\)?| [0-9]{{1,2}}[/)])$"
)
_LEADING_MARK = re.compile(r"^[*†‡^. ]+")


def without_marks(text: str) -> str:
    """The text, in lower case, less the marks around it. Words such as `total` are no mere marks."""
    bare = _LEADING_MARK.sub("", plain(text))
    while (mark := _MARK.search(bare)) and not (SUMMARY.search(mark[0]) or "%" in mark[0]):
        bare = bare[: mark.start()].rstrip(" -")
    return bare
