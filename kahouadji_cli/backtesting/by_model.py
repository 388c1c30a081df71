"""Running a plan one model at a time, so that kept work outlives a change to the list of models."""

import hashlib
import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from kahouadji_cli.backtesting import outcomes as running
from kahouadji_cli.backtesting.outcomes import Result
from kahouadji_cli.backtesting.plan import Plan, plan_for
from kahouadji_cli.backtesting.run import Job, Outcome


def run_plan_by_model(
    plan: Plan,
    finish: Callable[[Outcome], Result],
    jobs: int | None,
    scheduler: str | None,
    resume: Path | None,
) -> Generator[Result, None, None]:
    """What `finish` makes of each series' backtest. Each model's work is kept in a subfolder of `resume`."""
    parts = []
    with _say_each_note_once():
        for columns in _groups(plan.job):
            folder = resume and subfolder(resume, *columns)
            parts.append(list(running.outcomes(plan_for(plan, columns), jobs, scheduler, resume=folder)))
    for of_series in zip(*parts, strict=True):
        yield finish(_merge(of_series, plan.job.columns))


def subfolder(folder: Path, *names: str) -> Path:
    """A folder that stands for these names, whatever characters they hold."""
    return folder / hashlib.sha256(ascii(names).encode()).hexdigest()[:12]


def _groups(job: Job) -> list[list[str]]:
    """A column each, but models that share their work, as the 24 do, stay together."""
    groups: defaultdict[Hashable, list[str]] = defaultdict(list)
    for column in job.columns:
        shared = job.models[column].fast_path() if column in job.models else None
        groups[shared[0] if shared else column].append(column)
    return list(groups.values())


def _merge(parts: Sequence[Outcome], columns: Sequence[str]) -> Outcome:
    tables = [part.forecasts for part in parts]
    owner = {model: table for table in tables for model in table.models}
    forecasts = replace(
        tables[0],
        models=tuple(columns),
        values=np.column_stack([owner[model].column(model) for model in columns]),
        bounds={
            (model, level): owner[model].bounds[model, level]
            for model in columns
            for level in owner[model].levels
        },
        failures={model: (owner[model].failures or {})[model] for model in columns},
        seconds=tables[0].seconds and {model: (owner[model].seconds or {})[model] for model in columns},
    )
    details = {key: detail for part in parts for key, detail in part.details.items()}
    return Outcome(forecasts, sum((part.failures for part in parts), Counter()), details)


@contextmanager
def _say_each_note_once() -> Iterator[None]:
    log, said = logging.getLogger(running.__name__), Counter[str]()

    def is_new(record: logging.LogRecord) -> bool:
        said[record.getMessage()] += 1
        return said[record.getMessage()] == 1

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
