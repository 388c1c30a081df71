"""Running a plan, and telling the user about it on the way."""

import logging
from collections import Counter
from collections.abc import Generator
from contextlib import closing

from kahouadji_cli.backtesting import notes
from kahouadji_cli.backtesting.executors import run_each
from kahouadji_cli.backtesting.learning import forecast_from, learn, taught
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.run import Outcome, backtest_series, predict_series
from kahouadji_cli.wording import listed

_log = logging.getLogger(__name__)


def outcomes(
    plan: Plan, jobs: int | None = None, scheduler: str | None = None, predicting: bool = False
) -> Generator[Outcome, None, None]:
    """One a series, in order. Failed fits are reported at the end, once a cause."""
    for note in notes.awkward_data(plan, predicting):
        _log.info(note)
    failures: Counter[tuple[str, str]] = Counter()
    stood_in: list[str] = []
    work = predict_series if predicting else backtest_series
    origins = plan.job.prediction_origins if predicting else plan.job.backtest_origins
    lessons = learn(plan.job, plan.dataset, forecast_from(plan.subjects, origins))
    subjects = taught(plan.subjects, origins, lessons, plan.dataset)
    with closing(run_each(work, plan.job, subjects, jobs, scheduler)) as results:
        for outcome in results:
            failures.update(outcome.failures)
            stood_in += [f"{outcome.forecasts.name} by {model}" for model in outcome.stood_in]
            yield outcome
    for line in notes.failed_fits(failures):
        _log.warning(line)
    if stood_in:
        _log.warning("That includes the prediction itself of %s.", listed(stood_in))
    elif failures and predicting:
        _log.warning("Those fits were at past origins: they touch the track record and the intervals only.")
