"""Running a plan, and telling the user about it on the way."""

import logging
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple, TypeVar

from kahouadji_cli.backtesting import notes
from kahouadji_cli.backtesting.executors import Work, run_each
from kahouadji_cli.backtesting.fitting import Mapper
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.learning import forecast_from, learn, taught
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.run import Job, Outcome, backtest_series, predict_series
from kahouadji_cli.wording import listed

_log = logging.getLogger(__name__)


Result = TypeVar("Result")


class _Done(NamedTuple):
    result: Any
    failures: Counter[tuple[str, str]]
    stood_in: list[str]


def outcomes(
    plan: Plan, jobs: int | None = None, scheduler: str | None = None, predicting: bool = False
) -> Generator[Outcome, None, None]:
    """One a series, in order."""
    return finished(plan, _as_it_is, jobs, scheduler, predicting)


def _as_it_is(outcome: Outcome) -> Outcome:
    return outcome


def _run(
    work: Work[Subject, Outcome], finish: Callable[[Outcome], Any], job: Job, subject: Subject, mapper: Mapper
) -> _Done:
    outcome = work(job, subject, mapper)
    stood_in = [f"{outcome.forecasts.name} by {model}" for model in outcome.stood_in]
    return _Done(finish(outcome), outcome.failures, stood_in)


def finished(
    plan: Plan,
    finish: Callable[[Outcome], Result],
    jobs: int | None = None,
    scheduler: str | None = None,
    predicting: bool = False,
) -> Generator[Result, None, None]:
    """What `finish` makes of each outcome, where it ran. Failed fits are told at the end, once a cause."""
    for note in notes.awkward_data(plan, predicting):
        _log.info(note)
    failures: Counter[tuple[str, str]] = Counter()
    stood_in: list[str] = []
    work = predict_series if predicting else backtest_series
    origins = plan.job.prediction_origins if predicting else plan.job.backtest_origins
    lessons = learn(plan.job, plan.dataset, forecast_from(plan.subjects, origins))
    subjects = taught(plan.subjects, origins, lessons, plan.dataset)
    with closing(run_each(partial(_run, work, finish), plan.job, subjects, jobs, scheduler)) as results:
        for done in results:
            failures.update(done.failures)
            stood_in += done.stood_in
            yield done.result
    for line in notes.failed_fits(failures):
        _log.warning(line)
    if stood_in:
        _log.warning("That includes the prediction itself of %s.", listed(stood_in))
    elif failures and predicting:
        _log.warning("Those fits were at past origins: they touch the track record and the intervals only.")
