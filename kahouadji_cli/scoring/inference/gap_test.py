"""The verdict's test: is the gap between two models' losses more than chance?

Gaps persist from one origin to the next, and series share their shocks. A few origins tell how much of
either only roughly, so the test does not plug in an estimate. It averages the t test over a grid of
assumptions, each weighted by a prior and by how well it fits the gaps (their restricted likelihood). With
little evidence the prior keeps it cautious; with more, it approaches the plain t test.

The gaps are a shared AR(1) process, plus one of each series' own, plus each series' fixed departure from
the mean. They are read through their slowest cosines, which are nearly uncorrelated under all of these:
Müller (2014), HAC corrections for strongly autocorrelated time series, JBES 32(3).
"""

import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.t_distribution import t_tails

FEWEST_ORIGINS = 3
_MOST_COSINES = 16
"""Faster ones say little about the mean's variance, and would let an AR(1) of the wrong shape mislead."""
_MOST_SERIES_FREEDOM = 30
"""Losses are not normal and series not alike, so hundreds of them are trusted no more than this many."""
_MOST_FREEDOM = 60
_ROUNDING = 1e-20
"""A sum of squares below this, of gaps whose sizes add up to 1, is zero."""

# The priors were set by simulation, to keep the false alarms of benchmarks/verdicts.py under their bar.
_PERSISTENCE = (0.0, 0.3, 0.55, 0.75, 0.88, 0.97)
"""The autocorrelations that the gaps may have. The next three give a probability for each."""
_IN_ONE_SERIES = (0.55, 0.07, 0.03, 0.03, 0.03, 0.29)
_IN_A_PANEL = (0.1, 0.08, 0.04, 0.1, 0.04, 0.64)
_SHARED_LASTS_LONGEST = (0.09, 0.08, 0.17, 0.3, 0.6, 0.5)
"""That the shared shocks have the last of those autocorrelations, when the series' own have this one."""
_SHARED_OTHERWISE = (0.0, 0.55, 0.55, 0.75, 0.88, 0.97)
"""Their autocorrelation if not. One series' gaps show less persistence than the mean of many does."""
_NOTHING_SHARED = 0.48
_SHARED = tuple(2.0**power for power in range(-1, 14))
"""The shared shocks' part in the variance of the mean over series, as a multiple of the series' own."""
_UNEVEN = {1.0: 0.85, 3.0: 0.05, 10.0: 0.05, 40.0: 0.05}
"""How much more the series' mean gaps vary than chance explains, as the models suit some better."""
_STATISTICS = np.concatenate([np.linspace(0, 6, 121), np.geomspace(6.1, 1e4, 80)])


class Gaps(NamedTuple):
    """One model's losses less another's, in (cells,) arrays that list each series' origins in turn."""

    values: Floats
    """Already weighted: their sum is the estimate."""
    profile: Floats
    """How a steady advantage would be spread over each series' origins. It adds up to 1 in each series."""
    origins: Ints
    """Numbered from 0, in time order, over all the series."""
    starts: Ints
    """(series,): where each series' cells begin."""
    weights: Floats
    """(series,)"""


@dataclass(frozen=True, eq=False)
class Evidence:
    """An estimate, and the standard errors that it may have, each with its probability."""

    estimate: float
    errors: Floats
    probabilities: Floats
    freedom: int

    @property
    def statistic(self) -> float:
        return self.estimate / float(np.exp(self.probabilities @ np.log(self.errors)))

    @functools.cached_property
    def p_value(self) -> float:
        """Two-sided, for a true gap of zero."""
        return self._tails(abs(self.estimate))

    def half_width(self, level: float) -> float:
        """Of the interval that holds every gap whose p-value is above `level`."""
        low, high = 0.0, float(np.log1p(_STATISTICS[-1]))
        unit = self.errors.max()
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if self._tails(unit * np.expm1(middle)) > level else (low, middle)
        return float(unit * np.expm1(high))

    def _tails(self, distance: float) -> float:
        logs = np.interp(distance / self.errors, _STATISTICS, _log_tails(self.freedom))
        return min(1.0, float(self.probabilities @ np.exp(logs)))


class _Spectrum(NamedTuple):
    pooled: Floats
    """(cosines,): the squared coefficients of the sum over series."""
    own: Floats
    """(1 + cosines,): what those and the sum's would be if the series were independent."""
    freedom: float
    """Of each of `own`. Zero for one series, or copies of one."""


def fewest_origins(overlap: int) -> int:
    """`overlap` is the most origins in a row that forecast the same period."""
    return max(FEWEST_ORIGINS, 2 * overlap + 1)


