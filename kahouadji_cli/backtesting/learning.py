"""The first stage at each origin: models that learn across series are given the past of the whole panel."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.backtesting.history import Lessons, Subject, panel_before
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.models.base import Lesson
from kahouadji_cli.series import Dataset, Ints

Origins = Callable[[Subject], Ints]


def forecast_from(subjects: Sequence[Subject], origins: Origins) -> dict[int, list[str]]:
    """The names of the series, by the ordinal of the first period forecast. The latest comes first."""
    wanted: defaultdict[int, list[str]] = defaultdict(list)
    for subject in subjects:
        for end in (subject.series.start + origins(subject)).tolist():
            wanted[end].append(subject.series.name)
    return dict(sorted(wanted.items(), reverse=True))


def learn(job: Job, dataset: Dataset, wanted: Mapping[int, Sequence[str]]) -> Lessons:
    learners = {name: model for name, model in job.models.items() if model.learns()}
    lessons: dict[tuple[str, int], Lesson] = {}
    for end, names in wanted.items() if learners else ():
        panel = panel_before(dataset, end, job.protocol.window, names, job.protocol.horizon)
        with np.errstate(all="ignore"):
            lessons |= {
                (name, end): model.learn(panel, job.protocol.horizon) for name, model in learners.items()
            }
    return lessons


def taught(subjects: Sequence[Subject], origins: Origins, lessons: Lessons) -> list[Subject]:
    """Each subject with its own part of the lessons."""
    if not lessons:
        return list(subjects)
    learners = dict.fromkeys(key[0] for key in lessons)

    def teach(subject: Subject) -> Subject:
        name, ends = subject.series.name, (subject.series.start + origins(subject)).tolist()
        keys = [(model, end) for model in learners for end in ends if (model, end) in lessons]
        return replace(subject, lessons={key: lessons[key].for_series(name) for key in keys})

    return list(map(teach, subjects))
