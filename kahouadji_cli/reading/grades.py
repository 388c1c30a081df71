"""School grades, which are numbers and yet name series."""

import re

from kahouadji_cli.reading.cells import plain

_GRADE_NAME = re.compile(
    r"\b(grades?|gr|class|year[ _]?group|nc[ _]?year|level|klasse|jahrgang\w*|grado|niveau|ages?)(\b|_)"
)
_GRADE_WORD = re.compile(
    r"(p|pre|t|j|s)?[-_ ]?k[gn]?[-_ ]?[0-9]?|(pre[- ]?)?(kinder(garten)?|school)|ps|ee|r|reception|nursery|"
    r"n[12]|prep|ug|ungraded|pg"
)


def names_grades(heading: str) -> bool:
    return bool(_GRADE_NAME.search(plain(heading)))


def is_grade_word(text: str) -> bool:
    """Whether this is a grade that has no number, such as K or Reception."""
    return bool(_GRADE_WORD.fullmatch(plain(text)))
