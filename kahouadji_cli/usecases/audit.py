"""Does any model see the future?"""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kahouadji_cli.backtesting.auditing.findings import LEAKS, Finding, audit_series
from kahouadji_cli.backtesting.auditing.trials import with_trials
from kahouadji_cli.backtesting.machines.executors import run_each
from kahouadji_cli.backtesting.regressors import regressor_labels
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.resources import bundled
from kahouadji_cli.usecases.prepare import prepare, run_provenance
from kahouadji_cli.usecases.requests import Machines, Request


@dataclass(frozen=True)
class Audit:
    findings: Sequence[Finding]
    provenance: Mapping[str, Any]
    regressors: Sequence[str]
    has_outside_code: bool

    @property
    def leaks(self) -> bool:
        return any(finding.result == LEAKS for finding in self.findings)


def _source_file(source: str | Path) -> Path | None:
    """The user's file, or else the bundled one. Standard input may have been redirected from a file."""
    files = (
        [Path("/dev/stdin")]
        if source == "-"
        else [Path(source), bundled("datasets") / f"{source}.csv".lower()]
    )
    return next((file.resolve() for file in files if file.is_file()), None)


def audit(request: Request, run_options: RunOptions, machines: Machines) -> Audit:
    """Rerun each model with a false future, and say whose forecasts moved."""
    plan = prepare(request, run_options)
    findings: list[Finding] = []
    with (
        request.progress(len(plan.subjects)) as advance,
        closing(
            run_each(
                audit_series,
                plan.job,
                with_trials(plan, _source_file(request.source)),
                machines.jobs,
                machines.scheduler,
            )
        ) as run,
    ):
        for found in run:
            findings += found
            advance()
    return Audit(
        findings,
        run_provenance(request, plan),
        regressor_labels(plan.dataset),
        any(model.is_outside_code() for model in plan.job.models.values()),
    )
