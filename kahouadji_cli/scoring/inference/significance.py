"""Tests of whether a difference in losses is more than chance. They know only arrays of losses."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.series import Floats

LEVEL = 0.05
CONFIDENCE_SET_LEVEL = 0.10
FEWEST_ROUNDS = 4
RESAMPLES = 1000
TOO_FEW, IDENTICAL, CONSTANT_GAP = "too few", "identical", "constant gap"
_FEWEST_ROUNDS_FOR_SET = 8
_SEED = 0


@dataclass(frozen=True)
class Test:
    statistic: float = math.nan
    p_value: float = math.nan
    reason: str = ""
    """Why there is no test, if there is none."""


def diebold_mariano(first: Floats, second: Floats, horizon: int = 1, noise: float = 0) -> Test:
    """Two-sided, with the correction of Harvey, Leybourne and Newbold (1997). Negative favours `first`.

    The variance takes autocovariances up to horizon − 1, with Bartlett's weights if it is otherwise
    not positive. At horizon 1 this is the paired t test. A gap within `noise` is rounding.
    """
    from scipy.special import stdtr

    if reason := _untestable(first, second, horizon, noise):
        return Test(reason=reason)
    gaps, count = first - second, len(first)
    gaps = gaps / np.abs(gaps).max()
    centred = gaps - gaps.mean()
    covariances = np.array([(centred[lag:] * centred[: count - lag]).sum() / count for lag in range(horizon)])
    variance = 2 * covariances.sum() - covariances[0]
    if variance <= 0:
        variance = 2 * (covariances * (1 - np.arange(horizon) / horizon)).sum() - covariances[0]
    correction = (count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count
    statistic = float(gaps.mean() * math.sqrt(correction * count / variance))
    return Test(statistic, float(2 * stdtr(count - 1, -abs(statistic))))


def _untestable(first: Floats, second: Floats, horizon: int, noise: float) -> str:
    gaps, noise = first - second, max(noise, TIE * np.abs(first).max())
    if np.abs(gaps).max() <= noise:
        return IDENTICAL
    if _too_few(len(gaps), horizon):
        return TOO_FEW
    return CONSTANT_GAP if np.ptp(gaps) <= noise else ""


def against(losses: Floats, reference: int, horizon: int = 1, noise: float = 0) -> list[Test]:
    """Diebold–Mariano for each row of `losses` against one of them, allowing for trying them all."""
    tests = [diebold_mariano(row, losses[reference], horizon, noise) for row in losses]
    adjusted = holm(np.array([test.p_value for test in tests]))
    return [Test(test.statistic, float(p), test.reason) for test, p in zip(tests, adjusted, strict=True)]


def holm(p_values: Floats) -> Floats:
    """Holm (1979). NaN is not a test. Written out because statsmodels' takes a second to import."""
    return np.minimum(_stepped_down(p_values), 1)


def holm_factors(p_values: Floats) -> Floats:
    """By how much Holm's method multiplies each p-value: from the number of tests down to 1."""
    positive = np.maximum(p_values, np.finfo(float).tiny)
    return _stepped_down(positive) / positive


def _stepped_down(p_values: Floats) -> Floats:
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = p_values.copy()
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted


def confidence_set(losses: Floats, horizon: int = 1, noise: float = 0) -> Floats | str:
    """P-values for the model confidence set (Hansen, Lunde and Nason, 2011), or why there are none.

    On ten or twenty rounds, the range statistic or blocks longer than the horizon would drop one of 24 equal
    models most of the time. The max statistic stays near its level.
    """
    from arch.bootstrap import MCS

    # The test divides by the spread of the differences, so identical models enter as one.
    same = np.array([np.abs(losses - row).max(axis=1) <= max(noise, TIE * row.max()) for row in losses])
    distinct, which = np.unique(same.argmax(axis=0), return_inverse=True)
    if len(distinct) == 1:
        return IDENTICAL
    if losses.shape[1] < _FEWEST_ROUNDS_FOR_SET * horizon:
        return TOO_FEW
    scaled = losses[distinct].T / losses.max()
    procedure = MCS(scaled, CONFIDENCE_SET_LEVEL, RESAMPLES, horizon, method="max", seed=_SEED)
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            procedure.compute()
    except (RuntimeWarning, RuntimeError):
        return CONSTANT_GAP
    p_values: Floats = procedure.pvalues["Pvalue"].sort_index().to_numpy(dtype=float)[which]
    return p_values


def ranks(losses: Floats, noise: Floats | float = 0) -> Floats:
    """Each model's rank (series, models) on each series, from 1 for the least loss. Ties share theirs."""
    below, level = np.zeros((2, *losses.shape))
    for rival in losses.T[:, :, np.newaxis]:
        tied = np.abs(losses - rival) <= np.maximum(noise, TIE * np.maximum(losses, rival))
        below += (rival < losses) & ~tied
        level += tied
    ranked: Floats = below + (level + 1) / 2
    return ranked


def friedman(ranked: Floats) -> Test:
    """Whether the models' mean ranks differ at all, allowing for ties (Friedman, 1937)."""
    from scipy.special import chdtrc

    series, models = ranked.shape
    centred = ranked - (models + 1) / 2
    if not centred.any():
        return Test(reason=IDENTICAL)
    if series < FEWEST_ROUNDS:
        return Test(reason=TOO_FEW)
    statistic = float((models - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    return Test(statistic, float(chdtrc(models - 1, statistic)))


def nemenyi_distance(series: int, models: int) -> float:
    """How far apart two mean ranks must be to differ at LEVEL (Demšar, 2006)."""
    from scipy.stats import studentized_range

    return float(
        studentized_range.ppf(1 - LEVEL, models, np.inf) * math.sqrt(models * (models + 1) / (12 * series))
    )


def mean_interval(values: Floats) -> Floats:
    """(2, columns): a 95% percentile bootstrap interval for each column's mean, resampling rows."""
    generator, count = np.random.default_rng(_SEED), len(values)
    means = [values[generator.integers(count, size=count)].mean(axis=0) for _ in range(RESAMPLES)]
    return np.quantile(means, [LEVEL / 2, 1 - LEVEL / 2], axis=0)


def _too_few(rounds: int, horizon: int) -> bool:
    return rounds < max(FEWEST_ROUNDS, 2 * horizon + 1)
