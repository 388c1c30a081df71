"""Box and Jenkins' identification, estimation and checking, as Onyeka-Ubaka and others apply them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.diagnosis.candidates import Accuracy, Trial, accuracy, try_model, usual_models
from kahouadji_cli.diagnosis.identification import (
    FEWEST_TO_TEST,
    Correlogram,
    Stage,
    correlogram,
    examine,
    usual_lags,
)
from kahouadji_cli.diagnosis.transforms import Transform, choose_transform
from kahouadji_cli.errors import FitError, InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.arima.differencing import choose_differencing, seasonal_strength
from kahouadji_cli.models.arima.model import Arima
from kahouadji_cli.models.arima.order import Order
from kahouadji_cli.models.base import normal_bounds
from kahouadji_cli.series import Floats, Series

LEVEL = 95.0
LEAST_VALUES = 10
MODEL_COLUMN = "arima"
RESIDUALS = "residuals"
_YEARS_AHEAD = 5


class ScoredCandidate(NamedTuple):
    """A candidate model, with its accuracy over one period."""

    trial: Trial
    accuracy: Accuracy


class Period(NamedTuple):
    """A stretch of the series over which the candidates are compared."""

    name: str
    """`estimation`, `validation` or `whole`."""
    positions: range
    rows: list[ScoredCandidate]


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What Box and Jenkins' procedure finds on one series, from identification to forecasts."""

    series: Series
    transform: Transform
    seasonal_strength: float
    stages: list[Stage]
    """Every differencing that was tested, the undifferenced series first."""
    suggested: Stage
    """The differencing that the seasonal strength and KPSS call for."""
    periods: list[Period]
    """The whole series is last."""
    chosen: Trial
    """Fitted to the whole series: the least SBC among the candidates that can be compared."""
    residual_correlogram: Correlogram | None
    forecasts: Forecasts
    """The chosen model's, transformed back, under MODEL_COLUMN and with bounds at LEVEL."""
    notes: list[str]
    """The candidates that could not be fitted, and why."""

    @property
    def trials(self) -> list[Trial]:
        """The different models fitted to the whole series."""
        trials = [row.trial for row in self.periods[-1].rows]
        return [trial for index, trial in enumerate(trials) if not _is_repeat(trial, trials[:index])]

    @property
    def correlograms(self) -> dict[str, Correlogram]:
        """By name: undifferenced, as suggested, as each candidate is differenced, and last RESIDUALS."""
        used = {self.stages[0].differencing, self.suggested.differencing}
        used |= {trial.fit.order.differencing for trial in self.trials}
        found = {stage.name: stage.correlogram for stage in self.stages if stage.differencing in used}
        return {name: each for name, each in (found | {RESIDUALS: self.residual_correlogram}).items() if each}


def diagnose(
    series: Series,
    transform: str = "none",
    models: Sequence[Arima] = (),
    validation: int | None = None,
    horizon: int | None = None,
    lags: int | None = None,
) -> Diagnosis:
    """`validation` is how many of the last values are held back; the defaults are those of the command."""
    length, season_length = len(series.values), series.season_length
    estimation = length - _held_back(series, validation)
    chosen_transform = choose_transform(transform, series, estimation)
    values, lags = chosen_transform.apply(series.values), lags or usual_lags(season_length)
    horizon = horizon or (season_length if season_length > 1 else _YEARS_AHEAD)
    models, notes = models or usual_models(season_length), list[str]()
    whole = _try_all(models, series, values, length, horizon, notes)
    if not whole:
        raise InputError(f"No model fits {series.name}. {' '.join(notes)} Give smaller orders, or more data.")
    early = _try_all(models, series, values, estimation, 0, notes) if estimation < length else []
    spans = [("estimation", range(estimation), early), ("validation", range(estimation, length), early)]
    periods = [
        _compare(*span, series, chosen_transform) for span in [*spans, ("whole", range(length), whole)]
    ]
    differencing = choose_differencing(values, season_length)
    stages = [examine(values, each, lags) for each in _differencings(length, differencing, whole)]
    chosen = _choose(whole, differencing)
    return Diagnosis(
        series,
        chosen_transform,
        seasonal_strength(values, season_length),
        stages,
        next(stage for stage in stages if stage.differencing == differencing),
        [period for period in periods if period.rows],
        chosen,
        correlogram(chosen.run.residuals, lags) if chosen.white_noise().lags else None,
        _forecasts(series, chosen_transform, chosen),
        notes,
    )


