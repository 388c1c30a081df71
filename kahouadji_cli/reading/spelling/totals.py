"""The words by which a key says that it is a total: Total, All colleges, Northmark Total."""

import re

from kahouadji_cli.reading.spelling.text import plain

_TOTAL = (
    r"(?:(?:grand|overall)[ _]|sub[- ]?|sous-)?(?:totals?|totale|totaal|totalt|totaux)|"
    r"(?:ins)?gesamt(?:ergebnis)?|(?:zwischen)?summe|zusammen|ergebnis|ensemble|yhteensä|i alt|ogółem|razem|"
    r"celkem|итого|всего|合計|合计|总计|小計"
)
_WHOLE = re.compile(
    rf"\W*(?:{_TOTAL}|sum|all|alle|tous|todos|overall|_t|both(?: sexes| genders)?|ambos sexos|"
    r"total g[ée]n[ée]ral|total geral)\W*(?:[0-9]\W*)?"
)
_ALL_OF = r"all[ _](?!others?\b)"
_EVERYONE = re.compile(
    rf"(?:(?:{_TOTAL})\W+)?{_ALL_OF}(?:students|pupils|persons|people|ages|sexes|genders|races|levels|grades|"
    r"colleges|faculties|schools|institutions|campuses|departments|programs|programmes|majors|subjects|"
    r"regions|states|districts|countries|categories|types|groups|items|products|stores)"
)
_WITH_NAME = (
    re.compile(rf"(?:{_TOTAL}|sum(?= of ))(?: (?:of|for|de))?[\s_:,(–-]+(.+?)\)?", re.IGNORECASE),
    re.compile(rf"(.+?)[\s_:,(/–-]+(?:{_TOTAL}|all)\)?[:*]?", re.IGNORECASE),
    re.compile(rf"{_ALL_OF}(.+)", re.IGNORECASE),
)
_LONGEST = 200


def is_total(text: str, heading: str = "") -> bool:
    """Whether the words alone show a total over a whole key. `heading` is that key's name."""
    words = plain(text)
    if len(words) > _LONGEST:
        return False
    stem = plain(heading).rstrip("sy")
    of_heading = len(stem) > 2 and re.fullmatch(rf"{_ALL_OF}{re.escape(stem)}(y|s|es|ies)?", words)
    return bool(_WHOLE.fullmatch(words) or _EVERYONE.fullmatch(words) or of_heading)


def subtotal_name(text: str) -> str | None:
    """Northmark, from Northmark Total. Only the figures can tell such a row from Total Quality Management."""
    matches = (form.fullmatch(text) for form in _WITH_NAME if len(text) <= _LONGEST)
    return next((match[1] for match in matches if match), None)


def may_be_total(text: str, heading: str = "") -> bool:
    return is_total(text, heading) or subtotal_name(text) is not None
