"""Tables II to VII."""

from kahouadji_cli.studies.results.pages import table_page
from kahouadji_cli.studies.verdicts import CellVerdict
from tests.studies.running import places, run, value


def test_the_fuzzy_paper_is_exact_but_for_its_fourier_column():
    found = run("alabama")
    tables = [found.tables[name] for name in ("table-VI", "table-VII")]
    assert {column for table in tables for _, column in places(table, CellVerdict.DIFFERS, "as defined")} == {
        "fourier"
    }
    assert value(tables[1], "MSE", "fourier", "as defined") == 0
    assert found.summary.tallies["reproduced"].keys() == {CellVerdict.EXACT}
    assert [places(table, CellVerdict.DIFFERS, "with the two causes") for table in tables] == [
        {("1993", "fourier")},
        set(),
    ]


def test_a_relationship_is_not_run_together_with_the_published_one():
    assert "| 4 | A2 → A3 | A2 → A3 ✓ |" in " ".join(table_page(run("alabama").tables["table-III"]).split())
