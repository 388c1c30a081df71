"""I, examples 6 and 7."""

from dataclasses import replace

import pytest

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.studies.inputs import Inputs
from kahouadji_cli.studies.kahouadji.against_baselines import beat_both, outcount_both, score_k24
from kahouadji_cli.studies.kahouadji.readings import PLUS_ONE
from kahouadji_cli.studies.kahouadji.seasonal import power_search
from kahouadji_cli.studies.reproduction import reproduce
from kahouadji_cli.studies.verdicts import CellVerdict
from tests.studies.running import places, run


@pytest.fixture(scope="module")
def airline():
    return run("airline")


def test_the_airline_claim_holds_with_hindsight_alone(airline, paper_series):
    """In Table 34, every model wins most months and most years against each baseline."""
    series = paper_series["airline"]
    (baselines,) = Inputs(airline.study, {}, 1).backtest([series], RunOptions("hw,arima"))
    tried = power_search.search(series.values.reshape(-1, 12), 1000, 0, PLUS_ONE)
    scores = score_k24(baselines, tried.forecasts(power_search.HINDSIGHT))
    assert (beat_both(scores) & outcount_both(scores)).all()
    assert airline.summary.claims[-1].outcome == "does not stand under either reading"


@pytest.mark.parametrize("family", ["sharp", "flat"])
def test_example_6_comes_out_with_n_plus_one_but_for_criterion_6(airline, family):
    table = airline.tables[f"I-example-6-{family}"]
    assert {row for row, _ in places(table, CellVerdict.DIFFERS, "fixed powers, n + 1")} == {f"{family}6"}
    assert sum(column == "sae" for _, column in places(table, CellVerdict.DIFFERS, "fixed powers")) == 8


def test_the_variants_give_the_counts_of_criterion_6_and_natural_3(airline):
    """They were found on Tables 1 to 19, so this is a separate test of them."""
    for family, model in (("sharp", "sharp6"), ("natural", "natural3")):
        table = airline.tables[f"I-example-6-{family}"]
        assert (model, "sae") in places(table, CellVerdict.DIFFERS, "fixed powers, n + 1")
        exact = places(table, CellVerdict.EXACT, "fixed powers, n + 1, variants")
        assert {(model, column) for column in table.columns} <= exact


def test_table_34_comes_out_with_hindsight_and_not_without(airline):
    table = airline.tables["I-34"]
    assert len(places(table, CellVerdict.SPREAD, "hindsight, n + 1")) > 0.95 * 167
    assert len(places(table, CellVerdict.DIFFERS, "as defined")) > 0.95 * 167
    assert len(places(airline.tables["seasonal-baselines"], CellVerdict.EXACT)) == 4


def test_published_figures_are_no_input_to_a_judged_cell(airline):
    blind = reproduce(replace(airline.study, published=()), 1)
    assert blind.summary.claims == airline.summary.claims
    for ours, theirs in zip(blind.tables.values(), airline.tables.values(), strict=True):
        if theirs.printed.cells:
            assert ours.computed.readings == theirs.computed.readings
