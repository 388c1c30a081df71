"""A random walk seen through noise: equations 1 and 2 of Onyeka-Ubaka and others, by the Kalman filter."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.models.seasonal import AdjustedModel
from kahouadji_cli.models.smoothing.intervals import bounds_about
from kahouadji_cli.series import Floats

_FINEST = 100_000
_MOST_LISTED = 10


@dataclass(frozen=True, eq=False)
class LevelFit:
    values: Floats
    """NaN where missing."""
    noise_variance: float
    """σₑ²"""
    step_variance: float
    """σ_η²"""
    filtered: Floats
    """The level, given the values up to each period."""
    smoothed: Floats
    """The level, given all of them. It is the estimate of a missing value."""
    smoothed_variances: Floats

    @property
    def fitted(self) -> Floats:
        return np.append(np.nan, self.filtered[:-1])

    def predict(self, horizon: int) -> Prediction:
        mean, missing = np.full(horizon, self.filtered[-1]), np.isnan(self.values)
        detail = f"noise variance={self.noise_variance:.6g}, step variance={self.step_variance:.6g}"
        if missing.any():
            estimates = ", ".join(f"{value:.6g}" for value in self.smoothed[missing][:_MOST_LISTED])
            detail += f"; missing values estimated as {estimates}" + ", …" * int(missing.sum() > _MOST_LISTED)
        # The intervals count the steps ahead from the last value that was seen.
        unseen = int(missing[::-1].argmin())
        from_last = bounds_about(np.full(unseen + horizon, mean[0]), self.values[~missing])

        def bounds(level: float) -> tuple[Floats, Floats]:
            lower, upper = from_last(level)
            return lower[unseen:], upper[unseen:]

        return Prediction(mean, bounds, detail)


@dataclass(frozen=True)
class LocalLevel(AdjustedModel[LevelFit]):
    """A level that moves as a random walk, observed with noise. The forecast is the latest level.

    Both variances are fitted by maximum likelihood. Missing periods are left missing, and estimated by Kalman
    smoothing from the values on both sides; --fits lists the estimates. Seasonal data are adjusted as for
    `damped`, and so are those estimates.
    """

    source = "Onyeka-Ubaka, Agwuegbo and Abass, on ARIMA models of admissions to the University of Lagos"
    least_adjusted = 3
    takes_gaps = True

    def fit_adjusted(self, values: Floats) -> LevelFit:
        return fit_level(values)


def fit_level(values: Floats) -> LevelFit:
    """The start is diffuse: nothing is assumed of the level before the first value."""
    seen = np.flatnonzero(~np.isnan(values))
    if len(seen) < 2:
        raise FitError("fewer than two values are not missing")
    first, unit = seen[0], float(np.ptp(values[seen])) or 1.0
    scaled = (values[first:] - values[first]) / unit
    levels, variances = np.empty((2, len(scaled)))
    share = _likeliest_share(scaled, levels, variances)
    total = unit**2 * _filter(scaled, share, levels, variances)[1]
    smoothed, spreads = levels.copy(), variances.copy()
    for time in range(len(scaled) - 2, -1, -1):
        gain = variances[time] / (variances[time] + share)
        smoothed[time] += gain * (smoothed[time + 1] - levels[time])
        spreads[time] += gain**2 * (spreads[time + 1] - variances[time] - share)
    before = np.arange(first, 0, -1)
    return LevelFit(
        values,
        total * (1 - share),
        total * share,
        values[first] + unit * np.append(before * np.nan, levels),
        values[first] + unit * np.append(before * 0 + smoothed[0], smoothed),
        total * np.append(spreads[0] + before * share, spreads),
    )


@compiled
def _filter(values: Floats, share: float, levels: Floats, variances: Floats) -> tuple[float, float]:
    """Fills the filtered levels and variances, where the steps have this share of a total variance of 1.

    Gives −2 log likelihood, but for a constant, and the likeliest total variance.
    """
    levels[0], variances[0] = values[0], 1 - share
    squares, logs, count = 0.0, 0.0, 0
    for time in range(1, len(values)):
        level, variance = levels[time - 1], variances[time - 1] + share
        if not np.isnan(values[time]):
            error, total = values[time] - level, variance + 1 - share
            squares, logs, count = squares + error * error / total, logs + np.log(total), count + 1
            level, variance = level + variance / total * error, variance * (1 - share) / total
        levels[time], variances[time] = level, variance
    return count * np.log(squares) + logs, squares / count


@compiled
def _likeliest_share(values: Floats, levels: Floats, variances: Floats) -> float:
    """On ever finer grids, since the likelihood may peak at either end as well as inside."""
    best, least = _FINEST, np.inf
    low, high = 0, _FINEST
    for spacing in (2000, 200, 20, 1):
        for point in range(high, low - 1, -spacing):
            deviance = _filter(values, point / _FINEST, levels, variances)[0]
            if deviance < least - 1e-10:
                best, least = point, deviance
        low, high = max(best - spacing, 0), min(best + spacing, _FINEST)
    return best / _FINEST
