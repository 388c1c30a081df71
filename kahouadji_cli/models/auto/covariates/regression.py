"""All the forms of the regression, learnt from the series of a file and then applied to each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.models.auto.covariates.correlation import redundancy_of
from kahouadji_cli.models.auto.covariates.design import (
    AlignedSeries,
    Form,
    Layout,
    RegressionDesign,
    Scale,
    scale_for,
)
from kahouadji_cli.models.auto.covariates.estimation import (
    Moments,
    Posterior,
    Prior,
    file_shares,
    fit_series,
    learn_prior,
    matvec,
    softmax,
    temper,
)
from kahouadji_cli.models.auto.covariates.kalman import FilterOutput, filter_table
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.t_distribution import t_multiple

_LEAST_FREEDOM, _MOST_FREEDOM = 2, 5
"""Real errors have heavier tails than the regression allows for, but one degree makes bounds absurd."""
_USUAL_LEVEL, _TAIL_DOUBT = 80, 15
"""The interval at this level is fitted to the past errors, and half so when there are this many."""


class _FormData(NamedTuple):
    scale: Scale
    matrix: Floats
    filtered: FilterOutput
    moments: Moments
    log_jacobian: float


class LearntForm(NamedTuple):
    form: Form
    layout: Layout
    prior: Prior


@dataclass(frozen=True, eq=False)
class FormFit:
    """One form on one series, averaged over the error models. All is on the form's scale."""

    learnt: LearntForm
    scale: Scale
    coefficients: Floats
    effects: Floats
    """(periods + horizon,) of what is known ahead, against its mean in the past."""
    centres: Floats
    """(horizon,)"""
    deviations: Floats
    """(horizon,) of Student's t."""
    freedom: int
    evidence: float
    errors: Floats
    """(periods,) one step ahead and standardised, with NaN for gaps."""


@dataclass(frozen=True, eq=False)
class SeriesFit:
    forms: Sequence[FormFit]
    """Those with regressors."""
    weights: Floats
    """Of those forms. They add up to 1."""
    belief: float
    """The probability that the regressors matter at all."""
    explained: float
    """The share of the one-step errors' variance that they remove."""

    @property
    def best(self) -> FormFit:
        return self.forms[int(self.weights.argmax())]


@dataclass(frozen=True, eq=False)
class Regression:
    design: RegressionDesign
    forms: Sequence[LearntForm]
    log_shares: Floats
    gain: float
    """What the regressors add to the log likelihood of an observation, on average over the file."""
    gain_doubt: float
    """How many of a series' own observations that counts as."""

    def fit(self, sample: AlignedSeries) -> SeriesFit:
        each = [_fit_form(self.design, sample, learnt) for learnt in self.forms]
        fits = [fit for fit in each if fit]
        count = sample.observed.sum() - 1.0
        evidence = np.array([fit.evidence for fit in fits])
        odds = temper(evidence, count) + self.log_shares[[fit is not None for fit in each]]
        used = np.array([fit.learnt.form.has_regressors for fit in fits])
        weights = softmax(odds[used])
        gain = (float(_gains(evidence, odds, used)) + self.gain_doubt * self.gain) / (count + self.gain_doubt)
        return SeriesFit(
            [fit for fit in fits if fit.learnt.form.has_regressors],
            weights,
            float(softmax(odds)[used].sum()),
            float(-np.expm1(-2 * max(gain, 0))),
        )


