import csv
from pathlib import Path

import numpy as np
import pytest

from kahouadji_cli.errors import FitError, InputError
from kahouadji_cli.models import registry
from kahouadji_cli.models.base import History

with (Path(__file__).parents[1] / "data/statsforecast_intermittent.csv").open() as file:
    PEER = list(csv.DictReader(file))


def forecast_of(name, values):
    return registry.build(name)[name].forecast(History(np.array(values, dtype=float)), 2).mean


@pytest.mark.parametrize("name", list(PEER[0])[1:])
def test_equal_to_statsforecast(name):
    """statsforecast 2.1.1. The tolerance is that of the two searches for alpha."""
    found = [forecast_of(name, row["values"].split()) for row in PEER]
    np.testing.assert_allclose(found, [[float(row[name])] * 2 for row in PEER], rtol=1e-6)


def test_croston_by_hand():
    # Sizes 4, 2 smooth to 3; intervals 2, 4 smooth to 3.
    values = [0, 4, 0, 0, 0, 2, 0]
    assert forecast_of("croston(alpha=0.5)", values).tolist() == [1, 1]
    assert forecast_of("croston(variant=sba,alpha=0.5)", values).tolist() == [0.75, 0.75]


@pytest.mark.parametrize("name", ["croston", "tsb", "adida", "imapa"])
def test_a_negative_value_is_a_failed_fit(name):
    with pytest.raises(FitError, match="negative"):
        forecast_of(name, [0, 2, -1, 0])


@pytest.mark.parametrize("name", ["croston(alpha=0)", "tsb(alpha_p=1.5)"])
def test_a_weight_outside_its_range_is_refused(name):
    with pytest.raises(InputError, match="above 0 and at most 1"):
        registry.build(name)