def _held_back(series: Series, validation: int | None) -> int:
    """A fifth of the series by default, in whole years once that is as much as a year."""
    known, length = np.flatnonzero(~np.isnan(series.values)), len(series.values)
    if len(known) < LEAST_VALUES:
        raise InputError(
            f"{series.name} has {len(known)} values, and a diagnosis needs {LEAST_VALUES}. Add more."
        )
    most = length - int(known[FEWEST_TO_TEST - 1]) - 1
    if validation is None:
        return min(most, length // 5 // series.season_length * series.season_length or length // 5)
    if not 0 <= validation <= most:
        raise InputError(
            f"Holding back {validation} values of {series.name} leaves too few to fit."
            f" Give --validation {most} or less."
        )
    return validation


def _try_all(
    models: Sequence[Arima], series: Series, values: Floats, fitted: int, horizon: int, notes: list[str]
) -> list[Trial]:
    trials = []
    for model in models:
        try:
            trials.append(try_model(model, values, series.season_length, fitted, horizon))
        except FitError as error:
            name = model.fixed_order(series.season_length) or "The automatic model"
            notes.append(f"{name} was not fitted up to {series.label(fitted - 1)}: {error}.")
    return trials


def _compare(
    name: str, positions: range, trials: list[Trial], series: Series, transform: Transform
) -> Period:
    """On the values that every candidate predicts: differencing leaves the first few without a prediction."""
    actual = series.values[positions]
    predictions = [transform.undo(trial.run.predictions[positions]) for trial in trials]
    shared = ~np.isnan([actual, *predictions]).any(axis=0)
    scores = [accuracy(actual[shared], predicted[shared]) for predicted in predictions]
    return Period(name, positions, list(map(ScoredCandidate, trials, scores)))


def _differencings(length: int, suggested: Order, trials: list[Trial]) -> list[Order]:
    season_length = suggested.season_length
    seasonal = (0, 1) if 1 < season_length <= length - FEWEST_TO_TEST else (0,)
    usual = [Order(0, count, 0, 0, years, 0, season_length) for years in seasonal for count in range(3)]
    wanted = {*usual, suggested, *(trial.fit.order.differencing for trial in trials)}
    return sorted(wanted, key=lambda order: (order.seasonal_differences, order.differences))


def _choose(trials: list[Trial], suggested: Order) -> Trial:
    """Likelihoods compare only under one differencing: the suggested one, or else the first candidate's."""
    used = [trial.fit.order.differencing for trial in trials]
    shared = suggested if suggested in used else used[0]
    rivals = [trial for trial, differencing in zip(trials, used, strict=True) if differencing == shared]
    return min(rivals, key=lambda trial: (trial.fit.estimate.bic, trial.fit.order.size))


def _is_repeat(trial: Trial, earlier: list[Trial]) -> bool:
    return any(trial.fit.order == other.fit.order for other in earlier)


def _forecasts(series: Series, transform: Transform, chosen: Trial) -> Forecasts:
    mean, last = chosen.run.forecasts, series.start + len(series.values) - 1
    bounds = np.column_stack(normal_bounds(mean, chosen.run.standard_errors)(LEVEL))
    return Forecasts(
        series.name,
        series.calendar,
        series.season_length,
        periods=last + 1 + np.arange(len(mean)),
        cutoffs=np.full(len(mean), last),
        actual=np.full(len(mean), np.nan),
        models=(MODEL_COLUMN,),
        values=transform.undo(mean)[:, None],
        bounds={(MODEL_COLUMN, LEVEL): transform.undo(bounds)},
    )
