"""The smoothing methods as users name them."""

from dataclasses import dataclass

from kahouadji_cli.errors import unknown
from kahouadji_cli.models.base import History, setting
from kahouadji_cli.models.seasonal import NO_SEASONALITY, AdjustedModel, Seasonality, is_seasonal
from kahouadji_cli.models.smoothing import recursions
from kahouadji_cli.models.smoothing.fits import ThetaFit, TrendFit, fit_simple, fit_theta, fit_trend
from kahouadji_cli.series import Floats

_PAPER = "Gardner and McKenzie (1985), Forecasting trends in time series, Management Science 31(10)"
_FORMS = {"three": recursions.THREE, "dls": recursions.DLS, "heuristic": recursions.HEURISTIC}


@dataclass(frozen=True)
class Damped(AdjustedModel[TrendFit]):
    """Exponential smoothing with a trend that fades as the forecast reaches further.

    Starts from a regression on time and chooses its parameters by the paper's grid search. Seasonal data
    are adjusted by ratio-to-moving-average indices first.
    """

    source = _PAPER
    least_adjusted = 3

    form: str = setting(
        "three", "three (parameters), or with two: dls (equation 12) or heuristic (equation 13)"
    )

    def __post_init__(self) -> None:
        if self.form not in _FORMS:
            raise unknown("form of the damped trend", str(self.form), _FORMS)

    def fit_adjusted(self, values: Floats) -> TrendFit:
        return fit_trend(values, _FORMS[self.form])


@dataclass(frozen=True)
class Holt(AdjustedModel[TrendFit]):
    """Exponential smoothing with a linear trend, fitted and seasonally adjusted as `damped` is."""

    source = _PAPER
    least_adjusted = 3

    def fit_adjusted(self, values: Floats) -> TrendFit:
        return fit_trend(values, recursions.LINEAR)


@dataclass(frozen=True)
class Ses(AdjustedModel[TrendFit]):
    """Simple exponential smoothing: a level and no trend.

    The gain and the starting level are fitted by least squares. Seasonal data are adjusted as for `damped`.
    """

    source = "Brown (1963), Smoothing, Forecasting and Prediction of Discrete Time Series"
    least_adjusted = 2

    def fit_adjusted(self, values: Floats) -> TrendFit:
        return fit_simple(values)


@dataclass(frozen=True)
class Theta(AdjustedModel[ThetaFit]):
    """Simple exponential smoothing plus half the slope of the long-run trend.

    As published, it adjusts for seasons only where a test finds them, and on two or three years of data
    the test seldom does. Use `theta(test=false)` on a short series that you know to be seasonal.
    """

    source = (
        "Assimakopoulos and Nikolopoulos (2000), The theta model, International Journal of Forecasting 16(4)"
    )
    least_adjusted = 3

    test: bool = setting(
        True, "adjust for seasons only if the autocorrelation at a year's lag is significant"
    )

    def seasonality(self, history: History) -> Seasonality:
        if self.test and not is_seasonal(history.values, history.season_length):
            return NO_SEASONALITY
        return super().seasonality(history)

    def fit_adjusted(self, values: Floats) -> ThetaFit:
        return fit_theta(values)
