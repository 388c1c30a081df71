import numpy as np
import pytest
from scipy.optimize import nnls

from kahouadji_cli.structure.finding.nonnegative import nonnegative_weights


@pytest.mark.parametrize(("periods", "columns"), [(3, 40), (8, 60), (12, 100), (30, 10)])
def test_the_weights_are_scipys_even_where_others_would_fit_as_well(periods, columns):
    random = np.random.default_rng(periods)
    for _ in range(20):
        matrix = (
            np.exp(random.normal(0, 0.05, (periods, columns)).cumsum(axis=0)) * random.random(columns) / 3
        )
        for target in matrix[:, :3].sum(axis=1), np.exp(random.normal(0, 0.05, periods).cumsum()):
            np.testing.assert_allclose(
                nonnegative_weights(matrix, target), nnls(matrix, target)[0], atol=1e-7
            )
