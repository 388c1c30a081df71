"""Tables II to VII."""

from kahouadji_cli.studies.verdicts import Verdict
from tests.studies.running import places, run, value


def test_the_fuzzy_paper_is_exact_but_for_its_fourier_column():
    found = run("alabama")
    differing = {column for table in found.tables.values() for _, column in places(table, Verdict.DIFFERS)}
    assert differing == {"fourier"}
    assert value(found.tables["table-VII"], "MSE", "fourier") == 0
    assert Verdict.NO_DATA not in found.summary.tallies["reproduced"]
