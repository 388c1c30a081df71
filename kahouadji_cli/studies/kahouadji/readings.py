"""The ways of reading the 24 models' definition. None sees the future. See docs/reproducing.md."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.kahouadji.family import Family
from kahouadji_cli.models.kahouadji.kernel import Variants
from kahouadji_cli.studies.findings import Claim, outcome_of


class Reading(NamedTuple):
    name: str
    plus_one: bool
    variants: Variants = Variants.NONE

    def family(self, power: float | str | None = None) -> Family:
        return Family(power, reading="n+1" if self.plus_one else "n", variants=self.variants)

    def values_known(self, window: int) -> int:
        """How many values the paper's window δ holds: under n + 1 it counts the one being forecast."""
        return window - self.plus_one


AS_DEFINED, PLUS_ONE = Reading("as defined", False), Reading("n + 1", True)
VARIED = Reading("n + 1, variants", True, Variants.SIXTH | Variants.NATURAL_THIRD)
VARIED_SIXTH = VARIED._replace(variants=Variants.SIXTH)
"""For examples 2 and 5, where the published ♮3 is as defined."""
SHOWN = (VARIED, PLUS_ONE, AS_DEFINED)
CLAIMED = (AS_DEFINED, PLUS_ONE)
"""Those that `forecast backtest --reading` offers, under which claims are judged."""
NOTE = (
    "With n + 1, the orders and lengths of definition 5 are those of a history one longer; that reads "
    "nothing of the value forecast. With the variants, criterion 6 divides by twice the actual less the "
    "estimate; and, except in examples 2 and 5 of I, ♮3 is the ♭ mean at the order with the least sum of "
    "its criterion 1 times the ♯ median's criterion 2."
)


def claim_under(text: str, holds: Mapping[Reading, Iterable[bool | np.bool_]], evidence: str) -> Claim:
    """A claim whose outcome names the reading."""
    defined, plus_one = (outcome_of(holds[reading]) for reading in CLAIMED)
    if defined != plus_one:
        return Claim(text, f"{plus_one} under n + 1; {defined} as defined", evidence)
    both = "either reading" if defined == "does not stand" else "both readings"
    return Claim(text, f"{defined} under {both}", evidence)
