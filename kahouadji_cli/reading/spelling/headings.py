"""The words by which a heading says what its column or row holds."""

import re

from kahouadji_cli.reading.spelling.text import plain

KEY_NAME = re.compile(r"(unique|series|item|ts)[ _]?(id|name)|id|series|key")
YEAR_NAME = re.compile(r"((academic|acad|fiscal|calendar|school)[ _.]?)?(year|yr)|[afc]y|jahr|année|año")
SEASON_LETTERS = {
    **dict.fromkeys(("month", "mon", "mo", "monat", "mois", "mes"), "M"),
    **dict.fromkeys(("quarter", "qtr", "q", "quartal"), "Q"),
    **dict.fromkeys(("week", "wk"), "W"),
    **dict.fromkeys(("term", "semester", "sem", "trimester", "half", "season", "period"), ""),
}
PERIOD_NAME = re.compile(
    r"ds|t|time|timestamp|strm|yyyymm(dd)?|year[ _]?(month|mon|quarter|term)|datum|p[ée]riode?|"
    r"((academic|ref|obs|observation|time)[ _.]?)?(term|semester|period|date|month|quarter|week|day|step)"
    r"([ _.]?(code|id|no|number|key|index))?"
)
TOTAL = re.compile(r"((grand|overall) )?totals?|sum|gesamt|summe|insgesamt")
SUMMARY = re.compile(
    r"\b((sub)?totals?|sum(?! ?'?[0-9])|average|avg|mean|median|change|growth|annual|all|ytd|"
    r"gesamt|summe|m13)\b"
)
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
