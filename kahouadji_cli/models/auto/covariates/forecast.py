"""The forecasts of a panel's series with their regressors, and how far they replace those without."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.floor import apply_floor
from kahouadji_cli.models.auto.bounds import Blend, move_prediction
from kahouadji_cli.models.auto.covariates.bounds import RestoredBounds, ScaledBounds
from kahouadji_cli.models.auto.covariates.calendar import calendar_blocks, holiday_blocks
from kahouadji_cli.models.auto.covariates.design import AlignedSeries, RegressionDesign, describe_regressors
from kahouadji_cli.models.auto.covariates.effects import describe_effects
from kahouadji_cli.models.auto.covariates.regression import Regression, SeriesFit, learn_regression
from kahouadji_cli.models.auto.covariates.samples import MOST_PERIODS, can_forecast, sample_of
from kahouadji_cli.models.auto.covariates.totals import total_revisions
from kahouadji_cli.models.auto.revision import Revision
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.models.auto.two_seasons.forecast import usual_second
from kahouadji_cli.models.base import History, Panel, Prediction

_MOST_ERRORS = 100
"""Enough to show how the errors of a total's parts go together."""
_NEGLIGIBLE = 0.01
"""A forecast with less weight than this is not worth the time to make."""

LocalForecast = Callable[[History, int], Prediction]


def covariate_revisions(
    panel: Panel, names: Sequence[str], horizon: int, local: LocalForecast, pool: bool, is_pooled: bool
) -> dict[str, Revision]:
    """For those of `names` that have regressors and enough of a past.

    Series of one measure with the same regressors are fitted together if `pool`, whichever are named.
    `is_pooled` says that the forecasts without regressors have learnt from the file, and are harder to beat.
    """
    wanted, revisions, errors = set(names), {}, {}
    for group in _groups(panel, pool):
        own = [name for name in group if name in wanted]
        if not own or not (regression := _learn(panel, group, horizon)):
            continue
        for name in own:
            if (sample := sample_of(panel, name, horizon)) and can_forecast(panel, name, sample, horizon):
                fit = regression.fit(sample)
                revisions[name] = _revision(panel.histories[name], sample, fit, regression, local, is_pooled)
                errors[name] = fit.best.errors[-_MOST_ERRORS:].copy()
    return revisions | total_revisions(panel.structure, revisions, errors)


def _groups(panel: Panel, pool: bool) -> Iterable[list[str]]:
    """Totals are kept apart from their parts, whose evidence they would only repeat."""
    groups: defaultdict[tuple[str | bool, ...], list[str]] = defaultdict(list)
    for name in panel.pasts:
        if labels := panel.known_ahead_of(name):
            kind = panel.measures[name].name if pool else name
            groups[kind, name in panel.structure.totals, *labels].append(name)
    return groups.values()


def _learn(panel: Panel, group: Sequence[str], horizon: int) -> Regression | None:
    """From an even sample of the group, in order of content so that no name has a say."""
    ordered = sorted(group, key=lambda name: panel.pasts[name].tobytes())
    each = (
        sample_of(panel, name, horizon)
        for name in ordered[:: -(-len(ordered) // TUNING.regression_most_series)]
    )
    if not (samples := list(filter(None, each))):
        return None
    year = panel.season_length
    periods = min(max(len(panel.pasts[name]) for name in group), MOST_PERIODS)
    ordinals = np.arange(panel.end - periods, panel.end + horizon)
    second = panel.second_season or usual_second(year)
    design = RegressionDesign(
        describe_regressors(list(panel.known_ahead_of(group[0])), samples),
        calendar_blocks(ordinals, year, second if second and periods >= second else None),
        holiday_blocks(ordinals, panel.holidays),
        list(panel.holidays),
    )
    width = sum(each.shape[1] for each in (*design.calendar, *design.holidays)) + 1
    samples = samples[
        :: -(-len(samples) // max(TUNING.regression_work // width**2, TUNING.regression_least_series))
    ]
    return learn_regression(design, samples, year if 2 * year < periods else 1)


def _revision(
    history: History,
    sample: AlignedSeries,
    fit: SeriesFit,
    regression: Regression,
    local: LocalForecast,
    is_pooled: bool,
) -> Revision:
    is_sparse = not any(one.scale.is_logarithm for one in fit.forms) and np.nanmin(sample.values) == 0
    *others, last = (each.label for each in regression.design.regressors)
    labels = f"{', '.join(others)} and {last}" if others else last
    strength = min(1, fit.explained / TUNING.regression_to_replace_pooled)
    weight = fit.belief * (strength if is_pooled or is_sparse else 1)
    horizon = sample.regressors.shape[1] - len(sample.values)
    if weight < _NEGLIGIBLE:
        return Revision(0, Prediction(np.zeros(horizon)), f"So far, {labels} would not have helped")
    weight = 1 if weight > 1 - _NEGLIGIBLE else weight
    found = _regression_forecast(fit)
    is_thin = not regression.gain_doubt and sample.observed.sum() < TUNING.regression_few_values
    share = min(
        fit.explained / TUNING.regression_to_stand_alone, TUNING.regression_most_if_thin if is_thin else 1
    )
    if not is_sparse and share < 1:
        found = Revision(share, found).apply(_adjusted_forecast(history, sample, fit, local))
    detail = f"a regression on {labels}, known ahead, and on its own recent past"
    return Revision(
        weight,
        move_prediction(found, apply_floor(found.mean, sample.values) * sample.runs, detail),
        describe_effects(regression.design, sample, fit, weight),
    )


def _regression_forecast(fit: SeriesFit) -> Prediction:
    each = [ScaledBounds(one.scale, one.centres, one.deviations, one.freedom) for one in fit.forms]
    mean = fit.weights @ [one.scale.back(one.centres) for one in fit.forms]
    return Prediction(mean, Blend(tuple(fit.weights), tuple(each)))


def _adjusted_forecast(
    history: History, sample: AlignedSeries, fit: SeriesFit, local: LocalForecast
) -> Prediction:
    """The series without the regressors' effect is forecast as any other is, and the effect is put back."""
    periods = len(sample.values)
    offsets, exponents = np.zeros((2, sample.regressors.shape[1]))
    for weight, one in zip(fit.weights, fit.forms, strict=True):
        if one.scale.is_logarithm:
            exponents += weight * one.effects
        else:
            offsets += weight * one.effects * one.scale.unit
    factors = np.exp(exponents.clip(-50, 50))
    values = (sample.values - offsets[:periods]) / factors[:periods]
    found = local(
        replace(history, values=np.nan_to_num(values), missing=~sample.observed), len(factors) - periods
    )
    offsets, factors = offsets[periods:], factors[periods:]
    return Prediction(
        offsets + factors * found.mean, found.bounds and RestoredBounds(found.bounds, offsets, factors)
    )
