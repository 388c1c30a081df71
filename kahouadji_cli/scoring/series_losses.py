"""What is kept of each series to compare models over many. It is small, and made where the series ran."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kahouadji_cli.scoring.counts import TIE, totals_by
from kahouadji_cli.scoring.measures import absolute_errors
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.series import Bools, Floats, Ints

LAST_YEAR = "\0last year"
"""The column of the seasonal naive forecast, whether or not it ran as a model. No model has this name."""
USUAL_FAILURES_ALLOWED = 10.0


@dataclass(frozen=True)
class Rules:
    baselines: tuple[str, ...] = ()
    yardsticks: tuple[str, ...] = ()
    """Shown beside the others, but not in the contest: they change none of its figures."""
    failures_allowed: float = USUAL_FAILURES_ALLOWED
    """In percent of a model's fits."""

    def too_many(self, failures: Ints, fits: Ints | int) -> Bools:
        return 100 * failures > self.failures_allowed * fits


class SeriesLosses(NamedTuple):
    name: str
    sae: Floats
    slack: float
    """SAE that differ by no more than this differ by rounding."""
    noise: float
    """The slack, in the units of the losses."""
    horizon: int
    failures: Ints | None
    fits: int
    held_out: float
    """The SAE of taking, at each origin, the model that did best at the others. NaN if there are none."""
    targets: int
    coverage: Mapping[str, Floats]


class Tally(NamedTuple):
    totals: SeriesLosses
    models: tuple[str, ...]
    cutoffs: Ints
    losses: Floats
    """(models, cutoffs), as shares of the median model's SAE, so that every series counts alike."""


def tally(scores: Scores, rules: Rules) -> Tally:
    forecasts, models, sae = scores.forecasts, scores.models, scores.sae
    errors = absolute_errors(forecasts)
    if forecasts.last_year is not None:
        errors = np.vstack([errors, np.abs(forecasts.last_year - forecasts.actual)])
        models, sae = (*models, LAST_YEAR), np.append(sae, errors[-1].sum())
    sizes = np.abs(forecasts.actual)
    errors[errors <= TIE * np.maximum(sizes, sizes.mean())] = 0
    contestants = np.array([model not in (*rules.yardsticks, LAST_YEAR) for model in models])
    totals = errors.sum(axis=1)[contestants]
    scale, slack = np.median(totals) or totals.mean() or sizes.mean() or 1, float(TIE * sizes.sum())
    cutoffs, origin = np.unique(forecasts.cutoffs, return_inverse=True)
    horizon = int((forecasts.periods - forecasts.cutoffs).max())
    known = forecasts.failures
    failures = None if known is None else np.array([known.get(model, 0) for model in models])
    if failures is not None:
        contestants &= ~rules.too_many(failures, scores.fits)
    own = SeriesLosses(
        name=forecasts.name,
        sae=sae,
        slack=slack,
        horizon=horizon,
        noise=float(slack / scale) if totals.any() else 0,
        failures=failures,
        fits=scores.fits,
        held_out=_held_out(totals_by(origin, errors)[contestants], overlap(cutoffs, horizon)),
        targets=len(sizes),
        coverage={
            name: np.append(inside, [np.nan] * (len(models) - len(inside)))
            for name, inside in scores.measures.items()
            if name.startswith("coverage")
        },
    )
    return Tally(own, models, cutoffs, totals_by(origin, errors / scale))


def overlap(cutoffs: Ints, horizon: int) -> int:
    """The most origins in a row that forecast the same period."""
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
