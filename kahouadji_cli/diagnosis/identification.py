"""Correlograms and tests of one series. What cannot be computed, as on a constant, is NaN."""

import math
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.arima.differencing import difference, is_constant, kpss_lags
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.series import Floats

SIGNIFICANCE = 0.05
FEWEST_TO_TEST = 6
_NORMAL_95 = 1.959963984540054


class TestResult(NamedTuple):
    """A hypothesis test's statistic and p-value."""

    statistic: float = math.nan
    p_value: float = math.nan
    lags: int = 0


@dataclass(frozen=True, eq=False)
class Correlogram:
    """Each array but the first is (lags,), from lag 1."""

    values: Floats
    """The series that it describes, with NaN at its gaps and for the values that differencing uses up."""
    acf: Floats
    pacf: Floats
    inverse_acf: Floats
    acf_band: Floats
    """Bartlett's 95% limit at each lag, if the correlations stop at the lag before."""
    band: Floats
    """The 95% limit for white noise, against which the other two are read."""

    def functions(self) -> dict[str, tuple[Floats, Floats]]:
        """Each function and its band, by name."""
        return {
            "ACF": (self.acf, self.acf_band),
            "PACF": (self.pacf, self.band),
            "Inverse ACF": (self.inverse_acf, self.band),
        }


@dataclass(frozen=True, eq=False)
class Stage:
    """The transformed series after some differencing."""

    differencing: Order
    count: int
    adf: TestResult
    kpss: TestResult
    white_noise: TestResult
    correlogram: Correlogram | None

    @property
    def name(self) -> str:
        order = self.differencing
        return f"d={order.differences}" + (
            f" D={order.seasonal_differences}" if order.season_length > 1 else ""
        )


def examine(values: Floats, differencing: Order, lags: int) -> Stage:
    padded = np.concatenate([np.full(differencing.lost, np.nan), difference(values, differencing)])[
        : len(values)
    ]
    known = padded[~np.isnan(padded)]
    if len(known) < FEWEST_TO_TEST or is_constant(known, values):
        return Stage(differencing, len(known), TestResult(), TestResult(), TestResult(), None)
    white_noise = ljung_box(padded, differencing.season_length)
    return Stage(differencing, len(known), *_unit_root_tests(known), white_noise, correlogram(padded, lags))


def _unit_root_tests(known: Floats) -> tuple[TestResult, TestResult]:
    """ADF and KPSS, both about a level. The lags are R's defaults, in `adf.test` and `ndiffs`."""
    from statsmodels.tsa.stattools import adfuller, kpss

    standard = _standardise(known)
    lags = min(int(math.cbrt(len(known) - 1)), len(known) // 2 - 2)
    # statsmodels warns whenever KPSS falls outside its table, which the output says for itself.
    with warnings.catch_warnings(action="ignore"):
        unit_root = adfuller(standard, maxlag=lags, regression="c", autolag=None)
        level = kpss(standard, regression="c", nlags=kpss_lags(len(known)))
    return (
        TestResult(float(unit_root[0]), float(unit_root[1]), lags),
        TestResult(float(level[0]), float(level[1]), kpss_lags(len(known))),
    )


def _standardise(values: Floats) -> Floats:
    centred = values - float(np.nanmean(values))
    return centred / float(np.nanmax(np.abs(centred)))


def _autocorrelations(values: Floats, lags: int) -> Floats:
    """From lag 0. A gap keeps its place and adds nothing to the sums."""
    from statsmodels.tsa.stattools import acf

    return np.asarray(acf(_standardise(values), nlags=lags, fft=False, missing="conservative"))


def correlogram(values: Floats, most_lags: int) -> Correlogram:
    """Up to half as many lags as there are values.

    The inverse ACF (Cleveland 1972) is the ACF of the moving average whose coefficients are those of a
    Yule–Walker autoregression on all the lags.
    """
    from statsmodels.tsa.arima_process import arma_acf
    from statsmodels.tsa.stattools import levinson_durbin

    count = int(np.count_nonzero(~np.isnan(values)))
    lags = min(most_lags, count // 2)
    acf = _autocorrelations(values, lags)
    _, autoregression, pacf, *_ = levinson_durbin(acf, nlags=lags, isacov=True)
    inverse = arma_acf(np.ones(1), np.concatenate([[1], -autoregression]), lags + 1)
    band = np.full(lags, _NORMAL_95 / math.sqrt(count))
    return Correlogram(
        values, acf[1:], pacf[1:], inverse[1:], band * np.sqrt(2 * np.cumsum(acf[:-1] ** 2) - 1), band
    )


def usual_lags(season_length: int) -> int:
    return max(10, 2 * season_length)


def ljung_box(values: Floats, season_length: int, coefficients: int = 0) -> TestResult:
    """Whether values are white noise. Residuals lose a degree of freedom to each ARMA coefficient.

    It tests the usual lags but no more than a fifth of the values, and keeps three degrees of freedom.
    """
    from scipy.stats import chi2
    from statsmodels.tsa.stattools import q_stat

    count = int(np.count_nonzero(~np.isnan(values)))
    lags = max(min(usual_lags(season_length), count // 5), coefficients + 3)
    if count <= lags:
        return TestResult()
    statistic = float(q_stat(_autocorrelations(values, lags)[1:], count)[0][-1])
    return TestResult(statistic, float(chi2.sf(statistic, lags - coefficients)), lags)
