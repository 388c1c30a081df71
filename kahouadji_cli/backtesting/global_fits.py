"""The first stage at each origin: models that learn across series are given the past of the whole panel."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from kahouadji_cli.backtesting.history import GlobalFits, Subject, panel_before
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.models.base import GlobalFit, Model, Panel
from kahouadji_cli.series import Dataset, Ints

Origins = Callable[[Subject], Ints]
Wanted = Mapping[int, Sequence[str]]
"""The names of the series to forecast, by the ordinal of the first period forecast, in time order."""


def forecast_from(subjects: Sequence[Subject], origins: Origins) -> Wanted:
    """Which of the subjects are forecast from each origin."""
    wanted: defaultdict[int, list[str]] = defaultdict(list)
    for subject in subjects:
        for end in (subject.series.start + origins(subject)).tolist():
            wanted[end].append(subject.series.name)
    return dict(sorted(wanted.items()))


def wanted_by_model(job: Job, subjects: Sequence[Subject], predicting: bool) -> dict[str, Wanted]:
    """Where each global model is fitted."""
    wanted = cache(partial(forecast_from, subjects))

    def origins(name: str, model: Model) -> Origins:
        if not predicting:
            return job.origins_for_best if name in job.models_for_best else job.backtest_origins
        needs_past_errors = job.levels and not model.always_bounded
        return job.record_origins if needs_past_errors else job.prediction_origins

    return {name: wanted(origins(name, model)) for name, model in job.models.items() if model.is_global()}


def panel_at(job: Job, dataset: Dataset, end: int, wanted: Sequence[str]) -> Panel:
    """What a global model is given before the ordinal `end`."""
    panel = panel_before(dataset, end, job.protocol.window, wanted, job.protocol.horizon)
    return replace(panel, levels=job.levels, shares_counter=not dataset.dated and _shares_counter(dataset))


def _shares_counter(dataset: Dataset) -> bool:
    """Series that each count their own periods, as a competition's do, all start at 1 and end anywhere."""
    targets = [each for each in dataset.series if not each.measure.known_ahead]
    starts, lengths = {each.start for each in targets}, {len(each.values) for each in targets}
    return starts not in ({0}, {1}) or len(lengths) == 1


def fit_global(job: Job, dataset: Dataset, wanted: Wanted) -> GlobalFits:
    """Every global model at each origin in turn, in this process."""
    global_models = {name: model for name, model in job.models.items() if model.is_global()}
    global_fits: dict[tuple[str, int], GlobalFit] = {}
    for end, names in wanted.items() if global_models else ():
        panel = panel_at(job, dataset, end, names)
        with np.errstate(all="ignore"):
            global_fits |= {
                (name, end): model.fit_global(panel, job.protocol.horizon)
                for name, model in global_models.items()
            }
    return global_fits


def with_global_fits(subjects: Sequence[Subject], origins: Origins, global_fits: GlobalFits) -> list[Subject]:
    """Each subject with its own part of the global fits."""
    if not global_fits:
        return list(subjects)
    global_models = dict.fromkeys(key[0] for key in global_fits)

    def with_own_fits(subject: Subject) -> Subject:
        name, ends = subject.series.name, (subject.series.start + origins(subject)).tolist()
        keys = [(model, end) for model in global_models for end in ends if (model, end) in global_fits]
        return replace(subject, global_fits={key: global_fits[key].for_series(name) for key in keys})

    return list(map(with_own_fits, subjects))