def weigh_evidence(gaps: Gaps, origins: int, overlap: int) -> Evidence | None:
    """None if the gaps do not vary, so that nothing says how large chance is."""
    cosines, estimate = min(_MOST_COSINES, (origins - 1) // overlap), float(gaps.values.sum())
    unit = float(np.abs(gaps.values).sum())
    pooled, own, freedom = _spectrum(gaps._replace(values=gaps.values / unit), origins, cosines)
    if pooled.sum() + own[1:].sum() <= _ROUNDING:
        return None
    grid = _assumptions(origins, cosines, overlap, freedom > 0)
    count = cosines + freedom * (cosines + 1)
    variances = ((1 / grid.pooled[:, 1:]) @ pooled + freedom * (1 / grid.own) @ own) / count
    fits = grid.log_priors - (grid.log_pooled + freedom * grid.log_own + count * np.log(variances)) / 2
    odds = np.exp(fits - fits.max())
    errors = unit * np.sqrt(variances * grid.pooled[:, 0])
    return Evidence(estimate, errors, odds / odds.sum(), min(int(count), _MOST_FREEDOM))


def _spectrum(gaps: Gaps, origins: int, cosines: int) -> _Spectrum:
    varies = np.add.reduceat(np.abs(gaps.values), gaps.starts) > 0
    shares = gaps.weights * varies / (gaps.weights @ varies)
    # Where series grow, or begin at different origins, a steady advantage would look like a lasting shock.
    lengths = np.diff(gaps.starts, append=len(gaps.values))
    rest = gaps.values - np.repeat(gaps.values.sum() * shares, lengths) * gaps.profile
    each = np.array(
        [np.add.reduceat(rest * wave[gaps.origins], gaps.starts) for wave in _waves(origins, cosines)]
    )
    pooled = each.sum(axis=1)
    squares = (each - np.outer(pooled, shares)) ** 2
    energies = squares.sum(axis=0)
    if varies.sum() < 2 or energies.sum() * _SHARED[-1] <= pooled @ pooled + _ROUNDING:
        return _Spectrum(pooled[1:] ** 2, np.zeros(cosines + 1), 0)
    # Satterthwaite's count, so that a few heavy or erratic series are not taken for many.
    freedom = min(energies.sum() ** 2 / (energies @ energies) - 1, _MOST_SERIES_FREEDOM)
    return _Spectrum(pooled[1:] ** 2, squares.sum(axis=1) / max(1 - shares @ shares, 1e-12), freedom)


@functools.lru_cache(maxsize=16)
def _waves(origins: int, cosines: int) -> Floats:
    """(1 + cosines, origins): a constant, then the cosines, all of the same length."""
    waves = np.sqrt(2) * np.cos(np.outer(np.arange(cosines + 1), np.arange(origins) + 0.5) * np.pi / origins)
    return np.vstack([np.ones(origins), waves[1:]])


class _Grid(NamedTuple):
    """A row an assumption: the variances of a `_Spectrum`, up to one factor, and the sums of their logs."""

    pooled: Floats
    own: Floats
    log_pooled: Floats
    log_own: Floats
    log_priors: Floats


@functools.lru_cache(maxsize=16)
def _assumptions(origins: int, cosines: int, overlap: int, is_panel: bool) -> _Grid:
    shapes = [_variances(each, origins, cosines, overlap) for each in _PERSISTENCE]
    rows = list(zip(shapes, shapes, _IN_ONE_SERIES, strict=True))
    if is_panel:
        sharing = {0.0: _NOTHING_SHARED} | dict.fromkeys(_SHARED, (1 - _NOTHING_SHARED) / len(_SHARED))
        rows = [
            (own + shared * shape, np.r_[own[0] * uneven, own[1:]], prior * first * second * third)
            for own, prior, lasting, usual in zip(
                shapes, _IN_A_PANEL, _SHARED_LASTS_LONGEST, _SHARED_OTHERWISE, strict=True
            )
            for shape, first in ((shapes[_PERSISTENCE.index(usual)], 1 - lasting), (shapes[-1], lasting))
            for (shared, second), (uneven, third) in itertools.product(sharing.items(), _UNEVEN.items())
        ]
    pooled, own, priors = map(np.array, zip(*rows, strict=True))
    return _Grid(pooled, own, np.log(pooled[:, 1:]).sum(axis=1), np.log(own).sum(axis=1), np.log(priors))


def _variances(persistence: float, origins: int, cosines: int, overlap: int) -> Floats:
    """Of the coefficients of an AR(1) process on `_waves`. Overlap makes a shock last that much longer."""
    duration = (1 + persistence) / (1 - persistence) + (overlap - 1) / 2
    correlations = ((duration - 1) / (duration + 1)) ** np.arange(origins)
    products = np.fft.irfft(np.abs(np.fft.rfft(_waves(origins, cosines), 2 * origins)) ** 2)[:, :origins]
    variances: Floats = (2 * products @ correlations - products[:, 0]) / origins
    return variances


@functools.cache
def _log_tails(freedom: int) -> Floats:
    """Tabulated, since importing SciPy for the t distribution would slow every run."""
    return np.log([t_tails(freedom, statistic) for statistic in _STATISTICS.tolist()])
