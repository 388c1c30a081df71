"""Running every model at every origin of one series. A fit that fails is counted and replaced."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.history import Subject, pad_to
from kahouadji_cli.backtesting.protocol import Protocol
from kahouadji_cli.backtesting.timing import time_work
from kahouadji_cli.models.attempt import attempt, is_finite
from kahouadji_cli.models.base import Bounds, FastPath, History, Model, Prediction
from kahouadji_cli.models.naive import repeat_last_season
from kahouadji_cli.series import Floats, Ints

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""`map`, or a thread pool's."""


@dataclass(eq=False)
class Fits:
    means: Floats
    """(origins, horizon, models)"""
    bounds: dict[tuple[int, str], Bounds] = field(default_factory=dict)
    """By the origin's index and the model, where the model has intervals of its own."""
    details: dict[tuple[int, str], str] = field(default_factory=dict)
    causes: dict[tuple[int, str], str] = field(default_factory=dict)
    """Why a fit failed."""
    seconds: dict[str, float] = field(default_factory=dict)
    """By model, over all the origins. Siblings share their fast path's equally."""

    @property
    def failures(self) -> Counter[tuple[str, str]]:
        """By model and cause."""
        return Counter((model, cause) for (_, model), cause in self.causes.items())


def fit_all(
    subject: Subject,
    models: Mapping[str, Model],
    origins: Ints,
    protocol: Protocol,
    mapper: Mapper = map,
    timing: bool = False,
) -> Fits:
    """Every model's forecasts from each origin, given as a number of observations."""
    fits = Fits(np.full((len(origins), protocol.horizon, len(models)), np.nan))
    paths = {name: found for name, model in models.items() if (found := model.fast_path())}
    siblings = Counter(path for path, _ in paths.values())
    shared = {
        path: time_work(partial(_run_shared, path, subject, origins, protocol), type(path), timing)
        for path in siblings
    }
    separate = {name: model for name, model in models.items() if name not in paths}
    # Outside code has had its regressors in the panel stage.
    needs_regressors = subject.regressors and any(
        model.takes_regressors and not model.is_outside_code() for model in separate.values()
    )

    def fit_separately(origin: int) -> dict[str, tuple[Prediction | str, float]]:
        history = subject.history(origin, protocol.window)
        with_regressors = (
            subject.with_regressors(history, origin, protocol.horizon) if needs_regressors else history
        )
        found = {}
        for name, model in separate.items():
            given = subject.with_global_fit(
                with_regressors if model.takes_regressors else history, name, origin
            )
            found[name] = time_work(partial(attempt, model, given, protocol.horizon), name, timing)
        return found

    results = list(mapper(fit_separately, origins.tolist())) if separate else []
    for column, name in enumerate(models):
        if name in paths:
            path, sibling = paths[name]
            fits.means[:, :, column] = shared[path][0][:, :, sibling]
            fits.seconds[name] = shared[path][1] / siblings[path]
            failed = np.flatnonzero(~is_finite(fits.means[:, :, column]).all(axis=1))
            causes = dict.fromkeys(failed.tolist(), path.failure)
        else:
            causes = _record(fits, column, name, [result[name][0] for result in results])
            fits.seconds[name] = sum(result[name][1] for result in results)
        for index, cause in causes.items():
            history = subject.history(origins[index], protocol.window)
            fits.means[index, :, column] = repeat_last_season(
                history.values, history.season_length, protocol.horizon
            )
            fits.details[index, name] = f"failed, so naive: {cause}"
            fits.causes[index, name] = cause
    return fits


def _record(fits: Fits, column: int, name: str, results: list[Prediction | str]) -> dict[int, str]:
    """Store one model's predictions, and give the cause of each failure."""
    for index, result in enumerate(results):
        if isinstance(result, Prediction):
            fits.means[index, :, column] = result.mean
            if result.bounds:
                fits.bounds[index, name] = result.bounds
            if result.failure:
                fits.causes[index, name] = result.failure
            if result.detail:
                fits.details[index, name] = result.detail
    return {index: result for index, result in enumerate(results) if isinstance(result, str)}


def targets(subject: Subject, origins: Ints, horizon: int) -> Floats:
    """(origins, horizon): the values being forecast, NaN where they are missing or past the end."""
    return pad_to(subject.series.values, origins[-1] + horizon).take(positions(origins, horizon))


def positions(origins: Ints, horizon: int) -> Ints:
    """(origins, horizon): where those values stand in the series."""
    return origins[:, np.newaxis] + np.arange(horizon)


def _run_shared(path: FastPath, subject: Subject, origins: Ints, protocol: Protocol) -> Floats:
    peek = targets(subject, origins, protocol.horizon) if protocol.hindsight else None
    latest = subject.history(origins[-1])
    # A gap in the first year is filled from a later year, which the earliest origins must not see.
    # Later years also revise the past of a total over gaps, and of a series that has lapsed.
    unsettled = 0
    while unsettled < len(origins) - 1 and (
        subject.series.parts
        or subject.series.lapses
        or not _is_settled(subject.history(origins[unsettled]), latest)
    ):
        unsettled += 1
    parts = [slice(index, index + 1) for index in range(unsettled)] + [slice(unsettled, None)]
    return np.concatenate(
        [
            path.backtest(
                subject.history(origins[part][-1]),
                origins[part],
                protocol.horizon,
                protocol.window,
                None if peek is None else peek[part],
            )
            for part in parts
        ]
    )


def _is_settled(history: History, latest: History) -> bool:
    """Whether every season has been observed, after which later data cannot change how a gap is filled."""
    return history.related.keys() == latest.related.keys() and all(
        each.missing is None
        or len(np.unique(np.flatnonzero(~each.missing) % each.season_length)) == each.season_length
        for each in (history, *history.related.values())
    )
