"""Which method wins on this data?"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, dataclass

from kahouadji_cli.backtesting.choices import Choices
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.output import flat
from kahouadji_cli.reading.selection import fingerprint
from kahouadji_cli.series import Dataset
from kahouadji_cli.usecases.judging import Judge, Judgement
from kahouadji_cli.usecases.requests import FRAME, Judging, Machines, Request
from kahouadji_cli.usecases.steps import prepare, provenance


@dataclass(frozen=True, eq=False)
class Backtest:
    dataset: Dataset
    judgement: Judgement
    forecasts: Sequence[Forecasts]
    """Kept only for a frame."""


def backtest(request: Request, choices: Choices, judging: Judging, machines: Machines) -> Backtest:
    plan, output = prepare(request, choices, judging.expect), request.output
    judge = Judge(judging, output, list(plan.job.models), bool(plan.dataset.structure.sums))
    kept = []
    with (
        flat.table_writer(output.forecasts) as write_forecasts,
        flat.table_writer(output.fits) as write_fits,
        request.progress(len(plan.subjects)) as advance,
        closing(outcomes(plan, machines.jobs, machines.scheduler)) as results,
    ):
        for outcome in results:
            judge.add(outcome.forecasts)
            kept += [outcome.forecasts] if output.format == FRAME else []
            if write_forecasts:
                write_forecasts(flat.forecast_columns(outcome.forecasts))
            if write_fits:
                write_fits(flat.fit_columns(outcome.forecasts, outcome.details))
            advance()
    facts = {"seed": choices.seed, "protocol": asdict(plan.job.protocol), "skipped": plan.skipped}
    history = [subject.series for subject in plan.subjects]
    judgement = judge.finish(provenance(request, fingerprint(plan.dataset)) | facts, _method(plan), history)
    return Backtest(plan.dataset, judgement, kept)


def _method(plan: Plan) -> list[str]:
    skipped = [f"Skipped as too short: {', '.join(plan.skipped)}."] if plan.skipped else []
    return [*plan.dataset.notes, f"Rolling-origin backtest: {plan.job.protocol}.", *skipped]
