"""What is kept of each series to compare models over many. It is small, and made where the series ran."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.counts import TIE, totals_by
from kahouadji_cli.scoring.measures import SECONDS, errors_for
from kahouadji_cli.scoring.metrics import SAE, Metric
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.series import Bools, Floats, Ints

LAST_YEAR = "\0last year"
"""The column of the seasonal naive forecast, whether or not it ran as a model. No model has this name."""
USUAL_FAILURES_ALLOWED = 10.0


@dataclass(frozen=True)
class Rules:
    """What is compared with what, and by which metric."""

    baselines: tuple[str, ...] = ()
    yardsticks: tuple[str, ...] = ()
    """Shown beside the others, but not in the contest: they change none of its figures."""
    failures_allowed: float = USUAL_FAILURES_ALLOWED
    """In percent of a model's fits."""
    metric: Metric = SAE
    further: tuple[str, ...] = ()
    """The measures that are shown beside the metric, and decide nothing."""

    def too_many(self, failures: Ints | Floats, fits: Ints | Floats | int) -> Bools:
        return 100 * failures > self.failures_allowed * fits


class SeriesLosses(NamedTuple):
    """One series in a few figures. Each array is (models,)."""

    name: str
    errors: Floats
    """The metric. NaN if it is scaled and the series has no scale."""
    slack: float
    """Errors that differ by no more than this differ by rounding."""
    sae: Floats
    size: float
    """The mean absolute actual value."""
    zeros: float
    """The share of actual values that are zero."""
    horizon: int
    failures: Ints | None
    fits: int
    held_out: float
    """The error of taking, at each origin, the model that did best at the others. NaN if there are none."""
    targets: int
    measures: Mapping[str, Floats]
    """The coverage of each interval, the rules' further scores, and any seconds."""


class Tally(NamedTuple):
    """All that one series brings to a scoreboard."""

    totals: SeriesLosses
    models: tuple[str, ...]
    cutoffs: Ints
    losses: Floats
    """(models, cutoffs): the metric's losses, summed over each origin's horizon."""
    profiles: Floats
    """(2, cutoffs): the shares of the losses that each origin would have if errors were all of one size, and
    if they grew with the series' level."""


def tally(scores: Scores, rules: Rules) -> Tally:
    """Reduce one series' scores to its losses at each origin and their totals."""
    forecasts, metric, sizes = scores.forecasts, rules.metric, np.abs(scores.forecasts.actual)
    models, errors = _errors_beyond_rounding(forecasts, metric)
    cutoffs = np.array(sorted(set(forecasts.cutoffs.tolist())))
    origin, rows = cutoffs.searchsorted(forecasts.cutoffs), int(metric.scorable(forecasts).sum())
    losses = totals_by(origin, metric.losses(errors, forecasts))
    horizon = int((forecasts.periods - forecasts.cutoffs).max())
    contestants = np.array([model not in (*rules.yardsticks, LAST_YEAR) for model in models])
    known = forecasts.failures
    failures = None if known is None else np.array([known.get(model, 0) for model in models])
    if failures is not None:
        contestants &= ~rules.too_many(failures, scores.fits)
    held_out = _held_out(losses[contestants], overlap(cutoffs, horizon))
    slack = metric.losses(TIE * sizes, forecasts).sum()
    figures = metric.figure(np.array([*losses.sum(axis=1).tolist(), slack, held_out]), rows)

    def padded(values: Floats) -> Floats:
        return np.array(values.tolist() + [np.nan] * (len(models) - len(values)))

    own = SeriesLosses(
        name=forecasts.name,
        errors=figures[:-2],
        slack=figures[-2],
        sae=padded(scores.sae),
        size=sizes.sum() / len(sizes),
        zeros=1 - np.count_nonzero(sizes) / len(sizes),
        horizon=horizon,
        failures=failures,
        fits=scores.fits,
        held_out=figures[-1],
        targets=len(sizes),
        measures={
            name: padded(each)
            for name, each in scores.measures.items()
            if name.startswith("coverage") or name in (*rules.further, SECONDS)
        },
    )
    return Tally(own, models, cutoffs, losses, _profiles(forecasts, metric, origin))


def _errors_beyond_rounding(forecasts: Forecasts, metric: Metric) -> tuple[tuple[str, ...], Floats]:
    """The models, with last year's value where the metric can score it, and their (models, rows) errors."""
    models, errors, sizes = forecasts.models, errors_for(metric, forecasts), np.abs(forecasts.actual)
    if forecasts.last_year is not None and not metric.scores_bounds:
        models = (*models, LAST_YEAR)
        errors = np.concatenate([errors, np.abs(forecasts.last_year - forecasts.actual)[np.newaxis]])
    errors[errors <= TIE * np.maximum(sizes, sizes.sum() / len(sizes))] = 0
    return models, errors


def _profiles(forecasts: Forecasts, metric: Metric, origin: Ints) -> Floats:
    actual, even = forecasts.actual, np.ones(len(origin))
    level = actual / actual.max() if actual.min() > 0 else even
    profiles = totals_by(origin, metric.losses(np.array([even, level]), forecasts))
    shares: Floats = profiles / np.maximum(profiles.sum(axis=1, keepdims=True), sys.float_info.min)
    return shares


def overlap(cutoffs: Ints, horizon: int) -> int:
    """The most origins in a row that forecast the same period."""
    if len(cutoffs) == 1:
        return 1
    ends = np.searchsorted(cutoffs, cutoffs + horizon)
    return max(1, int((ends - np.arange(len(cutoffs))).max()))


def _held_out(losses: Floats, overlapping: int) -> float:
    """An origin's choice leaves out the neighbours that forecast the same periods, too."""
    models, count = losses.shape
    if not models or count < 2 * overlapping:
        return np.nan
    origins = np.arange(count)
    before = np.hstack([np.zeros((models, 1)), losses.cumsum(axis=1)])
    near = (
        before[:, np.minimum(origins + overlapping, count)]
        - before[:, np.maximum(origins - overlapping + 1, 0)]
    )
    return float(losses[(before[:, -1:] - near).argmin(axis=0), origins].sum())
