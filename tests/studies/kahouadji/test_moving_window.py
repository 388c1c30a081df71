"""I, example 5."""

import numpy as np
import pytest

from kahouadji_cli.studies.kahouadji.moving_window import best_so_far
from kahouadji_cli.studies.verdicts import CellVerdict
from tests.studies.running import places, run, value


def test_homes_is_close_to_tables_31_to_33():
    found = run("homes", longest=30)
    sums = {(f"sharp{criterion}", measure) for criterion in range(1, 9) for measure in ("sae", "sse")}
    table = found.tables["I-31"]
    assert sums <= places(table, CellVerdict.CLOSE, "as defined")
    assert value(found.tables["window-sweep"], "24", "sae", "n + 1") == pytest.approx(
        value(table, "sharp1", "sae", "n + 1")
    )
    # On revised data, n + 1 leaves one gap to all the published sums.
    gaps = [sae - value(table, model, "sae", "n + 1") for model, sae in table.printed.numbers("sae").items()]
    assert np.ptp(gaps) < 0.05
    assert found.summary.claims[0].outcome == "stands under n + 1; stands in part as defined"


def test_the_window_is_chosen_on_earlier_errors():
    # By hand: the sums so far are 1, 6, 6 for the first window and 2, 2, 11 for the second.
    errors = np.array([[1, -5, 0, 9], [2, 0, 9, 0]], dtype=float)[:, :, np.newaxis]
    tried = np.array([[10, 11, 12, 13], [20, 21, 22, 23]], dtype=float)[:, :, np.newaxis]
    assert best_so_far(tried, errors).ravel().tolist() == [11, 22, 13]
