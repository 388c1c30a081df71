import pytest
from scipy import stats

from kahouadji_cli.t_distribution import t_multiple, t_tails


@pytest.mark.parametrize("freedom", range(1, 7))
@pytest.mark.parametrize("level", [1, 80, 95, 99.9])
def test_t_quantiles_are_scipys(freedom, level):
    assert t_multiple(freedom, level) == pytest.approx(stats.t.ppf(0.5 + level / 200, freedom), rel=1e-9)


@pytest.mark.parametrize("freedom", [1, 2, 3, 10, 31, 5000])
@pytest.mark.parametrize("statistic", [0, -0.3, 2, 4, -9, 30, 1e4])
def test_p_values_are_scipys(freedom, statistic):
    expected = 2 * stats.t.sf(abs(statistic), freedom)
    assert t_tails(freedom, statistic) == pytest.approx(expected, rel=1e-9, abs=1e-300)
