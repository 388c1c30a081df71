"""The smoothing methods as users name them."""

from dataclasses import dataclass

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.base import History, setting
from kahouadji_cli.models.seasonal import NO_SEASONALITY, AdjustedModel, Seasonality, is_seasonal
from kahouadji_cli.models.smoothing import recursions
from kahouadji_cli.models.smoothing.fits import ThetaFit, TrendFit, fit_simple, fit_theta, fit_trend
from kahouadji_cli.series import Floats

_PAPER = "Gardner and McKenzie (1985), Forecasting trends in time series, Management Science 31(10)"
_FORMS = {"three": recursions.THREE, "dls": recursions.DLS, "heuristic": recursions.HEURISTIC}
_ALPHA, _GAMMA = (f"fix the {part}'s smoothing parameter, from 0 to 1" for part in ("level", "trend"))


def _check(name: str, value: float | None, most: int = 1) -> None:
    if value is not None and not 0 <= value <= most:
        raise InputError(f"{name} is {value:g}. Give from 0 to {most}, or leave it out to have it fitted.")


@dataclass(frozen=True)
class Damped(AdjustedModel[TrendFit]):
    """Exponential smoothing with a trend that fades as the forecast reaches further.

    Starts from a regression on time and chooses its parameters by the paper's grid search. Seasonal data
    are adjusted by ratio-to-moving-average indices first.

    Fixed parameters give the paper's special cases: phi=0 is simple smoothing, phi=1 a linear trend, and
    more than 1 an exponential one. alpha=1 is ARIMA(1,1,1), and with gamma=1 too, ARIMA(1,1,0).
    """

    source = _PAPER
    least_adjusted = 3

    form: str = setting(
        "three", "three (parameters), or with two: dls (equation 12) or heuristic (equation 13)"
    )
    alpha: float | None = setting(None, _ALPHA)
    gamma: float | None = setting(None, _GAMMA)
    phi: float | None = setting(None, "fix the damping, from 0 to 2")
    repeat_moves: bool = False
    """Another reading of the search, for the study of the paper."""

    def __post_init__(self) -> None:
        if self.form not in _FORMS:
            raise unknown("form of the damped trend", str(self.form), _FORMS)
        for name, most in {"alpha": 1, "gamma": 1, "phi": 2 if self.form == "three" else 1}.items():
            _check(name, getattr(self, name), most)
        for name in {"dls": ("alpha", "gamma"), "heuristic": ("gamma",)}.get(self.form, ()):
            if getattr(self, name) is not None:
                raise InputError(f"The form {self.form} has no {name}. Drop it, or use form=three.")

    def fit_adjusted(self, values: Floats) -> TrendFit:
        fixed = (self.alpha, self.gamma, self.phi) if self.form == "three" else (self.alpha, self.phi, None)
        return fit_trend(values, _FORMS[self.form], fixed, self.repeat_moves)


@dataclass(frozen=True)
class Holt(AdjustedModel[TrendFit]):
    """Exponential smoothing with a linear trend, fitted and seasonally adjusted as `damped` is."""

    source = _PAPER
    least_adjusted = 3

    alpha: float | None = setting(None, _ALPHA)
    gamma: float | None = setting(None, _GAMMA)

    def __post_init__(self) -> None:
        _check("alpha", self.alpha)
        _check("gamma", self.gamma)

    def fit_adjusted(self, values: Floats) -> TrendFit:
        return fit_trend(values, recursions.THREE, (self.alpha, self.gamma, 1))


@dataclass(frozen=True)
class Ses(AdjustedModel[TrendFit]):
    """Simple exponential smoothing: a level and no trend.

    The gain and the starting level are fitted by least squares. Seasonal data are adjusted as for `damped`.
    """

    source = "Brown (1963), Smoothing, Forecasting and Prediction of Discrete Time Series"
    least_adjusted = 2

    alpha: float | None = setting(None, _ALPHA)

    def __post_init__(self) -> None:
        _check("alpha", self.alpha)

    def fit_adjusted(self, values: Floats) -> TrendFit:
        return fit_simple(values, self.alpha)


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
