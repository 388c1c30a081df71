"""The columns of the regression, in each of its forms. Series that are fitted together have the same ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kahouadji_cli.series import Bools, Floats, Ints

_MOST_ZEROS, _SHIFT = 0.1, 0.1
"""Logarithms suit values with at most this share of zeros, after adding this share of their mean."""
_KNOTS = np.array([0.1, 0.25, 0.4, 0.52, 0.64, 0.78, 0.9])
"""The quantiles of a regressor at which its line may bend."""
_LEAST_FOR_BEND, _LEAST_DISTINCT, _LEAST_FOR_LAG = 40, 12, 30
"""With fewer observations, or fewer distinct values, bends and lags would fit only noise."""
_LAG_WEIGHTS = 0.5 ** np.arange(5)
"""Of the periods before, latest first. One coefficient serves them all."""
_MOST_SHARES = 3
"""Each regressor that is tried as a share costs a form of its own."""


@dataclass(frozen=True, eq=False)
class AlignedSeries:
    """One series with its regressors."""

    values: Floats
    """(periods,) NaN where the series or any of its regressors is missing."""
    regressors: Floats
    """(regressors, periods + horizon), with no NaN."""
    runs: Bools
    """(horizon,) false in a season that is always zero. Its past values count as missing."""

    @property
    def observed(self) -> Bools:
        return ~np.isnan(self.values)

    @property
    def past(self) -> Floats:
        """(regressors, observed periods)"""
        return self.regressors[:, : len(self.values)][:, self.observed]


class Form(NamedTuple):
    """How the series and its regressors enter the regression."""

    logs_target: bool
    has_regressors: bool = True
    logs_regressors: bool = False
    """Those of them that are positive."""
    share_of: int | None = None
    """The regressor, if any, whose elasticity is exactly 1, as when a steady share of admits enrol."""


class Scale(NamedTuple):
    """Takes a series to the scale of the regression, on which its size does not matter, and back."""

    is_logarithm: bool
    unit: float
    shift: float

    def forward(self, values: Floats) -> Floats:
        return np.log(values / self.unit + self.shift) if self.is_logarithm else values / self.unit

    def back(self, scaled: Floats) -> Floats:
        return self.unit * (np.exp(np.minimum(scaled, 50)) - self.shift if self.is_logarithm else scaled)

    def log_jacobian(self, values: Floats) -> float:
        """What makes the likelihoods of `values` on different scales comparable."""
        return float(-len(values) * np.log(self.unit) - self.is_logarithm * self.forward(values).sum())


def scale_for(sample: AlignedSeries, form: Form) -> Scale | None:
    """None where logarithms do not suit: they would forecast a series with many zeros far too low."""
    seen = sample.values[sample.observed]
    if form.logs_target and not _suits_logarithms(seen):
        return None
    return Scale(form.logs_target, float(np.abs(seen).mean()), _SHIFT * (form.logs_target and not seen.all()))


def _suits_logarithms(values: Floats) -> bool:
    return bool(values.min() >= 0 and np.mean(values == 0) <= _MOST_ZEROS)


@dataclass(frozen=True)
class Regressor:
    """How one regressor is treated in all the series that are fitted together."""

    label: str
    position: int
    is_positive: bool
    """Such a one is measured against each series' own mean of it, and may be taken in logarithms."""
    is_switch: bool
    """Whether it is only ever 0 or 1."""
    deviation: float
    bends: bool
    lags: bool

    def columns(self, values: Floats, past: Floats, form: Form) -> Floats:
        """(values, 1 + knots): the line, and then the hinges that bend it. `past` is the series' own."""
        scaled, seen = (self._rescale(each, past, form) for each in (values, past))
        if form.logs_target and not self.is_switch and form.share_of != self.position:
            # An exponential, or a fitted power, soon leaves all sense behind.
            margin = max(np.ptp(seen), form.logs_regressors and self.is_positive) or 1
            scaled = scaled.clip(seen.min() - margin, seen.max() + margin)
        if not self.bends:
            return scaled[:, np.newaxis]
        # Each hinge opens away from the middle, so that the line is the slope there.
        hinges = (scaled[:, np.newaxis] - np.quantile(seen, _KNOTS)) * np.sign(_KNOTS - 0.5)
        return np.column_stack([scaled, np.maximum(hinges, 0)])

    def _rescale(self, values: Floats, past: Floats, form: Form) -> Floats:
        if not self.is_positive:
            return values / self.deviation
        sizes = values / (past.mean() or self.deviation)
        return np.log(np.maximum(sizes, _SHIFT**2)) if form.logs_regressors else sizes


