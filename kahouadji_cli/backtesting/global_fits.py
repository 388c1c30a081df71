"""The first stage at each origin: models that learn across series are given the past of the whole panel."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.backtesting.history import GlobalFits, Subject, panel_before
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.models.base import GlobalFit
from kahouadji_cli.series import Dataset, Ints

Origins = Callable[[Subject], Ints]


def forecast_from(subjects: Sequence[Subject], origins: Origins) -> dict[int, list[str]]:
    """The names of the series, by the ordinal of the first period forecast. The latest comes first."""
    wanted: defaultdict[int, list[str]] = defaultdict(list)
    for subject in subjects:
        for end in (subject.series.start + origins(subject)).tolist():
            wanted[end].append(subject.series.name)
    return dict(sorted(wanted.items(), reverse=True))


def fit_global(job: Job, dataset: Dataset, wanted: Mapping[int, Sequence[str]]) -> GlobalFits:
    global_models = {name: model for name, model in job.models.items() if model.is_global()}
    global_fits: dict[tuple[str, int], GlobalFit] = {}
    for end, names in wanted.items() if global_models else ():
        panel = panel_before(dataset, end, job.protocol.window, names, job.protocol.horizon)
        with np.errstate(all="ignore"):
            global_fits |= {
                (name, end): model.fit_global(panel, job.protocol.horizon)
                for name, model in global_models.items()
            }
    return global_fits


def with_global_fits(subjects: Sequence[Subject], origins: Origins, global_fits: GlobalFits) -> list[Subject]:
    """Each subject with its own part of the lessons."""
    if not global_fits:
        return list(subjects)
    global_models = dict.fromkeys(key[0] for key in global_fits)

    def with_own_fits(subject: Subject) -> Subject:
        name, ends = subject.series.name, (subject.series.start + origins(subject)).tolist()
        keys = [(model, end) for model in global_models for end in ends if (model, end) in global_fits]
        return replace(subject, global_fits={key: global_fits[key].for_series(name) for key in keys})

    return list(map(with_own_fits, subjects))