def learn_regression(design: RegressionDesign, samples: Sequence[AlignedSeries], lag: int) -> Regression:
    redundancy = redundancy_of(samples, lag)
    forms, evidence = [], []
    for form in design.forms():
        each = [_form_data(design, sample, form) for sample in samples]
        if not (prepared := [one for one in each if one]):
            continue
        moments = Moments(*map(np.concatenate, zip(*(one.moments for one in prepared), strict=True)))
        layout = design.layout(samples[0], form)
        fixed = None if form.share_of is None else layout.lines[form.share_of]
        prior = learn_prior(moments, layout, fixed, min(redundancy, len(prepared)))
        forms.append(LearntForm(form, layout, prior))
        own = np.full(len(samples), -np.inf)
        jacobians = [one.log_jacobian for one in prepared]
        own[[one is not None for one in each]] = _evidence(fit_series(moments, prior)) + jacobians
        evidence.append(own)
    counts = np.array([[sample.observed.sum() - 1.0] for sample in samples])
    used = np.array([learnt.form.has_regressors for learnt in forms])
    likely = np.array(
        [TUNING.regression_share_odds if learnt.form.share_of is not None else 1 for learnt in forms]
    )
    log_prior = np.log(
        np.where(used, np.exp(-TUNING.regression_odds) * likely / likely[used].sum(), 1 / (~used).sum())
    )
    table = np.array(evidence).T
    log_shares = file_shares(temper(table, counts), log_prior, redundancy)
    gain = _gains(table, temper(table, counts) + log_shares, used).sum() / counts.sum()
    return Regression(
        design, forms, log_shares, gain, TUNING.regression_gain_doubt * (1 - redundancy / len(samples))
    )


def _gains(evidence: Floats, odds: Floats, used: Bools) -> Floats:
    """The log likelihood with the regressors less that without. The last axis is the forms."""
    with_them, without = (
        np.vecdot(softmax(odds[..., some]), np.nan_to_num(evidence[..., some], neginf=0))
        for some in (used, ~used)
    )
    gains: Floats = with_them - without
    return gains


def _form_data(design: RegressionDesign, sample: AlignedSeries, form: Form) -> _FormData | None:
    if (scale := scale_for(sample, form)) is None:
        return None
    matrix, observed, periods = design.matrix(sample, form), sample.observed, len(sample.values)
    table = np.column_stack([matrix[:periods], scale.forward(sample.values)])
    filtered = filter_table(table, observed, len(matrix) - periods)
    moments = Moments(
        (filtered.innovations.mT @ filtered.innovations)[np.newaxis],
        filtered.log_determinants[np.newaxis],
        np.array([[observed.sum() - 1.0]]),
    )
    return _FormData(scale, matrix, filtered, moments, scale.log_jacobian(sample.values[observed][1:]))


def _evidence(fit: Posterior) -> Floats:
    """(series,)"""
    evidence: Floats = np.vecdot(fit.weights, fit.evidence)
    return evidence


def _fit_form(design: RegressionDesign, sample: AlignedSeries, learnt: LearntForm) -> FormFit | None:
    if (prepared := _form_data(design, sample, learnt.form)) is None:
        return None
    fit, periods, filtered = fit_series(prepared.moments, learnt.prior), len(sample.values), prepared.filtered
    coefficients, covariances, noise, freedom, weights, _ = (each[0] for each in fit)
    # Only what a column's own past does not foretell moves the forecast.
    news = prepared.matrix[periods:] - filtered.forecasts[..., :-1]
    centres = filtered.forecasts[..., -1] + matvec(news, coefficients)
    variances = noise[:, np.newaxis] * filtered.variances + np.vecdot(news @ covariances, news)
    centre, coefficient = weights @ centres, weights @ coefficients
    effects = prepared.matrix @ (coefficient * learnt.layout.is_effect)
    best, least = int(weights.argmax()), round(min(max(weights @ freedom, _LEAST_FREEDOM), _MOST_FREEDOM))
    is_scored = sample.observed & (np.cumsum(sample.observed) > 1)
    errors = np.where(is_scored, filtered.innovations[best] @ np.append(-coefficients[best], 1), np.nan)
    return FormFit(
        learnt,
        prepared.scale,
        coefficient,
        effects - effects[:periods][sample.observed].mean(),
        centre,
        np.sqrt(weights @ (variances + (centres - centre) ** 2)) * _tail_factor(errors[is_scored], least),
        least,
        float(_evidence(fit)[0] + prepared.log_jacobian),
        errors,
    )


def _tail_factor(errors: Floats, freedom: int) -> float:
    """A few large errors inflate the variance. A long record shows how wide the usual interval has to be."""
    size = np.sqrt(np.mean(errors**2)) * t_multiple(freedom, _USUAL_LEVEL)
    seen = np.quantile(np.abs(errors), _USUAL_LEVEL / 100) / size if size else 1
    return float(1 + (max(seen, 0.5) - 1) * len(errors) / (len(errors) + _TAIL_DOUBT))
