"""The words by which a heading says what its column or row holds."""

import re

from kahouadji_cli.reading.spelling.text import plain

KEY_NAME = re.compile(r"(unique|series|item|ts)[ _]?(id|name)|id|series|key")
ID_NAME = re.compile(
    r"(.*[ _.])?(id|code|key)|(school|store|district|dept)[ _]?(number|no\.?|nr\.?)|"
    r"(unit|ope|lea|nces|school|store|dept|geo)[ _]?id[0-9]?|"
    r"ukprn|urn|fips|zip|cip.*|soc|naics|isced.*|store|shop|item|product|dept|department|school|district|grade"
)
"""Of numbers that name things."""
RECORD_NAME = re.compile(
    r"(student|person|learner|pupil|applicant|enrol+ment)[ _]?(id|no|number|key)|emplid|pidm|crn"
)
"""Of what tells the rows of a register apart, and is no series."""
REMARK_NAME = re.compile(r"(.*[ _])?(status|notes?|remarks?|comments?|source|flags?|version|revision)")
PERCENT = re.compile(r"%|(?<![a-z])(per ?cent(age)?|pct|share|proportion)(?![a-z])")
_WHOSE = r"((academic|acad|fiscal|financial|calendar|school|mmwr|epi|epidemiological|iso)[ _.]?)?"
YEAR_NAME = re.compile(rf"{_WHOSE}(year|yr)|[afcs]y|jahr|année|año")
_SEASON_LETTERS = {
    **dict.fromkeys(("month", "mon", "mo", "monat", "mois", "mes"), "M"),
    **dict.fromkeys(("quarter", "qtr", "q", "quartal"), "Q"),
    **dict.fromkeys(("week", "wk"), "W"),
    **dict.fromkeys(
        ("term", "semester", "sem", "trimester", "half", "half-year", "half year", "season", "period"), ""
    ),
}
_SEASON_NAME = re.compile(rf"{_WHOSE}({'|'.join(_SEASON_LETTERS)})([ _.]?(name|no|num|number|desc))?")
TIME_NAME = re.compile(r"hour|hr|time|(hour|time)[ _]?(of[ _]day|ending|beginning)|start[ _]time")
TERM_NAME = re.compile(rf"{_WHOSE}(term|semester|semestre|sem|trimester)([ _.]?(name|desc|description))?")
PERIOD_NAME = re.compile(
    r"ds|t|time|timestamp|strm|yyyymm(dd)?|year[ _]?(month|mon|quarter|term)|datum|p[ée]riode?|"
    r"((academic|ref|obs|observation|time)[ _.]?)?(term|semester|period|date|month|quarter|week|day|step)"
    r"([ _.]?(code|id|no|number|key|index))?"
)
TOTAL = re.compile(r"((grand|overall) |sub-?)?totals?|sum|gesamt|summe|insgesamt")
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


def season_letter(heading: str) -> str | None:
    """M, Q or W for a column of months, quarters or weeks; empty for other seasons; otherwise None."""
    match = _SEASON_NAME.fullmatch(heading)
    return _SEASON_LETTERS[match[3]] if match else None


def names_grades(heading: str) -> bool:
    return bool(_GRADE_NAME.search(plain(heading)))


def is_grade_word(text: str) -> bool:
    """Whether this is a grade that has no number, such as K or Reception."""
    return bool(_GRADE_WORD.fullmatch(plain(text)))


def is_id_name(heading: str) -> bool:
    return bool(ID_NAME.fullmatch(plain(heading)) or RECORD_NAME.fullmatch(plain(heading)))
