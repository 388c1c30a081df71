"""I, example 1."""

from kahouadji_cli.studies.verdicts import CellVerdict
from tests.studies.running import places, run


def test_example_1_differs_only_where_the_paper_repeats_another_table():
    tables = run("worked-example").tables
    differing = {
        (stem, *place) for stem, table in tables.items() for place in places(table, CellVerdict.DIFFERS)
    }
    flat, sharp = "I-example-1-sums-flat-mean", "I-example-1-sums-sharp-mean"
    assert differing == {(flat, "4", "λ = 4"), (flat, "7", "λ = 3"), (flat, "8", "λ = 3")}
    assert all(tables[flat].text(*place[1:]) == tables[sharp].text(*place[1:]) for place in differing)
    assert len(places(tables["example-forecasts"], CellVerdict.EXACT, "as defined")) == 24
