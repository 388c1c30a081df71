"""Hyndman and Khandakar's (2008) stepwise choice of an order, in the sequence that R's trace shows."""

import math
from collections.abc import Iterator

from kahouadji_cli.models.arima.estimation import Estimate, estimate
from kahouadji_cli.models.arima.fit import Fit, fit_sample
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.arima.regression import differencing_of_errors, independent
from kahouadji_cli.models.arima.roots import roots_beyond
from kahouadji_cli.models.arima.sample import NO_REGRESSORS, Sample
from kahouadji_cli.series import Floats

_MOST_LAGS, _MOST_SEASONAL_LAGS, _MOST_MODELS = 5, 2, 94
_LONG_SERIES, _LONG_SEASON, _SHORT_SERIES = 150, 12, 10
_LEAST_ROOT = 1.01
_MOVES = (-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)


def search(
    values: Floats, season_length: int, constant: bool | None = None, regressors: Floats = NO_REGRESSORS
) -> Fit:
    """Choose an order and fit it. `constant` forbids a mean or drift, or requires one where it can be had."""
    differencing = differencing_of_errors(values, regressors, season_length)
    null = differencing._replace(constant=differencing.all_differences < 2 and constant is not False)
    used = independent(values, regressors, null)
    null, regressors = null._replace(regressors=len(used)), regressors[list(used)]
    sample = Sample(values, null, regressors)
    if sample.is_constant:
        return Fit(fit_sample(sample, null), used)
    without_constant = Sample(values, differencing, regressors) if used and null.constant else sample
    walk = _Walk((without_constant, sample), null, free_constant=null.constant and constant is None)
    walk.run()
    if walk.best and not walk.approximate:
        return Fit(walk.best, used)
    # Ranked by an approximation, the leader may yet fail when it is fitted exactly.
    for found in filter(_is_sound, sorted(walk.tried.values(), key=_criterion)):
        if _is_sound(final := estimate(found.sample, found.order)):
            return Fit(final, used)
    # Gaps can leave too few values for any model to have an AICc.
    return Fit(fit_sample(sample, null), used)


class _Walk:
    """Moves to the first neighbour that has a lower AICc, until there is none."""

    def __init__(self, samples: tuple[Sample, Sample], null: Order, free_constant: bool) -> None:
        """`samples` are for the orders without a constant, and with one."""
        self.samples, self.null, self.free_constant = samples, null, free_constant
        sample = samples[null.constant]
        self.length, season_length = sample.count + null.lost, null.season_length
        self.approximate = len(sample.values) > _LONG_SERIES or season_length > _LONG_SEASON
        years = self.length // season_length if season_length > 1 else 0
        self.most_seasonal = min(_MOST_SEASONAL_LAGS, years // 3)
        self.most = min(_MOST_LAGS, self.length // 3, season_length - 1 if self.most_seasonal else _MOST_LAGS)
        self.tried: dict[Order, Estimate] = {}
        self.best: Estimate | None = None
        self.least = math.inf

    def run(self) -> None:
        centre = self.null
        for order in self._starts():
            if self._improves(order):
                # R keeps the constant in the neighbours even if white noise did best without it.
                centre = order._replace(constant=self.null.constant)
        while better := next(filter(self._improves, self._neighbours(centre)), None):
            centre = better

    def _starts(self) -> Iterator[Order]:
        one, seasonal = min(1, self.most), min(1, self.most_seasonal)
        lags, seasons = (one, 0) if self.length < _SHORT_SERIES else (min(2, self.most), seasonal)
        yield self.null._replace(ar=lags, ma=lags, seasonal_ar=seasons, seasonal_ma=seasons)
        yield self.null
        yield self.null._replace(ar=one, seasonal_ar=seasonal)
        yield self.null._replace(ma=one, seasonal_ma=seasonal)
        if self.free_constant:
            yield self.null._replace(constant=False)

    def _neighbours(self, centre: Order) -> Iterator[Order]:
        p, d, q, seasonal_p, seasonal_d, seasonal_q, season_length, constant, count = centre
        for ar, ma in _MOVES:
            if 0 <= seasonal_p + ar <= self.most_seasonal and 0 <= seasonal_q + ma <= self.most_seasonal:
                yield Order(
                    p, d, q, seasonal_p + ar, seasonal_d, seasonal_q + ma, season_length, constant, count
                )
        for ar, ma in _MOVES:
            if 0 <= p + ar <= self.most and 0 <= q + ma <= self.most:
                yield Order(
                    p + ar, d, q + ma, seasonal_p, seasonal_d, seasonal_q, season_length, constant, count
                )
        if self.free_constant:
            yield centre._replace(constant=not constant)

    def _improves(self, order: Order) -> bool:
        if order in self.tried or len(self.tried) >= _MOST_MODELS:
            return False
        found = self.tried[order] = estimate(
            self.samples[order.constant], order, approximate=self.approximate
        )
        # Soundness costs a Hessian, so it is asked only of a model that would lead.
        if (criterion := _criterion(found)) < self.least and _is_sound(found):
            self.best, self.least = found, criterion
            return True
        return False


def _criterion(found: Estimate) -> float:
    """AICc, or AIC for three values or fewer, where no model with a mean has an AICc."""
    criterion = found.aicc if len(found.sample.values) > 3 else found.aic
    return math.inf if math.isnan(criterion) else criterion


def _is_sound(found: Estimate) -> bool:
    """Whether the roots keep clear of the unit circle and every coefficient has a standard error."""
    if _criterion(found) == math.inf:
        return False
    if not found.order.arma_size:
        return True
    return has_clear_roots(found) and bool(found.variances().min() >= 0)


def has_clear_roots(found: Estimate) -> bool:
    """Whether every AR and MA root lies well outside the unit circle (Hyndman and Khandakar, 2008)."""
    return roots_beyond(found.coefficients(), found.order.shape, _LEAST_ROOT)
