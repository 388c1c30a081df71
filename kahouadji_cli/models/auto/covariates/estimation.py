"""One form of the regression, fitted to the series of a file together by empirical Bayes.

A series' coefficients are normal about the file's, and the file's about zero. Both variances are estimated
for each block of columns (MacKay, 1992, Bayesian interpolation), so a block that does not help shrinks away.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.auto.covariates.design import Layout
from kahouadji_cli.models.auto.covariates.kalman import STEADINESS
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats

_NIL, _MOST_GROWTH = 1e-24, 100
"""A prior variance stays above the first, and under the second times its start, for the algebra's sake."""
_LEAST_VARIANCE = 1e-10
"""On the regression's scale, where a series is about 1. An exact fit would otherwise divide by zero."""


class Moments(NamedTuple):
    """Of the filtered design with the target as its last column. The leading axes are (series, models)."""

    products: Floats
    """(…, columns + 1, columns + 1)"""
    log_determinants: Floats
    counts: Floats
    """(series, 1): the observations, less the one that sets the level."""


@dataclass(frozen=True, eq=False)
class Prior:
    """What the file says of a series before its own data are seen."""

    means: Floats
    """(columns,)"""
    variances: Floats
    noise: Floats
    """(models,) the usual variance of the errors."""
    noise_doubt: float
    """How many observations that counts as."""
    log_shares: Floats
    """(models,)"""


class Posterior(NamedTuple):
    """The leading axes are (series, models)."""

    coefficients: Floats
    covariances: Floats
    noise: Floats
    freedom: Floats
    weights: Floats
    evidence: Floats
    """Each model's log marginal likelihood, but for a constant."""


def posterior(moments: Moments, prior: Prior, noise: Floats) -> Posterior:
    """Given `noise` (series, models), the errors' variances. The result holds a better estimate of them."""
    products, crossed, squares = (
        moments.products[..., :-1, :-1],
        moments.products[..., :-1, -1],
        moments.products[..., -1, -1],
    )
    deviations, scale = np.sqrt(prior.variances), noise[..., np.newaxis]
    outer = np.outer(deviations, deviations)
    precisions = products * outer / scale[..., np.newaxis] + np.eye(len(outer))
    inverses = np.linalg.inv(precisions)
    moves = matvec(inverses, (crossed - products @ prior.means) * deviations / scale)
    coefficients = prior.means + moves * deviations
    left = np.maximum(squares + np.vecdot(coefficients, matvec(products, coefficients) - 2 * crossed), 0)
    used = len(outer) - np.trace(inverses, axis1=-2, axis2=-1)
    usual = prior.noise / noise
    evidence = -0.5 * (
        moments.log_determinants
        + moments.counts * np.log(noise)
        + np.linalg.slogdet(precisions)[1]
        + left / noise
        + np.vecdot(moves, moves)
        + prior.noise_doubt * (usual - 1 - np.log(usual))
    )
    freedom = np.maximum(moments.counts - used, 0.5) + prior.noise_doubt
    better = (left + prior.noise_doubt * prior.noise) / freedom + _LEAST_VARIANCE
    weights = softmax(temper(evidence, moments.counts) + prior.log_shares)
    return Posterior(coefficients, inverses * outer, better, freedom, weights, evidence)


def fit_series(moments: Moments, prior: Prior) -> Posterior:
    noise = np.broadcast_to(prior.noise, moments.log_determinants.shape)
    for _ in range(2):
        noise = posterior(moments, prior, noise).noise
    return posterior(moments, prior, noise)