Block = Floats
"""(periods, columns), ending with the horizon: columns whose coefficients have one prior variance."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one form: the calendar's, the holidays', and then each regressor's."""

    blocks: Ints
    """(columns,) the number of each one's block."""
    is_effect: Bools
    """Which columns make up the effect of what is known ahead."""
    lines: Sequence[int]
    """Each regressor's first column. Its hinges follow."""


@dataclass(frozen=True, eq=False)
class RegressionDesign:
    regressors: Sequence[Regressor]
    calendar: Sequence[Block]
    holidays: Sequence[Block]
    holiday_names: Sequence[str]
    """Of the first of those blocks' columns. If there are any, the last regressor counts the holidays."""

    def forms(self) -> list[Form]:
        """The forms of the regression to try. Those without the regressors come first."""
        forms = [Form(True, False), Form(False, False), Form(True), Form(False)]
        positive = [index for index, each in enumerate(self.regressors) if each.is_positive]
        return forms + [
            Form(True, True, True, share_of) for share_of in [None, *positive[:_MOST_SHARES]] if positive
        ]

    def matrix(self, sample: AlignedSeries, form: Form) -> Floats:
        """(periods + horizon, columns)"""
        length = sample.regressors.shape[1]
        return np.hstack([np.empty((length, 0)), *(each[-length:] for each in self._blocks(sample, form))])

    def layout(self, sample: AlignedSeries, form: Form) -> Layout:
        """Where each block of columns lies, which is the same for any sample."""
        blocks = list(self._blocks(sample, form))
        widths = [each.shape[1] for each in blocks]
        numbers = np.repeat(np.arange(len(blocks)), widths)
        counts = [(1 + each.bends) * (1 + each.lags) for each in self.regressors]
        firsts = len(self.calendar) + len(self.holidays) + np.cumsum([0, *counts[:-1]])
        return Layout(
            numbers,
            numbers >= len(self.calendar),
            np.searchsorted(numbers, firsts).tolist() if form.has_regressors else [],
        )

    def _blocks(self, sample: AlignedSeries, form: Form) -> Iterator[Block]:
        yield from self.calendar
        if not form.has_regressors:
            return
        yield from self.holidays
        for regressor, values, past in zip(self.regressors, sample.regressors, sample.past, strict=True):
            now = regressor.columns(values, past, form)
            for columns in [now, _recent_means(now)][: 1 + regressor.lags]:
                yield from (part for part in (columns[:, :1], columns[:, 1:]) if part.size)


def _recent_means(columns: Floats) -> Floats:
    """For each period, a mean of the few before it. Buildings warm up slowly, and shoppers stock up."""
    lags = len(_LAG_WEIGHTS)
    padded = np.vstack([np.repeat(columns[:1], lags, axis=0), columns[:-1]])
    means: Floats = sliding_window_view(padded, lags, axis=0) @ (_LAG_WEIGHTS[::-1] / _LAG_WEIGHTS.sum())
    return means


def describe_regressors(labels: Sequence[str], samples: Sequence[AlignedSeries]) -> list[Regressor]:
    """A bend or a lag is allowed for only where the usual series is long enough to show one."""
    pasts = [sample.past for sample in samples]
    length = np.median([past.shape[1] for past in pasts])
    regressors = []
    for index, label in enumerate(labels):
        seen = np.concatenate([past[index] for past in pasts])
        is_switch = bool(np.isin(seen, (0, 1)).all())
        distinct = np.median([len(np.unique(past[index])) for past in pasts])
        regressors.append(
            Regressor(
                label,
                index,
                is_positive=_suits_logarithms(seen) and not is_switch,
                is_switch=is_switch,
                deviation=float(seen.std() or np.abs(seen).max() or 1),
                bends=bool(length >= _LEAST_FOR_BEND and distinct >= _LEAST_DISTINCT),
                lags=bool(length >= _LEAST_FOR_LAG),
            )
        )
    return regressors
