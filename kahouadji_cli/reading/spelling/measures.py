"""The words by which a heading says what is measured: FTE, Credit hours, Pass rate (%)."""

import re
from typing import NamedTuple

from kahouadji_cli.reading.spelling.headings import PERCENT, is_grade_word
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Measure

PEOPLE = "people"
"""The unit of a heading that names none, since a file's columns are then taken to count the same thing."""

MEASURE_HEADING = re.compile(
    r"(measure|variable|indicator|metric|statistic|parameter)s?([ _]?name)?|unit of .*"
)
"""Of a key column whose values are measures."""
PLAIN_HEADING = re.compile(r"|(unique|series|ts)[ _]?(id|name)|id|series|key|name|item|label|description")
"""Of a key column that does not say what its values are."""
VALUE_HEADING = re.compile(r"y|value|obs[ _]?value|target")

_UNITS = {
    "fte": r"ftes?|fye|eftsl?|full.?time.equivalents?",
    "hours": r"(student.|semester.)?(credit.?|contact.?)?(hours|hrs)|sch|credits",
    "applications": r"applications|applicants|apps",
    "admits": r"(?<!new.)(?<!transfer.)admits|offers",
    "births": r"births",
    "deaths": r"deaths",
    "sections": r"sections",
    "seats": r"seats",
    "revenue": r"revenues?|turnover",
    "spending": r"expenditures?|expenses|spending|spend",
    PEOPLE: r"head.?counts?|heads|students|enrol+ments?|pupils|learners|persons|count|number",
}
_UNIT = re.compile(
    r"(?<![^\W_])(?:{})(?![^\W_])".format("|".join(f"(?P<{unit}>{form})" for unit, form in _UNITS.items())),
    re.IGNORECASE,
)
# Within a longer heading these words name a kind of student: Low income, Faculty of Arts, Newly admitted.
_UNIT_ALONE = re.compile(
    r"(total |number of )?(staff|faculty|teachers|employees|schools|classes|courses|degrees( awarded)?|"
    r"awards|completions|admitted|admissions|accepted|acceptances|applied|deposits|inquiries|enquiries|"
    r"income|tuition|fees|costs?|budget|profit|sales|units|quantity|capacity|population|gdp)"
)
_NOT_ADDITIVE = re.compile(
    r"\b(prices?|rates?|ratios?|averages?|avg|mean|median|index|cpi|gpa|scores?|per|temp(erature)?|"
    r"humidity|yield|margin|discount|change|growth|unit cost|not additive)\b"
)
_INDICATOR = re.compile(r"(is|has) .*|on sale|(.* )?(holiday|promo(tion)?|deal|feature|flag|dummy)")
_UNBOUNDED = re.compile(
    r"\b(change|growth|increase|decrease|diff(erence)?|return|inflation|yoy|error|margin)\b"
)
_SHARE = re.compile(
    r"\b(share|proportion|(pass|retention|graduation|completion|acceptance|admit|attendance|occupancy|"
    r"persistence|success|dropout|participation|yield) rate)\b"
)
_CATEGORY = re.compile(
    r"\b((wo)?men|(fe)?males?|boys|girls|(full|part).?time|ft|pt|(under|post)?grad(uate)?s?|ug|pg|new|"
    r"continuing|returning|transfers?|domestic|international|(non.?)?residents?|(in|out.of).state|"
    r"freshm[ae]n|sophomores?|juniors?|seniors?|grade ?[0-9]+|day|evening|online|public|private|other|"
    r"bachelor|master|doctoral|arts|business|sciences?|engineering|law|nursing|education|medicine|"
    r"humanities|north|south|east|west|campus|college)\b|^[0-9]"
)


class MeasureWords(NamedTuple):
    """A heading, taken apart. `UG credit hrs` has the unit `hours`, spelt `credit hrs`, and the rest `UG`."""

    unit: str
    """Equal for all headings that count the same thing."""
    spelling: str
    rest: str


def split_measure(heading: str) -> MeasureWords:
    """A price, a rate or an average is a measure of its own, with no rest."""
    if not is_additive(heading) or _UNIT_ALONE.fullmatch(_words(heading)):
        return MeasureWords(_words(heading), heading, "")
    matches = list(_UNIT.finditer(heading))
    # FTE students are FTE.
    match = next((each for each in matches if each.lastgroup != PEOPLE), matches[0] if matches else None)
    if match is None:
        return MeasureWords(PEOPLE, "", heading)
    rest = re.sub(r"\(\W*\)|\[\W*\]", " ", _UNIT.sub(" ", heading))
    rest = re.sub(r"^of\b", "", " ".join(rest.split())).strip(" _-/:,.")
    return MeasureWords(str(match.lastgroup), match[0], rest)


def is_additive(heading: str) -> bool:
    """False of a price, a rate, an average, a percentage and a yes/no indicator."""
    words = _words(heading)
    return not (_NOT_ADDITIVE.search(words) or PERCENT.search(words) or _INDICATOR.fullmatch(words))


def percentage_bounds(heading: str, first_value: float) -> tuple[float, float] | None:
    """The range of a percentage or a share. Only the first value counts, so no origin learns its future."""
    words = _words(heading)
    if _UNBOUNDED.search(words) or not 0 <= first_value <= 100:
        return None
    if re.search(r"%|\b(per ?cent(age)?|pct)\b", words):
        return 0.0, 100.0
    if _SHARE.search(words) and not re.search(r"\b(prices?|per)\b", words):
        return 0.0, 1.0 if first_value < 1 else 100.0
    return None


def measure_heading(measure: Measure) -> str:
    """A heading that is read back as this measure. A mean of hours is called hours, but cannot be added."""
    return (
        f"{measure.name} (not additive)".strip()
        if is_additive(measure.name) > measure.additive
        else measure.name
    )


def is_category(heading: str) -> bool:
    """Whether a heading names a kind of student or a part of an institution, as Women and Law do."""
    return bool(_CATEGORY.search(_words(heading))) or is_grade_word(heading)


def _words(heading: str) -> str:
    """In lower case and apart. The sign in `100% online` does not make a percentage of it."""
    return plain(re.sub(r"_|(?<=[a-z])(?=[A-Z][a-z])|(?<![0-9])[0-9]{1,3}%", " ", heading))
