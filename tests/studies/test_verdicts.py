"""Expected values are worked by hand."""

import numpy as np
import pytest

from kahouadji_cli.studies.findings import Computed, claim
from kahouadji_cli.studies.published import Printed
from kahouadji_cli.studies.verdicts import CellVerdict, TableCheck, spread_of


def verdict(text, *values, revised=False, nearby=None, doubtful=False, quoted=()):
    runs = [{"row": {"column": value}} for value in values] or [{}]
    nearby = nearby and {"ours": [{"row": {"column": value}} for value in nearby]}
    printed = Printed("", "", {"row": {"column": text}}, {("row", "column")} if doubtful else set())
    table = TableCheck(Computed("", "", "", {"ours": runs}, nearby=nearby), printed, revised, quoted)
    return table.judged["ours", "row", "column"].verdict


@pytest.mark.parametrize(
    ("text", "value", "holds"),
    [
        ("2083", 2083.49, True),
        ("2083", 2083.51, False),
        ("71", 71.5, False),
        ("72", 71.5, True),
        ("72", 72.5, True),
        ("15.820", 15.8204, True),
        ("15.820", 15.8206, False),
        ("-0.472", -0.4724, True),
        ("-0.472", 0.472, False),
        ("28/20", (28, 20), True),
        ("28/20", (20, 28), False),
        ("28/20", (28, 20, 0), False),
        ("A1", "A1", True),
        ("A1", "A2", False),
        ("n/a", 1.0, False),
        ("1", np.nan, False),
    ],
)
def test_exact_means_to_the_digits_printed(text, value, holds):
    assert verdict(text, value) == (CellVerdict.EXACT if holds else CellVerdict.DIFFERS)


def test_the_spread_is_students_prediction_interval():
    # Mean 100 and deviation 1; the 99.5% point of t with 2 degrees of freedom is 9.925 in any table.
    reach = 9.925 * np.sqrt(1 + 1 / 3)
    assert spread_of([99.0, 100.0, 101.0]).ravel() == pytest.approx([100 - reach, 100 + reach], abs=1e-3)
    assert verdict("111", 99.0, 100.0, 101.0) == CellVerdict.SPREAD
    assert verdict("113", 99.0, 100.0, 101.0) == CellVerdict.DIFFERS


def test_a_lucky_seed_is_not_exact():
    assert verdict("99", 99.0, 100.0, 101.0) == CellVerdict.SPREAD


def test_close_needs_revised_data():
    assert verdict("104.9", 100.0) == CellVerdict.DIFFERS
    assert verdict("104.9", 100.0, revised=True) == CellVerdict.CLOSE
    assert verdict("105.2", 100.0, revised=True) == CellVerdict.DIFFERS
    assert verdict("45/55", (40, 60), revised=True) == CellVerdict.CLOSE
    assert verdict("46/54", (40, 60), revised=True) == CellVerdict.DIFFERS


def test_known_alternatives_replace_the_five_percent():
    assert verdict("71.2", 71.0, revised=True, nearby=[70.9, 71.2]) == CellVerdict.CLOSE
    assert verdict("69.9", 71.0, revised=True, nearby=[70.9, 71.2]) == CellVerdict.DIFFERS


def test_cells_that_cannot_be_judged():
    assert verdict("304", 304.0, doubtful=True) == CellVerdict.UNREADABLE
    assert verdict("304") == CellVerdict.NO_DATA
    assert verdict("304", quoted=["column"]) == CellVerdict.QUOTED


@pytest.mark.parametrize(
    ("holds", "outcome"), [([1, 1], "stands"), ([1, 1, 0], "stands in part"), ([1, 0], "does not stand")]
)
def test_a_claim_follows_its_cases(holds, outcome):
    assert claim("", holds, "").outcome == outcome