def learn_prior(moments: Moments, layout: Layout, fixed: int | None, redundancy: float) -> Prior:
    """`fixed` is a column whose coefficient is 1. `redundancy` series tell as much as one independent one."""
    series = len(moments.counts)
    diagonal = np.diagonal(moments.products, axis1=2, axis2=3).mean(axis=1)
    noise = moments.products[..., -1, -1] / moments.counts + _LEAST_VARIANCE
    # At first, each block may explain all that there is.
    sizes = _by_block(diagonal[:, :-1].sum(axis=0), layout)
    variances = diagonal[:, -1].sum() / np.where(sizes > 1e-12, sizes, np.inf)
    is_fixed = np.arange(len(variances)) == fixed
    variances = np.where(is_fixed, 0, variances) + _NIL
    of_means, most = variances * (~is_fixed & (series > 1)), _MOST_GROWTH * variances
    log_prior = np.log(
        softmax(
            (TUNING.regression_steady_odds if fixed is None else TUNING.regression_steady_odds_of_share)
            * STEADINESS
        )
    )
    prior = Prior(
        is_fixed * 1.0,
        variances,
        _typical(noise),
        TUNING.regression_noise_doubt * (1 - 1 / series),
        log_prior,
    )
    for _ in range(TUNING.regression_prior_rounds):
        fit = posterior(moments, prior, noise)
        means, variances, of_means, unsure = _update(moments, fit, prior, of_means, layout, redundancy)
        of_means = np.minimum(of_means, most)
        noise, shares = fit.noise, file_shares(temper(fit.evidence, moments.counts), log_prior, redundancy)
        prior = replace(
            prior,
            means=np.where(is_fixed, 1, means),
            variances=variances.clip(_NIL, most),
            noise=_typical(noise),
            log_shares=shares,
        )
    return replace(prior, variances=prior.variances + unsure)


def _update(
    moments: Moments, fit: Posterior, prior: Prior, of_means: Floats, layout: Layout, redundancy: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The file's coefficients, the series' variances about them, theirs about zero, and their uncertainty."""
    scaled = moments.products[..., :-1, :] / fit.noise[..., np.newaxis, np.newaxis]
    products, crossed = scaled[..., :-1], scaled[..., -1] - scaled[..., :-1] @ prior.means
    # What each series tells of the file's coefficients, with its own integrated out.
    kept = fit.covariances / prior.variances[:, np.newaxis]
    information = np.einsum("sm,smij->ij", fit.weights, kept @ products)
    scores = matvec(kept, crossed)
    pull = np.einsum("sm,smi->i", fit.weights, scores) + information @ (prior.means * (of_means > 0))
    outer = np.sqrt(np.outer(of_means, of_means))
    inverse = np.linalg.inv(information * outer / redundancy + np.eye(len(outer)))
    means = inverse * outer @ pull / redundancy
    moved = matvec(kept @ products, np.where(of_means > 0, means - prior.means, 0))
    gaps = np.einsum("sm,smi->i", fit.weights, ((scores - moved) * prior.variances) ** 2)
    learnt = np.maximum(np.diag(information), 0) * prior.variances
    # Where their own data cannot tell, series are expected to differ in proportion to the effect.
    doubt = (of_means > 0) * redundancy
    variances = _by_block(gaps + doubt * (TUNING.regression_likeness * means) ** 2, layout) / _by_block(
        learnt + doubt + 1e-9, layout
    )
    of_means = (of_means > 0) * (
        _by_block(means**2, layout) / _by_block(np.maximum(1 - np.diag(inverse), 1e-9), layout) + _NIL
    )
    return means, variances, of_means, np.diag(inverse * outer)


def _by_block(values: Floats, layout: Layout) -> Floats:
    """For each column, the sum over its block."""
    return np.bincount(layout.blocks, values)[layout.blocks].astype(float)


def _typical(noise: Floats) -> Floats:
    typical: Floats = np.exp(np.log(noise).mean(axis=0))
    return typical


def temper(evidence: Floats, counts: Floats) -> Floats:
    """No candidate is true, so even a long history leaves some weight to the runners-up."""
    return evidence / (1 + counts / TUNING.regression_most_evidence)


def softmax(logarithms: Floats) -> Floats:
    shares = np.exp(logarithms - logarithms.max(axis=-1, keepdims=True))
    normalised: Floats = shares / shares.sum(axis=-1, keepdims=True)
    return normalised


def file_shares(evidence: Floats, log_prior: Floats, redundancy: float) -> Floats:
    """Each candidate's log share after `evidence` (series, candidates). A series may be an exception."""
    own = (1 - TUNING.regression_exceptions) * softmax(
        evidence
    ) + TUNING.regression_exceptions / evidence.shape[1]
    others = np.log(own).sum(axis=0) * (1 - 1 / len(own)) / redundancy
    shares: Floats = np.log(
        (1 - TUNING.regression_least_share) * softmax(log_prior + others)
        + TUNING.regression_least_share * softmax(log_prior)
    )
    return shares


def matvec(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its vector, as NumPy's function of this name does from version 2.2."""
    return (matrices @ vectors[..., np.newaxis])[..., 0]
