"""I, example 5."""

import numpy as np
import pytest

from kahouadji_cli.studies.kahouadji.moving_window import best_so_far
from kahouadji_cli.studies.verdicts import Verdict
from tests.studies.running import places, run, value


def test_homes_is_close_to_tables_31_to_33():
    found = run("homes", longest=30)
    sums = {(f"sharp{criterion}", measure) for criterion in range(1, 9) for measure in ("sae", "sse")}
    assert sums <= places(found.tables["I-31"], Verdict.CLOSE)
    assert value(found.tables["window-sweep"], "24", "sae") == pytest.approx(
        value(found.tables["I-31"], "sharp1", "sae")
    )


def test_the_window_is_chosen_on_earlier_errors():
    # By hand: the sums so far are 1, 6, 6 for the first window and 2, 2, 11 for the second.
    errors = np.array([[1, -5, 0, 9], [2, 0, 9, 0]], dtype=float)[:, :, np.newaxis]
    tried = np.array([[10, 11, 12, 13], [20, 21, 22, 23]], dtype=float)[:, :, np.newaxis]
    assert best_so_far(tried, errors).ravel().tolist() == [11, 22, 13]
